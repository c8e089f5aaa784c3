:- module(oolong_search,
          [ world_search/4
          ]).
:- use_module('../base/current').
:- use_module('../base/native').
:- use_module(worlds).
:- use_module(library(apply)).
:- use_module(library(error)).
:- use_module(library(lists)).
:- set_prolog_flag(generate_debug_info, false).

/** <module> Searching the states of the world
*/

:- meta_predicate world_search(1, 0, -, :).

%!  world_search(:Step, :Goal, -Path:list, :Options:list) is semidet.
%
%   Search for a world in which Goal holds. call(Step, Label) changes the
%   world, nondeterministically. Each state is visited once. On success
%   the world is at the goal, and Path has the labels that led there.
%
%     - strategy(+Strategy)
%       `bfs` (default), `dfs`, or astar(:H) with call(H, Estimate).
%     - cost(:C)
%       call(C, Label, Cost) is the cost of a step for A*. Default 1.
%     - max_states(+N)
%       Raise resource_error(max_states) on seeing more states.

world_search(Step, Goal, Path, Module:Options) :-
    must_be(list, Options),
    maplist(check_option, Options),
    option_value(strategy, Options, bfs, Strategy),
    option_value(max_states, Options, inf, Most),
    Limit is min(Most, 1<<62),
    (   Strategy = astar(Heuristic)
    ->  Name = astar,
        ( memberchk(cost(Cost), Options) -> Priced = Module:Cost ; Priced = unit_cost ),
        Ranking = ranked(Priced, Module:Heuristic)
    ;   Name = Strategy,
        Ranking = unranked
    ),
    open_world(search, _, _),
    search_new(Name, Limit, Search),
    \+ \+ add_state(Ranking, Search, start, 0),
    repeat,
    visit(0, Search, Step, Goal, Ranking, Found),
    !,
    Found == true,
    search_path(Search, Path).

check_option(Option) :-
    must_be(nonvar, Option),
    (   Option = strategy(Strategy)
    ->  must_be(nonvar, Strategy),
        (   Strategy = astar(Heuristic)
        ->  must_be(callable, Heuristic)
        ;   memberchk(Strategy, [bfs, dfs])
        ->  true
        ;   domain_error(search_strategy, Strategy)
        )
    ;   Option = cost(Cost)
    ->  must_be(callable, Cost)
    ;   Option = max_states(Most)
    ->  ( Most == inf -> true ; must_be(nonneg, Most) )
    ;   domain_error(search_option, Option)
    ).

option_value(Name, Options, Default, Value) :-
    Option =.. [Name, Value],
    ( memberchk(Option, Options) -> true ; Value = Default ).

unit_cost(_, 1).

% Going from one state straight to the next is short, but each move must be
% kept for undoing. So the loop fails back to the start once it has made
% enough moves to pay for the way there.
visit(Visited, Search, Step, Goal, Ranking, Found) :-
    current_world(World),
    search_visit(Search, World, Depth),
    (   Depth == []
    ->  Found = false
    ;   call(Goal)
    ->  Found = true
    ;   \+ ( call(Step, Label),
             step_cost(Ranking, Label, Cost),
             add_state(Ranking, Search, Label, Cost),
             fail
           ),
        Visited < max(1000, Depth),
        Next is Visited+1,
        visit(Next, Search, Step, Goal, Ranking, Found)
    ).

step_cost(unranked, _, 1).
step_cost(ranked(Priced, _), Label, Cost) :-
    measure(call(Priced, Label), Cost).

add_state(Ranking, Search, Label, Cost) :-
    b_getval('$oolong_world', World),
    hashable_values(World, Open),
    search_wants(Search, World, Open, Cost),
    (   Ranking = ranked(_, Heuristic)
    ->  measure(Heuristic, Estimate)
    ;   Estimate = 0
    ),
    make_room,
    search_add(Search, World, Label, Cost, Estimate).

measure(Closure, Amount) :-
    (   findall(Found, once(call(Closure, Found)), [Amount])
    ->  must_be(number, Amount),
        ( Amount >= 0 -> true ; domain_error(not_less_than_zero, Amount) )
    ;   throw(error(determinism_error(Closure, det, fail, guard), context(world_search/4, _)))
    ).
