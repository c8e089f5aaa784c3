:- module(prover, [provable/1]).
:- use_module(library(oolong)).

/** <module> A prover for intuitionistic propositional logic

This is the contraction-free sequent calculus. A hypothesis is a resource,
so a left rule uses it up and the search always ends. The two premises of
a rule are joined by `&`, and `erase` is weakening.
*/

:- assumable(given/1).

%!  provable(+Formula:ground) is semidet.
%
%   Formula is built from atoms with and/2, or/2, implies/2 and `false`.

provable(Formula) :-
    once(prove(Formula)).

prove(implies(A, B)) :-
    !,
    given(A) -<> prove(B).
prove(and(A, B)) :-
    !,
    ( prove(A) & prove(B) ).
prove(or(A, B)) :-
    ( prove(A) ; prove(B) ).
prove(Goal) :-
    given(Hypothesis),
    use(Hypothesis, Goal).

use(Goal, Goal) :-
    erase.
use(false, _) :-
    erase.
use(and(A, B), Goal) :-
    (given(A), given(B)) -<> prove(Goal).
use(or(A, B), Goal) :-
    ( given(A) -<> prove(Goal) & given(B) -<> prove(Goal) ).
use(implies(A, B), Goal) :-
    atom(A),
    ( given(A), erase & given(B) -<> prove(Goal) ).
use(implies(and(A, B), C), Goal) :-
    given(implies(A, implies(B, C))) -<> prove(Goal).
use(implies(or(A, B), C), Goal) :-
    (given(implies(A, C)), given(implies(B, C))) -<> prove(Goal).
use(implies(implies(A, B), C), Goal) :-
    ( given(implies(B, C)) -<> prove(implies(A, B)) & given(C) -<> prove(Goal) ).
