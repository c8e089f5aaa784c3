:- module(points, [point/1, diagonal_point/1, make_cpt/3, make_2dpt/3]).
:- use_module(library(oolong)).

/** <module> The points of the two object calculi
*/

%!  point(-Point) is det.
%
%   A point at 3 that answers move(Distance, Moved).

point(Point) :-
    make_object([ x-value(3),
                  move-all((Self::move(D, Moved) :-
                                send(Self, x, X),
                                over(Self, x, value(X+D), Moved)))
                ],
                Point).

%!  diagonal_point(-Point) is det.
%
%   A point whose y is a method that gives its x.

diagonal_point(Point) :-
    make_object([x-value(1), y-all((Self::y(Y) :- send(Self, x, Y)))], Point).

%!  make_cpt(+Point, +Colour, -Coloured) is semidet.

make_cpt(Point, Colour, Coloured) :-
    ext(Point, col, value(Colour), Coloured).

%!  make_2dpt(+Point, +Y, -Planar) is semidet.
%
%   Planar has a y, and answers move(DX, DY, Moved).

make_2dpt(Point, Y0, Planar) :-
    ext(Point, y, value(Y0), WithY),
    over(WithY, move,
         all((Self::move(DX, DY, Moved) :-
                  Self <- (x(X), y(Y)),
                  over(Self, x, value(X+DX), Halfway),
                  over(Halfway, y, value(Y+DY), Moved))),
         Planar).
