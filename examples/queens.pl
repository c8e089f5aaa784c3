:- module(queens, [queens/2]).
:- use_module(library(oolong)).

/** <module> N queens: each column and each diagonal is a resource
*/

:- assumable([column/1, rising/1, falling/1]).

%!  queens(+N:positive_integer, -Columns:list(integer)) is nondet.
%
%   Columns has the column of the queen of each row.

queens(N, Columns) :-
    Last is 2*N,
    Reach is N-1,
    Back is -Reach,
    offer(column, 1, N,
          offer(rising, 2, Last,
                offer(falling, Back, Reach,
                      place(N, Columns)))).

:- meta_predicate offer(+, +, +, 0).

offer(Name, From, To, Goal) :-
    (   From > To
    ->  call(Goal)
    ;   Resource =.. [Name, From],
        Next is From+1,
        Resource -<> offer(Name, Next, To, Goal)
    ).

place(Row, Columns) :-
    (   Row =:= 0
    ->  Columns = [],
        erase                           % The diagonals that no queen is on.
    ;   column(Column),
        Sum is Row+Column,
        rising(Sum),
        Difference is Row-Column,
        falling(Difference),
        Columns = [Column|Rest],
        Next is Row-1,
        place(Next, Rest)
    ).
