:- module(test_connectives, []).
:- use_module(library(plunit)).
:- use_module(library(oolong)).
:- use_module(library(aggregate)).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(random)).
:- use_module(library(terms)).
:- use_module(support).
:- use_module('../examples/gaps').

% Resources together with the rest of Prolog: cuts, grammars, tables and transactions.

:- assumable([a/0, b/0, c/0, p/1, own/1, word//1]).
:- dynamic as_clause/1.
:- class(#store, [attributes([v])]).
:- instance(#the_store, #store, []).

own(clause).

random_body(0, Body) :-
    !,
    random_member(Body, [!, !, true, fail, step, step, step, step]).
random_body(Depth, Body) :-
    Less is Depth-1,
    length(Parts, 3),
    maplist(random_body(Less), Parts),
    Parts = [A, B, C],
    random_member(Body, [ A, (A, B), (A, B), (A, B, C), (A ; B), (A -> B ; C), (A *-> B ; C), (A -> B), (A *-> B),
                          \+ A, call(A), test_connectives:(A, B)
                        ]).

step :-
    b_getval(steps, Steps),
    member(Step, [1, 2]),
    b_setval(steps, [Step|Steps]).

traced(Goal, Steps) :-
    b_setval(steps, []),
    call(Goal),
    b_getval(steps, Steps).

:- begin_tests(cuts).

test(a_cut_commits_against_older_assumptions_and_own_clauses) :-
    answers(X, own(old) =>> (own(new) :- !) =>> own(X), [new]),
    answers(X, p(old) =>> (p(new) :- !) =>> p(X), [new]),
    answers(X, p(1) =>> (p(1) :- !, fail) =>> p(1), []),
    answers(X, own(old) =>> (own(new) :- fail, !) =>> own(X), [old, clause]).
test(it_is_made_afresh_at_each_use_and_spares_the_caller) :-
    Max = all([X, Y], (p(X-Y-X) :- X >= Y, !) & p(X-Y-Y)),
    answers(M-N, Max =>> ( member(K, [1, 3]), p(K-2-M), p(2-K-N) ), [2-2, 3-3]).
test(it_commits_in_a_premise_and_in_a_definition) :-
    answers(X, own(old) =>> (! -<> (own(new), a)) -<> (own(X), a), [new]),
    answers(X, (o::m(old)) =>> (o::m(new) :- !) =>> o::m(X), [new]).
test(a_variable_goal_is_opaque) :-
    answers(X, p(old) =>> (p(new) :- Cut, true) =>> ( Cut = !, p(X) ), [new, old]).
test(random_bodies_run_as_in_a_clause) :-
    set_random(seed(13)),
    forall(( between(1, 500, _), random_body(2, First), random_body(1, Second), Body = (First, Second) ),
           ( retractall(test_connectives:as_clause(_)),
             assertz(test_connectives:(as_clause(new) :- Body)),
             assertz(test_connectives:as_clause(clause)),
             findall(X-Steps, traced(as_clause(X), Steps), Expected),
             answers(X-Steps, (own(new) :- Body) =>> traced(own(X), Steps), Expected),
             answers(X-Steps, ((p(new) :- Body) & p(clause)) -<> traced(p(X), Steps), Expected)
           )).

:- end_tests(cuts).

word(W) --> [W].

count(N) --> word(_), count(M), { N is M+1 }.
count(0) --> [].

:- begin_tests(grammars).

test(a_rule_has_new_lists_at_each_use_and_shares_its_own_variables, all(X == [1])) :-
    phrase(((word(n(X)) --> [one]) =>> (word(n(1)), word(n(_)))), [one, one]),
    \+ phrase(((word(n(_)) --> [one]) =>> (word(n(1)), word(n(2)))), [one, one]).
test(a_linear_rule_is_used_once) :-
    answers(A-B, phrase(((word(gap) --> []) -<> (word(A), word(B))), [w]), [gap-w, w-gap]).
test(a_rule_may_be_quantified_cut_and_push_back) :-
    answers(W, phrase((all(X, (word(X-X) --> [X], !)) =>> word(W)), [k]), [k-k]),
    answers(W, phrase(((word(peek), [k] --> [k]) -<> (word(W), [k])), [k]), [peek]).
test(both_sides_of_with_parse_the_same_words) :-
    answers(N-Rest, phrase((count(N) & [x, y]), [x, y, z], Rest), [2-[z]]),
    phrase((a -<> (({a}, [x]) & ([x], erase))), [x]),
    \+ phrase((a -<> ({a} & [])), []).
test(bang_and_the_quantifiers_work_in_a_body) :-
    \+ phrase((a -<> bang({a})), []),
    phrase((a -<> (bang([x]), {a})), [x]),
    phrase((some(X, word(X)), some(X, word(X))), [x, y]),
    phrase(all(X, (p(X) -<> ({p(X)}, [x]))), [x]),
    \+ phrase(all(X, [X]), [_]).
test(a_bad_rule_is_refused) :-
    raises((count(_) --> []) -<> true, permission_error(assume, procedure, count/3)),
    raises((_ --> []) -<> true, instantiation_error),
    raises((word(_) --> 1) -<> true, type_error(callable, 1)).
test(a_relative_clause_has_exactly_one_gap) :-
    answers(T, reading([the, cat, that, mary, feeds, sleeps], T), [sleeps(the(X, and(cat(X), feeds(mary, X))))]),
    forall(member(Clause-Count,
                  [ [likes, john]-1, [john, thinks, mary, feeds]-1, [mary, feeds, and, likes]-1,
                    [mary, feeds, john]-0, [feeds]-0, [mary, feeds, and, likes, john]-0,
                    [the, dog, that, feeds, sleeps]-0
                  ]),
           ( append([[the, cat, that], Clause, [sleeps]], Words),
             answers(N, aggregate_all(count, reading(Words, _), N), [Count])
           )).

:- end_tests(grammars).

edge(1, 2).
edge(2, 3).
edge(3, 1).
edge(3, 4).

:- table path/3, even/1, odd/1, shortest(_, min), same/2.

path(_, X, Y) :- edge(X, Y).
path(Way, X, Y) :- extend(Way, path(Way, X, Z), edge(Z, Y)).

extend(around, Path, Edge) :- p(1) =>> Path, Edge.
extend(used_after, Path, Edge) :- (a :- Edge) =>> (Path, a).
extend(nested, Path, Edge) :- (a :- b) =>> (b :- Edge) =>> p(1) =>> (p(2) =>> Path, once(p(K)), K == 1, a).
extend(cut, Path, Edge) :- (a :- !, Path, Edge) =>> a.
extend(bang, Path, Edge) :- (a :- Edge) =>> bang((Path, a)).
extend(left, Path, Edge) :- (a :- Edge) =>> (Path & a).
extend(right, Path, Edge) :- (a :- Edge) =>> (true & (Path, a)).
extend(linear_before, Path, Edge) :- a -<> (a, Path, \+ a, Edge).
extend(linear_after, Path, Edge) :- b =>> (Path, a -<> (a & (a, b, Edge))).
extend(linear_in_both, Path, Edge) :- a -<> (a & (a, Path, Edge)).
extend(quantified, path(Way, X, Z), Edge) :-
    all(C, p(C) =>> some(New, ( path(Way, X, New), p(C), \+ Z = C, Z = New, Edge ))).
extend(quantified_inside, path(Way, X, Z), Edge) :-
    own(V) =>> all(C, some(New, ( path(Way, X, New), \+ own(C), Z = New ))),
    \+ attvar(V),
    Edge.
extend(quantified_over_the_world, path(Way, X, Z), Edge) :-
    all(C, some(New, ( path(Way, X, New), #the_store <- getval(v, f(V)), V \= C, Z = New ))),
    Edge.
extend(across, Path, Edge) :- a -<> (Path, a, Edge).
extend(across_with_slack, Path, Edge) :- a -<> (erase, Path, Edge).
extend(across_left, Path, Edge) :- a -<> ((a, Path, Edge) & a).
extend(across_right, Path, Edge) :- a -<> (a & (Path, a, Edge)).

even(0).
even(N) :- p(1) =>> ( odd(M), p(K) ), M < 6, N is M+K.
odd(N) :- p(1) =>> ( even(M), once(p(K)) ), N is M+K.

shortest(1, 0).
shortest(Y, N) :- p(10) =>> ( shortest(X, M), edge(X, Y), p(K) ), N is M+K.

same(X, X).

tables_take_constraints :-
    freeze(X, true),
    catch(same(X, _), error(type_error(free_of_attvar, _), _), fail).

paths(Way, Sorted) :-
    abolish_all_tables,
    findall(Y, path(Way, 1, Y), Found),
    msort(Found, Sorted).

:- begin_tests(tables).

test(no_answer_is_lost, forall(member(Way, [ around, used_after, nested, cut, bang, left, right, linear_before,
                                             linear_after, linear_in_both, quantified, quantified_inside ]))) :-
    answers(Ys, paths(Way, Ys), [[1, 2, 3, 4]]),
    answers(Ys, p(outer) =>> paths(Way, Ys), [[1, 2, 3, 4]]),
    answers(Ys, c -<> ( (paths(Way, Ys), c) & c ), [[1, 2, 3, 4]]).
test(nor_under_a_quantifier_that_guards_the_world) :-
    #the_store <- setval(v, f(V)),
    world_hash(Hash),
    answers(Ys, paths(quantified_over_the_world, Ys), [[1, 2, 3, 4]]),
    world_hash(Hash),
    \+ attvar(V).
test(a_guarded_variable_in_a_tabled_call_keeps_its_guard, condition(tables_take_constraints)) :-
    \+ all(C, same(C, _)),
    answers(X, all(_, same(1, X)), [1]).
test(or_is_an_error_with_the_cure, condition(\+ tables_take_constraints)) :-
    catch(all(_, same(1, _)), Error, true),
    messages_of(print_message(error, Error), [message(error, _, Text)]),
    contains(Text, "Give it a new variable by some/2").
test(nor_in_mutual_recursion_or_with_modes) :-
    answers(Ns, setof(N, even(N), Ns), [[0, 2, 4, 6]]),
    answers(N, shortest(4, N), [30]).
test(a_linear_resource_across_a_table_is_an_error,
     forall(member(Way-Culprit, [across-a, across_with_slack-a, across_left-(&), across_right-(&)]))) :-
    raises(paths(Way, _), permission_error(suspend, linear_resource, Culprit)),
    raises(b =>> paths(Way, _), permission_error(suspend, linear_resource, Culprit)),
    \+ a.
test(a_continuation_that_is_called_in_place_keeps_its_resources) :-
    reset(a -<> (shift(ball), a), ball, Continuation),
    call(Continuation),
    \+ a.
test(one_that_is_called_elsewhere_is_an_error) :-
    forall(member(Goal, [a =>> shift(ball), b =>> (shift(ball) & true), b =>> (true & shift(ball)), b =>> bang(shift(ball))]),
           ( findall(Rest, reset(Goal, ball, Rest), [Copy]),
             raises(Copy, permission_error(resume, continuation, _)),
             raises(c =>> c =>> c =>> Copy, permission_error(resume, continuation, _))
           )).

:- end_tests(tables).

:- begin_tests(messages).

test(a_slip_gets_its_cure, forall(member(Goal-Cure, [ (Undeclared -<> true)-":- assumable(edge/2).",
                                                      (Receiver <- getval(v, _))-"as in #the_store" ]))) :-
    Undeclared-Receiver = edge(1, 2)-the_store,
    catch(Goal, Error, true),
    messages_of(print_message(error, Error), [message(error, _, Text)]),
    contains(Text, Cure).

:- end_tests(messages).

:- begin_tests(transactions).

test(a_declaration_outlasts_the_transaction_that_made_it,
     forall(member(Name-Undo, [in_snapshot-snapshot, in_transaction-failed_transaction]))) :-
    Fact =.. [Name, 1],
    dynamic(Name/1),
    call(Undo, ( assumable(Name/1), Fact -<> Fact )),
    answers(Name, Fact -<> Fact, [Name]),
    \+ Fact.

failed_transaction(Goal) :-
    \+ transaction(( Goal, fail )).

:- end_tests(transactions).

% What each level adds to the context must not depend on the levels inside it.
nest(_, 0) :- !.
nest(Shape, N) :-
    Less is N-1,
    level(Shape, p(N), nest(Shape, Less)).

level(left, Use, Inner) :- (Use, Inner) & erase.
level(right, Use, Inner) :- erase & (Use, Inner).
level(searching, Use, Inner) :- (Inner, Use) & (once(p(_)), erase).
level(both, Use, Inner) :- (Use, erase) & (Use, Inner).

offered(N, Connective, Resource) :-
    numlist(1, N, [First|Keys]),
    foldl({Connective}/[Key, Rest, Whole]>>( Whole =.. [Connective, p(Key), Rest] ), Keys, p(First), Resource).

bytes(Shape, N, Bytes) :-
    offered(N, ',', Resource),
    oolong_garbage:collect,
    oolong_native:native_memory(Before),
    findall(After, once(Resource -<> ( nest(Shape, N), oolong_native:native_memory(After) )), [Peak]),
    Bytes is Peak-Before.

inferences(Goal, Count) :-
    statistics(inferences, Before),
    \+ \+ Goal,
    statistics(inferences, After),
    Count is After-Before.

choosing(N, Count) :-
    offered(N, &, Choice),
    mapsubterms([p(K), (p(K), a)]>>true, Choice, Pairs),
    inferences(( Choice -<> p(1), Pairs -<> (p(1), a) ), Count).

quantifying(N, Count) :-
    offered(N, ',', Plain),
    mapsubterms([p(K), p(f(K))]>>true, Plain, Ground),
    Ground =>> all(Y, (own(Y) :- a)) =>> ( b_getval('$oolong_context', Context),
                                           oolong_native:context_terms(Context, Terms),
                                           length(Terms, Count) ).

:- begin_tests(costs_of_resources).

test(nested_with_takes_linear_memory, forall(member(Shape, [left, right, searching, both]))) :-
    with_flag(agc_margin, 0, ( bytes(Shape, 1000, Small), bytes(Shape, 8000, Large) )),
    assertion(Large < 12*Small).
test(a_choice_among_many_is_built_in_linear_time) :-
    choosing(200, Small),
    choosing(1600, Large),
    assertion(Large < 10*Small).
test(a_quantifier_does_not_visit_resources_without_variables, Count == 0) :-
    quantifying(100, Count).

:- end_tests(costs_of_resources).
