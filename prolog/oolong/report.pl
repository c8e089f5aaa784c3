:- module(oolong_report,
          [ at_end_of_file/1,
            run_end_of_file_checks/1,
            report_at/3
          ]).
:- set_prolog_flag(generate_debug_info, false).

/** <module> Checks that wait for the end of a file

A file may use a class or a unit before it declares it. What these checks
find is reported at the line that asked for them.
*/

:- meta_predicate at_end_of_file(0).
:- thread_local waiting/3.              % Source, Place, Goal

%!  at_end_of_file(:Check) is det.
%
%   Call Check when the file being loaded ends, as if at the present line.

at_end_of_file(Check) :-
    (   prolog_load_context(source, Source),
        source_location(File, Line)
    ->  assertz(waiting(Source, File:Line, Check))
    ;   true
    ).

%!  run_end_of_file_checks(+Source:atom) is det.

run_end_of_file_checks(Source) :-
    forall(retract(waiting(Source, Place, Check)),
           at_place(Place, catch(Check, error(Formal, Context),
                                 print_message(error, error(Formal, Context))))).

%!  report_at(+Place, +Kind:atom, +Message) is det.
%
%   Print Message as if the loader were at File:Line.

report_at(Place, Kind, Message) :-
    at_place(Place, print_message(Kind, Message)).

at_place(File:Line, Goal) :-
    (   source_location(OldFile, OldLine)
    ->  setup_call_cleanup('$set_source_location'(File, Line),
                           ignore(Goal),
                           '$set_source_location'(OldFile, OldLine))
    ;   ignore(Goal)
    ).
