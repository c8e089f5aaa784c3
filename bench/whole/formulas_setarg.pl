:- module(formulas_setarg, [run/2]).

/** <module> formulas.pl in bare setarg/3, with a clause for each kind of node
*/

value(input(Value), Value).
value(negation(Operand), Value) :-
    value(Operand, Inner),
    Value is -Inner.
value(pair(Kind, Left, Right), Value) :-
    value(Left, A),
    value(Right, B),
    combine(Kind, A, B, Value).

combine(sum, A, B, Value) :- Value is A+B.
combine(product, A, B, Value) :- Value is A*B mod 10007.

poke(input(Old), Input, _, By) :-
    New is Old+By,
    setarg(1, Input, New).
poke(negation(Operand), _, Path, By) :-
    poke(Operand, Operand, Path, By).
poke(pair(_, Left, Right), _, Path, By) :-
    ( Path /\ 1 =:= 0 -> Next = Left ; Next = Right ),
    Rest is Path >> 1,
    poke(Next, Next, Rest, By).

%!  run(+Size:positive_integer, -Result) is det.

run(Size, Total) :-
    formula(10, 1, Formula),
    rounds(Size, Formula, 0, Total).

formula(Depth, N, Formula) :-
    Below is Depth-1,
    A is 2*N,
    B is A+1,
    (   Depth =:= 0
    ->  Formula = input(N)
    ;   N mod 7 =:= 0
    ->  formula(Below, A, Operand),
        Formula = negation(Operand)
    ;   formula(Below, A, Left),
        formula(Below, B, Right),
        ( N mod 3 =:= 0 -> Kind = product ; Kind = sum ),
        Formula = pair(Kind, Left, Right)
    ).

rounds(0, _, Total, Total) :- !.
rounds(Round, Formula, Total0, Total) :-
    poke(Formula, Formula, Round, 3),
    value(Formula, Value),
    Total1 is Total0+Value,
    Next is Round-1,
    rounds(Next, Formula, Total1, Total).
