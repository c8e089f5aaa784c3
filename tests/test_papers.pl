:- module(test_papers, []).
:- use_module(library(plunit)).
:- use_module(library(oolong)).
:- use_module(support).
:- use_module('../examples/points').

:- class(#'Point', [attributes([x:integer=0, y:integer=0])]).

#'Point' :: getx(X) :- self <- getval(x(#'Point'), X).

at_1_2(P) :-
    #'Point' <- newObject(P, [x(_) := 1, y(_) := 2]).

:- begin_tests(oo_prolog_section_3).

test(the_latest_version_hides_the_others, X == 10) :-
    at_1_2(P),
    P <- (setval(x(_), 5), setval(x(_), 10), getval(x(_), X)).
test(time_is_a_tree, all(X == [10, 20])) :-
    at_1_2(P),
    P <- (setval(x(_), 5), (setval(x(_), 10) ; setval(x(_), 20)), getval(x(_), X)).
test(any_version_is_read_by_its_date, all(T1/T2/X/Y == [1/2/5/10, 1/2/5/20])) :-
    at_1_2(P),
    P <- ( setval(x(_), 5, T1), (setval(x(_), 10, T2) ; setval(x(_), 20, T2)),
           getval(x(_), X, T1), getval(x(_), Y, T2) ).
test(display_has_the_papers_layout, Shown == Expected) :-
    #'Point' <- newObject(P, []),
    with_output_to(string(Shown), P <- display),
    P = #[_, N],
    format(string(Expected),
           "TERMINAL :: < #[#'Point', ~d] >~n  class(#'Object') <- #Point~n  \c
            x(#'Point') <- 0~n  y(#'Point') <- 0~n", [N]).
test(a_write_gives_its_class_and_date, I/Date == #'Point'/1) :-
    at_1_2(P),
    P <- setval(x(I), 3, Date).
test(a_write_may_name_its_date, X == 3) :-
    at_1_2(P),
    P <- setval(x(_), 3, 1),
    P <- getx(X).
test(date_0_is_still_there, X/Y == 1/2) :-
    at_1_2(P),
    P <- (setval(x(_), 3, _), getval(x(_), X, 0), getval(y(_), Y)).
test(getv_gives_every_version, all(Date/X == [1/1, 1/3])) :-
    at_1_2(P),
    P <- (setval(x(_), 3, Date), getv(x(_), X, Date)).
test(a_read_may_bind_the_value, Val == 3) :-
    at_1_2(P),
    P <- (setval(x(_), Val), getval(x(_), 3)).
test(a_method_reads_self, X == 2) :-
    #'Point' <- newObject(P, [x(_) := 2, y(_) := 3]),
    P <- getx(X).
test(a_variable_may_be_bound_after_the_write, X/Y == 5/5) :-
    #'Point' <- new(P, []),
    P <- setval(x(_), X, _),
    X = 5,
    P <- getval(x(_), Y).
test(or_before_it, X/Y == 5/5) :-
    #'Point' <- new(P, []),
    X = 5,
    P <- (setval(x(_), X, _), getval(x(_), Y)).
test(updates_follow_backtracking, all(D/Val == [1/2, 1/5])) :-
    #'Point' <- new(P, []),
    P <- ((setval(x(_), 2, D) ; setval(x(_), 5, D)), getval(x(_), Val), delete(x(_))).
test(a_write_over_an_unbound_value_keeps_the_clock, D1/D2 == 1/1) :-
    #'Point' <- new(P, [x := 1, y := _]),
    P <- (setval(x, 3, D1), setval(y, 2, D2)).
test(the_environment_is_an_incomplete_structure) :-
    at_1_2(P),
    P <- setval(x, 3),
    #'Point' <- new(Q, []),
    world_term(Env),
    Env =@= [ next([next(_), date(1),
                    Q:[next(_), status(_), date(1), class(#'Object') := #'Point',
                       x(#'Point') := 0, y(#'Point') := 0]]),
              clock([0, 1|_]), date(0),
              P:[next([next(_), date(1), x(#'Point') := 3]), status(_), date(0),
                 class(#'Object') := #'Point', x(#'Point') := 1, y(#'Point') := 2]
            ].
test(a_closed_environment_has_no_future, Next/Clock == closed/[0]) :-
    at_1_2(_),
    world_closed(world_term([next(Next), clock(Clock)|_])).

:- end_tests(oo_prolog_section_3).

:- begin_tests(calculus_of_objects).

test(a_point_moves, X == 3+2) :-
    point(Pt),
    send(Pt, move(2), P),
    send(P, x, X).
test(a_coloured_point_inherits_move, X/C == (3+2)/blue) :-
    point(Pt),
    ext(Pt, col, all(_::col(blue)), P),
    send(P, move(2), Q),
    send(Q, col, C),
    send(Q, x, X).
test(a_two_dimensional_coloured_point_ends_at_6_4, X/Y/C == 6/4/blue) :-
    point(Pt),
    make_2dpt(Pt, 0, P2d),
    make_cpt(P2d, blue, Cp),
    send(Cp, move(3, 4), Np),
    Np <- (x(XE), y(YE), col(C)),
    X is XE,
    Y is YE.
test(a_diagonal_point_stays_diagonal, Y/Later == 1/7) :-
    diagonal_point(D),
    send(D, y, Y),
    over(D, x, value(7), E),
    send(E, y, Later).
test(send_is_linear_implication, X/Moved == 3/(3+2)) :-
    point(Pt),
    object_method(Pt, x, Field),
    Field -<> Pt::x(X),
    object_method(Pt, move, Move),
    Move -<> Pt::move(2, P),
    send(P, x, Moved).

:- end_tests(calculus_of_objects).

:- unit(#u1).
p :- #u2 <- q.
r.
:- end_unit.

:- unit(#u2).
q :- #u1 <- r.
:- end_unit.

:- unit(#su).
i(su).
w(X) :- i(X).
:- end_unit.

:- unit(#u, [extends(#su)]).
i(u).
:- end_unit.

:- unit(#static_u, [extends(#su), inheritance(static)]).
i(u).
:- end_unit.

:- unit(#tester).
t(X) :- #u <- w(X).
:- end_unit.

:- begin_tests(declarative_inheritance).

test(example_2_1) :-
    #u1 <- p,
    unit_model([#u1, #u2], Steps),
    Steps == [[#u1-[r], #u2-[]], [#u1-[r], #u2-[q]], [#u1-[p, r], #u2-[q]]].
test(example_3_1_dynamic) :-
    answers(X, #u <- w(X), [u]),
    unit_model([#u], [[#u-[i(u)]], [#u-[i(u), w(u)]]]).
test(example_3_1_static) :-
    answers(X, #static_u <- w(X), [su]),
    unit_model([#static_u], [[#static_u-[i(u), w(su)]]]).
test(example_4_1) :-
    answers(X, #tester <- t(X), [u]),
    unit_model([#u, #su, #tester], Steps),
    Steps == [ [#u-[i(u)], #su-[i(su)], #tester-[]],
               [#u-[i(u), w(u)], #su-[i(su), w(su)], #tester-[]],
               [#u-[i(u), w(u)], #su-[i(su), w(su)], #tester-[t(u)]]
             ].

:- end_tests(declarative_inheritance).
