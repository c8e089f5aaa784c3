:- module(test_blobs, []).
:- use_module(library(plunit)).
:- use_module(library(oolong)).
:- use_module(library(filesex)).
:- use_module(library(lists)).
:- use_module(support).

% The snapshot is in a static clause, a dynamic one and a record. It has a variable and a history.
program([ ":- use_module(library(oolong)).",
          ":- class(#box, [attributes([n:integer=0, v])]).",
          ":- instance(#b, #box, []).",
          ":- assumable(token/0).",
          ":- dynamic kept/1.",
          "term_expansion(made, [fixed(S), kept(S), kept(W)]) :-",
          "    dif(X, a), #b <- (setval(n, 4), setval(n, 5), setval(v, X)), world_snapshot(S), b_getval('$oolong_world', W).",
          "made.",
          "main :- fixed(S), once(kept(T)), S == T, blob(S, oolong_snapshot), token -<> token,",
          "    world_snapshot(Empty), world_diff(Empty, S, [_|_]), garbage_collect_atoms,",
          "    world_restore(S), #b <- (getval(n, Now), getval(n, Then, 1), getval(v, V)), V \\= a,",
          "    format(atom(Text), '~p', [S]), sub_atom(Text, 0, 18, _, Start), print(Now-Then), write(Start)."
        ]).

with_program(Lines, Directory, Goal) :-
    with_directory(Directory,
                   ( directory_file_path(Directory, 'program.pl', File),
                     write_text(File, Lines),
                     Goal
                   )).

run_state(Directory, Arguments, Status, Output) :-
    current_prolog_flag(executable, Prolog),
    run_program(Prolog, ['-x'|Arguments], [cwd(Directory)], Status, Output).

save_goal(Name, Options, Goal) :-
    format(atom(Goal), "~q", [qsave_program(Name, [goal(main), toplevel(halt)|Options])]).

:- begin_tests(blobs).

test(a_snapshot_prints_as_one) :-
    world_snapshot(S),
    world_snapshot(T),
    format(string(Text), "~w ~q ~p", [S, S, T]),
    split_string(Text, " ", "", [Written, Written, Other]),
    sub_string(Written, 0, _, _, "<oolong_snapshot>(0x"),
    Written \== Other.
test(a_saved_program_keeps_its_snapshots, forall(member(Options, [[], [foreign(save)]]))) :-
    program(Lines),
    save_goal(state, Options, Save),
    with_program(Lines, Directory,
                 ( run_prolog(['-g', Save, '-t', halt, 'program.pl'], [cwd(Directory)], _),
                   run_state(Directory, [state], Status, Output)
                 )),
    answers(Status-Output, true, [exit(0)-"5-4<oolong_snapshot>("]).
test(with_its_library_inside_it_needs_no_checkout_and_else_says_so) :-
    program(Lines),
    save_goal(state, [foreign(save)], Save),
    save_goal(bare, [], SaveBare),
    current_prolog_flag(executable, Prolog),
    with_program(Lines, Directory,
                 ( directory_file_path(Directory, copy, Copy),
                   make_directory(Copy),
                   forall(member(Part, [prolog, lib]),
                          ( in_project(Part, From), directory_file_path(Copy, Part, To), copy_directory(From, To) )),
                   run_program(Prolog, ['-q', '-f', none, '--no-packs', '-p', 'library=copy/prolog', '-g', Save,
                                        '-g', SaveBare, '-t', halt, 'program.pl'],
                               [cwd(Directory)], exit(0), _),
                   delete_directory_and_contents(Copy),
                   run_state(Directory, [state], Status, Output),
                   run_state(Directory, [bare], Refused, Reason)
                 )),
    answers(Refused, true, [exit(1)]),
    contains(Reason, "needs Oolong's library"),
    answers(Status-Output, true, [exit(0)-"5-4<oolong_snapshot>("]).
test(a_snapshot_may_be_in_an_initialization_goal) :-
    save_goal(state, [], Save),
    with_program([ ":- use_module(library(oolong)).",
                   ":- class(#box, [attributes([n])]).",
                   ":- #box <- new(O, [n := 3]), world_snapshot(S), initialization(show(O, S), program).",
                   "show(O, S) :- world_restore(S), O <- getval(n, N), print(N).",
                   "main."
                 ],
                 Directory,
                 ( run_prolog(['-g', Save, '-g', halt, 'program.pl'], [cwd(Directory)], _),
                   run_state(Directory, [state], Status, Output)
                 )),
    answers(Status-Output, true, [exit(0)-"3"]).
test(a_qlf_file_keeps_its_snapshots) :-
    program(Lines),
    with_program(Lines, Directory,
                 ( run_prolog(['-g', 'qcompile(program)', '-t', halt], [cwd(Directory)], ""),
                   directory_file_path(Directory, 'program.pl', Source),
                   delete_file(Source),
                   run_prolog(['-g', 'load_files(\'program.qlf\', [])', '-g', main, '-t', halt], [cwd(Directory)],
                              "5-4<oolong_snapshot>(")
                 )).
test(saving_a_large_snapshot_leaves_the_term_around_it_in_place) :-
    with_program([ ":- use_module(library(oolong)).",
                   ":- class(#box, [attributes([v])]).",
                   ":- instance(#b, #box, []).",
                   "set(N) :- #b <- setval(v, N).",
                   "show(S, After) :- world_restore(S), #b <- getval(v, V), print(V-After).",
                   "term_expansion(made, (:- initialization(show(S, after([1, 2]))))) :-",
                   "    numlist(1, 30000, Ns), maplist(set, Ns), world_snapshot(S).",
                   "made."
                 ],
                 Directory,
                 ( run_prolog(['-g', 'qcompile(program)', '-t', halt], [cwd(Directory)], _),
                   run_prolog(['-g', 'load_files(\'program.qlf\', [])', '-t', halt], [cwd(Directory)], Output)
                 )),
    answers(Output, true, ["30000-after([1,2])"]).
test(a_snapshot_that_cannot_be_saved_is_reported_then_and_when_it_is_used) :-
    save_goal(state, [], Save),
    with_program([ ":- use_module(library(oolong)).",
                   ":- class(#box, [attributes([v])]).",
                   ":- mutex_create(M), #box <- new(_, [v := M]), world_snapshot(S), recordz(kept, S).",
                   "main :- recorded(kept, S), catch(world_restore(S), error(domain_error(D, _), _), print(D))."
                 ],
                 Directory,
                 ( run_prolog(['-g', Save, '-g', 'halt(0)', 'program.pl'], [cwd(Directory)], Said),
                   run_state(Directory, [state], Status, Output)
                 )),
    contains(Said, "saved without the content of <oolong_snapshot>"),
    answers(Status-Output, true, [exit(0)-"world_file(not_saved)"]).

:- end_tests(blobs).
