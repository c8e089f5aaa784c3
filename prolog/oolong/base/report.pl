:- module(oolong_report,
          [ loading_source/1,
            at_end_of_file/1,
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

%!  loading_source(?Source:atom) is semidet.
%
%   The file being loaded, and not one that it includes. During term
%   expansion, prolog_load_context/2 of SWI-Prolog 10 gives the latter.

loading_source(Source) :-
    prolog_load_context(source, File),
    '$input_context'(Inputs),
    includer(Inputs, File, Source).

includer(Inputs, File, Source) :-
    (   Inputs = [input(expand_term, _, _, _)|Outer]
    ->  includer(Outer, File, Source)
    ;   Inputs = [input(include, Includer, _, _)|Outer]
    ->  includer(Outer, Includer, Source)
    ;   Source = File
    ).

%!  at_end_of_file(:Check) is det.
%
%   Call Check when the file being loaded ends, as if at the present line.

at_end_of_file(Check) :-
    (   loading_source(Source),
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
