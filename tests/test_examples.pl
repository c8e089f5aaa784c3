:- module(test_examples, []).
:- use_module(library(plunit)).
:- use_module(library(oolong)).
:- use_module(library(aggregate)).
:- use_module(support).
:- use_module('../examples/class_objects').
:- use_module('../examples/configurator').
:- use_module('../examples/demo').
:- use_module('../examples/first_class_modules').
:- use_module('../examples/grammar').
:- use_module('../examples/job_shop').
:- use_module('../examples/jugs').
:- use_module('../examples/ledger').
:- use_module('../examples/logistics').
:- use_module('../examples/numerals').
:- use_module('../examples/prover').
:- use_module('../examples/puzzle').
:- use_module('../examples/queens').
:- use_module('../examples/scenarios').
:- use_module('../examples/shapes').

:- begin_tests(examples).

test(the_demo_prints_a_plan_and_a_moved_point) :-
    with_output_to(string(Output), demo),
    contains(Output, "pour(big,small)       4      3"),
    contains(Output, "object{x:3+2, move/2, col:blue}").
test(four_litres_take_six_steps) :-
    measure(4, Plan),
    Plan = [step(started, 0, 0), _, _, _, _, _, step(_, 4, 3)],
    \+ measure(6, _).
test(numerals_count) :-
    numeral(2, Two),
    Two <- (is_zero(false), pred(One)),
    One <- pred(Zero),
    Zero <- (is_zero(true), pred(Same)),
    Same == Zero,
    numeral_value(Two, 2).
test(a_class_is_an_object_and_one_employee_is_an_exception) :-
    person_class(Person),
    employee_class(Employee),
    send(Person, new(boss, 5000), Boss),
    send(Employee, new(clerk, 4500, Boss), Clerk),
    grant_extras(Clerk, 1000, Exceptional),
    answers(Name-Verdict, ( member(E, [Clerk, Exceptional]), E <- (name(Name), check(Verdict)) ),
            [clerk-ok, clerk-suspect]),
    \+ send(Boss, check, _).
test(modules_are_passed_and_compiled) :-
    answers(Least, ( order(_, Module), least(Module, [2, 3, 1], Least) ), [1, 3]),
    ranking_order([gold, silver, bronze], Medals),
    least(Medals, [bronze, gold, silver], gold).
test(eight_queens_has_92_solutions, Count == 92) :-
    aggregate_all(count, queens(8, _), Count).
test(the_prover_is_intuitionistic) :-
    Middle = or(p, implies(p, false)),
    forall(member(Formula, [ implies(and(p, q), and(q, p)), implies(or(p, q), or(q, p)),
                             implies(p, implies(implies(p, q), and(p, q))),
                             implies(implies(Middle, false), false)
                           ]),
           provable(Formula)),
    forall(member(Formula, [Middle, implies(implies(implies(p, q), p), p), implies(or(p, q), p)]),
           \+ provable(Formula)).
test(shapes_reclassify) :-
    rectangle(1, 2, Shape),
    stretch(Shape, 2),
    stretch(Shape, 3),
    answers(D, ( between(0, 2, Date), world_at(Date, Shape <- describe(D)) ),
            [rectangle(1, 2), square(2), rectangle(6, 2)]).
test(a_choice_narrows_the_configuration, Price == 1050) :-
    computer(C),
    C <- (options(cores, [4, 8, 16]), costs_at_most(1100), options(cores, [4, 8])),
    C <- (getval(cores, 8), options(memory, [16, 32, 64]), getval(memory, 32), dearest, getval(price, Price)).
test(the_heir_specialises_the_grammar) :-
    answers(G-T, ( member(G, [#english, #nautical]), parses(G, [the, skipper, scoffs, the, fish], T) ),
            [#nautical-s(captain, eats, fish)]),
    answers(G, ( member(G, [#english, #nautical]), parses(G, [the, cat, eats, the, fish], _) ), [#english]).
test(a_star_solves_the_hardest_puzzle_in_31_moves, Length == 31) :-
    board([8, 6, 7, 2, 5, 4, 3, 0, 1], Puzzle),
    solve(Puzzle, astar, Moves),
    tiles(Puzzle, [1, 2, 3, 4, 5, 6, 7, 8, 0]),
    length(Moves, Length).
test(the_ledger_compares_branches_and_audits_its_past) :-
    open_account(a, 100, A),
    open_account(b, 0, B),
    transfer(A, B, 30),
    \+ transfer(A, B, 71),
    world_snapshot(Now),
    what_if(transfer(B, A, 5), Refund),
    world_diff(Now, Refund, Changes),
    memberchk(changed(A, balance(_), 70, 75), Changes),
    transfer(B, A, 10),
    answers(Entry-Total, audit(Entry, Total), [opened-100, paid(30)-100, paid(10)-100]).
test(parallel_scenarios_agree_with_lone_ones) :-
    Quotas = [0, 20, 60, 90, 150],
    harvests(Quotas, Catches),
    answers(Catch, ( member(Quota, Quotas), harvests([Quota], [Catch]) ), Catches),
    Catches = [250, 1250, _, Sustained, Greedy],
    Greedy < Sustained.
test(the_van_delivers_at_the_least_cost_and_a_key_folds_its_crates, Cost/Driven == 17/13) :-
    depot(hull, [york, york, york, leeds, selby], Van),
    raises(plan(Van, _, [key(world_hash), max_states(2000)]), resource_error(max_states)),
    plan(Van, Steps, [statistics(Figures), max_states(400)]),
    get_dict(cost, Figures, Cost),
    delivered,
    Van <- getval(driven, Driven),
    aggregate_all(sum(Count), member(pack(Count, _), Steps), 5).
test(the_job_shop_of_fisher_and_thompson_takes_55, Makespan/Optimal == 55/true) :-
    fisher_thompson(Jobs),
    schedule(Jobs, Makespan, Tasks, [optimal(Optimal)]),
    aggregate_all(max(End), member(task(_, _, _, End), Tasks), Makespan),
    forall(nth1(Job, Jobs, Route),
           answers(M-D, ( member(task(Job, M, Start, End), Tasks), D is End-Start ), Route)),
    \+ ( append(_, [task(Job, Machine, _, End)|Later], Tasks),
         ( member(task(Job, _, Start, _), Later) ; member(task(_, Machine, Start, _), Later) ),
         Start < End
       ).

:- end_tests(examples).
