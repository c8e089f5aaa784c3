:- module(bench_run, [main/0]).
:- use_module(harness).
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
            ( bench_module(Module),
              Module:row(Row),
              arg(1, Row, Name),
              ( Names == [] -> true ; memberchk(Name, Names) )
            ),
            Rows),
    current_prolog_flag(version_data, swi(Major, Minor, Patch, _)),
    format("SWI-Prolog ~w.~w.~w, scale ~d~n~n", [Major, Minor, Patch, Scale]),
    measure_rows(Rows, Scale).

bench_module(Module) :-
    module_property(bench_run, file(Here)),
    file_directory_name(Here, Directory),
    directory_file_path(Directory, 'bench_*.pl', Pattern),
    expand_file_name(Pattern, Files),
    member(File, Files),
    use_module(File, []),
    module_property(Module, file(File)).
