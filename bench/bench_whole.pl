:- module(bench_whole, []).
:- use_module(harness).
:- use_module(library(apply)).
:- use_module(library(error)).
:- use_module(library(lists)).

/** <module> Whole programs, beside their twins

Each side runs once in a new process, so its time has the linking of its
methods too. All the sides of a program must give the same result.
*/

:- public row/1.
:- dynamic result/3.

% program(Name, Size, SizeForTenTimesTheWork)
program(scheduler, 20_000, 200_000).
program(particles, 2000, 20_000).
program(links, 9, 11).
program(formulas, 500, 5000).
program(shop, 15_000, 150_000).
program(timetable, 3, 30).

row(row(Name, Title, ms, Sides, Targets)) :-
    member(Name-Title-Flags-Mean, [whole-"Whole programs"-[]-3.0, 'whole-O'-"Whole programs under -O"-['-O']-3.5]),
    findall(Program-Twin, ( program(Program, _, _), twin(Program, setarg, Twin) ), Pairs),
    findall(Side, ( member(Program-Twin, Pairs), member(File, [Program, Twin]), side(Program, File, Flags, Side) ),
            Sides),
    findall(within(Program, Twin, 5), member(Program-Twin, Pairs), Targets, [mean(Pairs, Mean)]).
row(row(rivals, "Whole programs", ms, Sides, Targets)) :-
    findall(Program-Twin,
            ( member(Program, [particles, shop]), member(How, [assoc, assert]), twin(Program, How, Twin) ),
            Pairs),
    setof(Side, Program^Twin^File^( member(Program-Twin, Pairs),
                                    member(File, [Program, Twin]),
                                    side(Program, File, [], Side)
                                  ),
          Sides),
    findall(times_faster(Program, Twin), member(Program-Twin, Pairs), Targets).

twin(Program, How, Twin) :-
    atomic_list_concat([Program, How], '_', Twin).

side(Program, File, Flags, File-run(Program, File, Flags)).

run(Program, Name, Flags, Scale, Time) :-
    program(Program, Small, Large),
    ( Scale =:= 1 -> Size = Small ; Size = Large ),
    module_property(bench_whole, file(Here)),
    absolute_file_name(whole/Name, File, [relative_to(Here), file_type(prolog), access(read)]),
    time_in_new_process(['--stack-limit=8g'|Flags], use_module(File), run(Size, Result), Result, Time),
    (   result(Program, Size, Expected)
    ->  must_be(oneof([Expected]), Result)
    ;   assertz(result(Program, Size, Result))
    ).
