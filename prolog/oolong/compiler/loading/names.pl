:- module(oolong_names,
          [ name_of/3,
            check_attribute_spelling/1
          ]).
:- use_module('../../base/syntax').
:- use_module(library(lists)).
:- set_prolog_flag(generate_debug_info, false).

/** <module> The names in declarations, and how a wrong one should be written
*/

%!  name_of(+Kind:atom, @Term, -Name:atom) is det.
%
%   Term is `#Name`.

name_of(Kind, Term, Name) :-
    (   nonvar(Term),
        Term = #Given,
        atom(Given)
    ->  Name = Given
    ;   ( \+ Term \= #_, \+ ground(Term) -> Formal = instantiation_error ; Formal = type_error(Kind, Term) ),
        ignore(cure(Term, Cure)),
        throw(error(Formal, context(_, Cure)))
    ).

cure(Term, Cure) :-
    (   ( var(Term) ; atom(Term) ; string(Term) )
    ->  Word = Term
    ;   Term = #Word
    ),
    (   var(Word)
    ->  variable_cure(Word, #, Cure)
    ;   ( atom(Word) ; string(Word) )
    ->  atom_string(Atom, Word),
        format(atom(Cure), 'a name is # and an atom: write #~q', [Atom])
    ).

variable_cure(Variable, Mark, Cure) :-
    prolog_load_context(variable_names, Bindings),
    member(Name = Named, Bindings),
    Named == Variable,
    !,
    format(atom(Cure), '~w is a variable: write ~w~q', [Name, Mark, Name]).

%!  check_attribute_spelling(@Attribute) is det.
%
%   Raise if Attribute, in the declaration of a class, is one of the usual
%   misspellings of `name:Type=Default`.

check_attribute_spelling(Attribute) :-
    (   misspelt(Attribute, Formal, Cure)
    ->  throw(error(Formal, context(_, Cure)))
    ;   true
    ).

misspelt(Attribute, Formal, Cure) :-
    (   var(Attribute)
    ->  Formal = instantiation_error,
        variable_cure(Attribute, '', Cure)
    ;   Attribute = (Typed := Value)
    ->  Formal = type_error(atom, Attribute),
        Options = [quoted(true), module(oolong_syntax), priority(699)],
        format(atom(Cure), ':= is for an instance, and a default takes =: write ~W = ~W',
               [Typed, Options, Value, Options])
    ;   Attribute = (Typed = _)
    ->  ( var(Typed) ; Typed = _:_ ),
        misspelt(Typed, Formal, Cure)
    ;   Attribute = Name:Type,
        Formal = instantiation_error,
        (   var(Name)
        ->  variable_cure(Name, '', Cure)
        ;   term_variables(Type, [Variable|_]),
            variable_cure(Variable, #, Cure)
        )
    ).
