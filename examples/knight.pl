:- module(knight, [tour/2]).
:- use_module(library(oolong)).
:- use_module(library(lists)).

/** <module> Knight's tours: each square is used exactly once
*/

:- assumable(square/1).

%!  tour(+Size:positive_integer, -Squares:list(pair)) is nondet.
%
%   Squares is a tour of the board from the corner 1-1.

tour(Size, Squares) :-
    findall(square(Key), ( between(1, Size, X), between(1, Size, Y), key(X-Y, Key) ), Board),
    with_all(Board, ride(1-1, Squares)).

:- meta_predicate with_all(+, 0).

with_all([], Goal) :-
    call(Goal).
with_all([Resource|Resources], Goal) :-
    Resource -<> with_all(Resources, Goal).

% Stopping early is no proof, because squares would be left unused.
ride(Square, [Square|Later]) :-
    key(Square, Key),
    square(Key),
    (   Later = []
    ;   jump(Square, Next),
        ride(Next, Later)
    ).

% An atomic first argument is found by its index.
key(X-Y, Key) :-
    Key is 100*X+Y.

jump(X0-Y0, X-Y) :-
    member(DX/DY, [1/2, 2/1, 2/(-1), 1/(-2), -1/(-2), -2/(-1), -2/1, -1/2]),
    X is X0+DX,
    Y is Y0+DY.
