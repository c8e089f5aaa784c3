:- module(numerals, [numeral/2, numeral_value/2]).
:- use_module(library(oolong)).

/** <module> Natural numbers as objects that answer is_zero, pred and succ
*/

zero(Zero) :-
    make_object([ is_zero-value(true),
                  pred-all(Self::pred(Self)),
                  succ-all((This::succ(Next) :-
                                over(This, is_zero, value(false), Positive),
                                over(Positive, pred, value(This), Next)))
                ],
                Zero).

%!  numeral(+N:nonneg, -Numeral) is det.

numeral(N, Numeral) :-
    zero(Zero),
    successor(N, Zero, Numeral).

successor(N, From, Numeral) :-
    (   N =:= 0
    ->  Numeral = From
    ;   send(From, succ, Next),
        Left is N-1,
        successor(Left, Next, Numeral)
    ).

%!  numeral_value(+Numeral, -N:nonneg) is det.

numeral_value(Numeral, N) :-
    count_down(Numeral, 0, N).

count_down(Numeral, Counted, N) :-
    (   send(Numeral, is_zero, true)
    ->  N = Counted
    ;   send(Numeral, pred, Previous),
        More is Counted+1,
        count_down(Previous, More, N)
    ).
