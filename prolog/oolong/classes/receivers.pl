:- module(oolong_receivers,
          [ receiver/2,
            active_class/2,
            meet_named_instances/1,
            class_instance/2
          ]).
:- use_module(attributes).
:- use_module('../base/current').
:- use_module(hierarchy).
:- use_module('../base/native').
:- use_module('../base/registry').
:- use_module('../base/syntax').
:- use_module(types).
:- use_module(library(apply)).
:- use_module(library(error)).
:- use_module(library(lists)).
:- set_prolog_flag(generate_debug_info, false).

/** <module> What a term is, as the receiver of a message

A named instance is in every world from date 0, but a world stores it
only from the first time that it is asked for.
*/

%!  receiver(@Term, -Kind) is det.
%
%   Kind is class(Name), unit(Name), object(Term), or
%   instance(Class, Active, Methods) with Methods value(Object) or `absent`.

receiver(Term, _) :-
    var(Term),
    !,
    instantiation_error(Term).
receiver(Term, Kind) :-
    is_instance_id(Term),
    !,
    current_world(World),
    world_state(World, _, Now, _),
    (   instance_state(World, Term, Now, Class, Active, Methods),
        Class \== []
    ->  Kind = instance(Class, Active, Methods)
    ;   Term = #Name,
        atom(Name),
        declared_kind(Name, Declared)
    ->  named_receiver(Declared, World, Name, Kind)
    ;   existence_error(object, Term)
    ).
receiver(Term, object(Term)) :-
    object_labels(Term, _),
    !.
receiver(Term, _) :-
    Term = #_,
    \+ ground(Term),
    !,
    instantiation_error(Term).
receiver(Term, _) :-
    type_error(object, Term).

named_receiver(class, _, Name, class(Name)).
named_receiver(unit, _, Name, unit(Name)).
named_receiver(instance, World, Name, instance(Class, true, absent)) :-
    declared_instance(Name, Class, Inits),
    once(initial_values(Class, first, Inits, Values)),
    create_instance(World, #Name, Class, Values, _).

%!  active_class(@Instance, -Class:atom) is det.
%
%   @error existence_error(object, Instance) if it is unknown or inactive.

active_class(Instance, Class) :-
    receiver(Instance, Kind),
    (   Kind = instance(Actual, true, _)
    ->  Class = Actual
    ;   Kind = instance(_, _, _)
    ->  existence_error(object, Instance)
    ;   type_error(instance, Instance)
    ).

%!  meet_named_instances(+World) is det.
%
%   Make World, the current one, store every named instance.

meet_named_instances(World) :-
    (   instance_declaration(_, _, _, _)
    ->  linked(named_count, Count, ( named_instances(All), length(All, Count) )),
        (   named_count(World, Count)
        ->  true
        ;   named_instances(Instances),
            untraced(maplist(receiver, Instances, _))
        )
    ;   true
    ).

% An unsound declaration raises when its instance is used, and only then.
named_instances(Instances) :-
    linked(named_instances, Instances,
           ( findall(#Name, is_sound(Name), All),
             list_to_set(All, Instances)
           )).

is_sound(Name) :-
    instance_declaration(Name, _, _, _),
    declared_instance(Name, Class, Inits),
    new_world(0, Empty),
    set_current_world(Empty),
    catch(once(initial_values(Class, first, Inits, _)), error(_, _), fail).

%!  class_instance(+Class:atom, ?Instance) is nondet.
%
%   The active instances of Class and its subclasses, oldest first.

class_instance(Class, Instance) :-
    descendants(Class, Classes),
    (   ground(Instance)
    ->  is_instance_id(Instance),
        is_one_of(Classes, Instance)
    ;   named_instances(Declared),
        current_world(World),
        meet_named_instances(World),
        untraced(include(is_one_of(Classes), Declared, Named)),
        (   next_instance(World, Classes, 0, Next, First)
        ->  (   member(Instance, Named)
            ;   numbered_instance(World, Classes, Next, First, Instance)
            )
        ;   member(Instance, Named)
        )
    ).

is_one_of(Classes, Instance) :-
    catch(receiver(Instance, Kind), error(existence_error(object, Instance), _), fail),
    Kind = instance(Class, true, _),
    memberchk(Class, Classes).

numbered_instance(World, Classes, From, This, Instance) :-
    (   next_instance(World, Classes, From, Next, Later)
    ->  (   Instance = This
        ;   numbered_instance(World, Classes, Next, Later, Instance)
        )
    ;   Instance = This
    ).
