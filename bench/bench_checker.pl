:- module(bench_checker, []).
:- use_module(bench_loading, []).
:- use_module(harness).

/** <module> The time of check_objects/1, in a new process, with that of loading the checker
*/

:- public row/1.

row(row(check, "Check 1,000 classes of 10 methods", ms,
        [oolong-check_program(1), 'loading them'-load_program, '10,000 classes'-check_program(10)],
        [within(oolong, 'loading them', 1), within('10,000 classes', oolong, 10)])).

load_program(Scale, Time) :-
    bench_loading:load_program(classes, Scale, Time).

check_program(Times, Scale, Time) :-
    Classes is 1000*Times*Scale,
    setup_call_cleanup(tmp_file_stream(File, Out, [extension(pl)]),
                       ( forall(between(1, Classes, N), bench_loading:write_class(classes, Out, N)),
                         format(Out, "slip :- #c1 <- m11(1, _).~n", []),
                         flush_output(Out),
                         time_in_new_process(
                             [], ( use_module(library(oolong)), use_module(library(oolong/types)), consult(File) ),
                             ( check_objects(Problems), Problems = [problem(no_method, m11/2, _)] ), _, Time)
                       ),
                       ( close(Out), delete_file(File) )).
