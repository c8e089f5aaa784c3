:- module(bench_loading, []).
:- use_module(harness).

/** <module> Load times, each in a new process
*/

:- public row/1.

row(row(load, "Load library(oolong)", ms,
        [oolong-load_library(oolong), 'library(clpfd)'-load_library(clpfd)],
        [within(oolong, 'library(clpfd)', 1)])).
row(row(classes, "Load 1,000 classes of 10 methods", ms,
        [oolong-load_program(classes), 'plain clauses'-load_program(plain)],
        [within(oolong, 'plain clauses', 5)])).

load_library(Name, _, Time) :-
    time_in_new_process([], true, use_module(library(Name)), _, Time).

% The classes are in chains 20 deep.
load_program(Kind, Scale, Time) :-
    Classes is 1000*Scale,
    setup_call_cleanup(tmp_file_stream(File, Out, [extension(pl)]),
                       ( forall(between(1, Classes, N), write_class(Kind, Out, N)),
                         flush_output(Out),
                         check(Kind, Check),
                         time_in_new_process([], use_module(library(oolong)), ( consult(File), Check ), _, Time)
                       ),
                       ( close(Out), delete_file(File) )).

check(classes, send(#(c20), m10(1, 11))).
check(plain, c20_m10(1, 11, _)).

write_class(plain, Out, N) :-
    ( N =:= 1 -> format(Out, ":- module(plain, [c20_m10/3]).~n", []) ; true ),
    format(Out, "class(c~d, [extends([c~d]), attributes([a~d:integer=0])]).~n", [N, N, N]),
    ( N =:= 1 -> format(Out, ":- discontiguous class/2.~n", []) ; true ),
    forall(between(1, 10, M),
           (   M =:= 10
           ->  format(Out, "c~d_m~d(X, Y, _) :- Y is X+~d.~n", [N, M, M])
           ;   Next is M+1,
               format(Out, "c~d_m~d(X, Y, S) :- Z is X+~d, c~d_m~d(Z, Y, S).~n", [N, M, M, N, Next])
           )).
write_class(classes, Out, N) :-
    Above is N-1,
    ( N mod 20 =:= 1 -> Parent = '\'Object\'' ; atom_concat(c, Above, Parent) ),
    format(Out, ":- class(#c~d, [extends([#~w]), attributes([a~d:integer=0])]).~n", [N, Parent, N]),
    forall(between(1, 10, M),
           (   M =:= 10
           ->  format(Out, "#c~d :: m~d(X, Y) :- Y is X+~d.~n", [N, M, M])
           ;   Next is M+1,
               format(Out, "#c~d :: m~d(X, Y) :- Z is X+~d, self <- m~d(Z, Y).~n", [N, M, M, Next])
           )).
