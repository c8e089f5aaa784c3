:- module(sample_world, [sample_world/0, is_sample_world/0]).
:- encoding(utf8).
:- use_module(library(oolong)).
:- use_module(library(clpfd)).

% The world of data/format_1.world, which has one of everything that a file can hold.

:- class(#item, [attributes([n:integer=0, value, link: #item])]).
:- class(#big_item, [extends([#item]), condition((self <- getval(n, N), N > 9)), attributes([extra=none])]).
:- instance(#first, #item, [n := 1]).

plain_values([Big, Ratio, -7, 2.5, "thé ☕", 'thé', [], '[]', f(), point{x:1, y:"two"}]) :-
    Big is -(1<<100),
    Ratio is 2 rdiv 3.

sample_world :-
    #item <- (new(A, []), new(B, [link := A]), new(C, [])),
    plain_values(Values),
    #first <- (setval(value, Values), setval(link, B)),
    X in 1..5,
    dif(X, 3),
    Cycle = loop(Cycle),
    make_object([k-value(X), add-all((S::add(Y, Z) :- send(S, k, K), Z is K+Y))], Object),
    A <- (setval(n, X), setval(value, Cycle), setval(value, Object)),
    B <- (setvalc(n, 10), setmethod(twice, all((T::twice(W) :- T <- getval(n, M), W is 2*M)))),
    C <- deactivate.

is_sample_world :-
    world_date(4),
    plain_values(Values),
    #first <- (getval(value, Found), getval(link, B)),
    Found == Values,
    B <- (getval(class, #big_item), getval(class, #item, 0), getval(extra, none), twice(20), getval(link, A)),
    findall(O, #item <- instance(O), [#first, A, B]),
    A <- (getval(n, X), getval(value, Object), getval(value, Cycle, 1), getval(link, Unset)),
    Cycle = loop(Inner),
    Inner == Cycle,
    catch(( Unset = 1, fail ), error(type_error(#item, 1), _), true),
    findall(X, between(0, 9, X), [1, 2, 4, 5]),
    X = 4,
    send(Object, add(1), 5).
