:- module(oolong_hierarchy,
          [ parents/2,
            linearisation/2,
            inherits/2,
            search_order/2,
            descendants/2,
            subclasses/2,
            resolve/4,
            definitions/4
          ]).
:- use_module('../base/registry').
:- use_module('../base/syntax').
:- use_module(library(apply)).
:- use_module(library(lists)).
:- set_prolog_flag(generate_debug_info, false).

/** <module> Inheritance

Methods, attributes and the predicates of units are all found by resolve/4.
An _owner_ is the name of a class or a unit.
*/

:- meta_predicate resolve(+, +, 1, -).

%!  parents(+Owner:atom, -Parents:list(atom)) is det.
%
%   @error existence_error(Kind, #Parent) for one that is not of Owner's kind.

parents(Owner, Parents) :-
    (   declared_class(Owner, Parents, _, _)
    ->  Kind = class
    ;   findall(Some, unit_declaration(Owner, Some, _, _), Lists),
        append(Lists, All),
        list_to_set(All, Parents),
        Kind = unit
    ),
    (   member(Parent, Parents),
        \+ declared_kind(Parent, Kind)
    ->  throw(error(existence_error(Kind, #Parent), context(#Owner, 'in extends')))
    ;   true
    ).

%!  linearisation(+Owner:atom, -Line:list(atom)) is det.
%
%   Owner and its ancestors, in C3 order.

linearisation(Owner, Line) :-
    linearisation([], Owner, Line).

linearisation(Heirs, Owner, Line) :-
    linked(linearisation(Owner), Line, linearise(Heirs, Owner, Line)).

linearise(Heirs, Owner, _) :-
    append(Between, [Owner|_], Heirs),
    !,
    reverse(Between, Upwards),
    append([Owner|Upwards], [Owner], Names),
    maplist(marked, Names, Cycle),
    throw(error(domain_error(acyclic_inheritance, Cycle), context(#Owner, _))).
linearise(Heirs, Owner, [Owner|Ancestors]) :-
    parents(Owner, Parents),
    maplist(linearisation([Owner|Heirs]), Parents, Lines),
    (   Lines = [Ancestors]
    ->  true
    ;   append(Lines, [Parents], Orders),
        merge_orders(Orders, Ancestors)
    ->  true
    ;   maplist(marked, Parents, Marked),
        throw(error(domain_error(linearisable_inheritance, Marked), context(#Owner, _)))
    ).

marked(Name, #Name).

merge_orders(Orders0, Merged) :-
    exclude(==([]), Orders0, Orders),
    (   Orders == []
    ->  Merged = []
    ;   member([Next|_], Orders),
        \+ ( member([_|Later], Orders), memberchk(Next, Later) )
    ->  Merged = [Next|Rest],
        maplist(without_first(Next), Orders, Remaining),
        merge_orders(Remaining, Rest)
    ).

without_first(First, Order, Rest) :-
    (   Order = [First|Rest]
    ->  true
    ;   Rest = Order
    ).

%!  inherits(+Owner:atom, +Ancestor:atom) is semidet.
%
%   Ancestor is Owner or one of its ancestors.

inherits(Owner, Ancestor) :-
    linearisation(Owner, Line),
    memberchk(Ancestor, Line).

%!  search_order(+Owner:atom, -Order:list(atom)) is det.
%
%   Owner and its ancestors, depth first in `extends` order.

search_order(Owner, Order) :-
    linked(search_order(Owner), Order, depth_first(Owner, Order)).

depth_first(Owner, [Owner|Ancestors]) :-
    linearisation(Owner, _),
    parents(Owner, Parents),
    maplist(search_order, Parents, Orders),
    append(Orders, All),
    list_to_set(All, Ancestors).

%!  subclasses(+Class:atom, -Subclasses:list(atom)) is det.
%
%   Those that extend Class itself, first declared first.

subclasses(Class, Subclasses) :-
    linked(subclasses(Class), Subclasses, find_subclasses(Class, Subclasses)).

find_subclasses(Class, Subclasses) :-
    findall(Name,
            ( class_declaration(Name, Declared, _, _, _),
              memberchk(Class, Declared),
              declared_class(Name, Parents, _, _),
              memberchk(Class, Parents)
            ),
            All),
    list_to_set(All, Subclasses).

%!  descendants(+Class:atom, -Classes:list(atom)) is det.
%
%   Class and every sound class that inherits from it.

descendants(Class, Classes) :-
    linked(descendants(Class), Classes, setof(Heir, descendant(Class, Heir), Classes)).

descendant(Class, Class).
descendant(Class, Heir) :-
    class_declaration(Heir, _, _, _, _),
    catch(inherits(Heir, Class), error(_, context(#_, _)), fail).

%!  resolve(+Start, +Mode:oneof([all,first]), :Defines, -Owners:list(atom)) is det.
%
%   Owners are those that answer, among the ones for which Defines holds:
%   `all` the most specific in `extends` order, or the `first` in C3 order.
%   Start is from(Owner), or after(Owner, Heir) for a `super` in Owner
%   that runs for Heir.

resolve(Start, Mode, Defines, Owners) :-
    candidates(Mode, Start, Candidates),
    include(Defines, Candidates, Definers),
    (   Mode == first,
        Definers = [First|_]
    ->  Owners = [First]
    ;   exclude(is_overridden(Definers), Definers, Owners)
    ).

candidates(all, from(Owner), Order) :-
    !,
    search_order(Owner, Order).
candidates(all, after(Owner, _), Ancestors) :-
    !,
    search_order(Owner, [_|Ancestors]).
candidates(first, from(Owner), Line) :-
    !,
    linearisation(Owner, Line).
candidates(first, after(Owner, Heir), Later) :-
    linearisation(Heir, Line),
    once(append(_, [Owner|Later], Line)).

is_overridden(Definers, Owner) :-
    member(Other, Definers),
    Other \== Owner,
    inherits(Other, Owner),
    !.

%!  definitions(+Start, +Mode, +Selector, -Definitions:list(pair)) is det.
%
%   The methods that answer Name/Arity, as Owner-Module. See resolve/4.

definitions(Start, Mode, Name/Arity, Definitions) :-
    resolve(Start, Mode, defines(Name, Arity), Owners),
    findall(Owner-Module,
            ( member(Owner, Owners),
              method_declaration(Owner, Name, Arity, Module)
            ),
            All),
    list_to_set(All, Definitions).

defines(Name, Arity, Owner) :-
    \+ \+ method_declaration(Owner, Name, Arity, _).
