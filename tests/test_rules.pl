:- module(test_rules, []).
:- use_module(library(plunit)).
:- use_module(library(oolong)).
:- use_module(library(oolong/shared)).
:- use_module(library(aggregate)).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(yall)).
:- use_module(support).

:- class(#person, [attributes([salary:number=0, team=none, raises=0]), reactions([salary-note_raise])]).
:- class(#team, [attributes([budget:number=0]), derived([payroll, is_costly, label]), invariants([solvent])]).
:- class(#charity, [extends(#team)]).

#person :: note_raise(Old, New) :-
    New \== 13,
    (   number(Old), number(New), New > Old
    ->  self <- getval(raises, Before),
        After is Before+1,
        self <- setval(raises, After)
    ;   true
    ).

#team :: payroll(Sum) :-
    count(payroll),
    self(T),
    aggregate_all(sum(S), #person <- find(_, [team = T, salary = S]), Sum).
#team :: is_costly(Answer) :- self <- getval(payroll, P), ( P > 50 -> Answer = yes(P > 50) ; Answer = no(cheap) ).
#team :: label(Label) :- count(label), self <- getval(is_costly, Costly), functor(Costly, Label, _).
#team :: solvent :- self <- (getval(payroll, P), getval(budget, B)), P =< B.
#charity :: solvent.

:- class(#link_cell, [attributes([n, next=none]), derived([total, first, copy, own_date])]).

#link_cell :: total(Total) :-
    self <- (getval(n, N), getval(next, Next)),
    ( Next == none -> Total is N ; Next <- getval(total, Rest), Total is N+Rest ).
#link_cell :: first(X) :- count(first), self <- getval(n, List), member(X, List).
#link_cell :: copy(N) :- self <- getval(n, N).
#link_cell :: own_date(Date) :- world_date(Date).

:- class(#gauge, [attributes([level:integer=0, most=10]), invariants([in_range])]).
:- class(#flooded, [extends(#gauge), condition(( self <- getval(level, L), L > 10 ))]).
:- class(#dry, [extends(#gauge), condition(self <- getval(level, 1)), invariants([never])]).
:- class(#lone, [invariants([is_alone])]).
:- class(#owned, [invariants([has_few_owners])]).
:- class(#follower, [attributes([leader]), invariants([has_leader])]).
:- class(#tank, [attributes([level=0, most]), invariants([fits])]).
:- instance(#main_tank, #tank, [level := 5]).

#gauge :: in_range :- self <- (getval(level, Level), getval(most, Most)), Level =< Most.
#flooded :: in_range.
#dry :: never :- fail.
#lone :: is_alone :- aggregate_all(count, #lone <- instance(_), 1).
#owned :: has_few_owners :- aggregate_all(count, self <- referrer(_, next), N), N < 2.
#follower :: has_leader :- self <- getval(leader, Leader), #gauge <- instance(Leader).
#tank :: fits :- self <- (getval(level, Level), getval(most, Most)), Level =< Most.

:- class(#double_entry, [attributes([debit=0, credit=0]), reactions([debit-mirror]), invariants([balances])]).

#double_entry :: mirror(_, New) :- ( count(mirror) ; count(mirror) ), self <- setval(credit, New).
#double_entry :: balances :- self <- (getval(debit, Debit), getval(credit, Credit)), Debit == Credit.

:- class(#ticket, [attributes([uses=1]), reactions([uses-expire, uses-look])]).

#ticket :: expire(_, Uses) :- ( Uses == 0 -> self <- deactivate ; true ).
#ticket :: look(_, Uses) :- count(look), self <- getval(uses, Uses).

:- class(#meddler, [attributes([n=0]), derived([written, hash_then])]).

#meddler :: written(1) :- self <- setval(n, 1).
#meddler :: hash_then(Hash) :- world_at(0, world_hash(Hash)).

:- class(#historian, [attributes([source, question]), derived([answer, then])]).

#historian :: then(N) :- count(then), self <- getval(source, Cell), Cell <- getval(n, N, 2).
#historian :: answer(Answer) :-
    self <- (getval(source, Cell), getval(question, Question)),
    ( catch(asked(Question, Cell, Found), error(domain_error(_, _), _), fail) -> Answer = Found ; Answer = none ).

asked(stored, Cell, N) :- Cell <- getval(n, N, 2).
asked(by_method, Cell, N) :- Cell <- n_at(2, N).
asked(class, Cell, Class) :- Cell <- getval(class, Class, 2).
asked(derived, Cell, N) :- Cell <- getval(total, N, 2).
asked(date_of_derived, Cell, Date) :- Cell <- getval(total, _, Date).
asked(at, Cell, N) :- world_at(2, Cell <- getval(n, N)).
asked(term, _, Last) :- world_term([_, clock(Dates)|_]), once(last(Dates, Last)).

#link_cell :: n_at(Date, N) :- self <- getval(n, N, Date).

:- class(#auditor, [invariants([saw_no_theft])]).

#auditor :: saw_no_theft :- \+ ( world_change(_, changed(_, _, _, New)), New == theft ).

is_fresh(Historian) :-
    once(Historian <- answer(Fresh)),
    answers(Answer, Historian <- getval(answer, Answer), [Fresh]).

count(Name) :-
    flag(Name, N, N+1).

runs(Name, Goal, Expected) :-
    flag(Name, _, 0),
    once(Goal),
    flag(Name, Count, 0),
    answers(Count, true, [Expected]).

staffed(Team, [A, B]) :-
    #team <- new(Team, [budget := 100]),
    #person <- (new(A, [salary := 10, team := Team]), new(B, [salary := 20, team := Team])).

chain(Length, End, Head) :-
    #link_cell <- new(End, [n := 1]),
    numlist(2, Length, Links),
    foldl([_, Next, Cell]>>(#link_cell <- new(Cell, [n := 1, next := Next])), Links, End, Head).

:- begin_tests(derived).

test(a_value_is_remembered_until_something_that_it_read_changes) :-
    staffed(Team, [A, _]),
    staffed(_, [Other, _]),
    runs(payroll, forall(between(1, 3, _), Team <- getval(payroll, 30)), 0),
    runs(payroll, A <- setval(raises, 7), 0),
    runs(payroll, Other <- setval(salary, 11), 1),
    runs(payroll, ( A <- setval(salary, 11), Team <- getval(payroll, 31) ), 1),
    runs(payroll, ( A <- deactivate, Team <- getval(payroll, 20) ), 1).
test(what_depends_on_an_equal_value_is_not_run_again) :-
    staffed(Team, [A, _]),
    runs(label, Team <- getval(label, no), 1),
    runs(label, ( A <- setval(salary, 12), Team <- getval(label, no) ), 0),
    runs(label, ( A <- setval(salary, 60), Team <- getval(label, yes) ), 1).
test(it_is_the_first_answer_or_none) :-
    #link_cell <- new(C, [n := [a, b]]),
    runs(first, ( answers(X, C <- getval(first, X), [a]), \+ C <- getval(first, b) ), 1),
    C <- setval(n, []),
    runs(first, ( \+ C <- getval(first, _), \+ C <- getval(first, _) ), 1).
test(it_follows_bindings_and_makes_none) :-
    #link_cell <- new(C, [n := [X]]),
    answers(V, ( member(X, [1, 2]), C <- getval(first, V) ), [1, 2]),
    C <- getval(first, 3),
    var(X),
    X = 4,
    runs(first, forall(between(1, 3, _), C <- getval(first, 4)), 1).
test(it_is_read_at_a_date) :-
    staffed(Team, [A, _]),
    world_date(Then),
    A <- setval(salary, 1),
    Team <- (getval(payroll, 21, Now), getval(payroll(#team), 30, Then)),
    world_date(Now),
    world_at(Then, Team <- attribute(payroll(_), 30)).
test(it_is_no_part_of_the_state) :-
    #link_cell <- new(C, [n := 1]),
    world_snapshot(Before),
    world_hash(Hash),
    C <- getval(total, 1),
    world_hash(Hash),
    world_date(0),
    world_snapshot(After),
    world_diff(Before, After, []).
test(it_may_read_the_clock_or_the_past) :-
    #meddler <- new(M, []),
    #link_cell <- new(C, [n := 1]),
    world_hash(Hash),
    C <- (getval(own_date, 0), setval(n, 2), getval(own_date, 1), getval(total, 2)),
    M <- getval(hash_then, Hash),
    C <- (setval(n, 3), getval(total, 3)).
test(a_depth_limit_leaves_no_wrong_value_behind) :-
    forall(between(1, 30, Limit),
           ( chain(10, _, Head),
             ignore(call_with_depth_limit(Head <- getval(total, _), Limit, _)),
             Head <- getval(total, 10)
           )).
test(writes_and_cycles_are_refused) :-
    #link_cell <- (new(A, [n := 1]), new(B, [n := 1, next := A])),
    B <- getval(total, 2),
    raises(A <- setval(total, 1), permission_error(modify, attribute, total)),
    raises(A <- delete(total), permission_error(modify, attribute, total)),
    raises(A <- getv(total, _), permission_error(access, versions, total)),
    #meddler <- new(M, []),
    raises(M <- getval(written, _), permission_error(modify, closed_world, M)),
    A <- setval(next, B, Date),
    raises(B <- getval(total, _), domain_error(acyclic_derivation, B-total)),
    A <- setval(next, none),
    raises(B <- getval(total, _, Date), domain_error(acyclic_derivation, B-total)),
    B <- getval(total, 2).
test(a_long_chain_needs_no_native_stack) :-
    thread_create(( chain(100_000, End, Head),
                    Head <- getval(total, 100_000),
                    End <- setval(n, 2),
                    Head <- getval(total, 100_001),
                    End <- setval(n, _),
                    raises(Head <- getval(total, _), instantiation_error)
                  ),
                  Thread, [c_stack(262144)]),
    thread_join(Thread, true).
test(a_reason_has_each_read_once_in_order) :-
    #link_cell <- (new(A, [n := 1]), new(B, [n := 1, next := A])),
    A <- setval(n, 5),
    A <- why(n, Given),
    Given == given(A, n(#link_cell), 5, 1),
    B <- why(total, Reason),
    Reason == derived(B, total, 6,
                      [ given(B, n(#link_cell), 1, 0), given(B, next(#link_cell), A, 0),
                        derived(A, total, 5, [Given, given(A, next(#link_cell), none, 0)])
                      ]),
    world_at(0, B <- why(total, derived(B, total, 2, [_, _, derived(A, total, 1, _)]))),
    messages_of(print_message(warning, Reason), [message(_, _, Text)]),
    contains(Text, "is 6, because\n  n of ").
test(a_reason_has_the_answers_of_a_query) :-
    staffed(_, _),
    staffed(Team, [A, B]),
    Team <- why(payroll, derived(_, _, 30, Reasons)),
    answers(O-Name, ( member(given(O, Full, _, _), Reasons), functor(Full, Name, _) ),
            [A-team, A-salary, B-team, B-salary]).
test(a_read_at_a_date_follows_the_clock_both_ways,
     forall(member(Question, [stored, by_method, class, derived, date_of_derived, at, term]))) :-
    #link_cell <- (new(Cell, [n := 1]), new(Clock, [n := 0])),
    #historian <- new(H, [source := Cell, question := Question]),
    Clock <- setval(n, 1),
    forall(between(1, 3, _), ( is_fresh(H), Clock <- setval(n, 2), is_fresh(H), Clock <- setval(n, 3), is_fresh(H) )),
    is_fresh(H).
test(a_read_of_the_past_is_remembered_while_the_clock_goes_on) :-
    #link_cell <- (new(Cell, [n := 1]), new(Clock, [n := 0])),
    #historian <- new(H, [source := Cell]),
    Clock <- (setval(n, 1), setval(n, 2)),
    runs(then, H <- getval(then, 1), 1),
    runs(then, ( forall(between(3, 5, N), ( Clock <- setval(n, N), H <- getval(then, 1) )), H <- getval(then, 1) ), 0).

:- end_tests(derived).

:- begin_tests(invariants).

test(each_route_of_change_fails) :-
    #gauge <- new(G, []),
    \+ #gauge <- new(_, [level := 11]),
    \+ #gauge <- new(_, _{level:11}),
    \+ G <- setval(level, 11),
    \+ G <- setval(level, 11, _),
    \+ G <- setval(level, 11, 1),
    \+ G <<- setval(level(#gauge), 11),
    \+ call(setval, G, most, -1),
    \+ G <- (setval(level, 11), setval(level, 0)),
    \+ G <- setvalc(level, 1),
    \+ #gauge <- newCObject(_, [level := 1]),
    \+ G <- setmethod(in_range, all((_::in_range :- fail))),
    #follower <- new(_, [leader := G]),
    \+ G <- deactivate,
    #double_entry <- new(A, []),
    \+ A <- delete(credit).
test(a_change_of_class_is_checked_with_its_write) :-
    #gauge <- (new(G, []), newCObject(_, [level := 20])),
    G <- (setvalc(level, 11), getval(class, #flooded)).
test(what_another_instance_does_counts) :-
    staffed(Team, [A, _]),
    \+ A <- setval(salary, 81),
    \+ #person <- new(_, [salary := 71, team := Team]),
    #person <- new(Free, [salary := 71]),
    \+ Free <- setval(team, Team),
    A <- deactivate,
    Free <- setval(team, Team),
    #lone <- new(_, []),
    \+ #lone <- new(_, []),
    #owned <- new(Owned, []),
    #link_cell <- (new(_, [next := Owned]), new(C, [next := Later])),
    \+ C <- setval(next, Owned),
    Later \= Owned.
test(an_heir_may_override_the_method) :-
    #charity <- new(Team, []),
    #person <- new(_, [salary := 5, team := Team]).
test(it_is_undecided_until_its_variables_are_bound) :-
    #gauge <- new(G, [level := X, most := Y+1]),
    answers(X-Y, ( member(X, [1, 5]), member(Y, [0, 4]) ), [1-0, 1-4, 5-4]),
    G <- delete(level),
    Y = 0,
    G <- getval(level, Level),
    Level \= 2,
    world_date(Date),
    G <- setval(level, 1, Date).
test(watching_a_variable_does_not_change_the_world) :-
    world_batch(( #gauge <- new(G, [level := _]), G <- delete(most), world_hash(Hash) )),
    world_hash(Hash),
    G <- getval(most, Most),
    copy_term(Most, _, []).
test(a_named_instance_is_watched_from_the_start) :-
    \+ #main_tank <- getval(most, 4),
    #main_tank <- getval(most, 5),
    \+ #main_tank <- setval(level, 6).
test(variables_stay_watched_in_a_world_that_is_restored_loaded_or_forgotten) :-
    #gauge <- new(G, [level := _]),
    world_snapshot(Snapshot),
    with_directory(Directory,
                   ( directory_file_path(Directory, saved, File),
                     world_save(File, Snapshot),
                     world_load(File, Loaded)
                   )),
    forall(member(Goal, [world_restore(Snapshot), world_restore(Loaded), world_forget]),
           ( Goal, \+ G <- getval(level, 11), G <- getval(level, 10) )).
test(a_shared_world_keeps_its_rules_from_one_transaction_to_the_next) :-
    world_attach(ruled, []),
    world_transaction(ruled, ( staffed(Team, [A, _]), #gauge <- new(G, [level := _]) )),
    \+ world_transaction(ruled, A <- setval(salary, 81)),
    \+ world_transaction(ruled, G <- getval(level, 11)),
    \+ world_transaction(ruled, ( A <- setval(salary, 1), fail )),
    world_read(ruled, Team <- getval(payroll, 30)),
    world_transaction(ruled, A <- setval(salary, 80)),
    runs(payroll, world_transaction(ruled, G <- setval(most, 9)), 1),
    runs(payroll, world_transaction(ruled, G <- setval(most, 8)), 0),
    answers(P, world_read(ruled, #person <- find(P, [salary > 50])), [A]),
    world_read(ruled, Team <- getval(payroll, 100)),
    world_detach(ruled).
test(a_search_never_enters_a_broken_state) :-
    #gauge <- new(G, []),
    Step = {G}/[By]>>( member(By, [7, -3]), G <- getval(level, Old), New is Old+By, New > -4,
                       G <- setval(level, New) ),
    \+ world_search(Step, G <- getval(level, 11), _, []),
    world_search(Step, G <- getval(level, 8), Path, []),
    length(Path, 4).
test(a_batch_is_checked_at_each_exit) :-
    #gauge <- (new(G, []), new(H, [])),
    answers(Most,
            world_batch(( G <- setval(level, 20), world_batch(H <- setval(level, 1)),
                          member(Most, [15, 20, 16, 30]), G <- setval(most, Most)
                        )),
            [20, 30]),
    \+ world_batch(( G <- setval(level, 20), ( true ; H <- setval(level, 2) ) )),
    \+ world_batch(( G <- setval(level, 20), world_violations(true, [_]), world_forget )),
    \+ world_batch(( G <- setval(level, X), X = 20 )),
    catch(world_batch(throw(out)), out, true),
    \+ G <- setval(level, 20).
test(a_trial_lists_what_it_would_break_and_is_undone) :-
    staffed(Team, [A, _]),
    #gauge <- new(G, []),
    world_violations(( G <- setval(level, 11), A <- setval(salary, 99), Bound = yes ), Broken),
    Broken == [G-in_range, Team-solvent],
    var(Bound),
    world_violations(true, []),
    \+ world_violations(fail, _).
test(a_restored_world_is_taken_as_it_is) :-
    #gauge <- (new(G, []), new(H, [])),
    world_violations(( G <- setval(level, 20), world_snapshot(S), nb_setval(broken_world, S) ), _),
    nb_getval(broken_world, Broken),
    world_restore(Broken),
    world_violations(true, [G-in_range]),
    world_at(0, world_violations(true, [])),
    \+ \+ G <- setval(level, 5),
    H <- setval(level, 1),
    \+ H <- setval(level, 11),
    \+ G <- setval(level, 19),
    G <- setval(most, 20),
    world_violations(true, []).
test(an_error_in_an_invariant_undoes_the_change) :-
    #gauge <- new(G, []),
    raises(G <- setval(most, lots), type_error(evaluable, lots/0)),
    G <- getval(most, 10),
    \+ G <- setval(level, 11).
test(a_rule_that_is_declared_later_watches_older_instances) :-
    class(#late, [extends(#link_cell)]),
    #late <- new(O, [n := 1]),
    load_lines([":- class(#late_base, [invariants([small])]).",
                "#late_base :: small :- self <- getval(n, N), N < 5."],
               [_|_]),
    O <- setval(n, 4),
    class(#late, [extends([#link_cell, #late_base])]),
    \+ O <- setval(n, 5).
test(a_variable_that_was_read_in_the_history_is_watched) :-
    #auditor <- new(_, []),
    #link_cell <- new(Cell, [n := 1]),
    Cell <- (setval(n, Past), setval(n, Present)),
    \+ Past = theft,
    \+ Present = theft,
    Past-Present = gift-loan.

:- end_tests(invariants).

:- begin_tests(reactions).

test(it_follows_each_route_of_writing_but_not_creation_or_an_equal_value) :-
    #person <- new(P, [salary := 1]),
    P <- (setval(salary, 2), setval(salary, 2), setval(salary, 3, _), setvalc(salary, 4)),
    P <<- setval(salary(#person), 5),
    world_date(Now),
    Next is Now+1,
    setval(P, salary, 6, Next),
    world_batch(P <- setval(salary, 7)),
    P <- getval(raises, 6),
    \+ P <- setval(salary, 13).
test(it_runs_once_and_invariants_wait_for_it) :-
    #double_entry <- new(A, []),
    runs(mirror, answers(x, A <- setval(debit, 5), [x]), 1),
    A <- (delete(debit), getval(debit, Debit), getval(credit, Credit)),
    var(Debit),
    Debit == Credit.
test(it_may_deactivate_its_instance, forall(member(Write, [setval(uses, 0), setvalc(uses, 0), setvalc(uses, 0, _)]))) :-
    #ticket <- new(T, []),
    runs(look, T <- setval(uses, 2), 1),
    runs(look, T <- Write, 0),
    \+ #ticket <- instance(_).

:- end_tests(reactions).

:- begin_tests(declaring_rules).

test(a_faulty_rule_is_named_and_declares_nothing,
     forall(member(Option-Formal,
                   [ derived([missing])-existence_error(method, missing/1),
                     invariants([total])-existence_error(method, total/0),
                     reactions([n-missing])-existence_error(method, missing/2),
                     reactions([m-total])-existence_error(attribute, m),
                     reactions([total-missing])-permission_error(modify, attribute, total),
                     reactions([n])-type_error(pair, n),
                     derived([own])-domain_error(unique_attribute, own(#faulty)),
                     derived([f(x)])-type_error(atom, f(x)),
                     invariants(none)-type_error(list, none)
                   ]))) :-
    raises(class(#faulty, [extends(#link_cell), attributes([own]), Option]), Formal),
    \+ class_property(#faulty, _).
test(a_file_reports_it_at_the_declaration) :-
    load_lines([":- class(#unruly, [invariants([holds])])."], [message(error, 2, Text)]),
    contains(Text, "holds/0").

:- end_tests(declaring_rules).
