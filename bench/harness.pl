:- module(harness, [timed/3, time_in_new_process/5, measure_rows/2]).
:- use_module(library(aggregate)).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(process)).

/** <module> Measuring sides against each other

A row is row(Name, Title, Unit, Sides, Targets). A side is Label-Closure,
and call(Closure, Scale, Figure) sets up, measures, and checks its result.
A target is faster(A, B, Factor), within(A, B, Factor), at_most(A, Figure),
over the labels. shown(A, B) and times_faster(A, B) give a ratio with no target,
and mean(Pairs, Factor) is for the geometric mean of the ratios of pairs A-B.

The rounds are interleaved, and a side's figure is its best: other work
on the machine only ever adds to a time. They are short and many, so that
each side meets a quiet moment.
*/

:- meta_predicate timed(+, 0, -).

%!  timed(+Count:number, :Goal, -Nanoseconds:float) is semidet.
%
%   The CPU time of Goal for each of Count steps, garbage collection included.

timed(Count, Goal, Nanoseconds) :-
    garbage_collect,
    statistics(process_cputime, Start),
    once(Goal),
    statistics(process_cputime, End),
    Nanoseconds is (End-Start)*1.0e9/Count.

%!  time_in_new_process(+Flags:list(atom), +Before, +Goal, ?Result, -Nanoseconds:float) is det.
%
%   The CPU time of Goal, which runs after Before and may bind Result.

time_in_new_process(Flags, Before, Goal, Result, Nanoseconds) :-
    current_prolog_flag(executable, Prolog),
    absolute_file_name(library(oolong), Source, [file_type(prolog), access(read)]),
    file_directory_name(Source, Directory),
    atom_concat('library=', Directory, Library),
    format(atom(Timed), "~k",
           [( Before, statistics(process_cputime, Start), Goal, statistics(process_cputime, End),
              Time is (End-Start)*1.0e9, format("~k.~n", [Time-Result])
            )]),
    append(Flags, ['-q', '-f', none, '--no-packs', '-p', Library, '-g', Timed, '-t', halt], Arguments),
    process_create(Prolog, Arguments, [stdout(pipe(Out))]),
    call_cleanup(read(Out, Nanoseconds-Result), close(Out)).

%!  measure_rows(+Rows:list(pair), +Scale:positive_integer) is det.
%
%   Print a Markdown table for Rows, each Module-Row.

measure_rows(Rows, Scale) :-
    format("| Work | Oolong | Beside | Ratio | Target |~n| --- | --: | --- | --- | --- |~n"),
    forall(member(Row, Rows), measure_row(Row, Scale)).

measure_row(Module-row(_, Title, Unit, Sides, Targets), Scale) :-
    findall(Label-Figure,
            ( round(Scale), member(Label-Closure, Sides), measure(Module:Closure, Scale, Figure) ),
            Samples),
    foldl(print_target(Samples, Unit), Targets, Title-none, _).

% A short row gets more rounds, because its best is the easiest to disturb.
round(Scale) :-
    ( Scale =:= 1 -> Fewest = 7 ; Fewest = 3 ),
    get_time(Start),
    between(1, inf, Round),
    get_time(Now),
    ( Round > Fewest, Now-Start > 20 -> !, fail ; true ).

% In a thread of its own, so that no side inherits another's stacks or world.
measure(Closure, Scale, Figure) :-
    thread_self(Me),
    thread_create(( call(Closure, Scale, Found), thread_send_message(Me, figure(Found)) ), Id,
                  [stack_limit(12_000_000_000)]),
    thread_join(Id),
    thread_get_message(figure(Figure)),
    garbage_collect_clauses,
    garbage_collect_atoms.

best(Samples, Label, Best) :-
    aggregate_all(min(Figure), member(Label-Figure, Samples), Best).

print_target(Samples, _, mean(Pairs, Factor), Title-_, Title-mean) :-
    !,
    aggregate_all(sum(log(Ours/Theirs)),
                  ( member(A-B, Pairs), best(Samples, A, Ours), best(Samples, B, Theirs) ),
                  Sum),
    length(Pairs, Count),
    Mean is exp(Sum/Count),
    comparison(within(_, _, Factor), Mean, 1, Ratio, Verdict),
    format("| ~w, geometric mean |  |  | ~w | ~w |~n", [Title, Ratio, Verdict]).
print_target(Samples, Unit, Target, Title-Previous, Title-Label) :-
    arg(1, Target, Label),
    best(Samples, Label, Ours),
    (   Label == Previous
    ->  Work = "", Own = ""
    ;   ( Label == oolong -> Work = Title ; format(string(Work), "~w, ~w", [Title, Label]) ),
        figure(Ours, Unit, Own)
    ),
    (   Target = at_most(_, Most)
    ->  Beside = "", Ratio = "",
        verdict(Ours =< Most, "at most ~w"-Most, Verdict)
    ;   arg(2, Target, Other),
        best(Samples, Other, Theirs),
        figure(Theirs, Unit, Their),
        format(string(Beside), "~w: ~w", [Other, Their]),
        comparison(Target, Ours, Theirs, Ratio, Verdict)
    ),
    format("| ~w | ~w | ~w | ~w | ~w |~n", [Work, Own, Beside, Ratio, Verdict]),
    flush_output.

comparison(faster(_, _, Factor), Ours, Theirs, Ratio, Verdict) :-
    format(string(Ratio), "~1fx faster", [Theirs/Ours]),
    verdict(Theirs/Ours >= Factor, "at least ~wx"-Factor, Verdict).
comparison(within(_, _, Factor), Ours, Theirs, Ratio, Verdict) :-
    format(string(Ratio), "~2fx the time", [Ours/Theirs]),
    verdict(Ours/Theirs =< Factor, "at most ~wx"-Factor, Verdict).
comparison(times_faster(_, _), Ours, Theirs, Ratio, "") :-
    format(string(Ratio), "~1fx faster", [Theirs/Ours]).
comparison(shown(_, _), Ours, Theirs, Ratio, "") :-
    format(string(Ratio), "~2fx the time", [Ours/Theirs]).

verdict(Test, Format-Limit, Verdict) :-
    format(string(Target), Format, [Limit]),
    ( call(Test) -> Word = met ; Word = '**missed**' ),
    format(string(Verdict), "~w: ~w", [Target, Word]).

figure(Nanoseconds, ms, Text) :-
    !,
    Rounded is round(Nanoseconds/1.0e6),
    format(string(Text), "~D ms", [Rounded]).
figure(Figure, Unit, Text) :-
    Rounded is round(Figure),
    format(string(Text), "~D ~w", [Rounded, Unit]).
