:- module(bench_state, []).
:- use_module(library(oolong)).
:- use_module(library(aggregate)).
:- use_module(library(apply)).
:- use_module(library(assoc)).
:- use_module(library(hashtable)).
:- use_module(library(lists)).
:- use_module(harness).

/** <module> Reading, writing and creating
*/

:- class(#tally, [attributes([n:integer=0])]).
:- class(#record, [attributes([a:integer=0, b:integer=0, c:atom=none, d:atom=none])]).

:- dynamic count/2, a/2, b/2, c/2, d/2.
:- public row/1.

row(row(update, "Read, add 1 and write", ns,
        [ oolong-update(oolong), assoc-update(assoc), hashtable-update(hashtable), assert-update(assert),
          'setarg with history'-update(history), 'bare setarg'-update(setarg),
          'in two runs'-update(parted)
        ],
        [ faster(oolong, assoc, 8), faster(oolong, hashtable, 4), faster(oolong, assert, 2.5),
          within(oolong, 'setarg with history', 1.5), shown(oolong, 'bare setarg'),
          times_faster('in two runs', assoc), shown('in two runs', 'setarg with history')
        ])).
row(row(optimise, "Read, add 1 and write", ns,
        ['no flag'-update(plainly), optimise-update(optimised)],
        [within('no flag', optimise, 1.15)])).
row(row(many, "Read, add 1 and write", ns,
        [ '1,000,000 objects'-timed_updates(oolong, 1_000_000, 1_000_000),
          '1,000 objects'-timed_updates(oolong, 1000, 1_000_000)
        ],
        [within('1,000,000 objects', '1,000 objects', 2)])).
row(row(undo, "Write, then backtrack", ns,
        [oolong-undo(oolong), b_setval-undo(b_setval)],
        [within(oolong, b_setval, 2)])).
row(row(linear, "Write and undo", ns,
        ['1,000,000 versions'-write_and_undo(1_000_000), '100,000 versions'-write_and_undo(100_000)],
        [shown('1,000,000 versions', '100,000 versions')])).
row(row(past, "Read at a random date of 100,000", ns,
        [oolong-read(dated), 'current read'-read(current)],
        [within(oolong, 'current read', 3)])).
row(row(new, "newObject with 4 attributes", ns,
        [oolong-create(oolong), 'assert 4 facts'-create(assert)],
        [within(oolong, 'assert 4 facts', 1)])).
row(row(memory, "Memory", bytes,
        ['a version'-memory(version), 'a 4-attribute object'-memory(object)],
        [at_most('a version', 48), at_most('a 4-attribute object', 200)])).

update(How, Scale, Time) :-
    timed_updates(How, 1000, 200_000, Scale, Time).

timed_updates(How, Objects, Updates, Scale, Time) :-
    Size is Objects*Scale,
    Steps is Updates*Scale,
    numlist(1, Size, Keys),
    store(How, Keys, Store),
    timed(Steps, update(How, Steps, Size, Store, Final), Time),
    aggregate_all(sum(N), ( between(1, Size, Key), stored(How, Final, Key, N) ), Steps),
    retractall(count(_, _)).

store(oolong, Keys, Objects) :-
    maplist([_, O]>>(#tally <- new(O, [])), Keys, List),
    Objects =.. [objects|List].
store(How, Keys, Objects) :-
    memberchk(How, [parted, plainly, optimised]),
    store(oolong, Keys, Objects).
store(assoc, Keys, Assoc) :-
    findall(Key-0, member(Key, Keys), Pairs),
    list_to_assoc(Pairs, Assoc).
store(hashtable, Keys, Table) :-
    findall(Key-0, member(Key, Keys), Pairs),
    ht_pairs(Table, Pairs).
store(assert, Keys, none) :-
    forall(member(Key, Keys), assertz(count(Key, 0))).
store(history, Keys, Objects-clock(0, _)) :-
    store(setarg, Keys, Objects).
store(setarg, Keys, Objects) :-
    findall(object(0, [], _), member(_, Keys), List),
    Objects =.. [objects|List].

stored(oolong, Objects, Key, N) :- arg(Key, Objects, O), O <- getval(n, N).
stored(How, Objects, Key, N) :- memberchk(How, [parted, plainly, optimised]), stored(oolong, Objects, Key, N).
stored(assoc, Assoc, Key, N) :- get_assoc(Key, Assoc, N).
stored(hashtable, Table, Key, N) :- ht_get(Table, Key, N).
stored(assert, _, Key, N) :- count(Key, N).
stored(history, Objects-_, Key, N) :- stored(setarg, Objects, Key, N).
stored(setarg, Objects, Key, N) :- arg(Key, Objects, object(N, _, _)).

update(oolong, Steps, Size, Objects, Objects) :- update_objects(Steps, Size, Objects).
update(plainly, Steps, Size, Objects, Objects) :- update_by(plainly, Steps, Size, Objects).
update(optimised, Steps, Size, Objects, Objects) :- update_by(optimised, Steps, Size, Objects).
update(parted, Steps, Size, Objects, Objects) :- update_parted(Steps, Size, Objects).
update(assoc, Steps, Size, Assoc0, Assoc) :- update_assoc(Steps, Size, Assoc0, Assoc).
update(hashtable, Steps, Size, Table, Table) :- update_table(Steps, Size, Table).
update(assert, Steps, Size, none, none) :- update_facts(Steps, Size).
update(history, Steps, Size, Objects-Clock, Objects-Clock) :- update_history(Steps, Size, Objects, Clock).
update(setarg, Steps, Size, Objects, Objects) :- update_setarg(Steps, Size, Objects).

update_objects(0, _, _) :- !.
update_objects(I, Size, Objects) :-
    Key is I mod Size + 1,
    arg(Key, Objects, O),
    O <- getval(n, Old),
    New is Old+1,
    O <- setval(n, New),
    J is I-1,
    update_objects(J, Size, Objects).

% The test of New keeps the read and the write apart, as most other work between them does.
update_parted(0, _, _) :- !.
update_parted(I, Size, Objects) :-
    Key is I mod Size + 1,
    arg(Key, Objects, O),
    O <- getval(n, Old),
    New is Old+1,
    nonvar(New),
    O <- setval(n, New),
    J is I-1,
    update_parted(J, Size, Objects).

update_assoc(0, _, Assoc, Assoc) :- !.
update_assoc(I, Size, Assoc0, Assoc) :-
    Key is I mod Size + 1,
    get_assoc(Key, Assoc0, Old),
    New is Old+1,
    put_assoc(Key, Assoc0, New, Assoc1),
    J is I-1,
    update_assoc(J, Size, Assoc1, Assoc).

update_table(0, _, _) :- !.
update_table(I, Size, Table) :-
    Key is I mod Size + 1,
    ht_get(Table, Key, Old),
    New is Old+1,
    ht_put(Table, Key, New),
    J is I-1,
    update_table(J, Size, Table).

update_facts(0, _) :- !.
update_facts(I, Size) :-
    Key is I mod Size + 1,
    retract(count(Key, Old)),
    !,
    New is Old+1,
    assertz(count(Key, New)),
    J is I-1,
    update_facts(J, Size).

update_history(0, _, _, _) :- !.
update_history(I, Size, Objects, Clock) :-
    Key is I mod Size + 1,
    arg(Key, Objects, O),
    arg(1, O, Old),
    New is Old+1,
    arg(1, Clock, Then),
    Now is Then+1,
    setarg(1, Clock, Now),
    arg(2, O, History),
    setarg(2, O, [Now-New|History]),
    setarg(1, O, New),
    J is I-1,
    update_history(J, Size, Objects, Clock).

update_setarg(0, _, _) :- !.
update_setarg(I, Size, Objects) :-
    Key is I mod Size + 1,
    arg(Key, Objects, O),
    arg(1, O, Old),
    New is Old+1,
    setarg(1, O, New),
    J is I-1,
    update_setarg(J, Size, Objects).

undo(How, Scale, Time) :-
    Steps is 400_000*Scale,
    #tally <- new(O, []),
    b_setval(tally, 0),
    timed(Steps, \+ write_and_fail(How, Steps, O), Time),
    O <- getval(n, 0),
    b_getval(tally, 0).

write_and_fail(oolong, Steps, O) :- between(1, Steps, I), O <- setval(n, I), fail.
write_and_fail(b_setval, Steps, _) :- between(1, Steps, I), b_setval(tally, I), fail.

write_and_undo(Versions, Scale, Time) :-
    Steps is Versions*Scale,
    #tally <- new(O, []),
    timed(Steps, ( \+ \+ count_up(1, Steps, O), O <- getval(n, 0) ), Time).

count_up(I, Last, O) :-
    (   I > Last
    ->  true
    ;   O <- setval(n, I),
        J is I+1,
        count_up(J, Last, O)
    ).

% The value is its date, and the dates are those of a linear congruential generator.
read(How, Scale, Time) :-
    Versions is 100_000*Scale,
    Steps is 300_000*Scale,
    #tally <- new(O, []),
    count_up(1, Versions, O),
    timed(Steps, read(How, Steps, 1, Versions, O), Time).

read(dated, Steps, Seed, Versions, O) :- read_dated(Steps, Seed, Versions, O).
read(current, Steps, Seed, Versions, O) :- read_current(Steps, Seed, Versions, O).

read_dated(0, _, _, _) :- !.
read_dated(I, Seed0, Versions, O) :-
    Seed is Seed0*48271 mod 2147483647,
    Date is Seed mod Versions,
    O <- getval(n, Value, Date),
    Value == Date,
    J is I-1,
    read_dated(J, Seed, Versions, O).

read_current(0, _, _, _) :- !.
read_current(I, Seed0, Versions, O) :-
    Seed is Seed0*48271 mod 2147483647,
    Date is Seed mod Versions,
    O <- getval(n, Value),
    Value \== Date,
    J is I-1,
    read_current(J, Seed, Versions, O).

create(How, Scale, Time) :-
    Count is 100_000*Scale,
    (   How == oolong
    ->  timed(Count, create_objects(Count, #record), Time),
        aggregate_all(count, #record <- instance(_), Count)
    ;   timed(Count, create_facts(Count), Time),
        aggregate_all(count, d(_, _), Count),
        maplist(retractall, [a(_, _), b(_, _), c(_, _), d(_, _)])
    ).

create_objects(0, _) :- !.
create_objects(I, Class) :-
    Class <- newObject(_, [a := I, b := 2, c := x, d := y]),
    J is I-1,
    create_objects(J, Class).

create_facts(0) :- !.
create_facts(I) :-
    assertz(a(I, I)), assertz(b(I, 2)), assertz(c(I, x)), assertz(d(I, y)),
    J is I-1,
    create_facts(J).

% An object's figure has its id, but not the list that holds it. A choicepoint keeps the trail.
memory(What, Scale, Bytes) :-
    Count is 1_000_000*Scale,
    #tally <- new(O, []),
    ( true ; fail ),
    length(Kept, Count),
    bytes_in_use(Before),
    (   What == version
    ->  count_up(1, Count, O)
    ;   maplist(new_record, Kept)
    ),
    bytes_in_use(After),
    is_list(Kept),
    Bytes is (After-Before)/Count.

new_record(O) :-
    #record <- newObject(O, [a := 1, b := 2, c := x, d := y]).

bytes_in_use(Bytes) :-
    garbage_collect,
    statistics(globalused, Global),
    statistics(trailused, Trail),
    oolong_native:native_memory(Native),
    Bytes is Global+Trail+Native.

% The two sides of the row `optimise` share a loop, so that the host's own arithmetic is the same in both.
:- set_prolog_flag(optimise, false).

add_one(O) :- O <- getval(n, Old), New is Old+1, O <- setval(n, New).

:- set_prolog_flag(optimise, true).

add_one_optimised(O) :- O <- getval(n, Old), New is Old+1, O <- setval(n, New).

update_by(_, 0, _, _) :- !.
update_by(How, I, Size, Objects) :-
    Key is I mod Size + 1,
    arg(Key, Objects, O),
    ( How == plainly -> add_one(O) ; add_one_optimised(O) ),
    J is I-1,
    update_by(How, J, Size, Objects).
