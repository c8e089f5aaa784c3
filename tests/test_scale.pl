:- module(test_scale, []).
:- use_module(library(plunit)).
:- use_module(library(oolong)).
:- use_module(library(aggregate)).
:- use_module(support).
:- use_module('../examples/knight').
:- use_module('../examples/numerals').
:- use_module('../examples/puzzle').

:- class(#counter, [attributes([n:integer=0])]).

count_to(Last, O, N) :-
    (   N > Last
    ->  true
    ;   O <- setval(n, N),
        Next is N+1,
        count_to(Last, O, Next)
    ).

with_offset(K, O, New) :-
    over(O, add, all([S, X, Y], (S::add(X, Y) :- Y is X+K)), New).

called_with_offset(K, O, New) :-
    Goal = over(O, add, all([S, X, Y], (S::add(X, Y) :- Y is X+K)), New),
    call(Goal).

:- begin_tests(scale).

test(a_million_writes_are_read_back_and_undone) :-
    #counter <- new(O, []),
    \+ \+ ( count_to(1_000_000, O, 1),
            garbage_collect,
            forall(member(Date, [0, 31, 32, 65_568, 999_999]), O <- getval(n, Date, Date))
          ),
    O <- getval(n, 0),
    world_date(0).
test(the_dropped_snapshots_of_a_large_world_are_freed) :-
    #counter <- new(O, []),
    count_to(200_000, O, 1),
    world_snapshot(_),
    oolong_native:native_memory(Used),
    Limit is Used+20_000_000,
    % Together they are twenty times that.
    with_flag(oolong_memory_limit, Limit,
              forall(between(1, 5000, _), ( count_to(2000, O, 1), world_snapshot(_) ))).
test(a_numeral_a_million_deep_is_built_counted_and_freed) :-
    \+ \+ ( numeral(1_000_000, Numeral), numeral_value(Numeral, 1_000_000) ),
    garbage_collect.
test(a_million_overrides_add_no_clause_after_the_first) :-
    make_object([add-value(0)], O),
    Run = forall(( between(1, Last, K), member(Over, [with_offset, called_with_offset]) ),
                 ( call(Over, K, O, New), send(New, add(1), Sum), Sum =:= K+1 )),
    \+ \+ ( Last = 1, Run ),
    statistics(clauses, Before),
    Last = 500_000,
    call(Run),
    statistics(clauses, After),
    After =< Before.
test(the_5_by_5_board_has_304_tours_from_a_corner, Count == 304) :-
    aggregate_all(count, tour(5, _), Count).
test(the_8_puzzle_has_181440_states, Count == 181_440) :-
    board([8, 6, 7, 2, 5, 4, 3, 0, 1], Puzzle),
    flag(states, _, 0),
    \+ world_search(slide(Puzzle), ( flag(states, N, N+1), fail ), _, []),
    flag(states, Count, Count).
test(breadth_first_search_solves_its_hardest_in_31_moves, Length == 31) :-
    board([8, 6, 7, 2, 5, 4, 3, 0, 1], Puzzle),
    solve(Puzzle, bfs, Moves),
    length(Moves, Length),
    world_date(93).

:- end_tests(scale).
