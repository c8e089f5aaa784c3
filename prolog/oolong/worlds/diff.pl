:- module(oolong_diff,
          [ world_diff/3
          ]).
:- use_module('../base/native').
:- use_module('../classes/receivers').
:- use_module('../base/syntax').
:- use_module(worlds).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- set_prolog_flag(generate_debug_info, false).

/** <module> What differs between two snapshots
*/

%!  world_diff(+Snapshot1, +Snapshot2, -Changes:list) is det.
%
%   Changes is the sorted list of created(O), removed(O) and
%   changed(O, FullName, Old, New) that leads from the first world to the
%   second. An attribute that only one of them has is unbound in the other.

world_diff(First, Second, Changes) :-
    must_be_snapshot(First),
    must_be_snapshot(Second),
    in_open_world(World, Found, changes(World, First, Second, Found)),
    Changes = Found.

changes(World, First, Second, Changes) :-
    snapshot_depths(First, Second, _, Common),
    restore_snapshot(World, First),
    touched_since(World, Common, Touched1),
    restore_snapshot(World, Second),
    touched_since(World, Common, Touched2),
    append(Touched1, Touched2, All),
    sort(All, Touched),
    maplist(state(World), Touched, After),
    restore_snapshot(World, First),
    maplist(state(World), Touched, Before),
    foldl(instance_changes, Touched, Before, After, Unsorted, []),
    sort(Unsorted, Changes).

state(World, Instance, State) :-
    (   catch(receiver(Instance, instance(Class, true, Methods)),
              error(existence_error(object, _), _),
              fail)
    ->  world_state(World, _, Now, _),
        instance_values(World, Instance, Now, Slots),
        convlist(attribute_value, Slots, Values),
        ( Methods = value(Own) -> true ; object_make(user, [], Own) ),
        State = [class(#'Object')-(#Class), methods(#'Object')-Own|Values]
    ;   State = none
    ).

attribute_value(FullName-value(Value), FullName-Value) :-
    compound(FullName).

instance_changes(_, none, none) --> !.
instance_changes(Instance, none, _) --> !, [created(Instance)].
instance_changes(Instance, _, none) --> !, [removed(Instance)].
instance_changes(Instance, Before, After) -->
    { findall(FullName, ( member(FullName-_, Before) ; member(FullName-_, After) ), All),
      sort(All, FullNames)
    },
    foldl(attribute_change(Instance, Before, After), FullNames).

attribute_change(Instance, Before, After, FullName) -->
    { ignore(memberchk(FullName-Old, Before)),
      ignore(memberchk(FullName-New, After))
    },
    (   { Old =@= New }
    ->  []
    ;   [changed(Instance, FullName, Old, New)]
    ).
