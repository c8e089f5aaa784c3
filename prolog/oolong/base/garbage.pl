:- module(oolong_garbage, []).
:- set_prolog_flag(generate_debug_info, false).

/** <module> The collection that comes before resource_error(oolong_memory)

The foreign library calls it, from wherever it meets the limit, with signals blocked.
*/

:- public collect/0.
:- thread_local generation/0.

collect :-
    catch_up,
    garbage_collect,
    ignore(collect_atoms).

% A world lets go of what was undone when it is next used. The caller may be using it now.
catch_up :-
    (   nb_current('$oolong_world', World)
    ->  catch(oolong_native:world_state(World, _, _, _), error(permission_error(_, _, _), _), true)
    ;   true
    ).

% The collector does nothing while another thread runs it, and that run may have begun before the
% garbage was dropped. So it takes two to be sure of one. While Prolog halts there are none.
% A retracted clause holds its snapshots until it is collected, in a later generation.
collect_atoms :-
    assertz(generation),
    retractall(generation),
    statistics(agc, Before),
    between(1, 5000, _),
    garbage_collect_clauses,
    garbage_collect_atoms,
    statistics(agc, Now),
    (   Now >= Before+2
    ->  true
    ;   sleep(0.002),
        fail
    ).
