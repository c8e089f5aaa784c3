:- module(typed_points, [slider/2, sprite/2, canvas/2, nudge/2, colour_after_move/1]).
:- use_module(library(oolong)).
:- use_module(library(oolong/types)).
:- use_module(library(error)).

/** <module> One type for a value object and an instance

The type `point` is object t.<x: int, move: int -> t> of the 1996 paper. A
canvas takes any cursor that has it.
*/

:- object_type(point,    [x(integer), move(+integer, -self)]).
:- object_type(coloured, [object(point), col(atom)]).

:- class(#'Sprite', [attributes([left:integer=0]), implements([point])]).
:- class(#'Canvas', [attributes([cursor:object(point)])]).

#'Sprite' :: x(X) :-
    self <- getval(left, X).

#'Sprite' :: move(Distance, Self) :-
    self(Self),
    self <- x(Old),
    New is Old+Distance,
    self <- setval(left, New).

%!  slider(+X:integer, -Point:object(point)) is det.
%!  sprite(+X:integer, -Point:object(point)) is det.
%
%   A move gives a new slider, and changes a sprite.

slider(X, Point) :-
    make_object([ x-value(X),
                  move-all((Self::move(Distance, Moved) :-
                                Self <- x(Old),
                                New is Old+Distance,
                                over(Self, x, value(New), Moved)))
                ],
                Point).

sprite(X, Point) :-
    #'Sprite' <- new(Point, [left := X]).

%!  canvas(?Cursor:object(point), -Canvas) is det.
%
%   Cursor may be chosen later, and is checked then.

canvas(Cursor, Canvas) :-
    #'Canvas' <- new(Canvas, [cursor := Cursor]).

%!  nudge(+Canvas, -X:integer) is det.
%
%   Move the cursor by one, to X.

nudge(Canvas, X) :-
    Canvas <- getval(cursor, Cursor),
    Cursor <- move(1, Moved),
    Canvas <- setval(cursor, Moved),
    Moved <- x(X).

%!  colour_after_move(-Colour:atom) is det.
%
%   Without the ext/4, check/0 would report that Moved has no colour.

colour_after_move(Colour) :-
    slider(0, Plain),
    ext(Plain, col, value(blue), Point),
    Point <- move(2, Moved),
    must_be(object(coloured), Moved),
    Moved <- col(Colour).
