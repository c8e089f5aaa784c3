:- module(demo, [demo/0]).
:- use_module(library(oolong)).
:- use_module(jugs).
:- use_module(points).

/** <module> What `make demo` shows
*/

%!  demo is det.

demo :-
    format("Measuring 4 litres with a jug of 5 and a jug of 3.~n"),
    format("The plan is read from the objects' history:~n~n"),
    measure(4, Plan),
    show_plan(Plan),
    format("~nA point, and a coloured point that inherits its move:~n~n"),
    point(Point),
    ext(Point, col, value(blue), Coloured),
    send(Coloured, move(2), Moved),
    format("  point     ~p~n  coloured  ~p~n  moved 2   ~p~n", [Point, Coloured, Moved]).
