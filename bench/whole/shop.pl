:- module(shop, [run/2]).
:- use_module(library(oolong)).
:- use_module(library(apply)).

/** <module> Customers who come, queue, and are served or give up: a simulation that creates and deactivates
*/

:- class(#'Shop', [attributes([seed:integer=1, served:nonneg=0, lost:nonneg=0, waited:nonneg=0])]).
:- class(#'Till', [attributes([shop: #'Shop', first=nil, last=nil])]).
:- class(#'Customer', [attributes([came:integer, items:integer, patience:integer, next=nil])]).

#'Shop' :: draw(Range, Number) :-
    self <- getval(seed, Old),
    Seed is Old*48271 mod 2147483647,
    self <- setval(seed, Seed),
    Number is Seed mod Range.

#'Shop' :: count(Tally, More) :-
    self <- getval(Tally, Old),
    New is Old+More,
    self <- setval(Tally, New).

#'Till' :: tick(Now) :-
    self <- getval(shop, Shop),
    Shop <- draw(12, Luck),
    ( Luck < 6 -> self <- join(Now, Luck) ; true ),
    self <- getval(first, Customer),
    (   Customer == nil
    ->  true
    ;   Customer <- visit(Now, Shop, Done),
        ( Done == true -> self <- dismiss(Customer) ; true )
    ).

#'Till' :: join(Now, Luck) :-
    Items is Luck mod 4 + 1,
    Patience is 5+Luck,
    #'Customer' <- new(Customer, [came := Now, items := Items, patience := Patience]),
    self <- (getval(last, Last), setval(last, Customer)),
    ( Last == nil -> self <- setval(first, Customer) ; Last <- setval(next, Customer) ).

#'Till' :: dismiss(Customer) :-
    Customer <- getval(next, Next),
    self <- setval(first, Next),
    ( Next == nil -> self <- setval(last, nil) ; true ),
    Customer <- deactivate.

#'Customer' :: visit(Now, Shop, Done) :-
    self <- (getval(came, Came), getval(items, Items), getval(patience, Patience)),
    Waited is Now-Came,
    (   Waited > Patience
    ->  Shop <- count(lost, 1),
        Done = true
    ;   Items =:= 1
    ->  Shop <- (count(served, 1), count(waited, Waited)),
        Done = true
    ;   Fewer is Items-1,
        self <- setval(items, Fewer),
        Done = false
    ).

%!  run(+Size:positive_integer, -Result) is det.

run(Size, Served-Lost-Waited) :-
    #'Shop' <- new(Shop, []),
    length(Tills, 10),
    maplist(till(Shop), Tills),
    simulate(1, Size, Tills),
    Shop <- (getval(served, Served), getval(lost, Lost), getval(waited, Waited)).

till(Shop, Till) :-
    #'Till' <- new(Till, [shop := Shop]).

simulate(Now, End, Tills) :-
    (   Now > End
    ->  true
    ;   tick_all(Tills, Now),
        Next is Now+1,
        simulate(Next, End, Tills)
    ).

tick_all([], _).
tick_all([Till|Tills], Now) :-
    Till <- tick(Now),
    tick_all(Tills, Now).
