:- module(shop_setarg, [run/2]).
:- use_module(library(apply)).

/** <module> shop.pl in bare setarg/3

    shop(Seed, Served, Lost, Waited)
    till(Shop, First, Last)
    customer(Came, Items, Patience, Next)

A customer who leaves is only dropped.
*/

draw(Shop, Range, Number) :-
    arg(1, Shop, Old),
    Seed is Old*48271 mod 2147483647,
    setarg(1, Shop, Seed),
    Number is Seed mod Range.

count(Shop, Tally, More) :-
    arg(Tally, Shop, Old),
    New is Old+More,
    setarg(Tally, Shop, New).

tick(Till, Now) :-
    arg(1, Till, Shop),
    draw(Shop, 12, Luck),
    ( Luck < 6 -> join(Till, Now, Luck) ; true ),
    arg(2, Till, Customer),
    (   Customer == nil
    ->  true
    ;   visit(Customer, Now, Shop, Done),
        ( Done == true -> dismiss(Till, Customer) ; true )
    ).

join(Till, Now, Luck) :-
    Items is Luck mod 4 + 1,
    Patience is 5+Luck,
    Customer = customer(Now, Items, Patience, nil),
    arg(3, Till, Last),
    setarg(3, Till, Customer),
    ( Last == nil -> setarg(2, Till, Customer) ; setarg(4, Last, Customer) ).

dismiss(Till, customer(_, _, _, Next)) :-
    setarg(2, Till, Next),
    ( Next == nil -> setarg(3, Till, nil) ; true ).

visit(Customer, Now, Shop, Done) :-
    Customer = customer(Came, Items, Patience, _),
    Waited is Now-Came,
    (   Waited > Patience
    ->  count(Shop, 3, 1),
        Done = true
    ;   Items =:= 1
    ->  count(Shop, 2, 1),
        count(Shop, 4, Waited),
        Done = true
    ;   Fewer is Items-1,
        setarg(2, Customer, Fewer),
        Done = false
    ).

%!  run(+Size:positive_integer, -Result) is det.

run(Size, Served-Lost-Waited) :-
    Shop = shop(1, 0, 0, 0),
    length(Tills, 10),
    maplist(till(Shop), Tills),
    simulate(1, Size, Tills),
    Shop = shop(_, Served, Lost, Waited).

till(Shop, Till) :-
    Till = till(Shop, nil, nil).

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
