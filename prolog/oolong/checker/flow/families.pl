:- module(oolong_flow_families,
          [ family_owners/2,
            family_methods/3,
            inherited_methods/3,
            family_attribute/3,
            family_types/2,
            routine_self/2,
            is_declared/1,
            is_unknown_everywhere/2
          ]).
:- use_module('../../base/registry').
:- use_module('../../base/syntax').
:- use_module('../../classes/hierarchy').
:- use_module('../../classes/rule_options').
:- use_module('../../compiler/linking/selectors').
:- use_module(memory).
:- use_module(survey).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(ordsets)).
:- use_module(library(pairs)).
:- set_prolog_flag(generate_debug_info, false).

/** <module> What a receiver of a known class or unit may have

A _family_ is instance(Class, Reach), class(Class, Reach) or unit(Unit, Reach).
Reach is `exact`, or `heirs` if it may be any heir too. An instance may also
have been moved by classification.
*/

%!  family_owners(+Family, -Owners) is det.
%
%   Owners is the ordered set of the classes or units that a member of Family
%   may inherit from, or `unknown`.

family_owners(instance(Class, Reach), Owners) :-
    \+ has_conditions,
    !,
    family_owners(class(Class, Reach), Owners).
family_owners(Family, Owners) :-
    remembered(owners(Family), Owners,
               (   catch(owners(Family, Found), error(_, context(#_, _)), fail),
                   \+ ( program_may(declare(Class)), may_change(Class, Family, Found) )
               ->  Owners = Found
               ;   Owners = unknown
               )).

may_change(Class, Family, Owners) :-
    Family \= unit(_, _),
    ( arg(1, Family, 'Object') -> true ; memberchk(Class, Owners) ).

owners(Family, Owners) :-
    members(Family, Members),
    maplist(linearisation, Members, Lines),
    append(Lines, All),
    sort(All, Owners).

members(Family, Members) :-
    Family =.. [Side, Name, Reach],
    ( Reach == heirs -> reached(heir, [Name], Born) ; Born = [Name] ),
    (   Side == instance,
        has_conditions
    ->  reached(move, Born, Members)
    ;   Members = Born
    ).

has_conditions :-
    holds(conditions, has_condition(_)).

has_condition(Class) :-
    class_declaration(Class, _, _, condition(_, _), _).

reached(Step, Start, Reached) :-
    sort(Start, Sorted),
    reached(Step, Sorted, Sorted, Reached).

reached(Step, Frontier, Seen, Reached) :-
    findall(Next, ( member(Name, Frontier), call(Step, Name, Next) ), All),
    sort(All, Sorted),
    ord_union(Seen, Sorted, More, New),
    ( New == [] -> Reached = Seen ; reached(Step, New, More, Reached) ).

heir(Owner, Heir) :-
    holds(heirs, index_heirs),
    recall(heirs(Owner), Heirs),
    member(Heir, Heirs).

index_heirs :-
    findall(Parent-Heir,
            ( ( class_declaration(Heir, Parents, _, _, _) ; unit_declaration(Heir, Parents, _, _) ),
              member(Parent, Parents)
            ),
            All),
    sort(All, Sorted),
    group_pairs_by_key(Sorted, Groups),
    forall(member(Parent-Heirs, Groups), remember(heirs(Parent), Heirs)).

% Down to a subclass with a condition, or up as far as the first class that must take it.
move(Class, Subclass) :-
    heir(Class, Subclass),
    \+ \+ has_condition(Subclass).
move(Class, Above) :-
    linearisation(Class, Line),
    once(( append(Passed, [Last|_], Line),
           linearisation(Last, Its),
           \+ ( member(Owner, Its), has_condition(Owner) )
         )),
    member(Above, [Last|Passed]).

%!  is_declared(+Selector) is semidet.
%
%   Some class or unit has such a method.

is_declared(Selector) :-
    holds(selectors, index_selectors),
    recall(declared(Selector), _).

index_selectors :-
    findall(Name/Arity, method_declaration(_, Name, Arity, _), All),
    sort(All, Selectors),
    forall(member(Selector, Selectors), remember(declared(Selector), true)).

%!  family_methods(+Family, +Selector, -Routines) is det.
%
%   Routines are the declared methods that may answer, or `unknown`. If there
%   are some, they are sure(List) if one does for each member of Family, and
%   otherwise some(List).

family_methods(Family, Selector, Routines) :-
    (   Family = instance(Class, Reach),
        \+ has_conditions
    ->  family_methods(class(Class, Reach), Selector, Routines)
    ;   remembered(methods(Family, Selector), Routines, find_methods(Family, Selector, Routines))
    ).

find_methods(Family, Selector, Routines) :-
    family_owners(Family, Owners),
    Family =.. [Side, Owner, Reach],
    (   Owners == unknown
    ->  Routines = unknown
    ;   Reach == exact,
        ( Side \== instance -> true ; members(Family, [_]) )
    ->  inherited_methods(from(Owner), Selector, List),
        ( List == [] -> Routines = [] ; Routines = sure(List) )
    ;   defined_by(Owners, Selector, 5, Definers),
        (   Definers = [_, _, _, _, _]  % What so many do is not worth following.
        ->  Routines = unknown
        ;   Definers == []
        ->  Routines = []
        ;   findall(Routine,
                    ( member(Definer, Definers), inherited_methods(from(Definer), Selector, Own), member(Routine, Own) ),
                    List),
            (   \+ has_moved_up(Family),
                member(Definer, Definers),
                inherits(Owner, Definer)
            ->  Routines = sure(List)
            ;   Routines = some(List)
            )
        )
    ).

has_moved_up(instance(Class, _)) :-
    holds(moved_up(Class),
          ( members(instance(Class, heirs), Members), member(Member, Members), \+ inherits(Member, Class) )).

defined_by([], _, _, []).
defined_by([Owner|Owners], Name/Arity, Wanted, Routines) :-
    (   Wanted =:= 0
    ->  Routines = []
    ;   \+ method_declaration(Owner, Name, Arity, _)
    ->  defined_by(Owners, Name/Arity, Wanted, Routines)
    ;   Routines = [Owner|Later],
        Fewer is Wanted-1,
        defined_by(Owners, Name/Arity, Fewer, Later)
    ).

%!  inherited_methods(+Start, +Selector, -Routines:list) is det.
%
%   The methods that a search from Start finds. See resolve/4.

inherited_methods(Start, Name/Arity, Routines) :-
    (   Start = from(Owner),
        findall(Owner-Module, method_declaration(Owner, Name, Arity, Module), [First|Rest])
    ->  sort([First|Rest], Definitions)
    ;   definitions(Start, all, Name/Arity, Definitions)
    ),
    maplist(routine(Name/Arity), Definitions, Routines).

routine(Name/Arity, Owner-Module, Routine) :-
    (   \+ unit_declaration(Owner, _, _, _)
    ->  Routine = method(Owner, Module, Name, Arity)
    ;   Routine = in_unit(Owner, Module, Name, Arity)
    ).

%!  family_attribute(+Family, +Attribute:callable, -Types) is det.
%
%   Types is the list of the types that Attribute may have, which is empty if
%   no member of Family has it. A derived attribute has the type `any`.

family_attribute(Family, Attribute, Types) :-
    (   atom(Attribute)
    ->  Name = Attribute
    ;   compound_name_arguments(Attribute, Name, [Owner]),
        ( ground(Owner) -> Owner = #Definer ; true )
    ),
    remembered(attribute(Family, Name), Found, declared_attributes(Family, Name, Found)),
    findall(Type, member(Definer-Type, Found), All),
    sort(All, Types).

declared_attributes(Family, Name, Found) :-
    family_owners(Family, Owners),
    (   ( Owners == unknown ; Name == class )
    ->  Found = [_-any]
    ;   holds(attributes, index_attributes),
        findall(Owner-Type, ( member(Owner, Owners), recall(field(Owner, Name), Type) ), Found)
    ).

index_attributes :-
    forall(declared_attribute(Owner, Name, Type),
           ( remember(field(Owner, Name), Type), remember(field(Name), true) )).

declared_attribute(Owner, Name, Type) :-
    class_declaration(Owner, _, Fields, _, _),
    member(field(FullName, Type, _), Fields),
    functor(FullName, Name, 1).
declared_attribute(Owner, Name, any) :-
    own_rule(Owner, derived, Name).

%!  family_types(+Family, -Names:list(atom)) is det.
%
%   The object types that Family's own class or unit implements.

family_types(Family, Names) :-
    (   Family \= class(_, _),
        option_declaration(_, _, _),
        family_owners(Family, [_|_])
    ->  arg(1, Family, Heir),
        remembered(types(Heir), Names, findall(Name, implemented(Heir, Name), Names))
    ;   Names = []
    ).

implemented(Heir, Name) :-
    linearisation(Heir, Line),
    member(Owner, Line),
    declared_option(Owner, _:implements(Given)),
    ( is_list(Given) -> member(Name, Given) ; Name = Given ),
    atom(Name).

%!  routine_self(+Routine, -Description) is semidet.
%
%   What `self` may be in Routine, whoever calls it. Fails if it has none.

routine_self(method(Class, _, Name, _), Self) :-
    (   program_may(lend(Target, Name)),
        may_have_methods_of(Target, Class)
    ->  Self = any
    ;   Self = [class(Class, heirs), instance(Class, heirs)]
    ).
routine_self(in_unit(Unit, _, _, _), Self) :-
    remembered(self(Unit), Self, ( is_lent(Unit) -> Self = any ; Self = [unit(Unit, heirs)] )).
routine_self(condition(Class), [instance(Class, heirs)]).

may_have_methods_of(Target, Owner) :-
    (   atom(Target),
        declared_kind(Target, Kind),
        Kind \== instance
    ->  catch(inherits(Target, Owner), error(_, _), true)
    ;   true
    ).

% The goals of a unit keep its receiver, so to lend one predicate is to lend all.
is_lent(Unit) :-
    program_may(lend(Target, Name)),
    may_have_methods_of(Target, Unit),
    family_owners(unit(Unit, heirs), Owners),
    ( Owners == unknown -> true ; member(Owner, Owners), method_declaration(Owner, Name, _, _) ).

%!  is_unknown_everywhere(+Kind:atom, +Culprit) is semidet.
%
%   No object that the program can make has the method, label or attribute.

is_unknown_everywhere(no_method, Name/Arity) :-
    \+ is_declared(Name/Arity),
    \+ builtin_selector(_, Name/Arity),
    \+ ( member(Deed, [label(Name), add(Name), assert(Name/Arity)]), program_may(Deed) ).
is_unknown_everywhere(no_label, Label) :-
    \+ program_may(label(Label)).
is_unknown_everywhere(no_attribute, Name) :-
    holds(attributes, index_attributes),
    \+ recall(field(Name), _),
    \+ program_may(declare(_)).
