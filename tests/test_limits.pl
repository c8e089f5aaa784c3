:- module(test_limits, []).
:- use_module(library(plunit)).
:- use_module(library(oolong)).
:- use_module(library(time)).
:- use_module(library(process)).
:- use_module(library(readutil)).
:- use_module(support).
:- use_module(workload).

:- class(#holder, [attributes([n=0, v])]).
:- assumable(held/1).
:- dynamic littered/1.

nested(0, Term, Term) :- !.
nested(N, Inner, Term) :-
    Less is N-1,
    nested(Less, f(Inner, x), Term).

doubled(0, Term, Term) :- !.
doubled(N, Inner, Term) :-
    Less is N-1,
    doubled(Less, f(Inner, Inner), Term).

% Two equal terms that share nothing go through every native walk.
goes_everywhere(Build) :-
    call(Build, X, Open),
    call(Build, end, Ground),
    \+ \+ ( alpha_unify(all(Y, Y-Open), all(Z, Z-Ground)), X == end ),
    \+ \+ ( held(Open) -<> held(Ground), X == end ),
    \+ all(C, X = Ground-C),
    #holder <- new(O, []),
    forall(member(Term, [Open, Ground]),
           ( O <- setval(v, Term),
             world_hash(Hash),
             world_snapshot(Snapshot),
             with_directory(Directory,
                            ( directory_file_path(Directory, w, File),
                              world_save(File, Snapshot),
                              world_load(File, Loaded)
                            )),
             world_restore(Loaded),
             world_hash(Hash)
           )).

% On a small C stack, where native recursion would show.
:- meta_predicate in_small_thread(0, +).

in_small_thread(Goal, Options) :-
    thread_create(Goal, Id, [c_stack(1_000_000)|Options]),
    thread_join(Id).

:- public overflow_in_fast_paths/0.

% Which call meets the end of the stacks depends on their size.
overflow_in_fast_paths :-
    forall(( between(0, 12, Step), Limit is 300_000+Step*40_000 ),
           in_small_thread(( #holder <- new(O, []),
                             make_object([x-value(1)], Object),
                             forall(member(Work, [read_deeper(O), send_deeper(Object, x(_))]),
                                    raises(Work, resource_error(_)))
                           ),
                           [stack_limit(Limit)])).

read_deeper(O) :-
    O <- getval(n(_), _),
    read_deeper(O),
    nonvar(O).

send_deeper(Object, Message) :-
    Object <- Message,
    send_deeper(Object, Message),
    nonvar(Object).

write_forever(O, N) :-
    O <- setval(n, N),
    Next is N+1,
    write_forever(O, Next).

write_times(0, _) :- !.
write_times(N, O) :-
    O <- setval(n, N),
    Less is N-1,
    write_times(Less, O).

hoard(O) :-
    \+ \+ ( write_times(10_000, O), world_snapshot(S), recordz(hoard, S) ),
    hoard(O).

is_consistent(O) :-
    answers(D-N, O <- getv(n, N, D), [0-0]),
    world_hash(Hash),
    world_snapshot(S),
    \+ \+ ( O <- setval(n, 1), world_restore(S), world_hash(Hash) ).

% For a child process, which the test interrupts as Ctrl-C would.
until_interrupted :-
    #holder <- new(O, []),
    nested(1_000_000, _, Term),
    on_signal(int, _, throw),
    catch(( format("ready~n"), flush_output, between(1, 200, _), alpha_unify(Term, f(_, _)), fail ),
          error(signal(int, _), _),
          true),
    is_consistent(O),
    format("consistent~n").

:- begin_tests(large_terms).

test(two_million_deep) :-
    in_small_thread(goes_everywhere(nested(2_000_000)), [stack_limit(4_000_000_000)]).
test(with_heavy_sharing) :-
    in_small_thread(goes_everywhere(doubled(200)), []).
test(a_long_chain_of_snapshots_is_freed) :-
    in_small_thread(( \+ \+ ( #holder <- new(O, []),
                              numlist(1, 300_000, Ns),
                              foldl({O}/[N, _, S]>>( O <- setval(n, N), world_snapshot(S) ), Ns, _, _)
                            ),
                      world_date(0),
                      garbage_collect,
                      garbage_collect_atoms
                    ), []).
test(a_definition_too_large_to_compile_is_refused) :-
    doubled(200, X, Term),
    raises(make_object([m-all([S, X], S::m(Term))], _), resource_error(oolong_definition_size)).

:- end_tests(large_terms).

:- begin_tests(interrupts).

test(a_time_limit_stops_native_work_at_any_point) :-
    #holder <- new(O, []),
    findall(S, ( write_times(500_000, O), world_snapshot(S) ), [Long]),
    nested(500_000, _, Deep),
    forall(( member(Work, [ world_restore(Long), ( world_restore(Long), world_hash(_), world_forget ),
                            ( O <- setval(v, Deep), world_snapshot(_) ), alpha_unify(Deep, _)
                          ]),
             member(Seconds, [0.001, 0.004, 0.02, 0.05])
           ),
           ( catch(call_with_time_limit(Seconds, ( repeat, Work, fail )), time_limit_exceeded, true),
             is_consistent(O)
           )).
test(a_signal_is_handled_inside_a_native_call, Where == oolong_native:unify_binders/2) :-
    nested(2_000_000, _, Deep),
    catch(( alarm(0.02, throw_native_caller, _, [remove(true)]), alpha_unify(Deep, _) ), in(Where), true).
test(a_handler_may_use_the_world_and_the_resources_during_native_work) :-
    #holder <- new(O, []),
    findall(S, ( write_times(100_000, O), world_snapshot(S) ), [Long]),
    findall(S, ( write_times(3_000, O), O <- deactivate, world_snapshot(S) ), [Short]),
    nested(50_000, _, Deep),
    numlist(1, 20_000, Keys),
    foldl([Key, Rest, (held(Key), Rest)]>>true, Keys, true, Many),
    forall(member(Work, [ world_restore(Long), ( world_restore(Long), world_hash(_) ), through_a_file(Short),
                          ( O <- setval(v, Deep), world_snapshot(_) ), alpha_unify(Deep, _), Many =>> true
                        ]),
           while_signalled(( O <- getval(n, _), \+ held(none) ), held(outer) =>> Work)).
test(ctrl_c_leaves_a_consistent_world, Rest-Status == "consistent\n"-exit(0)) :-
    current_prolog_flag(executable, Prolog),
    prolog_arguments(Standard),
    module_property(test_limits, file(Self)),
    append(Standard, ['-g', 'test_limits:until_interrupted', '-t', halt, Self], Arguments),
    process_create(Prolog, Arguments, [stdout(pipe(Out)), process(Pid)]),
    read_line_to_string(Out, "ready"),
    process_kill(Pid, int),
    read_string(Out, _, Rest),
    close(Out),
    process_wait(Pid, Status).
test(a_stack_overflow_leaves_a_consistent_world) :-
    in_small_thread(( #holder <- new(O, []),
                      nested(150_000, _, Deep),
                      forall(member(Work, [write_forever(O, 0), grow_by_restoring(O, Deep)]),
                             ( raises(Work, resource_error(_)), is_consistent(O) ))
                    ),
                    [stack_limit(16_000_000)]).
% Prolog writes "did not clear exception" to the process's own stream.
test(so_does_one_that_a_fast_path_meets) :-
    module_property(test_limits, file(Self)),
    run_prolog(['-g', 'test_limits:overflow_in_fast_paths', '-t', halt, Self], [], "").
test(memory_past_the_limit_is_a_resource_error) :-
    #holder <- new(O, []),
    garbage_collect_atoms,
    oolong_native:native_memory(Used),
    Limit is Used+20_000_000,
    with_flag(oolong_memory_limit, Limit,
              ( raises(write_forever(O, 0), resource_error(oolong_memory)),
                is_consistent(O),
                raises(hoard(O), resource_error(oolong_memory)),
                forall(recorded(hoard, _, Ref), erase(Ref)),
                is_consistent(O)
              )).
test(dropped_snapshots_do_not_count_against_it) :-
    #holder <- new(O, []),
    garbage_collect_atoms,
    oolong_native:native_memory(Used),
    Limit is Used+5_000_000,
    with_flag(oolong_memory_limit, Limit,
              forall(between(1, 300, _), ( write_times(5_000, O), world_snapshot(_) ))).
test(nor_does_garbage_that_one_long_call_meets, forall(member(Kind, [dropped, retracted, nested, on_the_stack]))) :-
    #holder <- new(O, []),
    numlist(1, 40_000, Long),
    numlist(1, 20_000, Shorter),
    with_room(16_000_000,
              ( litter(Kind, O),
                \+ \+ ( O <- setval(v, Long), world_snapshot(_) ),
                litter(Kind, O),
                alpha_unify(Shorter, _)
              )).
test(nor_while_another_thread_collects_or_signals) :-
    #holder <- new(O, []),
    numlist(1, 40_000, Long),
    setup_call_cleanup(
        thread_create(catch(( repeat, garbage_collect_atoms, fail ), stop, true), Collector),
        with_room(16_000_000,
                  while_signalled(O <- getval(n, _),
                                  ( litter(dropped, O), O <- setval(v, Long), world_snapshot(_) ))),
        ( thread_signal(Collector, throw(stop)), thread_join(Collector) )).
test(one_call_that_needs_more_than_the_limit_is_stopped) :-
    #holder <- new(O, []),
    numlist(1, 400_000, Long),
    with_room(16_000_000, raises(( O <- setval(v, Long), world_snapshot(_) ), resource_error(oolong_memory))),
    is_consistent(O).

through_a_file(Snapshot) :-
    with_directory(Directory,
                   ( directory_file_path(Directory, w, File), world_save(File, Snapshot), world_load(File, _) )).

with_room(Bytes, Goal) :-
    oolong_garbage:collect,
    oolong_native:native_memory(Used),
    Limit is Used+Bytes,
    with_flag(oolong_memory_limit, Limit, Goal).

% About 13 MB, which is live until the end.
litter(Kind, O) :-
    format(string(Text), "~*c", [250_000, 0'x]),
    findall(S, ( between(1, 26, _), O <- setval(v, Text), world_snapshot(S) ), Snapshots),
    drop(Kind, O, Snapshots).

drop(dropped, _, _).
drop(retracted, _, Snapshots) :-
    assertz(littered(Snapshots)),
    retract(littered(_)).
drop(nested, O, Snapshots) :-
    \+ \+ ( O <- setval(v, Snapshots), world_snapshot(_) ).
drop(on_the_stack, _, Snapshots) :-
    length(Snapshots, _).

% Run Goal eight times, and on until the handler has run five times.
while_signalled(Handler, Goal) :-
    thread_self(Me),
    flag(handled, _, 0),
    Signal = ( \+ \+ Handler, flag(handled, N, N+1) ),
    setup_call_cleanup(
        thread_create(( repeat, thread_signal(Me, Signal), thread_self(Own), thread_get_message(Own, stop, [timeout(0.004)]) ),
                      Sender),
        once(( between(1, inf, Round), answers(done, once(Goal), [done]), Round >= 8, flag(handled, Count, Count), Count >= 5 )),
        ( thread_send_message(Sender, stop), thread_join(Sender) )).

throw_native_caller :-
    prolog_current_frame(Frame),
    native_caller(Frame, Predicate),
    throw(in(Predicate)).

native_caller(Frame, Predicate) :-
    (   prolog_frame_attribute(Frame, predicate_indicator, Predicate),
        Predicate = oolong_native:_
    ->  true
    ;   prolog_frame_attribute(Frame, parent, Parent),
        native_caller(Parent, Predicate)
    ).

grow_by_restoring(O, Deep) :-
    O <- setval(v, Deep),
    world_snapshot(S),
    world_restore(S),
    O <- getval(v, Copy),
    grow_by_restoring(O, Copy).

:- end_tests(interrupts).

:- begin_tests(threads).

test(eight_threads_give_right_answers_under_forced_collection) :-
    share_work(8, 60).
test(halting_is_clean_while_threads_and_engines_hold_worlds) :-
    in_project('tests/workload.pl', File),
    run_prolog(['-g', leave_work_running, '-t', halt, File], [], "").

:- end_tests(threads).
