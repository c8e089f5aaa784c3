:- module(bench_run, [main/0]).
:- use_module(harness).
:- use_module(bench_state, []).
:- use_module(bench_messages, []).
:- use_module(bench_resources, []).
:- use_module(bench_units, []).
:- use_module(bench_worlds, []).
:- use_module(bench_loading, []).
:- use_module(library(lists)).

/** <module> `make bench`

Arguments name the rows to run, and `--scale=10` makes each ten times as large.
*/

%!  main is det.

main :-
    current_prolog_flag(argv, Arguments),
    (   select(Option, Arguments, Names),
        atom_concat('--scale=', Text, Option)
    ->  atom_number(Text, Scale)
    ;   Names = Arguments,
        Scale = 1
    ),
    findall(Module-Row,
            ( member(Module, [ bench_state, bench_messages, bench_resources, bench_units, bench_worlds,
                               bench_loading
                             ]),
              Module:row(Row),
              arg(1, Row, Name),
              ( Names == [] -> true ; memberchk(Name, Names) )
            ),
            Rows),
    current_prolog_flag(version_data, swi(Major, Minor, Patch, _)),
    format("SWI-Prolog ~w.~w.~w, scale ~d~n~n", [Major, Minor, Patch, Scale]),
    measure_rows(Rows, Scale).
