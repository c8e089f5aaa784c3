:- module(bench_messages, []).
:- use_module(library(oolong)).
:- use_module(library(lists)).
:- use_module(harness).
:- use_module('../examples/numerals').

/** <module> Messages to value objects and to instances
*/

:- public row/1, add_one/3.

row(row(send, "send/3 to a value object", ns,
        [oolong-send_loop(object), 'get_dict, call/4'-send_loop(dict)],
        [within(oolong, 'get_dict, call/4', 1.25)])).
row(row(over, "over/4 of one field among 8", ns,
        [oolong-over_loop(object), put_dict-over_loop(dict)],
        [within(oolong, put_dict, 1.5)])).
row(row(numeral, "Build and count a numeral", ns,
        ['1,000,000 deep'-count_numeral(1_000_000), '100,000 deep'-count_numeral(100_000)],
        [shown('1,000,000 deep', '100,000 deep')])).
row(row(message, "An inherited message", ns,
        ['1 level up'-send_loop(#level1), '20 levels up'-send_loop(#level20), 'get_dict, call/4'-send_loop(dict)],
        [within('1 level up', 'get_dict, call/4', 1.5), within('20 levels up', 'get_dict, call/4', 1.5)])).
row(row(self, "A self-send, one of 8 in a method", ns,
        [oolong-self_loop(by_self), 'plain call'-self_loop(by_call), 'after an unknown goal'-self_loop(by_late_self)],
        [within(oolong, 'plain call', 1.5), within('after an unknown goal', 'plain call', 2)])).

:- class(#level0, []).
:- forall(between(1, 20, N),
          ( atom_concat(level, N, Name),
            M is N-1,
            atom_concat(level, M, Parent),
            class(#Name, [extends([#Parent])])
          )).

#level0 :: add_one(X, Y) :- Y is X+1.

#level0 :: by_self(A, I) :-
    self <- add_one(A, B), self <- add_one(B, C), self <- add_one(C, D), self <- add_one(D, E),
    self <- add_one(E, F), self <- add_one(F, G), self <- add_one(G, H), self <- add_one(H, I).

#level0 :: by_late_self(A, I) :-
    unknown_goal,
    self <- add_one(A, B), self <- add_one(B, C), self <- add_one(C, D), self <- add_one(D, E),
    self <- add_one(E, F), self <- add_one(F, G), self <- add_one(G, H), self <- add_one(H, I).

#level0 :: by_call(A, I) :-
    self(S),
    add_one(S, A, B), add_one(S, B, C), add_one(S, C, D), add_one(S, D, E),
    add_one(S, E, F), add_one(S, F, G), add_one(S, G, H), add_one(S, H, I).

unknown_goal.

add_one(_Self, X, Y) :-
    Y is X+1.

fields([a-value(0), b-value(0), c-value(0), d-value(0), e-value(0), f-value(0), g-value(0)]).

receiver(object, Object) :-
    fields(Fields),
    make_object(Fields, Plain),
    ext(Plain, add_one, all((_::add_one(X, Y) :- Y is X+1)), Object).
receiver(dict, Dict) :-
    fields(Fields),
    findall(Key-Value, member(Key-value(Value), Fields), Pairs),
    dict_pairs(Dict, object, [add_one-add_one|Pairs]).
receiver(#Class, Instance) :-
    #Class <- new(Instance, []).

send_loop(Kind, Scale, Time) :-
    Steps is 400_000*Scale,
    receiver(Kind, Receiver),
    (   Kind == object
    ->  timed(Steps, sends(0, Steps, Receiver), Time)
    ;   Kind == dict
    ->  timed(Steps, dict_calls(0, Steps, Receiver), Time)
    ;   timed(Steps, messages(0, Steps, Receiver), Time)
    ).

% Each loop ends only if its method counts correctly.
sends(N, N, _) :- !.
sends(I, N, Object) :-
    send(Object, add_one(I), J),
    sends(J, N, Object).

dict_calls(N, N, _) :- !.
dict_calls(I, N, Dict) :-
    get_dict(add_one, Dict, Method),
    call(Method, Dict, I, J),
    dict_calls(J, N, Dict).

messages(N, N, _) :- !.
messages(I, N, Instance) :-
    Instance <- add_one(I, J),
    messages(J, N, Instance).

self_loop(Selector, Scale, Time) :-
    Steps is 800_000*Scale,
    receiver(#level20, Instance),
    timed(Steps, self_messages(Selector, 0, Steps, Instance), Time).

self_messages(_, N, N, _) :- !.
self_messages(Selector, I, N, Instance) :-
    (   Selector == by_self
    ->  Instance <- by_self(I, J)
    ;   Selector == by_call
    ->  Instance <- by_call(I, J)
    ;   Instance <- by_late_self(I, J)
    ),
    self_messages(Selector, J, N, Instance).

over_loop(Kind, Scale, Time) :-
    Steps is 400_000*Scale,
    receiver(Kind, First),
    (   Kind == object
    ->  timed(Steps, overs(Steps, First, Last), Time),
        send(Last, e, 1)
    ;   timed(Steps, puts(Steps, First, Last), Time),
        get_dict(e, Last, 1)
    ).

overs(0, Object, Object) :- !.
overs(I, Object0, Object) :-
    over(Object0, e, value(I), Object1),
    J is I-1,
    overs(J, Object1, Object).

puts(0, Dict, Dict) :- !.
puts(I, Dict0, Dict) :-
    put_dict(e, Dict0, I, Dict1),
    J is I-1,
    puts(J, Dict1, Dict).

count_numeral(Size, Scale, Time) :-
    Depth is Size*Scale,
    timed(Depth, ( numeral(Depth, Numeral), numeral_value(Numeral, Depth) ), Time).
