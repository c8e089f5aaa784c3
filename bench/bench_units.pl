:- module(bench_units, []).
:- use_module(library(oolong)).
:- use_module(library(aggregate)).
:- use_module(library(lists)).
:- use_module(harness).

/** <module> Plain Prolog inside a unit
*/

:- public row/1.

row(row(units, Title, ms,
        [ 'in a unit'-program(#wrapped, Program), 'through an heir'-program(#wrapped_heir, Program),
          plain-program(plain, Program)
        ],
        [within('in a unit', plain, 1.05), within('through an heir', plain, 1.05)])) :-
    member(Title-Program,
           [ "Naive reverse"-run(reverse, 40, 300), "A DCG parser"-run(parse, 400, 6000),
             "Tabled paths"-run(paths, 2, 22500)
           ]).

program(Where, run(Name, Once, Expected), Scale, Time) :-
    Times is Once*Scale,
    (   Where == plain
    ->  timed(1, run(Name, Times, Expected), Time)
    ;   timed(1, Where <- run(Name, Times, Expected), Time)
    ).

:- include(programs/plain).

:- unit(#wrapped).
:- include(programs/plain).
:- end_unit.

:- unit(#wrapped_heir, [extends(#wrapped)]).
:- end_unit.
