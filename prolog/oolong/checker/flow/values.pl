:- module(oolong_flow_values,
          [ wrong_value/3,
            type_description/2,
            declared_signatures/2
          ]).
:- use_module('../../base/clauses').
:- use_module('../../base/native').
:- use_module('../../base/syntax').
:- use_module('../types/declarations').
:- use_module(descriptions).
:- use_module(families).
:- use_module(lookup).
:- use_module(library(apply)).
:- use_module(library(error)).
:- use_module(library(lists)).
:- set_prolog_flag(generate_debug_info, false).

/** <module> Descriptions and declared types

A type that a program has added to must_be/2 is never tested, since that would
run the program.
*/

%!  type_description(+Type, -Description) is det.

type_description(Type, Description) :-
    (   Type = #Class
    ->  Description = [instance(Class, heirs)]
    ;   Type = object(Name),
        is_object_type(Name)
    ->  Description = [typed(Name, any)]
    ;   Type = list(Element),
        type_description(Element, Elements),
        Elements \== any
    ->  Description = [list(Elements)]
    ;   Description = any
    ).

%!  declared_signatures(+Name:atom, -Signatures:list) is det.
%
%   As type_signatures/2, with none for a faulty type.

declared_signatures(Name, Signatures) :-
    catch(type_signatures(Name, Signatures), error(_, _), Signatures = []).

%!  wrong_value(@Term, +Type, -Value) is semidet.
%
%   Term cannot be of Type. Value shows the part of it that is wrong.

wrong_value(Term, Type, Value) :-
    (   nonvar(Term),
        Term-Type = [First|Rest]-list(Element)
    ->  ( wrong_value(First, Element, Value) -> true ; wrong_value(Rest, Type, Value) )
    ;   ground(Term),
        is_prologs(Type)
    ->  \+ has_dict_call(Term),
        \+ catch(is_of_type(Type, Term), error(_, _), true),
        Value = Term
    ;   description(Term, Description),
        excludes(Type, Description),
        ( nonvar(Term) -> copy_term_nat(Term, Value) ; Description = [Case|_], example(Case, Value) )
    ).

excludes(Type, Description) :-
    Description = [_|_],
    forall(member(Case, Description), excludes_case(Type, Case)).

% What is known only from a type may be an unbound variable, which any type takes.
excludes_case(Type, Case) :-
    (   Case = typed(_, Inner)
    ->  excludes(Type, Inner)
    ;   ( Case = list(_) ; Case = instance(_, heirs) )
    ->  fail
    ;   Type = #Class
    ->  ( Case = instance(_, _) -> family_owners(Case, [Own|Others]), \+ memberchk(Class, [Own|Others]) ; true )
    ;   Type = object(Name)
    ->  is_object_type(Name),
        is_not_of_object_type(Case, Name)
    ;   Type = list(_)
    ->  Case \= compound('[|]', _)
    ;   Case = constant(Atomic)
    ->  is_prologs(Type),
        \+ catch(is_of_type(Type, Atomic), error(_, _), true)
    ;   Case \= object(_, []),          % The empty object is an atom.
        is_atomic(Type)
    ).

is_not_of_object_type(Case, Name) :-
    (   memberchk(Case, [constant(_), compound(_, _), class(_, _)])
    ->  true
    ;   declared_signatures(Name, Signatures),
        member(Selector-Arguments, Signatures),
        lookup(Case, Selector, Answer),
        (   Answer == none
        ;   Answer-Arguments = field(Value)-[_-Written],
            with_self(Name, Written, Type),
            excludes(Type, Value)
        )
    ->  true
    ).

is_prologs(Type) :-
    (   is_atomic(Type)
    ->  true
    ;   memberchk(Type, [ oneof(_), callable, compound, pair, list, proper_list, list_or_partial_list,
                          chars, codes, text
                        ])
    ).

is_atomic(Type) :-
    (   Type = oneof(Values)
    ->  is_list(Values),
        maplist(atomic, Values)
    ;   memberchk(Type, [ atom, atomic, between(_, _), boolean, char, code, constant, float, integer, nonneg,
                          positive_integer, negative_integer, number, rational, string, symbol
                        ])
    ).

example(constant(Atomic), Atomic).
example(compound(Name, Descriptions), Term) :-
    maplist(part_example, Descriptions, Arguments),
    compound_name_arguments(Term, Name, Arguments).
example(list(_), _).
example(instance(Class, _), #[#Class, _]).
example(class(Class, _), #Class).
example(unit(Unit, _), #Unit).
example(typed(_, Inner), Term) :-
    part_example(Inner, Term).
example(object(_, Slots), Object) :-
    maplist(slot_example, Slots, Pairs),
    object_make(user, Pairs, Object).

part_example(Description, Term) :-
    ( Description = [Case] -> example(Case, Term) ; true ).

slot_example(Label-Slot, Label-Definition) :-
    (   Slot = method(_, [Arity|_], _)
    ->  functor(Head, Label, Arity),
        Definition = all(_::Head)
    ;   Definition = value(Value),
        ( Slot = field(Description) -> part_example(Description, Value) ; true )
    ).
