:- module(puzzle, [board/2, tiles/2, slide/2, solve/3]).
:- use_module(library(oolong)).
:- use_module(library(apply)).

/** <module> The 8-puzzle, written with setval and searched by world_search/4

The squares are a to i, row by row, and the blank is tile 0.
*/

:- class(#'Puzzle', [attributes([a, b, c, d, e, f, g, h, i, blank:atom])]).

squares([a, b, c, d, e, f, g, h, i]).

%!  board(+Tiles:list(between(0,8)), -Puzzle) is det.

board(Tiles, Puzzle) :-
    squares(Squares),
    maplist([Square, Tile, Square := Tile]>>true, Squares, Tiles, Inits),
    memberchk(Blank := 0, Inits),
    #'Puzzle' <- new(Puzzle, [blank := Blank|Inits]).

%!  tiles(+Puzzle, ?Tiles:list(between(0,8))) is semidet.

tiles(Puzzle, Tiles) :-
    squares(Squares),
    maplist(getval(Puzzle), Squares, Tiles).

%!  slide(+Puzzle, -Tile:between(1,8)) is multi.
%
%   Slide Tile into the blank square.

slide(Puzzle, Tile) :-
    Puzzle <- getval(blank, Blank),
    neighbour(Blank, Square),
    Puzzle <- (getval(Square, Tile), setval(Blank, Tile), setval(Square, 0), setval(blank, Square)).

neighbour(a, b).  neighbour(a, d).
neighbour(b, a).  neighbour(b, c).  neighbour(b, e).
neighbour(c, b).  neighbour(c, f).
neighbour(d, a).  neighbour(d, e).  neighbour(d, g).
neighbour(e, b).  neighbour(e, d).  neighbour(e, f).  neighbour(e, h).
neighbour(f, c).  neighbour(f, e).  neighbour(f, i).
neighbour(g, d).  neighbour(g, h).
neighbour(h, e).  neighbour(h, g).  neighbour(h, i).
neighbour(i, f).  neighbour(i, h).

%!  solve(+Puzzle, +How:oneof([bfs,astar]), -Moves:list) is semidet.

solve(Puzzle, How, Moves) :-
    ( How == astar -> Strategy = astar(distance(Puzzle)) ; Strategy = How ),
    world_search(slide(Puzzle), tiles(Puzzle, [1, 2, 3, 4, 5, 6, 7, 8, 0]), Moves,
                 [strategy(Strategy)]).

% The sum of the Manhattan distances of the tiles from their places.
distance(Puzzle, Distance) :-
    tiles(Puzzle, Tiles),
    foldl(add_distance, Tiles, [0, 1, 2, 3, 4, 5, 6, 7, 8], 0, Distance).

add_distance(Tile, At, Sum0, Sum) :-
    (   Tile =:= 0
    ->  Sum = Sum0
    ;   Home is Tile-1,
        Sum is Sum0 + abs(At//3 - Home//3) + abs(At mod 3 - Home mod 3)
    ).
