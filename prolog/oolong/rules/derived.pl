:- module(oolong_derived,
          [ value_now/3,
            value_at/4,
            value_of_node/3,
            verify_node/3,
            first_answer/3
          ]).
:- use_module('../base/current').
:- use_module('../base/native').
:- use_module('../base/syntax').
:- use_module('../worlds/worlds').
:- use_module(catalog).
:- use_module(library(assoc)).
:- use_module(library(error)).
:- set_prolog_flag(generate_debug_info, false).

/** <module> Derived attributes

The core has a _node_ for each derived attribute that has been read, and knows
whether it is clean, must run, or depends on another that may have changed.
A rule runs under double negation, which ends its recording and its bindings.
*/

%!  value_now(+Instance, +FullName:compound, ?Value) is semidet.

value_now(Instance, FullName, Value) :-
    current_world(World),
    functor(FullName, Name, _),
    tell_if_explaining(World, Instance, FullName),
    value(World, Instance, Name, Value).

tell_if_explaining(World, Instance, FullName) :-
    (   is_explaining(World)
    ->  world_state(World, _, Now, _),
        tell_read(World, derived(Instance, FullName, Now))
    ;   true
    ).

value(World, Instance, Name, Value) :-
    derived_node(World, Instance, Name, Node),
    (   Node == unready
    ->  prepare_world(World),
        value(World, Instance, Name, Value)
    ;   Node == passing
    ->  run_passing(World, Instance, Name),
        node_value(World, Node, Value)
    ;   value_of_node(World, Node, Value)
    ).

%!  value_at(+Instance, +FullName:compound, ?Value, +Date:nonneg) is semidet.
%
%   Fails if Instance was not active at Date.

value_at(Instance, FullName, Value, Date) :-
    current_world(World),
    note_everything(World),
    instance_state(World, Instance, Date, Class, Active, _),
    Class \== [],
    Active == true,
    (   world_state(World, _, Date, _)
    ->  value_now(Instance, FullName, Value)
    ;   findall(Then, world_at(Date, value_now(Instance, FullName, Then)), [Value])
    ).

%!  value_of_node(+World, +Node:nonneg, ?Value) is semidet.

value_of_node(World, Node, Value) :-
    verify_node(World, Node, Next),
    (   Next == clean
    ->  true
    ;   Next == run
    ->  run(World, Node)
    ;   node_rule(World, Node, Instance, Name),
        domain_error(acyclic_derivation, Instance-Name)
    ),
    node_value(World, Node, Value).

%!  verify_node(+World, +Node:nonneg, -Next:oneof([clean,run,cycle])) is det.
%
%   Bring up to date what Node read, in order, until that settles whether it
%   must run. It must if one of those raises, or gives what cannot be
%   remembered, as it is for Node's method to deal with that.

verify_node(World, Node, Next) :-
    node_progress(World, Node, Step),
    (   integer(Step)
    ->  ( refresh(World, Step) -> true ; doubt_node(World, Node) ),
        verify_node(World, Node, Next)
    ;   Next = Step
    ).

% If this fails, it does so all the way up, or a chain would run once for each of its links.
refresh(World, Node) :-
    node_progress(World, Node, Step),
    (   integer(Step)
    ->  ( refresh(World, Step) -> refresh(World, Node) ; doubt_node(World, Node), fail )
    ;   Step == run
    ->  catch(run(World, Node), error(_, _), fail),
        node_is_clean(World, Node)
    ;   Step == clean
    ).

run(World, Node) :-
    \+ \+ ( begin_rule(World, Node, Instance, Name),
            derive(World, Instance, Name)
          ).

% The core has no node here to find a cycle by.
run_passing(World, Instance, Name) :-
    world_state(World, _, Now, _),
    ( nb_current('$oolong_deriving', Outer), Outer \== [] -> true ; empty_assoc(Outer) ),
    (   get_assoc(Now-Instance-Name, Outer, _)
    ->  domain_error(acyclic_derivation, Instance-Name)
    ;   \+ \+ ( put_assoc(Now-Instance-Name, Outer, true, Running),
                b_setval('$oolong_deriving', Running),
                begin_reading(World, passing),
                derive(World, Instance, Name)
              )
    ).

derive(World, Instance, Name) :-
    (   first_answer(Instance, Name, Value)
    ->  end_derived(World, value(Value))
    ;   end_derived(World, failed)
    ).

%!  first_answer(+Instance, +Name:atom, -Value) is semidet.

first_answer(Instance, Name, Value) :-
    Message =.. [Name, Value],
    oolong_dispatch:(Instance <- Message),
    !.
