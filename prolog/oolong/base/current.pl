:- module(oolong_current,
          [ current_world/1,
            set_current_world/1,
            open_world/3,
            spend_token/1,
            make_room/0,
            free_garbage/0,
            untraced/1
          ]).
:- use_module(apart).
:- use_module(native).
:- use_module(veil).
:- use_module(library(error)).
:- set_prolog_flag(generate_debug_info, false).

/** <module> The world of the running thread or engine

It is in a backtrackable global variable, made on first use. Hot paths
read that variable themselves.
*/

:- meta_predicate untraced(0).
:- create_prolog_flag(oolong_memory_limit, 0x1_0000_0000, [type(integer), keep(true)]).

:- multifile user:exception/3.
:- dynamic user:exception/3.

user:exception(undefined_global_variable, '$oolong_world', retry) :-
    new_world(0, World),
    veil_cells(World),
    nb_setval('$oolong_world', World).

%!  current_world(-World) is det.

current_world(World) :-
    b_getval('$oolong_world', World).

%!  set_current_world(+World) is det.
%
%   Replace the world, backtrackably.

set_current_world(World) :-
    current_world(Old),
    set_view(Old, retired, 0),
    veil_cells(World),
    b_setval('$oolong_world', World).

%!  open_world(+Culprit, -World, -Now:nonneg) is det.
%
%   The world, for a goal that is about to change Culprit in it, in any
%   way: its class or its methods too, or the world as a whole.
%
%   @error permission_error(modify, closed_world, Culprit) if it is closed.

open_world(Culprit, World, Now) :-
    current_world(World),
    world_state(World, _, Now, View),
    (   View == open
    ->  make_room,
        veil_cells(World),
        spend_token(World)
    ;   permission_error(modify, closed_world, Culprit)
    ).

%!  spend_token(+World) is det.
%
%   A method calls the methods of its receiver's class directly for as long as
%   the token that the world had at its start is unbound.

spend_token(World) :-
    arg(2, World, value('$oolong altered')),
    setarg(2, World, value(_)).

%!  make_room is det.
%
%   Free dropped worlds, snapshots and contexts if native memory has grown.
%
%   @error resource_error(oolong_memory) if it stays past the limit.

make_room :-
    (   collection_due
    ->  free_garbage
    ;   true
    ).

%!  free_garbage is det.
%
%   A world that has been replaced can outlive one collection of the stacks.

free_garbage :-
    garbage_collect,
    garbage_collect,
    garbage_collect_atoms,
    collected.

%!  untraced(:Goal) is semidet.
%
%   Call Goal once, as one step: out of the tracer's sight, and at any depth.

untraced(Goal) :-
    (   tracing
    ->  notrace(at_any_depth(Goal))
    ;   at_any_depth(Goal)
    ->  true
    ).
