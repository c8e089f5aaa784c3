:- module(oolong_classification,
          [ classify/1,
            meets_conditions/2
          ]).
:- use_module(attributes).
:- use_module('../base/current').
:- use_module(hierarchy).
:- use_module('../base/native').
:- use_module(receivers).
:- use_module('../base/registry').
:- use_module(versions).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- set_prolog_flag(generate_debug_info, false).

/** <module> Moving an instance to the class whose conditions it meets
*/

%!  classify(+Instance) is det.
%
%   One that a reaction has just deactivated stays in its class.

classify(Instance) :-
    untraced(reclassify(Instance)).

reclassify(Instance) :-
    receiver(Instance, instance(_, false, _)),
    !.
reclassify(Instance) :-
    active_class(Instance, Class),
    open_world(Instance, _, _),
    linearisation(Class, Line),
    once(( member(Above, Line), meets_conditions(Instance, Above) )),
    deepest(Instance, Above, _-Best),
    move(Instance, Best).

deepest(Instance, Class, Best) :-
    subclasses(Class, Subclasses),
    foldl(try_subclass(Instance), Subclasses, 0-Class, Best).

try_subclass(Instance, Subclass, Depth0-Best0, Best) :-
    (   conditions(Subclass, Conditions),
        last(Conditions, Subclass-_),
        meets_conditions(Instance, Subclass),
        deepest(Instance, Subclass, Below-Found),
        Below >= Depth0
    ->  Depth is Below+1,
        Best = Depth-Found
    ;   Best = Depth0-Best0
    ).

%!  meets_conditions(+Instance, +Class:atom) is semidet.
%
%   The conditions of Class, inherited ones first, hold of Instance when
%   it is taken to be in Class. Binds nothing.

meets_conditions(Instance, Class) :-
    conditions(Class, Conditions),
    (   Conditions == []
    ->  true
    ;   \+ \+ ( current_world(World),
                (   world_state(World, _, _, past)
                ->  true
                ;   move(Instance, Class)
                ),
                forall(member(_-condition(Instance, Goal), Conditions), Goal)
              )
    ).

conditions(Class, Conditions) :-
    linked(conditions(Class), Conditions,
           findall(Owner-Condition, condition(Class, Owner, Condition), Conditions)).

condition(Class, Owner, Condition) :-
    linearisation(Class, Line),
    reverse(Line, Downwards),
    member(Owner, Downwards),
    declared_class(Owner, _, _, Condition),
    Condition \== none.

move(Instance, To) :-
    active_class(Instance, From),
    (   From == To
    ->  true
    ;   current_world(World),
        instance_birth(World, Instance, Birth, _),
        ( To == Birth -> Stored = absent ; Stored = value(To) ),
        write_version(World, Instance, class, Stored, _),
        class_fields(From, Old),
        class_fields(To, New),
        maplist(keep_or_lose(World, Instance, New), Old),
        complete_instance(Instance, To)
    ).

keep_or_lose(World, Instance, Kept, field(FullName, _, _)) :-
    (   memberchk(field(FullName, _, _), Kept)
    ->  true
    ;   write_version(World, Instance, FullName, absent, _)
    ).
