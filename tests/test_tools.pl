:- module(test_tools, []).
:- use_module(library(plunit)).
:- use_module(library(oolong)).
:- use_module(library(filesex)).
:- use_module(imports).
:- use_module(support).

% Each test runs a user's program, in the current directory of a new process.

program([ ":- use_module(library(oolong)).",
          ":- class(#'Lamp', [attributes([watts:integer=40, owner:atom])]).",
          ":- instance(#desk, #'Lamp', []).",
          ":- assumable([coin/1, bill/1]).",
          "bill(own).",
          "#'Lamp' :: brighter(More) :-",
          "    self <- getval(watts, Old),",
          "    New is Old+More,",
          "    self <- setval(watts, New).",
          "#'Lamp' :: me(S) :- self(S).",
          ":- unit(#abstract).",
          ":- table reach/1.",
          "reach(X) :- reach(X) ; start(X).",
          "broken(X) :- atom_length(_, X), start(X).",
          ":- end_unit.",
          ":- unit(#concrete, [extends(#abstract)]).",
          "start(here).",
          ":- end_unit.",
          "#'Lamp' :: sign(X, S), X > 0 => S = plus.",
          "adder(K, O) :- make_object([add-all((_::add(X, Y) :- Y is X+K))], O).",
          "main :- #desk <- (brighter(20), getval(watts, W)), adder(1, O), send(O, add(W), V),",
          "    findall(B, (coin(1) -<> bill(2) =>> (coin(_), bill(B))), Bs),",
          "    findall(R, #concrete <- reach(R), Rs), print(V-Bs-Rs).",
          "raise(Lamp) :-",
          "    forall(Lamp <- getval(watts, W), (",
          "        W > 0,",
          "        Lamp <- brighter(W) ))."
        ]).

:- meta_predicate with_program(-, 0).

with_program(Directory, Goal) :-
    program(Lines),
    with_directory(Directory,
                   ( directory_file_path(Directory, 'lamp.pl', File), write_text(File, Lines), Goal )).

run(Directory, Arguments, Output) :-
    append([['--on-error=status', '--on-warning=status', '-t', halt], Arguments], All),
    run_prolog(All, [cwd(Directory)], Output).

output_of(Goal, Output) :-
    with_program(Directory, run(Directory, ['-g', Goal, 'lamp.pl'], Output)).

toplevel(Input, Output) :-
    with_program(Directory, run_prolog(['lamp.pl'], [cwd(Directory), input(Input)], Output)).

shows_no_internals(Output) :-
    answers(Line, ( split_string(Output, "\n", "", Lines), member(Line, Lines),
                    once(( sub_string(Line, _, _, _, "oolong_"), \+ is_public_call(Line)
                         ; sub_string(Line, _, _, _, "apply:")
                         )) ),
            []).

% The tracer names a predicate with its module, and a temporary directory is named after Oolong.
is_public_call(Line) :-
    member(Part, ["oolong_dispatch:(", "oolong_dispatch:getval(", "oolong_dispatch:setval(", "lamp.pl:"]),
    sub_string(Line, _, _, _, Part).

:- begin_tests(saved_programs).

test(a_program_survives_qcompile, forall(member(Flags, [[], ['-O']]))) :-
    with_program(Directory,
                 ( append(Flags, ['-g', 'qcompile(lamp)', '-g', main], Arguments),
                   run(Directory, Arguments, "61-[2,own]-[here]"),
                   directory_file_path(Directory, 'lamp.pl', Source),
                   delete_file(Source),
                   run(Directory, ['-g', 'load_files(\'lamp.qlf\', [])', '-g', main], "61-[2,own]-[here]")
                 )).
test(and_qsave_program_whether_or_not_it_has_run,
     forall(member(Before-Options, [true-[], 'with_output_to(string(_), main)'-[], true-[foreign(save)]]))) :-
    with_program(Directory,
                 ( format(atom(Save), "qsave_program(state, ~q)", [[goal(main), toplevel(halt)|Options]]),
                   run(Directory, ['-g', Before, '-g', Save, 'lamp.pl'], _),
                   current_prolog_flag(executable, Prolog),
                   run_program(Prolog, ['-x', state], [cwd(Directory)], Status, Output),
                   answers(Status-Output, true, [exit(0)-"61-[2,own]-[here]"])
                 )).

:- end_tests(saved_programs).

:- begin_tests(tools).

test(the_toplevel_shows_objects_and_pending_checks) :-
    toplevel("adder(1, O).\n#desk <- getval(owner, X).\n", Output),
    contains(Output, "O = object{add/2}"),
    contains(Output, "oolong:typed(X, atom)").
test(an_error_of_ours_does_not_start_the_tracer,
     forall(member(Query, [ "#desk <- getval(owner, X), X = 1", "world_load('lamp.pl', _)",
                            "world_load(missing, _)", "unit_model([#concrete], _)"
                          ]))) :-
    string_concat(Query, ".\nwriteln(prompted).\n", Input),
    toplevel(Input, Output),
    contains(Output, "ERROR"),
    contains(Output, "prompted\n").
test(a_recursive_toplevel_keeps_its_world) :-
    toplevel("set_prolog_flag(toplevel_mode, recursive).\n#desk <- brighter(1).\n\c
              #desk <- getval(watts, W).\n", Output),
    contains(Output, "W = 41").
test(listing_shows_methods_as_they_were_written) :-
    output_of("listing(#'Lamp'), listing(start)", Output),
    split_string(Output, " \n", "", Words),
    atomics_to_string(Words, Tight),
    contains(Tight, "#'Lamp'::brighter(A):-self<-getval(watts,B),CisB+A,self<-setval(watts,C)."),
    contains(Tight, "#'Lamp'::me(A):-self(A)."),
    contains(Tight, "#'Lamp'::sign(A,B),A>0=>B=plus."),
    contains(Tight, "start(here).").
test(the_tracer_shows_methods_by_name) :-
    output_of("leash(-all), trace, #desk <- brighter(1), #concrete <- start(_), notrace", Output),
    contains(Output, "#'Lamp'::brighter(1)"),
    contains(Output, "is 40+1"),
    contains(Output, "start(here)"),
    shows_no_internals(Output).
test(a_backtrace_shows_methods_by_name_and_line) :-
    output_of("use_module(library(prolog_stack)), \c
               forall(member(G, [#desk <- brighter(a), #concrete <- broken(_)]), \c
                      catch_with_backtrace(G, error(_, context(prolog_stack(Stack), _)), \c
                                           print_prolog_backtrace(user_output, Stack)))",
              Output),
    contains(Output, "#'Lamp'::brighter(a) at "),
    contains(Output, "lamp.pl:8"),
    contains(Output, "lamp.pl:14"),
    shows_no_internals(Output).
test(the_tracer_shows_a_tuned_clause_as_it_was_written) :-
    output_of("\\+ \\+ raise(#desk), leash(-all), trace, raise(#desk), notrace", Output),
    forall(member(Goal, ["(#desk<-getval(watts, 40))", "40>0", "(#desk<-brighter(40))", "#'Lamp'::brighter(40)"]),
           contains(Output, Goal)),
    answers(Word, ( member(Word, ["b_getval", "var(", "$oolong", "Redo"]), sub_string(Output, _, _, _, Word) ), []),
    shows_no_internals(Output).
test(so_does_listing, forall(member(Goal, ["listing(raise)", "listing(raise/1)", "listing(user:_)"]))) :-
    output_of(Goal, Output),
    contains(Output, "raise(Lamp) :-\n    forall(Lamp<-getval(watts, W),"),
    \+ sub_string(Output, _, _, _, "oolong_native:run").
test(a_backtrace_has_the_line_of_a_goal_in_a_meta_argument) :-
    output_of("use_module(library(prolog_stack)), debug, \c
               catch_with_backtrace(( #desk <- setval(watts, _), raise(#desk) ), \c
                                    error(_, context(prolog_stack(Stack), _)), \c
                                    print_prolog_backtrace(user_output, Stack))",
              Output),
    contains(Output, "lamp.pl:26"),
    contains(Output, "raise(#desk) at ").
% SWI-Prolog 10.1.12 stops at no spy point until the tracer has been on, and prints no star.
test(a_spy_point_stops_at_a_method_that_has_already_run) :-
    output_of("\\+ \\+ raise(#desk), leash(-all), trace, notrace, spy(#'Lamp'::brighter), debug, raise(#desk), notrace, \c
               nospy(#'Lamp'::brighter/1), spy(#concrete::reach), #concrete <- reach(_), notrace",
              Output),
    ( current_prolog_flag(version, 90004) -> contains(Output, "* Call: (") ; contains(Output, "Call: (") ),
    contains(Output, "#'Lamp'::brighter(40)"),
    contains(Output, ":reach("),
    raises(spy(#'Object'::nothing), existence_error(method, _)).
test(check_is_quiet_on_a_correct_program, forall(member(Flags, [[], ['-O']]))) :-
    with_program(Directory,
                 ( append(Flags, ['-g', check, '-g', main, '-g', check, 'lamp.pl'], Arguments),
                   run(Directory, Arguments, "61-[2,own]-[here]")
                 )).
test(check_finds_an_undefined_call_in_a_method_and_in_a_unit) :-
    load_lines([ ":- class(#checked, []).", "#checked :: m :- missing_in_method.",
                 ":- unit(#checked_unit).", "p :- missing_in_unit.", ":- end_unit."
               ], []),
    messages_of(list_undefined, Messages),
    with_output_to(string(Text), print(Messages)),
    contains(Text, "missing_in_method"),
    contains(Text, "missing_in_unit").
test(pldoc_renders_every_export, condition(exists_source(library(pldoc/doc_html)))) :-
    with_directory(Directory,
                   run(Directory,
                       [ '-g', 'use_module(library(pldoc)), use_module(library(pldoc/doc_html)), doc_collect(true)',
                         '-g', 'use_module(library(oolong))',
                         '-g', 'module_property(oolong, exports(All)), \c
                                forall(( member(N/A, All), functor(H, N, A), \c
                                         predicate_property(oolong:H, imported_from(M)), \c
                                         \\+ ( ( PI = N/A ; B is A-2, PI = N//B ), \c
                                               pldoc_process:doc_comment(M:PI, _, _, _), \c
                                               phrase(pldoc_html:objects([M:PI], []), [_|_]) ) ), \c
                                       print(N/A))'
                       ],
                       "")).

:- end_tests(tools).

:- begin_tests(neighbours).

test(it_loads_beside_other_libraries_in_either_order,
     [ condition(exists_source(library(chr))), forall(( member(Order, [=, reverse]), member(Flags, [[], ['-O']]) )) ]) :-
    findall(Line, ( member(Library, [oolong, clpfd, chr, yall, 'dcg/basics']),
                    format(string(Line), ":- use_module(library(~w)).", [Library]) ),
            Imports0),
    call(Order, Imports0, Imports),
    append(Imports,
           [ ":- class(#box, [attributes([v])]).",
             ":- chr_constraint put/2.",
             "put(O, X) <=> O <- setval(v, X).",
             "#box :: fill(Dict) :- X #= Dict.n + 1, maplist([Y]>>(self <- setval(v, Y)), [X]).",
             "main :- #box <- new(O, []), phrase(integer(N), `7`), put(O, N), O <- getval(v, A),",
             "    D = _{n:A}, O <- (fill(D), getval(v, B), setval(v, D.n), getval(v, C)), print(A-B-C)."
           ],
           Lines),
    with_directory(Directory,
                   ( directory_file_path(Directory, 'mixed.pl', File),
                     write_text(File, Lines),
                     append(Flags, ['-g', main, File], Arguments),
                     run(Directory, Arguments, "7-8-7")
                   )).
test(a_module_that_does_not_import_it_is_never_rewritten) :-
    with_program(Directory,
                 ( directory_file_path(Directory, 'own.pl', File),
                   write_text(File, [":- module(own, []).", "#a :: b.", "p(O, V) :- O <- getval(x, V)."]),
                   run(Directory,
                       [ '-O', '-g', 'set_prolog_flag(warn_override_implicit_import, false), use_module(own)',
                         '-g', 'own:(#a :: b), clause(own:p(_, _), _ <- getval(x, _))', 'lamp.pl'
                       ],
                       "")
                 )).
test(a_reexport_is_an_import) :-
    with_directory(Directory,
                   ( directory_file_path(Directory, 'prelude.pl', Prelude),
                     write_text(Prelude, [":- module(prelude, []).", ":- reexport(library(oolong))."]),
                     directory_file_path(Directory, 'app.pl', App),
                     write_text(App, [ ":- module(app, [main/0]).", ":- use_module(prelude).",
                                       ":- class(#a, []).", "#a :: b.", "main :- #a <- b."
                                     ]),
                     run(Directory, ['-g', main, App], "")
                   )).
test(another_send_can_be_kept) :-
    with_directory(Directory,
                   ( directory_file_path(Directory, 'gui.pl', File),
                     write_text(File, [ ":- use_module(library(oolong), except([send/2, send/3])).",
                                        "main :- make_object([x-value(1)], O), O <- x(X), send(O, x, Y), print(X-Y).",
                                        "send(_, _, theirs)."
                                      ]),
                     run(Directory, ['-O', '-g', main, File], "1-theirs")
                   )).

:- end_tests(neighbours).

:- begin_tests(imports).

test(the_check_finds_an_import_upwards_and_a_circle) :-
    with_directory(Root,
                   ( forall(member(Name-Imported, ['base/a'-"'../worlds/b'", 'worlds/b'-"c", 'worlds/c'-"b"]),
                            ( format(atom(File), "~w/oolong/~w.pl", [Root, Name]),
                              file_directory_name(File, Directory),
                              make_directory_path(Directory),
                              format(string(Line), ":- use_module(~w).", [Imported]),
                              write_text(File, [Line])
                            )),
                     import_faults(Root, [circle(_), circle(_), upwards(base, worlds)])
                   )).

:- end_tests(imports).
