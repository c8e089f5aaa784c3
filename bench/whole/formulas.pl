:- module(formulas, [run/2]).
:- use_module(library(oolong)).

/** <module> A formula that is evaluated as its inputs change: messages down a tree of four classes
*/

:- class(#'Formula', []).
:- class(#'Input', [extends(#'Formula'), attributes([value:integer])]).
:- class(#'Negation', [extends(#'Formula'), attributes([operand: #'Formula'])]).
:- class(#'Pair', [extends(#'Formula'), attributes([left: #'Formula', right: #'Formula'])]).
:- class(#'Sum', [extends(#'Pair')]).
:- class(#'Product', [extends(#'Pair')]).

#'Input' :: value(Value) :-
    self <- getval(value, Value).
#'Negation' :: value(Value) :-
    self <- getval(operand, Operand),
    Operand <- value(Inner),
    Value is -Inner.
#'Pair' :: value(Value) :-
    self <- (getval(left, Left), getval(right, Right)),
    Left <- value(A),
    Right <- value(B),
    self <- combine(A, B, Value).

#'Sum' :: combine(A, B, Value) :- Value is A+B.
#'Product' :: combine(A, B, Value) :- Value is A*B mod 10007.

#'Input' :: poke(_, By) :-
    self <- getval(value, Old),
    New is Old+By,
    self <- setval(value, New).
#'Negation' :: poke(Path, By) :-
    self <- getval(operand, Operand),
    Operand <- poke(Path, By).
#'Pair' :: poke(Path, By) :-
    ( Path /\ 1 =:= 0 -> self <- getval(left, Next) ; self <- getval(right, Next) ),
    Rest is Path >> 1,
    Next <- poke(Rest, By).

%!  run(+Size:positive_integer, -Result) is det.

run(Size, Total) :-
    formula(10, 1, Formula),
    rounds(Size, Formula, 0, Total).

formula(Depth, N, Formula) :-
    Below is Depth-1,
    A is 2*N,
    B is A+1,
    (   Depth =:= 0
    ->  #'Input' <- new(Formula, [value := N])
    ;   N mod 7 =:= 0
    ->  formula(Below, A, Operand),
        #'Negation' <- new(Formula, [operand := Operand])
    ;   formula(Below, A, Left),
        formula(Below, B, Right),
        ( N mod 3 =:= 0 -> Class = #'Product' ; Class = #'Sum' ),
        Class <- new(Formula, [left := Left, right := Right])
    ).

rounds(0, _, Total, Total) :- !.
rounds(Round, Formula, Total0, Total) :-
    Formula <- (poke(Round, 3), value(Value)),
    Total1 is Total0+Value,
    Next is Round-1,
    rounds(Next, Formula, Total1, Total).
