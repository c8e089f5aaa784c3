:- module(first_class_modules, [order/2, ranking_order/2, least/3]).
:- use_module(library(oolong)).
:- use_module(library(apply)).
:- use_module(library(lists)).

/** <module> Modules as values: passed as arguments, and built at run time
*/

:- assumable(before/2).

%!  order(?Name:atom, -Module) is nondet.
%
%   Module is a formula that defines before/2.

order(ascending,  all([X, Y], (before(X, Y) :- X < Y))).
order(descending, all([X, Y], (before(X, Y) :- X > Y))).

%!  ranking_order(+Ranking:list, -Module) is semidet.
%
%   Compile a list of two or more items to a module that ranks them so.

ranking_order(Ranking, Module) :-
    findall(before(X, Y), ( append(_, [X|Later], Ranking), member(Y, Later) ), [First|Rest]),
    foldl(with, Rest, First, Module).

with(Clause, Module, (Module & Clause)).

%!  least(+Module, +Items:list, -Least) is semidet.

least(Module, [First|Items], Least) :-
    Module =>> foldl(lesser, Items, First, Least).

lesser(Item, Best, Least) :-
    ( before(Item, Best) -> Least = Item ; Least = Best ).
