:- module(oolong_type_declarations,
          [ object_type/2,
            type_signatures/2,
            is_object_type/1,
            with_self/3
          ]).
:- use_module('../../base/apart').
:- use_module('../../base/registry').
:- use_module('../../base/report').
:- use_module('../../base/syntax').
:- use_module('../../classes/types').
:- use_module(library(apply)).
:- use_module(library(error)).
:- use_module(library(lists)).
:- set_prolog_flag(generate_debug_info, false).

/** <module> Declaring object types

As with classes, a declaration is a static fact of its file, names are global,
and the last declaration stands. A _signature_ is Name/Arity-Arguments, with
Mode-Type for each argument.
*/

:- multifile
    type_declaration/3,                 % Name, members(Members) or refused(Error), Origin
    type_test/2.                        % The hook that must_be/2 ends in.
:- public check_type/1.

%!  object_type(+Name:atom, +Members:list) is det.
%
%   Declare a type, as a directive or at run time. A member is a method, such
%   as move(+integer, -self), or object(Other) for all the methods of Other. An
%   argument is a must_be/2 type, `#Class`, object(Name) or `self`, with an
%   optional mode.
%
%   @error existence_error(type, Type) for an unknown Type.

object_type(Name, Members) :-
    declaration(Name, Members, Declared),
    flag('$oolong_declaration', N, N+1),
    atom_concat('oolong declaration ', N, File),
    apart(with_mutex(oolong_linker, replace_type(Name, Declared, File))).

replace_type(Name, Declared, File) :-
    findall(Old, declared_type(Name, _, run_time(Old)), Replaced),
    type_clauses(Name, Declared, run_time(File), Clauses),
    forall(member(Clause, Clauses), add_static(Clause, File, none)),
    names_added,
    catch(( check_type(Name), type_signatures(Name, _) ), Error,
          ( '$unload_file'(File),
            names_added,
            throw(Error)
          )),
    maplist('$unload_file', Replaced).

% With a clause for each name, must_be/2 knows which types there are.
type_clauses(Name, Declared, Origin,
             [ oolong_type_declarations:type_declaration(Name, Declared, Origin),
               (error:has_type(object(Name), Term) :- !, oolong_type_declarations:type_test(Name, Term))
             ]).

declaration(Name, Written, members(Members)) :-
    must_be(atom, Name),
    must_be(acyclic, Written),
    must_be(list, Written),
    maplist(type_member, Written, Members),
    findall(Selector, member(Selector-_, Members), Selectors),
    msort(Selectors, Sorted),
    ( nextto(Twice, Twice, Sorted) -> domain_error(unique_method, Twice) ; true ).

type_member(Written, Member) :-
    must_be(callable, Written),
    (   Written = object(Other)
    ->  must_be(atom, Other),
        Member = included(Other)
    ;   is_no_method(Written)
    ->  type_error(method_signature, Written)
    ;   ( atom(Written) -> Name-Types = Written-[] ; compound_name_arguments(Written, Name, Types) ),
        maplist(argument, Types, Arguments),
        length(Types, Arity),
        Member = Name/Arity-Arguments
    ).

is_no_method(Written) :-
    memberchk(Written, [_/_, _//_, _:_, _::_, _-_, _=_, (_, _), (_ -> _), [_|_], #_]).

argument(Written, Mode-Type) :-
    must_be(ground, Written),
    (   compound(Written),
        compound_name_arguments(Written, Mode, [Type]),
        memberchk(Mode, [+, -, ?, @, ++, --])
    ->  true
    ;   Mode-Type = (?)-Written
    ),
    must_be(callable, Type),
    must_be_well_formed(Type).

% must_be/2 would notice these only when it is given a value.
must_be_well_formed(Type) :-
    (   Type = list(Element)
    ->  must_be_well_formed(Element)
    ;   Type = oneof(Values)
    ->  must_be(list, Values)
    ;   Type = between(Low, High)
    ->  forall(member(Bound, [Low, High]), ( Bound == infinite -> true ; _ is Bound ))
    ;   true
    ).

% With no index, in which SWI-Prolog 10.1.12 may still find a clause that a reload has replaced.
declared_type(Name, Declared, Origin) :-
    type_declaration(Each, Declared, Origin),
    Each == Name.

%!  is_object_type(+Name:atom) is semidet.

is_object_type(Name) :-
    \+ \+ declared_type(Name, _, _).

members(Name, Members) :-
    findall(Declared, declared_type(Name, Declared, _), All),
    (   last(All, Last)
    ->  ( Last = refused(Error) -> throw(Error) ; Last = members(Members) )
    ;   existence_error(type, object(Name))
    ).

%!  type_signatures(+Name:atom, -Signatures:list) is det.
%
%   Those of Name, and of the types that it includes.

type_signatures(Name, Signatures) :-
    signatures([], Name, Signatures).

signatures(Including, Name, Signatures) :-
    (   append(Between, [Name|_], Including)
    ->  reverse([Name|Between], Cycle),
        domain_error(acyclic_inclusion, [Name|Cycle])
    ;   linked(object_type(Name), Signatures,
               ( members(Name, Members),
                 maplist(member_signatures([Name|Including]), Members, Lists),
                 append(Lists, All),
                 list_to_set(All, Signatures)
               ))
    ).

member_signatures(Including, Member, Signatures) :-
    ( Member = included(Other) -> signatures(Including, Other, Signatures) ; Signatures = [Member] ).

%!  with_self(+Name:atom, +Written, -Type) is det.
%
%   Type is what Written means in a method of an object of the type Name.

with_self(Name, Written, Type) :-
    (   Written == self
    ->  Type = object(Name)
    ;   Written = list(Element)
    ->  Type = list(Inner),
        with_self(Name, Element, Inner)
    ;   Type = Written
    ).

% Raises only for a fault of Name's own, and for a cycle only at the least name on it.
check_type(Name) :-
    catch(members(Name, Members), error(_, _), Members = []),
    forall(member(Member, Members), check_member(Member, Name)),
    catch(type_signatures(Name, _), error(Formal, _),
          (   Formal = domain_error(acyclic_inclusion, Cycle),
              min_member(Name, Cycle)
          ->  throw(error(Formal, _))
          ;   true
          )).

check_member(included(Other), _) :-
    must_be_type(object(Other)).
check_member(Selector-Arguments, Name) :-
    forall(( member(_-Written, Arguments), with_self(Name, Written, Type) ),
           catch(must_be_type(Type), error(Formal, _),
                 ( format(atom(Comment), 'in ~q of the object type ~q', [Selector, Name]),
                   throw(error(Formal, context(_, Comment)))
                 ))).

% A type that is refused keeps its name, so that what uses it adds no message.
declaration_terms(Name, Members, Terms) :-
    source_location(File, Line),
    catch(declaration(Name, Members, Declared), error(Formal, Context), true),
    (   var(Formal)
    ->  at_end_of_file(check_type(Name)),
        forall(once(( declared_type(Name, Earlier, Origin), Earlier \== Declared )),
               print_message(warning, oolong(redeclared(object(Name), Origin))))
    ;   print_message(error, error(Formal, Context)),
        copy_term_nat(refused(error(Formal, _)), Declared)
    ),
    (   atom(Name)
    ->  type_clauses(Name, Declared, File:Line, Clauses),
        append(Clauses, [(:- oolong_registry:names_added)], Terms)
    ;   Terms = []
    ).

:- multifile prolog:error_message//1, system:term_expansion/2.
:- dynamic system:term_expansion/2.

prolog:error_message(Formal) -->
    { ground(Formal) },
    formal(Formal).

formal(type_error(method_signature, Term)) -->
    [ 'Type error: ~p is not a method with the types of its arguments, as move(+integer, -self) is'-[Term] ].
formal(domain_error(unique_method, Selector)) -->
    [ 'The method ~q is given twice'-[Selector] ].
formal(domain_error(acyclic_inclusion, Cycle)) -->
    { atomic_list_concat(Cycle, ' includes ', Text) },
    [ 'Object types include each other: ~w'-[Text] ].

system:term_expansion((:- Directive), Terms) :-
    subsumes_term(object_type(_, _), Directive),
    is_loading,
    prolog_load_context(module, Module),
    predicate_property(Module:Directive, implementation_module(oolong_type_declarations)),
    Directive = object_type(Name, Members),
    declaration_terms(Name, Members, Terms).
