:- module(shop_assert, [run/2]).
:- use_module(library(lists)).

/** <module> shop.pl in dynamic facts, whose order is that of the queues
*/

:- dynamic tally/2, customer/4.         % Name, Number; Till, Came, Items, Patience

draw(Range, Number) :-
    retract(tally(seed, Old)),
    !,
    Seed is Old*48271 mod 2147483647,
    assertz(tally(seed, Seed)),
    Number is Seed mod Range.

count(Tally, More) :-
    retract(tally(Tally, Old)),
    !,
    New is Old+More,
    assertz(tally(Tally, New)).

tick(Till, Now) :-
    draw(12, Luck),
    ( Luck < 6 -> join(Till, Now, Luck) ; true ),
    ( retract(customer(Till, Came, Items, Patience)) -> visit(Till, Came, Items, Patience, Now) ; true ).

join(Till, Now, Luck) :-
    Items is Luck mod 4 + 1,
    Patience is 5+Luck,
    assertz(customer(Till, Now, Items, Patience)).

visit(Till, Came, Items, Patience, Now) :-
    Waited is Now-Came,
    (   Waited > Patience
    ->  count(lost, 1)
    ;   Items =:= 1
    ->  count(served, 1),
        count(waited, Waited)
    ;   Fewer is Items-1,
        asserta(customer(Till, Came, Fewer, Patience))
    ).

%!  run(+Size:positive_integer, -Result) is det.

run(Size, Served-Lost-Waited) :-
    retractall(tally(_, _)),
    retractall(customer(_, _, _, _)),
    forall(member(Tally-Start, [seed-1, served-0, lost-0, waited-0]), assertz(tally(Tally, Start))),
    numlist(1, 10, Tills),
    simulate(1, Size, Tills),
    once(( tally(served, Served), tally(lost, Lost), tally(waited, Waited) )).

simulate(Now, End, Tills) :-
    (   Now > End
    ->  true
    ;   tick_all(Tills, Now),
        Next is Now+1,
        simulate(Next, End, Tills)
    ).

tick_all([], _).
tick_all([Till|Tills], Now) :-
    tick(Till, Now),
    tick_all(Tills, Now).
