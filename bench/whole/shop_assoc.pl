:- module(shop_assoc, [run/2]).
:- use_module(library(assoc)).
:- use_module(library(lists)).

/** <module> shop.pl with a threaded library(assoc)

It has the shop's tallies by name, and for each till a list of its customers,
each customer(Came, Items, Patience).
*/

get(Key, Value, World, World) :-
    get_assoc(Key, World, Value).

put(Key, Value, World0, World) :-
    put_assoc(Key, World0, Value, World).

draw(Range, Number) -->
    get(seed, Old),
    { Seed is Old*48271 mod 2147483647, Number is Seed mod Range },
    put(seed, Seed).

count(Tally, More) -->
    get(Tally, Old),
    { New is Old+More },
    put(Tally, New).

tick(Till, Now) -->
    draw(12, Luck),
    get(Till, Queue0),
    { Luck < 6 -> join(Queue0, Now, Luck, Queue1) ; Queue1 = Queue0 },
    visit(Queue1, Now, Queue),
    put(Till, Queue).

join(Queue0, Now, Luck, Queue) :-
    Items is Luck mod 4 + 1,
    Patience is 5+Luck,
    append(Queue0, [customer(Now, Items, Patience)], Queue).

visit([], _, []) -->
    [].
visit([customer(Came, Items, Patience)|Others], Now, Queue) -->
    { Waited is Now-Came },
    (   { Waited > Patience }
    ->  count(lost, 1),
        { Queue = Others }
    ;   { Items =:= 1 }
    ->  count(served, 1),
        count(waited, Waited),
        { Queue = Others }
    ;   { Fewer is Items-1, Queue = [customer(Came, Fewer, Patience)|Others] }
    ).

%!  run(+Size:positive_integer, -Result) is det.

run(Size, Served-Lost-Waited) :-
    numlist(1, 10, Tills),
    findall(Till-[], member(Till, Tills), Queues),
    list_to_assoc([seed-1, served-0, lost-0, waited-0|Queues], Start),
    simulate(1, Size, Tills, Start, End),
    get_assoc(served, End, Served),
    get_assoc(lost, End, Lost),
    get_assoc(waited, End, Waited).

simulate(Now, End, Tills) -->
    (   { Now > End }
    ->  []
    ;   tick_all(Tills, Now),
        { Next is Now+1 },
        simulate(Next, End, Tills)
    ).

tick_all([], _) -->
    [].
tick_all([Till|Tills], Now) -->
    tick(Till, Now),
    tick_all(Tills, Now).
