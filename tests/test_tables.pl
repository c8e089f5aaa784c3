:- module(test_tables, []).
:- use_module(library(plunit)).
:- use_module(library(oolong)).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(random)).
:- use_module(support).

% Tabled predicates that read the assumptions of their callers.

:- assumable([edge/2, link/2, hint/1, hyp/1, ticket/0, np//0]).
:- class(#map, []).
:- instance(#atlas, #map, []).

edge(1, 2).

#map :: road(X, Y) :- edge(X, Y).

:- table left/2, right/2, by_message/2, by_closure/2, by_lambda/2, steps(_, _, min), counted/1, is_cut_off/1,
         has_edge/1, proved/1, again/1, least(min), endless/0, outer/1, inner/1, np//0, general/2 as subsumptive,
         common/2 as shared, (follows/2, paid/1) as incremental.
:- dynamic fare/1 as incremental.

left(X, Y) :- edge(X, Y).
left(X, Y) :- left(X, Z), edge(Z, Y).

right(X, Y) :- edge(X, Z), ( Y = Z ; right(Z, Y) ).

by_message(X, Y) :- ( Z = X ; by_message(X, Z) ), #atlas <- road(Z, Y).

by_closure(X, Y) :- ( Z = X ; by_closure(X, Z) ), through(edge, Z, Y).

through(Closure, X, Y) :- call(Closure, X, Y).

by_lambda(X, Y) :- ( Z = X ; by_lambda(X, Z) ), maplist([A, B]>>edge(A, B), [Z], [Y]).

steps(X, Y, 1) :- edge(X, Y).
steps(X, Y, N) :- steps(X, Z, M), edge(Z, Y), N is M+1.

moded(X, Y) :- steps(X, Y, _).

general(X, Y) :- edge(X, Y).
general(X, Y) :- general(X, Z), edge(Z, Y).

subsumed(X, Y) :- forall(general(_, _), true), general(X, Y).

follows(X, Y) :- ( Z = X ; follows(X, Z) ), edge(Z, Y), \+ fare(Y).

paid(X) :- fare(X) ; hint(X).

common(X, Y) :- edge(X, Y).

:- unit(#roads).
:- table reaches/2.
reaches(X, Y) :- ( Z = X ; reaches(X, Z) ), edge(Z, Y).
:- end_unit.

in_unit(X, Y) :- #roads <- reaches(X, Y).

counted(Y) :- flag(test_tables_runs, N, N+1), edge(1, Y).

has_edge(X) :- edge(X, _).

is_cut_off(X) :- integer(X), tnot(has_edge(X)).
is_cut_off(assumed(X)) :- edge(X, X) =>> tnot(has_edge(X)).

proved(A -> B) :- hyp(A) =>> proved(B).
proved((A, B)) :- proved(A), proved(B).
proved(A) :- atom(A), hyp(A).

proved(q) :- member(A, [r, s]), hyp(A) =>> proved(q), hyp(goal).
proved(q) :- hyp(r), hyp(s).

again(X) :- hint(X).
again(X) :- hint(deeper) =>> again(X).

least(X) :- hint(X).
least(X) :- hint(0) =>> least(X).

endless :- hint(none).
endless :- all(X, hint(X) =>> endless), fail.

outer(0).
outer(X) :- hint(1) =>> inner(X).

inner(X) :- outer(_), hint(X).

np --> [mary].
np --> np, [and], np.

ways([left, right, by_message, by_closure, by_lambda, moded, subsumed, follows, in_unit]).

reached(Way, Sorted) :-
    findall(Y, call(Way, 1, Y), Found),
    sort(Found, Sorted).

closure(Edges, From, Reached) :-
    findall(Y, ( member(X-Y, Edges), memberchk(X, [1|From]) ), Found),
    sort(Found, Next),
    ( Next == From -> Reached = From ; closure(Edges, Next, Reached) ).

% Ask before, inside and after each assumption, and again on backtracking into it.
explore(Depth, Edges) :-
    agrees(Edges),
    (   Depth =:= 0
    ->  true
    ;   Less is Depth-1,
        random_between(1, 5, X),
        random_between(1, 5, Y),
        forall(edge(X, Y) =>> ( between(1, 2, _), explore(Less, [X-Y|Edges]) ), agrees(Edges))
    ).

agrees(Edges) :-
    ways(Ways),
    random_member(Way, Ways),
    closure(Edges, [], Expected),
    answers(Way-Ys, reached(Way, Ys), [Way-Expected]).

runs(Goal, Runs) :-
    abolish_all_tables,
    flag(test_tables_runs, _, 0),
    forall(Goal, true),
    get_flag(test_tables_runs, Runs).

:- begin_tests(callers_assumptions).

test(a_table_answers_for_the_assumptions_of_each_call, forall(( ways(Ways), member(Way, Ways) ))) :-
    answers(Ys, reached(Way, Ys), [[2]]),
    answers(Ys, (edge(2, 3), edge(3, 1)) =>> reached(Way, Ys), [[1, 2, 3]]),
    answers(Ys, edge(2, 4) =>> reached(Way, Ys), [[2, 4]]),
    answers(Ys, reached(Way, Ys), [[2]]).
test(in_any_order_of_nesting_and_backtracking) :-
    set_random(seed(13)),
    forall(between(1, 20, _), explore(5, [1-2])).
test(and_while_its_old_answers_are_being_read, forall(member(Way, [left, moded]))) :-
    findall(Y-Ys, edge(2, 3) =>> ( call(Way, 1, Y), edge(Y, 9) =>> reached(Way, Ys) ), Found),
    answers(Sorted, msort(Found, Sorted), [[2-[2, 3, 9], 3-[2, 3, 9]]]).
test(through_an_assumed_rule) :-
    answers(Ys, all([X, Y], (edge(X, Y) :- link(X, Y))) =>> ( member(To, [5, 6]), link(2, To) =>> reached(left, Ys) ),
            [[2, 5], [2, 6]]).
test(through_a_variable_that_is_bound_later) :-
    answers(Ys, edge(2, To) =>> ( member(To, [5, 6]), reached(left, Ys) ), [[2, 5], [2, 6]]).
test(through_negation) :-
    is_cut_off(7),
    \+ ( edge(7, 8) =>> is_cut_off(7) ),
    \+ is_cut_off(assumed(7)),
    is_cut_off(7).
test(beside_incremental_changes) :-
    answers(Xs, hint(a) =>> ( setof(X, paid(X), _), assertz(test_tables:fare(b)), setof(X, paid(X), Xs) ), [[a, b]]),
    answers(X, paid(X), [b]),
    retractall(test_tables:fare(_)).
test(a_prover_keeps_its_hypotheses_apart) :-
    proved(p -> p),
    \+ proved(((p -> p), p)),
    proved(p -> q -> (p, q)),
    \+ proved(q -> (p, q)),
    proved(goal -> q),
    \+ proved(q).
test(a_recursion_may_add_to_what_it_reads) :-
    answers(X, again(X), [deeper]),
    answers(Xs, hint(first) =>> setof(X, again(X), Xs), [[deeper, first]]),
    answers(Xs, setof(X, outer(X), Xs), [[0, 1]]).
test(a_table_is_filled_again_only_when_what_it_reads_has_changed) :-
    answers(N, runs(( between(1, 5, I), hint(I) =>> ticket -<> ( counted(_), ticket ) ), N), [1]),
    answers(N, runs(( between(1, 5, _), edge(1, 3) =>> ( counted(_) ; edge(1, 3) =>> counted(_) ) ), N), [1]),
    answers(N, runs(( between(1, 5, I), edge(1, I) =>> counted(_) ), N), [5]).
test(a_linear_resource_of_the_caller_is_an_error_even_for_a_table_that_is_filled) :-
    reached(left, [2]),
    raises(edge(2, 3) -<> left(1, _), permission_error(table, linear_resource, edge(2, 3))),
    raises((np --> []) -<> phrase(np, [mary, and]), permission_error(table, linear_resource, np(_, _))).
test(unless_it_is_hidden_or_does_not_match) :-
    answers(Ys, edge(2, 3) -<> ( bang(reached(left, Ys)), edge(2, _) ), [[2]]),
    answers(Ys, edge(8, 9) -<> ( reached(left, Ys), edge(8, _) ), [[2]]).
test(so_is_a_variable_that_no_answer_could_bind) :-
    raises(edge(2, _) =>> left(1, _), permission_error(table, shared_variable, edge(2, _))).
test(and_a_recursion_that_no_spare_table_can_serve) :-
    raises(least(_), permission_error(table, recursive_call, least(_))),
    raises(endless, permission_error(table, endless_recursion, endless)).
test(and_a_table_that_threads_share) :-
    hint(1) =>> common(1, 2),
    raises(edge(2, 3) =>> common(2, _), permission_error(table, shared_table, common(2, _))).
test(each_error_says_what_to_do,
     forall(member(Goal-Cure, [ (edge(2, 3) -<> left(1, _))-"bang/1", (edge(2, _) =>> left(1, _))-"all/2",
                                least(_)-"in an argument", endless-"ends the recursion",
                                (edge(2, 3) =>> common(2, _))-"as private" ]))) :-
    catch(Goal, Error, true),
    messages_of(print_message(error, Error), [message(error, _, Text)]),
    contains(Text, Cure).
test(a_table_that_is_loaded_or_reloaded_after_the_first_assumption) :-
    Lines = [":- assumable(e/1).", ":- table t/1.", "t(X) :- e(X).", "ts(Xs) :- findall(X, t(X), Xs)."],
    forall(between(1, 2, _),
           ( load_text(reloaded_table, Lines, []),
             answers(Xs, ( member(N, [1, 2]), reloaded_table:(e(N) =>> ts(Xs)) ), [[1], [2]])
           )).

:- end_tests(callers_assumptions).
