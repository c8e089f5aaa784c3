% Ordinary Prolog, which bench_units.pl includes once in a module and once in a unit.

run(reverse, Times, Last) :-
    numlist(1, 300, List),
    forall(between(1, Times, _), naive_reverse(List, _)),
    naive_reverse(List, [Last|_]).
run(parse, Times, Sum) :-
    findall(Code, ( between(1, 100, _), member(Code, `(12+3)*4+`) ), Codes, `0`),
    forall(between(1, Times, _), phrase(sum(_), Codes)),
    phrase(sum(Sum), Codes).
run(paths, Times, Count) :-
    forall(between(1, Times, _), ( abolish_all_tables, forall(path(_, _), true) )),
    aggregate_all(count, path(_, _), Count).

naive_reverse([], []).
naive_reverse([X|Xs], Reversed) :-
    naive_reverse(Xs, Rest),
    concatenate(Rest, [X], Reversed).

concatenate([], Ys, Ys).
concatenate([X|Xs], Ys, [X|Zs]) :-
    concatenate(Xs, Ys, Zs).

sum(Sum) --> product(P), ( "+" -> sum(S), { Sum is P+S } ; { Sum = P } ).
product(Product) --> factor(F), ( "*" -> product(P), { Product is F*P } ; { Product = F } ).
factor(Value) --> ( "(" -> sum(Value), ")" ; number(0, Value) ).
number(Before, Value) -->
    ( [Code], { Code >= 0'0, Code =< 0'9 } -> { Next is 10*Before+Code-0'0 }, number(Next, Value) ; { Value = Before } ).

:- table path/2.
path(X, Y) :- edge(X, Y).
path(X, Y) :- path(X, Z), edge(Z, Y).

edge(X, Y) :-
    between(0, 149, X),
    ( Y is (X+1) mod 150 ; Y is 7*X mod 150 ).
