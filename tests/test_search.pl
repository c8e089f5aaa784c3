:- module(test_search, []).
:- use_module(library(plunit)).
:- use_module(library(oolong)).
:- use_module(library(aggregate)).
:- use_module(library(clpfd)).
:- use_module(library(random)).
:- use_module(library(time)).
:- use_module(support).

:- class(#walker, [attributes([at=0, moves:integer=0, x, y])]).
:- class(#pacer, [extends([#walker]), derived([far])]).
#pacer :: far(true).
:- class(#footprint, [attributes([at])]).

% A graph is a list of edge(From, To, Cost). The reference below knows nothing of worlds.

random_graph(Size, Edges, Goals) :-
    Last is Size-1,
    random_between(Size, 30, Count),
    findall(edge(From, To, Cost),
            ( between(1, Count, _),
              maplist(random_between(0), [Last, Last, 9], [From, To, Cost])
            ),
            Edges),
    findall(Node, ( between(0, Last, Node), maybe(0.3) ), Goals).

% Node-Cost for the cheapest way to each node in at most Depth steps, by Bellman and Ford.
cheapest(_, Start, 0, [Start-0]) :- !.
cheapest(Edges, Start, Depth, Costs) :-
    Less is Depth-1,
    cheapest(Edges, Start, Less, Known),
    findall(To-Cost,
            ( member(To-Cost, Known)
            ; member(From-Before, Known), member(edge(From, To, Step), Edges), Cost is Before+Step
            ),
            All),
    findall(To-Least, aggregate(min(Cost), member(To-Cost, All), Least), Costs).

unit_edges(Edges, Units) :-
    findall(edge(From, To, 1), member(edge(From, To, _), Edges), Units).

% Any share of the true distance never overestimates, and is seldom consistent.
random_estimates(Size, Edges, Goals, Estimates) :-
    Last is Size-1,
    findall(Node-Estimate,
            ( between(0, Last, Node),
              cheapest(Edges, Node, Size, Costs),
              (   aggregate_all(min(Cost), ( member(Goal, Goals), memberchk(Goal-Cost, Costs) ), Most)
              ->  random_member(Share, [0, 0.5, 1]),
                  Estimate is floor(Most*Share)
              ;   random_between(0, 50, Estimate)
              )
            ),
            Estimates).

% The nodes in the order of their visits, for the strategies that no cost decides.
visits(_, _, [], _, []).
visits(How, Edges, [Node|Waiting], Seen, [Node|Order]) :-
    findall(To, ( member(edge(Node, To, _), Edges), \+ memberchk(To, Seen) ), All),
    list_to_set(All, New),
    append(New, Seen, Seen1),
    enqueue(How, Waiting, New, Next),
    visits(How, Edges, Next, Seen1, Order).

enqueue(bfs, Waiting, New, Next) :-
    append(Waiting, New, Next).
enqueue(dfs, Waiting, New, Next) :-
    append(New, Waiting, Next).
enqueue(greedy(Estimates), Waiting, New, Next) :-
    append(Waiting, New, All),
    findall(Estimate-Node, ( member(Node, All), memberchk(Node-Estimate, Estimates) ), Pairs),
    keysort(Pairs, Sorted),
    pairs_values(Sorted, Next).

% Noise is what else a step does, and what the search needs to see past it.
noise(plain, _, true, []).
noise(counter, O, count_move(O), [ignore([moves])]).
noise(log, O, ( count_move(O), O <- getval(y, Log), O <- setval(y, [_|Log]) ), [ignore([moves(#walker), y(_)])]).
noise(footprints, O, #footprint <- new(_, []), [key(node(O))]).
noise(forgetting, _, world_forget, []).

count_move(O) :-
    O <- getval(moves, Old),
    New is Old+1,
    O <- setval(moves, New).

% Half of the nodes are stored as compounds.
stored(Node, Stored) :-
    ( Node mod 2 =:= 0 -> Stored = Node ; Stored = node(Node) ).

node(O, Node) :-
    O <- getval(at, Stored),
    ( Stored = node(Inner) -> Node = Inner ; Node = Stored ).

walk(O, Edges, Noise, edge(From, To, Cost)) :-
    node(O, From),
    member(edge(From, To, Cost), Edges),
    stored(To, Stored),
    O <- setval(at, Stored),
    noise(Noise, O, Goal, _),
    call(Goal).

edge_cost(edge(_, _, Cost), Cost).

estimate(O, Estimates, Estimate) :-
    node(O, Node),
    memberchk(Node-Estimate, Estimates).

is_at_goal(O, Goals) :-
    node(O, Node),
    memberchk(Node, Goals).

strategy(bfs, _, _, []).
strategy(dfs, _, _, [strategy(dfs)]).
strategy(cheapest, _, _, [cost(edge_cost)]).
strategy(astar, O, Estimates, [strategy(astar(estimate(O, Estimates))), cost(edge_cost)]).
strategy(greedy(Estimates), O, Estimates, [strategy(greedy(estimate(O, Estimates)))]).

agrees_with_reference :-
    random_between(3, 10, Size),
    random_graph(Size, Edges, Goals),
    random_estimates(Size, Edges, Goals, Estimates),
    #walker <- new(O, []),
    ( maybe -> Held in 1..3, O <- setval(x, Held) ; true ),
    random_between(0, 4, Limit),
    forall(( strategy(How, O, Estimates, Strategy),
             noise(Noise, O, _, Identity),
             member(Depth, [inf, Limit])
           ),
           ( append([Strategy, Identity, [max_depth(Depth)]], Options),
             Search = search(O, Edges, Noise, Goals, Held),
             findall(Found, found(Search, [solutions(all)|Options], Found), All),
             findall(Found, found(Search, Options, Found), First),
             assertion(( All = [Found|_] -> First == [Found] ; First == [] )),
             assertion(is_right(How, Depth, Size, Edges, Goals, All))
           )).

found(search(O, Edges, Noise, Goals, Held), Options, Node-Cost) :-
    world_search(walk(O, Edges, Noise), is_at_goal(O, Goals), Path, [statistics(Figures)|Options]),
    foldl([edge(From, To, _), From, To]>>true, Path, 0, Node),
    assertion(( node(O, Node), subset(Path, Edges) )),
    length(Path, Steps),
    memberchk(max_depth(Depth), Options),
    assertion(Steps =< Depth),
    assertion(( memberchk(Noise, [counter, log]) -> O <- getval(moves, Steps) ; true )),
    assertion(( fd_var(Held) -> O <- getval(x, X), X == Held ; true )),
    (   memberchk(cost(_), Options)
    ->  aggregate_all(sum(Step), member(edge(_, _, Step), Path), Cost)
    ;   Cost = Steps
    ),
    assertion(get_dict(cost, Figures, Cost)).

is_right(How, Depth, Size, Edges, Goals, Found) :-
    Most is min(Depth, Size),
    ( memberchk(How, [cheapest, astar]) -> Priced = Edges ; unit_edges(Edges, Priced) ),
    cheapest(Priced, 0, Most, Costs),
    findall(Node-Cost, ( member(Node-Cost, Costs), memberchk(Node, Goals) ), Expected),
    pairs_keys_values(Found, Nodes, FoundCosts),
    msort(Nodes, Reached),
    pairs_keys(Expected, Reached),
    (   memberchk(How, [bfs, cheapest, astar])
    ->  msort(Found, Expected),
        msort(FoundCosts, FoundCosts)
    ;   true
    ),
    (   Depth == inf,
        \+ memberchk(How, [cheapest, astar])
    ->  visits(How, Edges, [0], [0], Order),
        intersection(Order, Goals, Nodes)
    ;   true
    ).

up(O, up) :-
    O <- getval(at, Old),
    Old < 5,
    New is Old+1,
    O <- setval(at, New).

narrow(O, X) :-
    up(O, _),
    O <- (getval(x, X), getval(at, At)),
    X #> At.

store(O, Variable, stored) :-
    up(O, _),
    O <- setval(y, f(Variable)).

slowly_up(O, Label) :-
    sleep(1.8),
    up(O, Label).

choose(O, Pairs, Name, Cost) :-
    member(Name-Cost, Pairs),
    O <- setval(at, Name).

:- begin_tests(search_options).

test(every_strategy_and_option_agrees_with_a_plain_search) :-
    set_random(seed(12)),
    forall(between(1, 60, _), agrees_with_reference).
test(the_world_keeps_the_variables_of_the_caller, Dom/Path == (4..9)/[X, X, X]) :-
    #walker <- new(O, []),
    X in 0..9,
    Linked #= X+1,
    O <- setval(x, X),
    is_det(world_search(narrow(O), O <- getval(at, 3), Path, [])),
    fd_dom(X, Dom),
    fd_dom(Linked, 5..10),
    \+ \+ ( Linked = 8, O <- getval(x, Seven), Seven == 7 ).
test(a_variable_that_a_step_stores_is_the_callers, Y == f(Mine)) :-
    #walker <- new(O, []),
    world_search(store(O, Mine), O <- getval(at, 2), _, []),
    O <- getval(y, Y).
test(a_goal_that_waits_on_the_callers_variable_runs_once, Moves/X == 1/bound) :-
    #walker <- new(O, [x := X]),
    freeze(X, count_move(O)),
    world_search({O}/[L]>>( up(O, L), O <- getval(x, bound) ), O <- getval(at, 2), _, []),
    O <- getval(moves, Moves).
test(a_key_counts_up_to_variance, States == 2) :-
    #walker <- new(O, []),
    Key = {O}/[K]>>( O <- getval(at, At), ( At < 2 -> K = f(A, A) ; K = f(_, _) ) ),
    Step = {O}/[By]>>( member(By, [1, 2, 3]), O <- setval(at, By) ),
    aggregate_all(count, world_search(Step, true, _, [key(Key), solutions(all)]), States).
test(and_an_attribute_with_no_goal_is_no_part_of_it, States == 1) :-
    #walker <- new(O, []),
    Key = {O}/[f(V)]>>( O <- getval(at, 1) -> put_attr(V, oolong_overwritten, 0) ; true ),
    aggregate_all(count, world_search(up(O), true, _, [key(Key), solutions(all)]), States).
test(what_a_cost_an_estimate_or_a_key_does_is_undone, Moves/Cost == 0/1.5) :-
    #walker <- new(O, []),
    world_search(up(O), O <- getval(at, 3), _,
                 [ cost({O}/[_, 0.5]>>count_move(O)), strategy(astar({O}/[0]>>count_move(O))),
                   key({O}/[K]>>( count_move(O), node(O, K) )), statistics(Figures)
                 ]),
    get_dict(cost, Figures, Cost),
    O <- getval(moves, Moves).
test(a_derived_attribute_may_be_ignored_though_it_is_in_no_state, Steps == 1) :-
    #pacer <- new(O, []),
    world_search(up(O), O <- getval(at, 1), Path, [ignore([far, far(#pacer)])]),
    length(Path, Steps).
test(the_statistics_count_states, Counts == [1-0-0, 2-1-1, 3-2-2]) :-
    #walker <- new(O, []),
    findall(States-Expanded-Cost,
            ( world_search(up(O), true, _, [solutions(all), max_depth(2), statistics(Dict)]),
              _{states:States, expanded:Expanded, cost:Cost, seconds:Seconds} :< Dict,
              float(Seconds)
            ),
            Counts).
test(a_long_search_reports_its_progress) :-
    #walker <- new(O, []),
    flag(reports, _, 0),
    setup_call_cleanup(
        asserta(( user:thread_message_hook(oolong_search(_), informational, [_|_]) :- flag(reports, N, N+1) ),
                Hook),
        world_search(slowly_up(O), O <- getval(at, 3), _, []),
        erase(Hook)),
    flag(reports, 1, 1).
test(a_fault_is_an_error_and_leaves_the_world_as_it_was) :-
    #walker <- new(O, []),
    world_hash(Hash),
    forall(member(Option-Error,
                  [ _-instantiation_error,
                    solutions(some)-domain_error(search_solutions, some),
                    strategy(greedy(_))-instantiation_error,
                    max_depth(-1)-type_error(nonneg, -1),
                    ignore(moves)-type_error(list, moves),
                    ignore([mvoes])-existence_error(attribute, mvoes),
                    ignore([moves(#footprint)])-existence_error(attribute, _),
                    ignore([1])-type_error(attribute, 1),
                    statistics(1)-type_error(dict, 1),
                    key(1)-type_error(callable, 1),
                    key({O}/[_]>>(O <- getval(at, 0)))-determinism_error(_, det, fail, _),
                    cost([_, -1]>>true)-domain_error(not_less_than_zero, -1),
                    cost([_, C]>>(C is nan))-domain_error(not_less_than_zero, _),
                    cost([_, _]>>true)-instantiation_error,
                    strategy(greedy(=(near)))-type_error(number, near)
                  ]),
           ( raises(world_search(up(O), fail, _, [Option]), Error),
             world_hash(Hash),
             world_date(0)
           )).

test(the_message_says_what_a_closure_that_fails_had_to_give) :-
    catch(world_search([_]>>fail, fail, _, [key(nonvar)]), Error, true),
    messages_of(print_message(error, Error), [message(error, _, Text)]),
    contains(Text, "nonvar failed, and must give the key of a state").

:- end_tests(search_options).

:- assumable(offer/1).

:- begin_tests(minimize).

test(a_variable_of_an_assumption_is_bound_too, X == 1) :-
    offer(X) =>> world_minimize(( member(Cost, [2, 1, 3]), offer(Cost) ), Cost, []).
test(the_first_solution_of_least_cost_has_its_bindings_and_world) :-
    set_random(seed(3)),
    #walker <- new(O, []),
    forall(between(1, 50, _),
           ( findall(N-C, ( between(1, 8, N), random_between(-3, 3, C) ), Pairs),
             sort(2, @=<, Pairs, [First-Least|_]),
             is_det(world_minimize(choose(O, Pairs, Name, Cost), Cost, [optimal(true)])),
             Name-Cost == First-Least,
             answers(At, O <- getv(at, At), [0, First])
           )),
    \+ world_minimize(choose(O, [], _, Cost), Cost, []).
test(a_bound_prunes_and_belongs_to_the_innermost_call, Tried == [3, 1]) :-
    Seen = seen([]),
    world_minimize(( member(Cost, [3, 4, 3, 1, 2]),
                     world_minimize(( member(Inner, [9, 8]), world_can_improve(Inner) ), Inner, []),
                     world_can_improve(Cost+Inner-8),
                     arg(1, Seen, Before),
                     nb_setarg(1, Seen, [Cost|Before])
                   ), Cost, []),
    arg(1, Seen, Latest),
    reverse(Latest, Tried),
    world_can_improve(100).
test(variables_keep_their_sharing_and_constraints, Dom/Moves == (3..9)/1) :-
    X in 0..9,
    #walker <- new(O, [x := X]),
    freeze(Go, count_move(O)),
    world_minimize(( member(Cost, [5, 2]), X #> Cost, Go = go, O <- getval(y, Y) ), Cost, []),
    O <- (getval(x, X1), getval(y, Y1), getval(moves, Moves)),
    X1-Y1 == X-Y,
    fd_dom(X, Dom).
test(a_time_limit_settles_for_the_best_so_far, Cost/Optimal == 1/false) :-
    Endless = ( member(Cost, [2, 1]) ; repeat, fail ),
    catch(call_with_time_limit(0.05, world_minimize(Endless, Cost, [time_limit(60)])),
          time_limit_exceeded, Outer = stopped),
    Outer == stopped,
    catch(world_minimize(( repeat, fail ), _, [time_limit(0.05)]), time_limit_exceeded, None = raised),
    None == raised,
    world_minimize(Endless, Cost, [time_limit(0.5), optimal(Optimal)]).
test(it_may_read_a_closed_world, Cost == 0) :-
    #walker <- new(O, []),
    O <- setval(at, 4),
    world_at(0, world_minimize(( Cost = 1 ; O <- getval(at, Cost) ), Cost, [])),
    O <- getval(at, 4).
test(a_fault_is_an_error) :-
    raises(world_minimize(true, _, []), instantiation_error),
    raises(world_minimize(true, cheap, []), type_error(evaluable, _)),
    raises(world_minimize(true, 1, [limit(1)]), domain_error(minimize_option, limit(1))),
    raises(world_minimize(true, 1, [time_limit(-1)]), domain_error(not_less_than_zero, -1)),
    raises(world_can_improve(_), instantiation_error).

:- end_tests(minimize).
