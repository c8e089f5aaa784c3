:- module(shapes, [rectangle/3, stretch/2]).
:- use_module(library(oolong)).

/** <module> A rectangle is a square for as long as its sides are equal
*/

:- class(#'Rectangle', [attributes([width:number=1, height:number=1])]).
:- class(#'Square', [extends([#'Rectangle']), condition(self <- is_regular)]).

#'Rectangle' :: is_regular :-
    self <- (getval(width, Width), getval(height, Height)),
    Width =:= Height.

#'Rectangle' :: describe(rectangle(Width, Height)) :-
    self <- (getval(width, Width), getval(height, Height)).

#'Square' :: describe(square(Side)) :-
    self <- getval(width, Side).

%!  rectangle(+Width:number, +Height:number, -Shape) is det.

rectangle(Width, Height, Shape) :-
    #'Rectangle' <- newCObject(Shape, [width := Width, height := Height]).

%!  stretch(+Shape, +Factor:number) is det.

stretch(Shape, Factor) :-
    Shape <- getval(width, Width),
    Wider is Width*Factor,
    Shape <- setvalc(width, Wider).
