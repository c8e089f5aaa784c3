:- module(bench_rules, []).
:- use_module(library(oolong)).
:- use_module(library(heaps)).
:- use_module(harness).

/** <module> Queries, derived attributes and invariants

Keys are visited in a scattered order, so that a large world pays for its cache misses. The writes
that an invariant watches are also timed with the instances taken in turn.
*/

:- class(#entry, [attributes([key:integer=0, other:integer=0]), derived([next_key])]).
:- class(#appointment, [attributes([time:integer=0])]).
:- class(#guarded, [attributes([level:integer=0, most:integer=1_000_000_000]), invariants([in_range])]).
:- class(#unguarded, [attributes([level:integer=0, most:integer=1_000_000_000])]).
:- class(#leaf, [attributes([input:integer=1]), derived([sum])]).
:- class(#subtotal, [attributes([children:list=[]]), derived([sum])]).

#entry :: next_key(Next) :- self <- getval(key, Key), Next is Key+1.

#guarded :: in_range :- self <- (getval(level, Level), getval(most, Most)), Level =< Most.
#unguarded :: in_range :- self <- (getval(level, Level), getval(most, Most)), Level =< Most.

#leaf :: sum(Sum) :- self <- getval(input, Sum).
#subtotal :: sum(Sum) :- self <- getval(children, Children), sum_of_objects(Children, 0, Sum).

sum_of_objects([], Sum, Sum).
sum_of_objects([Child|Children], Sum0, Sum) :-
    Child <- getval(sum, Part),
    Sum1 is Sum0+Part,
    sum_of_objects(Children, Sum1, Sum).

:- dynamic keyed/2, children/2.
:- dynamic input/2 as incremental.
:- table tabled_sum/2 as incremental.
:- public row/1.

tabled_sum(Node, Sum) :-
    (   children(Node, Children)
    ->  sum_of_tables(Children, 0, Sum)
    ;   input(Node, Sum)
    ).

sum_of_tables([], Sum, Sum).
sum_of_tables([Child|Children], Sum0, Sum) :-
    tabled_sum(Child, Part),
    Sum1 is Sum0+Part,
    sum_of_tables(Children, Sum1, Sum).

row(row(query, "Find one instance by value", ns,
        [ 'among 1,000,000'-find(oolong, 1_000_000), 'among 1,000'-find(oolong, 1000),
          'indexed fact'-find(fact, 1_000_000)
        ],
        [within('among 1,000,000', 'among 1,000', 3), within('among 1,000,000', 'indexed fact', 3)])).
row(row(agenda, "Take the earliest of 100,000 events, and schedule another", ns,
        [oolong-agenda(rescheduled), 'with a new instance'-agenda(renewed), heaps-agenda(heap)],
        [faster(oolong, heaps, 1), times_faster('with a new instance', heaps)])).
row(row(indexed_write, "Write, and update the index", ns,
        [oolong-write(key, identity), ordered-write(key, rank), plain-write(other, none)],
        [within(oolong, plain, 2), shown(ordered, plain)])).
row(row(index_memory, "Memory of an index entry", bytes,
        ['by value'-index_memory(identity), ordered-index_memory(rank)],
        [at_most('by value', 100), at_most(ordered, 100)])).
row(row(derived_read, "Read a remembered derived attribute", ns,
        [oolong-read(derived), getval-read(stored)],
        [within(oolong, getval, 2)])).
row(row(invariant, "A write that an invariant watches", ns, Sides, Targets)) :-
    guard_sides(1, Sides, Targets).
row(row(scattered_invariant, "A scattered write that an invariant watches", ns, Sides, Targets)) :-
    guard_sides(7919, Sides, Targets).
row(row(incremental, "Change one input of 100,000, and read their sum", ns,
        [oolong-sums(oolong), 'incremental tabling'-sums(tabling)],
        [faster(oolong, 'incremental tabling', 3)])).

guard_sides(Stride,
            [ 'among 100,000'-guard(#guarded, 100_000, Stride), 'among 100'-guard(#guarded, 100, Stride),
              'checked by hand'-guard(#unguarded, 100_000, Stride)
            ],
            [within('among 100,000', 'among 100', 2), within('among 100,000', 'checked by hand', 3)]).

% An array of instances, with the keys 1 to Size.
instances(Class, Attribute, Size, Array) :-
    functor(Array, instances, Size),
    fill(1, Size, Class, Attribute, Array).

fill(Key, Size, Class, Attribute, Array) :-
    (   Key > Size
    ->  true
    ;   Class <- new(O, [Attribute := Key]),
        arg(Key, Array, O),
        Next is Key+1,
        fill(Next, Size, Class, Attribute, Array)
    ).

find(oolong, Size, Scale, Time) :-
    instances(#entry, key, Size, _),
    find_objects(1, Size),
    Steps is 200_000*Scale,
    timed(Steps, find_objects(Steps, Size), Time).
find(fact, Size, Scale, Time) :-
    forall(between(1, Size, Key), assertz(keyed(#[#entry, Key], Key))),
    find_facts(1, Size),
    Steps is 200_000*Scale,
    timed(Steps, find_facts(Steps, Size), Time),
    retractall(keyed(_, _)).

find_objects(0, _) :- !.
find_objects(I, Size) :-
    Key is I*7919 mod Size + 1,
    #entry <- find(_, [key = Key]),
    J is I-1,
    find_objects(J, Size).

find_facts(0, _) :- !.
find_facts(I, Size) :-
    Key is I*7919 mod Size + 1,
    keyed(_, Key),
    !,
    J is I-1,
    find_facts(J, Size).

agenda(heap, Scale, Time) :-
    Size is 100_000*Scale,
    findall(Key-event(Key), between(1, Size, Key), Pairs),
    list_to_heap(Pairs, First),
    heap_events(Size, Size, First, Heap),
    timed(Size, heap_events(Size, Size, Heap, _), Time).
agenda(How, Scale, Time) :-
    How \== heap,
    Size is 100_000*Scale,
    instances(#appointment, time, Size, _),
    object_events(Size, Size, How),
    timed(Size, object_events(Size, Size, How), Time).

heap_events(0, _, Heap, Heap) :- !.
heap_events(I, Size, Heap0, Heap) :-
    get_from_heap(Heap0, Now, Event, Heap1),
    Later is Now + I*7919 mod Size + 1,
    add_to_heap(Heap1, Later, Event, Heap2),
    J is I-1,
    heap_events(J, Size, Heap2, Heap).

object_events(0, _, _) :- !.
object_events(I, Size, How) :-
    #appointment <- find(Event, [ascending(time)]),
    !,
    Event <- getval(time, Now),
    Later is Now + I*7919 mod Size + 1,
    (   How == rescheduled
    ->  Event <- setval(time, Later)
    ;   Event <- deactivate,
        #appointment <- new(_, [time := Later])
    ),
    J is I-1,
    object_events(J, Size, How).

% An index catches up at the next query. One follows each 1,000 writes, which are all of different
% instances, so each write is filed.
write(Attribute, Index, Scale, Time) :-
    Size is 100_000*Scale,
    instances(#entry, key, Size, Array),
    consult_index(Index),
    Steps is 2*Size,
    timed(Steps, write_objects(Steps, Size, Array, Attribute, Index), Time).

write_objects(0, _, _, _, _) :- !.
write_objects(I, Size, Array, Attribute, Index) :-
    Key is I*7919 mod Size + 1,
    arg(Key, Array, O),
    Value is Size+I,
    O <- setval(Attribute, Value),
    ( I mod 1000 =:= 1 -> consult_index(Index) ; true ),
    J is I-1,
    write_objects(J, Size, Array, Attribute, Index).

consult_index(none).
consult_index(identity) :- \+ #entry <- find(_, [key = 0]).
consult_index(rank) :- \+ #entry <- find(_, [key < 0]).

% Each key is then replaced twice, as a table that is in use has more room than a new one.
index_memory(Index, Scale, Bytes) :-
    Size is 100_000*Scale,
    instances(#entry, key, Size, Array),
    Steps is 2*Size,
    growth(write_objects(Steps, Size, Array, other, none), Plain),
    growth(( consult_index(Index), write_objects(Steps, Size, Array, key, Index) ), Indexed),
    Bytes is (Indexed-Plain)/Size.

growth(Goal, Bytes) :-
    oolong_native:native_memory(Before),
    once(Goal),
    oolong_native:native_memory(After),
    Bytes is After-Before.

read(What, Scale, Time) :-
    instances(#entry, key, 1000, Array),
    read_objects(What, 1000, Array),
    Steps is 500_000*Scale,
    timed(Steps, read_objects(What, Steps, Array), Time).

read_objects(derived, Steps, Array) :- read_derived(Steps, Array).
read_objects(stored, Steps, Array) :- read_stored(Steps, Array).

read_derived(0, _) :- !.
read_derived(I, Array) :-
    Key is I*7919 mod 1000 + 1,
    arg(Key, Array, O),
    O <- getval(next_key, _),
    J is I-1,
    read_derived(J, Array).

read_stored(0, _) :- !.
read_stored(I, Array) :-
    Key is I*7919 mod 1000 + 1,
    arg(Key, Array, O),
    O <- getval(key, _),
    J is I-1,
    read_stored(J, Array).

guard(Class, Size, Stride, Scale, Time) :-
    instances(Class, level, Size, Array),
    Steps is 200_000*Scale,
    (   Class == #guarded
    ->  timed(Steps, write_guarded(Steps, Size, Stride, Array), Time),
        arg(1, Array, O),
        \+ O <- setval(most, 0)
    ;   timed(Steps, write_and_check(Steps, Size, Stride, Array), Time)
    ).

write_guarded(0, _, _, _) :- !.
write_guarded(I, Size, Stride, Array) :-
    Key is I*Stride mod Size + 1,
    arg(Key, Array, O),
    O <- setval(level, I),
    J is I-1,
    write_guarded(J, Size, Stride, Array).

write_and_check(0, _, _, _) :- !.
write_and_check(I, Size, Stride, Array) :-
    Key is I*Stride mod Size + 1,
    arg(Key, Array, O),
    O <- (setval(level, I), in_range),
    J is I-1,
    write_and_check(J, Size, Stride, Array).

% The inputs are the leaves of a tree of sums, with five levels of ten children.
sums(How, Scale, Time) :-
    functor(Leaves, leaves, 100_000),
    tree(How, 100_000, 1, Leaves, Root),
    root_sum(How, Root, 100_000),
    Steps is 2000*Scale,
    timed(Steps, change_inputs(Steps, How, Leaves, Root, 100_000), Time),
    abolish_all_tables,
    retractall(children(_, _)),
    retractall(input(_, _)).

tree(How, 1, First, Leaves, Leaf) :-
    !,
    ( How == oolong -> #leaf <- new(Leaf, []) ; Leaf = First, assertz(input(Leaf, 1)) ),
    arg(First, Leaves, Leaf).
tree(How, Size, First, Leaves, Branch) :-
    Part is Size//10,
    End is First+Size,
    subtrees(First, End, How, Part, Leaves, Children),
    (   How == oolong
    ->  #subtotal <- new(Branch, [children := Children])
    ;   Branch is -(Size*1_000_000+First),
        assertz(children(Branch, Children))
    ).

subtrees(End, End, _, _, _, []) :- !.
subtrees(First, End, How, Size, Leaves, [Tree|Trees]) :-
    tree(How, Size, First, Leaves, Tree),
    Next is First+Size,
    subtrees(Next, End, How, Size, Leaves, Trees).

change_inputs(0, _, _, _, _) :- !.
change_inputs(I, How, Leaves, Root, Before) :-
    Key is I*7919 mod 100_000 + 1,
    arg(Key, Leaves, Leaf),
    add_one(How, Leaf),
    After is Before+1,
    root_sum(How, Root, After),
    J is I-1,
    change_inputs(J, How, Leaves, Root, After).

add_one(oolong, Leaf) :- Leaf <- getval(input, Old), New is Old+1, Leaf <- setval(input, New).
add_one(tabling, Leaf) :- once(retract(input(Leaf, Old))), New is Old+1, assertz(input(Leaf, New)).

root_sum(oolong, Root, Sum) :- Root <- getval(sum, Sum).
root_sum(tabling, Root, Sum) :- tabled_sum(Root, Found), !, Found == Sum.
