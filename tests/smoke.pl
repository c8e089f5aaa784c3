:- module(smoke, [smoke/0]).
:- use_module('../prolog/oolong').

% What `make check` runs while the pack is installed: each part once, on the native path.

:- class(#smoke, [attributes([n:integer=0])]).
:- assumable(token/1).

smoke :-
    #smoke <- new(O, []),
    findall(N, O <- (( setval(n, 1) ; true ), getval(n, N)), [1, 0]),
    make_object([x-value(3), y-all((S::y(Y) :- send(S, x, Y)))], Object),
    send(Object, y, 3),
    token(1) -<> token(1),
    world_snapshot(Snapshot),
    world_diff(Snapshot, Snapshot, []),
    format("Oolong works.~n").
