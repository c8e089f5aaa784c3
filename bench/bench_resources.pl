:- module(bench_resources, []).
:- use_module(library(oolong)).
:- use_module(library(aggregate)).
:- use_module(library(lists)).
:- use_module(harness).
:- use_module('../examples/queens').

/** <module> Linear resources
*/

:- assumable(item/1).
:- public row/1.

row(row(find, "Find a resource by its first argument", ns,
        ['among 100,000'-find(100_000), 'among 100'-find(100)],
        [within('among 100,000', 'among 100', 2)])).
row(row(with, "A level of nested &", ns,
        ['100,000 deep'-nested(100_000), '1,000 deep'-nested(1_000)],
        [within('100,000 deep', '1,000 deep', 3)])).
row(row(hidden, "&, bang/1 and all/2 on a few resources", ns,
        ['among 100,000'-among(100_000), 'among 100'-among(100)],
        [within('among 100,000', 'among 100', 2)])).
row(row(queens, "All solutions of 10 queens", ms,
        [oolong-count_queens(queens), 'meta-interpreter'-count_queens(interpreted_queens),
         'select/3'-count_queens(selected_queens)],
        [faster(oolong, 'meta-interpreter', 10), within(oolong, 'select/3', 1.5)])).

find(Resources, Scale, Time) :-
    Count is Resources*Scale,
    Steps is 300_000*Scale,
    with_items(Count, ( timed(Steps, find_items(Steps, 1, Count), Time), erase )).

:- meta_predicate with_items(+, 0).

with_items(N, Goal) :-
    (   N =:= 0
    ->  call(Goal)
    ;   Key is N-1,
        item(Key) -<> with_items(Key, Goal)
    ).

find_items(0, _, _) :- !.
find_items(I, Seed0, Count) :-
    Seed is Seed0*48271 mod 2147483647,
    Key is Seed mod Count,
    \+ \+ item(Key),
    J is I-1,
    find_items(J, Seed, Count).

nested(Levels, Scale, Time) :-
    Depth is Levels*Scale,
    Rounds is 100_000//Levels,
    with_items(Depth, ( timed(Rounds*Depth, forall(between(1, Rounds, _), nest(Depth)), Time), erase )).

% Each right branch is given all that the levels inside it used, and searches them.
nest(0) :- !.
nest(N) :-
    Key is N-1,
    ( item(Key), nest(Key) ) & ( once(item(_)), erase ).

among(Resources, Scale, Time) :-
    Count is Resources*Scale,
    Steps is 10_000*Scale,
    item(reusable) =>> with_items(Count, ( timed(Steps, forall(between(1, Steps, _), use_few), Time), erase )).

use_few :-
    ( once(item(X)) & once(item(X0)) ),
    X == X0,
    bang(item(_)),
    all(Y, Y = Y).

% One more queen is about five times the work, and two are nearly thirty.
count_queens(Solver, Scale, Time) :-
    ( Scale =:= 1 -> N-Solutions = 10-724 ; N-Solutions = 11-2680 ),
    timed(1, aggregate_all(count, call(Solver, N, _), Solutions), Time).

selected_queens(N, Queens) :-
    numlist(1, N, Columns),
    place(Columns, [], Queens).

place([], Queens, Queens).
place([C|Cs], Placed, Queens) :-
    select(Column, [C|Cs], Others),
    is_safe(Placed, Column, 1),
    place(Others, [Column|Placed], Queens).

is_safe([], _, _).
is_safe([Other|Placed], Column, Distance) :-
    Column =\= Other+Distance,
    Column =\= Other-Distance,
    Further is Distance+1,
    is_safe(Placed, Column, Further).

% The program of examples/queens.pl, under an interpreter that threads a list of resources.
interpreted_queens(N, Columns) :-
    Last is 2*N,
    Reach is N-1,
    Back is -Reach,
    prove(offer(column, 1, N, offer(rising, 2, Last, offer(falling, Back, Reach, rows(N, Columns)))),
          [], [], false, _).

prove((A, B), In, Out, Slack0, Slack) :-
    !,
    prove(A, In, Mid, Slack0, Slack1),
    prove(B, Mid, Out, Slack1, Slack).
prove((If -> Then ; Else), In, Out, Slack0, Slack) :-
    !,
    ( call(If) -> prove(Then, In, Out, Slack0, Slack) ; prove(Else, In, Out, Slack0, Slack) ).
prove({Goal}, In, In, Slack, Slack) :-
    !,
    call(Goal).
prove(erase, In, In, _, true) :-
    !.
prove(Resource -<> Goal, In, Out, Slack0, Slack) :-
    !,
    prove(Goal, [Resource|In], [Left|Out], false, Inner),
    ( Inner == true -> Slack = true ; Left == used, Slack = Slack0 ).
prove(Goal, In, Out, Slack0, Slack) :-
    (   program(Goal, Body)
    ->  prove(Body, In, Out, Slack0, Slack)
    ;   Slack = Slack0,
        use(In, Goal, Out)
    ).

use([Resource|Rest], Resource, [used|Rest]).
use([Other|In], Resource, [Other|Out]) :-
    use(In, Resource, Out).

program(offer(Name, From, To, Goal),
        (   From > To
        ->  Goal
        ;   { Resource =.. [Name, From], Next is From+1 },
            Resource -<> offer(Name, Next, To, Goal)
        )).
program(rows(Row, Columns),
        (   Row =:= 0
        ->  { Columns = [] }, erase
        ;   column(Column), { Sum is Row+Column },
            rising(Sum), { Difference is Row-Column },
            falling(Difference), { Columns = [Column|Rest], Next is Row-1 },
            rows(Next, Rest)
        )).
