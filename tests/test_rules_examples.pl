:- module(test_rules_examples, []).
:- use_module(library(plunit)).
:- use_module(library(oolong)).
:- use_module(library(aggregate)).
:- use_module(library(lists)).
:- use_module(library(readutil)).
:- use_module(support).
:- use_module('../examples/queues').
:- if(( exists_source(library(json)) ; exists_source(library(http/json)) )).
:- use_module('../examples/staffing').
:- endif.

is_drawn(Classes, Page) :-
    in_project(Page, File),
    read_file_to_string(File, Drawn, [encoding(utf8)]),
    with_output_to(string(Text), class_dot(Classes, current_output)),
    answers(Text, true, [Drawn]).

% The mean wait at one repairer of Count trucks, by the formula for a finite source.
expected_wait(Count, Running, Wait) :-
    aggregate_all(sum(Weight), ( between(0, Count, Broken), weight(Broken, Count, Running, Weight) ), Total),
    Wait is Count/(1-1/Total) - Running - 1.

weight(0, _, _, 1.0) :-
    !.
weight(Broken, Count, Running, Weight) :-
    Fewer is Broken-1,
    weight(Fewer, Count, Running, Before),
    Weight is Before*(Count-Fewer)/Running.

:- begin_tests(queues).

test(the_mean_wait_is_that_of_the_theory_and_only_a_window_is_kept) :-
    is_det(simulate([trucks(100), garages(4), events(40_000), window(500)], Figures)),
    _{mean_wait:Mean, repairs:Repairs, waiting:Waiting} :< Figures,
    expected_wait(25, 50.0, Expected),
    abs(Mean-Expected) < 0.1*Expected,
    abs(Repairs-20_000) < 100,
    aggregate_all(count, #'Event' <- instance(_), Pending),
    Pending+Waiting =:= 100,
    world_date(Now),
    once(world_change(First, _)),
    Kept is Now-First,
    between(500, 2510, Kept).
test(its_diagram_is_in_the_manual) :-
    is_drawn([#'Breakdown', #'Repaired', #'Truck', #'Garage'], 'docs/queues.dot').

:- end_tests(queues).

:- if(current_module(staffing)).

sample :-
    in_project('examples/staffing.json', File),
    read_staffing(File).

assignment(Pairs) :-
    findall(Name-Who, ( #'Assignment' <- find(_, [name = Name, worker = Worker]), Worker <- getval(name, Who) ), Pairs).

:- begin_tests(staffing).

test(the_rules_alone_leave_three_ways_to_staff_it) :-
    sample,
    answers(Pairs, ( assign_all, assignment(Pairs) ),
            [ [solver-ben, bindings-cleo, layout-ben, server-ada, checks-cleo],
              [solver-ben, bindings-ada, layout-ben, server-cleo, checks-cleo],
              [solver-ben, bindings-ada, layout-ben, server-ada, checks-cleo]
            ]).
test(a_raise_must_fit_each_budget) :-
    sample,
    once(assign_all),
    #'Engineer' <- find(Ben, [name = ben]),
    world_violations(Ben <- setval(rate, 83), [Project-is_funded]),
    Project <- getval(name, planner),
    \+ Ben <- setval(rate, 83),
    Ben <- setval(rate, 80).
test(it_explains_a_cost_and_writes_json) :-
    sample,
    once(assign_all),
    setup_call_cleanup(asserta(( user:thread_message_hook(Told, help, _) :- nb_setval(told, Told) ), Hook),
                       explain_cost(planner),
                       erase(Hook)),
    nb_getval(told, derived(_, cost, 2250, [_, derived(_, cost, 1200, _), _, derived(_, cost, 1050, _)])),
    with_output_to(string(Text), write_staffing(current_output)),
    staffing:atom_json_dict(Text, [Planner, _], []),
    _{name:"planner", cost:2250, tasks:[Solver, _]} :< Planner,
    _{name:"solver", worker:"ben", hours:20} :< Solver.
test(its_diagram_is_in_the_manual) :-
    is_drawn([#'Assignment', #'Project', #'Engineer'], 'docs/staffing.dot').

:- end_tests(staffing).

:- endif.
