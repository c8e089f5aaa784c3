:- module(test_state, []).
:- use_module(library(plunit)).
:- use_module(library(oolong)).
:- use_module(library(clpfd)).
:- use_module(support).

:- class(#cell, [attributes([n:integer=0, any, items:list(atom)=[], next: #cell, r:between(1, 3)=1])]).
:- class(#other, []).
:- instance(#home, #cell, [n := 7]).

#cell :: twice(M) :- self <- getval(n, N), M is 2*N.
#cell :: pick(1).
#cell :: pick(2) :- !.
#cell :: pick(3).

cell(O) :-
    #cell <- new(O, []).

:- begin_tests(values).

test(every_kind_of_term_comes_back, Found == Values) :-
    Big is 1<<80,
    Most is (1<<63)-1,
    Ratio is 1 rdiv 3,
    Values = [0, -1, Most, Big, Ratio, 1.0, -0.0, a, [], "text", f(X, X), _{k:1}, X],
    cell(O),
    maplist(through(O), Values, Found).
test(an_integer_is_not_a_float) :-
    cell(O),
    O <- (setval(any, 1), \+ getval(any, 1.0), setval(any, 1.0), \+ getval(any, 1)).
test(a_value_is_not_copied) :-
    cell(O),
    length(Term, 3),
    O <- (setval(any, Term), getval(any, Same)),
    same_term(Term, Same).
test(a_cyclic_value_is_kept, Y == X) :-
    cell(O),
    X = f(X),
    O <- (setval(any, X), getval(any, Y)).
test(constraints_stay_on_values, N == 3) :-
    cell(O),
    X in 1..3,
    O <- (setval(n, X), getval(n, N)),
    N #> 2.
test(an_atom_that_only_the_world_holds_survives_collection, Text == "only here 17") :-
    cell(O),
    set_new_atom(O),
    garbage_collect,
    garbage_collect_atoms,
    O <- getval(any, Atom),
    atom_string(Atom, Text).
test(each_instance_has_its_own_unbound_value) :-
    cell(A),
    cell(B),
    A <- getval(any, 1),
    B <- getval(any, 2).

through(O, Value, Found) :-
    O <- (setval(any, Value), getval(any, Found)).

set_new_atom(O) :-
    atom_concat('only here ', 17, Atom),
    O <- setval(any, Atom).

:- end_tests(values).

:- begin_tests(clock).

test(creation_and_a_write_over_an_unbound_value_do_not_tick, D == 0) :-
    cell(O),
    O <- (setval(any, 1), setval(next, O)),
    world_date(D).
test(a_users_constraint_counts_as_a_value, D == 1) :-
    cell(O),
    O <- getval(any, X),
    dif(X, a),
    O <- setval(any, 1, D).
test(a_dated_read_stays_within_the_life_of_the_object) :-
    cell(A),
    A <- setval(n, 1),
    cell(B),
    answers(D, ( between(-1, 3, D), B <- getval(n, _, D) ), [1]).
test(an_unbound_date_is_that_of_the_current_value, D/E == 1/0) :-
    cell(O),
    O <- (setval(n, 1), setval(r, 2), getval(n, _, D), getval(items, _, E)).
test(an_earlier_date_fills_in_the_past_and_never_rewrites_it, Then/Now == filled/2) :-
    cell(O),
    O <- (setval(n, 1), setval(any, 2), setval(any, filled, 0)),
    O <- (\+ setval(n, 9, 0), \+ setval(n, 9, 3), getval(any, Then, 0), getval(any, Now)).
test(getv_gives_dates_or_stops_at_one) :-
    cell(O),
    O <- (setval(n, 5), setval(r, 2), setval(n, 6)),
    answers(D-N, O <- getv(n, N, D), [0-0, 1-5, 3-6]),
    answers(N, O <- getv(n, N, 2), [0, 5]),
    answers(N, O <- getv(n, N), [0, 5, 6]).
test(an_exception_undoes_writes_and_the_clock, N/D == 0/0) :-
    cell(O),
    catch(( O <- setval(n, 1), throw(stop) ), stop, true),
    O <- getval(n, N),
    world_date(D).
test(a_cut_keeps_writes, all(N == [1])) :-
    cell(O),
    once(O <- (setval(n, 1) ; setval(n, 2))),
    O <- getval(n, N).

:- end_tests(clock).

:- begin_tests(determinism).

test(access_leaves_no_choicepoint) :-
    is_det(cell(O)),
    forall(member(Message, [ setval(n, 1), setval(n(_), _), getval(n, _), getval(n(#cell), _, 0),
                             getval(class, _), twice(_), delete(n), getv(n, _), deactivate,
                             setval(items, [a]), setvalc(n, 1), setmethod(m, value(1))
                           ]),
           forall(member(Send, [<-, <<-, send]), is_det(call(Send, O, Message)))),
    is_det(setval(O, n, 1)),
    is_det(getval(O, n, _)),
    is_det(O <- pick(1)).
test(a_cut_in_a_method_is_local, all(K-X == [a-1, a-2, b-1, b-2])) :-
    cell(O),
    member(K, [a, b]),
    O <- pick(X).

:- end_tests(determinism).

:- begin_tests(errors).

test(a_refused_call_changes_nothing) :-
    cell(O),
    #other <- new(Other, []),
    findall(Gone, cell(Gone), [Undone]),
    world_hash(Before),
    raises(O <- setval(n, a), type_error(integer, a)),
    raises(O <- setval(r, 4), _),
    raises(O <- setval(items, [a, 1]), type_error(atom, 1)),
    raises(O <- setval(next, Other), type_error(#cell, Other)),
    raises(O <- setval(next, Undone), existence_error(object, Undone)),
    raises(O <- setval(nothing, 1), existence_error(attribute, nothing)),
    raises(O <- getval(n(#other), _), existence_error(attribute, n(#other))),
    raises(O <- getval(_, _), instantiation_error),
    raises(O <- getval(n, _, soon), type_error(integer, soon)),
    raises(O <- setval(class, #other), permission_error(modify, attribute, class(#'Object'))),
    raises(Undone <- getval(n, _), existence_error(object, Undone)),
    raises(setval(Undone, n, 1), existence_error(object, Undone)),
    raises(#cell <- new(_, [n := a]), type_error(integer, a)),
    raises(#cell <- new(_, [n = 1]), type_error(initialisation, n = 1)),
    raises(#cell <- new(_, [n := 1, n := 2]), domain_error(unique_attribute, n)),
    raises(#cell <- new(_, [n := 1|_]), instantiation_error),
    raises(#cell <- new(O, []), uninstantiation_error(O)),
    world_hash(Before),
    world_date(0).
test(an_undone_number_is_not_reused) :-
    findall(Gone, cell(Gone), [Undone]),
    cell(O),
    O \== Undone.
test(receivers_and_messages_are_checked) :-
    cell(O),
    raises(_ <- twice(_), instantiation_error),
    raises(O <- _, instantiation_error),
    raises(O <- 1, type_error(callable, 1)),
    raises(foo <- twice(_), type_error(object, foo)),
    raises(#nobody <- twice(_), existence_error(object, #nobody)),
    raises(O <- twice(1, 2), existence_error(method, twice/2)),
    raises(#cell <- getval(n, _), existence_error(method, getval/2)),
    raises(O <- new(_, []), existence_error(method, new/2)).
test(an_unknown_method_may_fail) :-
    cell(O),
    \+ send(O, nothing),
    \+ send(O, nothing, _),
    with_flag(oolong_unknown, fail, \+ O <- nothing).
test(a_type_is_checked_when_the_value_is_bound) :-
    cell(O),
    O <- (setval(n, X), setval(items, [Y|Z]), getval(next, Next)),
    raises(X = a, type_error(integer, a)),
    raises(Y = 1, type_error(atom, 1)),
    raises(Z = [2], type_error(atom, 2)),
    raises(Next = 1, type_error(#cell, 1)),
    O <- (delete(r), getval(r, R)),
    R = X,
    raises(X = 7, _),
    X = 2.

:- end_tests(errors).

:- begin_tests(instances).

test(a_message_may_be_built_with_control, X/Y == 2/0) :-
    cell(O),
    O <- ( (getval(n, 1) -> setval(r, 3) ; setval(r, 2)), \+ getval(r, 1), getval(r, X) ),
    O <- ( (pick(7) *-> fail ; true), getval(n, Y) ).
test(a_named_instance_is_there_from_date_0, N/Then == 8/7) :-
    cell(O),
    O <- setval(n, 1),
    #home <- (setval(n, 8), getval(n, N), getval(n, Then, 0)).
test(instances_are_listed_oldest_first) :-
    cell(A),
    #other <- new(X, []),
    cell(B),
    cell(C),
    B <- deactivate,
    answers(O, #cell <- instance(O), [#home, A, C]),
    answers(O, #'Object' <- instance(O), [#home, A, X, C]),
    #cell <- (instance(A), \+ instance(B), \+ instance(X)).
test(an_inactive_instance_answers_only_of_its_past) :-
    cell(O),
    O <- (setval(n, 1), deactivate),
    world_date(2),
    answers(N, O <- getv(n, N), [0, 1]),
    O <- getval(n, 0, 0),
    forall(member(Message, [getval(n, _), getval(n, _, _), setval(n, 1), twice(_), deactivate]),
           raises(O <- Message, existence_error(object, O))),
    world_at(1, O <- twice(2)).
test(setmethod_is_for_one_instance_and_is_undone) :-
    cell(A),
    cell(B),
    answers(X-Y,
            ( ( A <- setmethod(twice, all((S::twice(M) :- S <- getval(r, R), triple(R, M)))) ; true ),
              A <- twice(X),
              B <- twice(Y)
            ),
            [3-0, 0-0]).
test(each_thread_has_its_own_world) :-
    cell(O),
    #home <- setval(n, 1),
    thread_create(( #home <- getval(n, 7), raises(O <- getval(n, _), existence_error(object, O)) ), Id),
    thread_join(Id).
test(each_engine_has_its_own_world, [A, B, C, Mine] == [8, 8, 9, 7]) :-
    engine_create(N, count_at_home(N), First),
    engine_create(N, count_at_home(N), Second),
    engine_next(First, A),
    engine_next(Second, B),
    engine_next(First, C),
    #home <- getval(n, Mine),
    maplist(engine_destroy, [First, Second]).
test(a_class_may_be_declared_at_run_time, V == 2) :-
    class(#late, [extends([#cell]), attributes([v=2])]),
    raises(class(#late, [attributes([v:atom=1])]), type_error(atom, 1)),
    #late <- new(O, []),
    O <- (twice(0), getval(v, V)).

triple(X, Y) :-
    Y is 3*X.

count_at_home(N) :-
    #home <- getval(n, Old),
    New is Old+1,
    #home <- setval(n, New),
    ( N = New ; count_at_home(N) ).

:- end_tests(instances).

% Compiled with optimise, the accesses of one clause share what the first found out.
:- begin_tests(accesses_in_one_clause).

test(a_wakeup_may_deactivate_the_receiver) :-
    cell(O),
    freeze(X, O <- deactivate),
    raises(read_then_write(O, X), existence_error(object, O)).
test(a_wakeup_may_put_another_instance_in_its_place) :-
    findall(S, ( cell(_), world_snapshot(S) ), [Other]),
    cell(O),
    freeze(X, world_restore(Other)),
    raises(read_then_write(O, X), existence_error(object, O)).
test(a_wakeup_may_write_and_backtrack, Versions == [0, 7, 1]) :-
    cell(O),
    freeze(X, ( O <- setval(n, 7), \+ \+ O <- setval(n, 8) )),
    read_then_write(O, X),
    findall(N, O <- getv(n, N), Versions).
test(a_wakeup_may_forget, N == 1) :-
    cell(Dropped),
    cell(O),
    freeze(X, ( Dropped <- deactivate, world_forget )),
    read_then_write(O, X),
    O <- getval(n, N).
test(a_failed_branch_leaves_nothing, all(N == [0, 2])) :-
    cell(O),
    O <- getval(n, 0),
    \+ ( O <- setval(n, 1), O <- getval(n, 2) ),
    ( O <- setval(n, 3), O <- getval(n, 4) ; true ; O <- setval(n, 2) ),
    O <- getval(n, N).
test(backtracking_is_seen_wherever_a_node_of_cells_ends) :-
    cell(O),
    forall(( member(Edge, [32, 544, 7200, 7712, 269_344]), between(-2, 1, Near) ),
           (   Last is Edge+Near,
               count_up(O, Last),
               \+ \+ ( read_then_write(O, _), read_then_write(O, _) ),
               O <- getval(n, Last),
               world_date(Last)
           )).
test(an_addition_gives_what_its_three_goals_give) :-
    Most is (1<<63)-1,
    Least is -Most-1,
    Big is 1<<80,
    Numbers = [0, 1, -1, 2, Most, Least, Big, 0.0, -0.0, 0.5, 1.0e308, 1.0e-310, 9007199254740993, 1+1, a, _],
    forall(( member(Attribute, [n, any, r, missing]), member(Old, Numbers), member(Amount, Numbers),
             member(Compiled-Sum, [add-(X+Amount), take_away-(X-Amount)]),
             cell(O),
             catch(O <- setval(Attribute, Old), error(_, _), true)
           ),
           (   outcome(call(Compiled, O, Attribute, Amount), O, Found),
               outcome(( getval(O, Attribute, X), Y is Sum, setval(O, Attribute, Y) ), O, Expected),
               Found =@= Expected
           )).
test(an_addition_respects_overrides_and_closed_worlds, N == 10) :-
    cell(D),
    D <- setmethod(setval, all((S::setval(A, V) :- W is 2*V, S <- #'Object':setval(A, W)))),
    add(D, n, 5),
    D <- getval(n, N),
    cell(O),
    raises(world_closed(add(O, n, 1)), permission_error(modify, closed_world, _)).
test(only_the_same_attribute_of_the_same_receiver_is_added_to, [A, B, R] == [0, 1, 2]) :-
    cell(O),
    cell(P),
    O <- getval(n, X), Y is X+1, P <- setval(n, Y),
    O <- getval(n, V), W is 2-V, O <- setval(r, W),
    O <- (getval(n, A), getval(r, R)),
    P <- getval(n, B).

add(O, Attribute, Amount) :-
    O <- getval(Attribute, Old),
    New is Old+Amount,
    O <- setval(Attribute, New).

take_away(O, Attribute, Amount) :-
    getval(O, Attribute, Old),
    New is Old-Amount,
    setval(O, Attribute, New).

outcome(Goal, O, Outcome) :-
    findall(Result,
            catch(( Goal, findall(A-V-D, ( member(A, [n, any, r]), O <- getv(A, V, D) ), Result) ),
                  error(Result, _),
                  true),
            Outcomes),
    copy_term_nat(Outcomes, Outcome).

read_then_write(O, Old) :-
    O <- getval(n, Old),
    New is Old+1,
    O <- setval(n, New).

count_up(O, Last) :-
    read_then_write(O, Old),
    ( Old+1 =:= Last -> true ; count_up(O, Last) ).

:- end_tests(accesses_in_one_clause).
