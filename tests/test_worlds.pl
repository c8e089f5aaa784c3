:- module(test_worlds, []).
:- use_module(library(plunit)).
:- use_module(library(oolong)).
:- use_module(library(clpfd)).
:- use_module(support).

:- class(#thing, [attributes([a=0, b=0])]).
:- instance(#named, #thing, [a := _]).

#thing :: sum(Sum) :- self <- (getval(a, A), getval(b, B)), Sum is A+B.

thing(O) :-
    #thing <- new(O, []).

branch(Goal, Snapshot) :-
    findall(S, ( Goal, world_snapshot(S) ), [Snapshot]).

hash_after(Goal, Hash) :-
    findall(H, ( Goal, world_hash(H) ), [Hash]).

:- begin_tests(views).

test(methods_run_on_the_past, Then/Date/Now == 1/1/3) :-
    thing(O),
    O <- (setval(a, 1), setval(b, 2)),
    world_at(1, ( O <- sum(Then), world_date(Date) )),
    O <- sum(Now).
test(the_past_has_only_its_own_instances_and_versions) :-
    thing(Old),
    Old <- (setval(a, 1), setval(a, 2)),
    thing(New),
    answers(O, world_at(1, #thing <- instance(O)), [#named, Old]),
    answers(A, world_at(1, Old <- getv(a, A)), [0, 1]),
    raises(world_at(1, New <- sum(_)), existence_error(object, New)),
    raises(world_at(1, world_at(2, true)), domain_error(between(0, 1), 2)).
test(a_closed_world_refuses_every_change_and_opens_again) :-
    thing(O),
    world_snapshot(S),
    forall(( member(Goal, [ O <- setval(a, 1), O <- delete(a), O <- deactivate, thing(_),
                            O <- setmethod(m, value(1)), world_restore(S), world_forget
                          ]),
             member(Closed, [world_closed(Goal), world_at(0, Goal)])
           ),
           raises(Closed, permission_error(modify, closed_world, _))),
    answers(A, ( world_closed(member(A, [1, 2])), O <- setval(a, A) ), [1, 2]).
test(the_past_has_a_snapshot_and_a_hash, A == 1) :-
    thing(O),
    O <- setval(a, 1),
    world_hash(Hash),
    O <- setval(a, 2),
    world_at(1, ( world_hash(Hash), world_snapshot(S) )),
    O <- getval(a, 2),
    world_restore(S),
    O <- getval(a, A).

:- end_tests(views).

:- begin_tests(snapshots).

:- dynamic kept/1.

test(a_snapshot_survives_backtracking_the_database_and_threads) :-
    \+ \+ ( thing(O), O <- setval(a, f("text")), world_snapshot(S), assertz(kept(O-S)) ),
    garbage_collect_atoms,
    retract(kept(Instance-Kept)),
    Check = ( world_restore(Kept), answers(A, Instance <- getv(a, A), [0, f("text")]) ),
    thread_create(Check, Id),
    thread_join(Id),
    call(Check).
test(a_restore_is_undone_on_backtracking, all(A == [1, 2])) :-
    thing(O),
    branch(O <- setval(a, 1), S),
    O <- setval(a, 2),
    ( world_restore(S) ; true ),
    O <- getval(a, A).
test(restored_variables_are_fresh_with_their_sharing_and_constraints, Dom/Y == (1..3)/f(2)) :-
    thing(O),
    X in 1..3,
    O <- (setval(a, X), setval(b, f(X))),
    world_snapshot(S),
    X = 1,
    world_restore(S),
    O <- (getval(a, Fresh), getval(b, Y)),
    fd_dom(Fresh, Dom),
    Fresh = 2.
test(a_diff_lists_what_was_created_removed_and_changed) :-
    thing(A),
    thing(B),
    branch(( A <- (setval(a, 1), setval(b, 0)), B <- deactivate, thing(_) ), Left),
    branch(( A <- setval(a, 2), #named <- getval(a, bound) ), Right),
    world_diff(Left, Right, Changes),
    Changes = [created(B), removed(C), changed(#named, a(#thing), Unbound, bound), changed(A, a(#thing), 1, 2)],
    var(Unbound),
    C = #[#thing, _],
    world_diff(Left, Left, []).
test(a_hash_ignores_the_history_and_nothing_else) :-
    thing(O),
    hash_after(O <- (setval(a, f(X, X)), setval(b, 2)), Hash),
    hash_after(( O <- (setval(b, 9), setval(b, Y), setval(a, f(Z, Z))), Y = 2, world_forget ), Hash),
    findall(H,
            ( member(Goal, [ true, O <- setval(a, 1), O <- setval(b, 1), O <- setval(a, 1.0),
                             O <- setval(a, "1"), O <- setval(a, '1'), O <- delete(a), O <- deactivate,
                             O <- setval(a, f(_, _)), O <- setval(a, f(V, V)), thing(_),
                             ( V in 1..2, O <- setval(a, V) ), ( V in 1..3, O <- setval(a, V) ),
                             O <- setmethod(m, value(1))
                           ]),
              hash_after(Goal, H)
            ),
            Hashes),
    is_set(Hashes),
    max_list(Hashes, Largest),
    Largest < 1<<128.
test(forgetting_keeps_the_present_and_is_undone) :-
    thing(O),
    O <- (setval(a, 1), setval(a, f(X)), setval(b, 1)),
    #named <- deactivate,
    answers(Versions, ( ( world_forget ; true ), X = x, findall(D-A, O <- getv(a, A, D), Versions) ),
            [[2-f(x)], [0-0, 1-1, 2-f(x)]]),
    world_forget,
    world_date(4),
    \+ O <- getval(a, _, 1),
    raises(#named <- getval(a, _), existence_error(object, #named)).
test(a_goal_that_wakes_between_two_writes_may_forget, A/B == 1/2) :-
    thing(O),
    freeze(X, world_forget),
    O <- setval(a, 1),
    X = go,
    O <- setval(b, 2),
    call(O <- (getval(a, A), getval(b, B))).
test(a_tabled_predicate_is_safe_when_it_takes_the_hash, Sums == [0, 5]) :-
    thing(O),
    findall(Sum, ( member(A, [0, 5]), O <- setval(a, A), world_hash(H), tabled_sum(H, O, Sum) ), Sums).

:- table tabled_sum/3.
tabled_sum(_Hash, O, Sum) :- O <- sum(Sum).

:- end_tests(snapshots).

% Count up from 0, by 1 at a cost of 1 or by 5 at a cost of 10.
step(O, K) :-
    O <- getval(a, Old),
    member(K, [1, 5]),
    New is Old+K,
    New =< 12,
    O <- setval(a, New).

price(1, 1).
price(5, 10).

:- begin_tests(search).

test(each_strategy_finds_its_own_path) :-
    thing(O),
    answers(Path,
            ( member(Options, [[], [strategy(dfs)], [strategy(astar(=(0))), cost(price)]]),
              is_det(world_search(step(O), O <- getval(a, 10), Path, Options)),
              length(Path, Steps),
              world_date(Steps)
            ),
            [[5, 5], [1, 1, 1, 1, 5, 1], [1, 1, 1, 1, 1, 1, 1, 1, 1, 1]]).
test(each_state_is_visited_once, Visited == 13) :-
    thing(O),
    flag(visits, _, 0),
    \+ world_search(step(O), ( flag(visits, N, N+1), fail ), _, []),
    flag(visits, Visited, Visited).
test(the_goal_keeps_its_bindings, Path/A == []/0) :-
    thing(O),
    world_search(step(O), O <- getval(a, A), Path, []).
test(limits_and_options_are_checked) :-
    thing(O),
    raises(world_search(step(O), fail, _, [max_states(12)]), resource_error(max_states)),
    \+ world_search(step(O), fail, _, [max_states(13)]),
    raises(world_search(step(O), fail, _, [strategy(best)]), domain_error(search_strategy, best)),
    raises(world_search(step(O), fail, _, [depth(1)]), domain_error(search_option, depth(1))),
    raises(world_search(step(O), fail, _, [strategy(astar(=(far)))]), type_error(number, far)).

:- end_tests(search).

:- begin_tests(dot).

test(the_tree_has_its_forks_and_keeps_text_as_text) :-
    thing(O),
    O <- setval(b, 1),
    branch(O <- setval(a, 'say "hi" \\N &lt;'), Left),
    O <- setval(a, 2),
    world_snapshot(Right),
    branch(O <- deactivate, Below),
    with_output_to(string(Dot), world_dot(['"];x'-Left, Below, Right], current_output)),
    split_string(Dot, "\n", " ", Lines),
    answers(Edge, ( member(Line, Lines), sub_string(Line, Before, _, _, " [label"),
                    sub_string(Line, 0, Before, _, Edge), sub_string(Edge, _, _, _, "->") ),
            ["s1_2 -> s1", "s3 -> s2", "s1_2 -> s3"]),
    contains(Dot, "label=\"\\\"];x\\n"),
    contains(Dot, "a: 0 to 'say \\\"hi\\\" \\\\\\\\N &amp;lt;'"),
    contains(Dot, "removed").

:- end_tests(dot).
