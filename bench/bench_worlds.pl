:- module(bench_worlds, []).
:- use_module(library(oolong)).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(nb_set)).
:- use_module(harness).
:- set_prolog_flag(optimise, false).
:- use_module('../examples/puzzle').

/** <module> Snapshots, hashes and search

Both sides are compiled with no flag.
*/

:- class(#part, [attributes([n:integer=0])]).
:- public row/1, search_memory/2.

row(row(snapshot, "Write, snapshot and hash", ns,
        ['1,000,000 objects'-snapshots(1_000_000), '1,000 objects'-snapshots(1000)],
        [within('1,000,000 objects', '1,000 objects', 2)])).
row(row(search, "All 181,440 states of the 8-puzzle", ms,
        [oolong-explore(objects), 'terms and nb_set'-explore(terms)],
        [within(oolong, 'terms and nb_set', 1)])).
row(row(search_memory, "Memory, a state of the 8-puzzle", bytes,
        [oolong-search_memory],
        [at_most(oolong, 200)])).

snapshots(Objects, Scale, Time) :-
    Size is Objects*Scale,
    Steps is 200_000*Scale,
    length(List, Size),
    maplist([O]>>(#part <- new(O, [])), List),
    Parts =.. [parts|List],
    world_snapshot(_),
    world_hash(First),
    timed(Steps, write_and_snapshot(Steps, Size, Parts, First), Time).

write_and_snapshot(0, _, _, _) :- !.
write_and_snapshot(I, Size, Parts, Before) :-
    Key is I*7919 mod Size + 1,
    arg(Key, Parts, O),
    O <- setval(n, I),
    world_snapshot(_),
    world_hash(Hash),
    Hash \== Before,
    J is I-1,
    write_and_snapshot(J, Size, Parts, Hash).

% The puzzle has one size, so a larger scale searches it more often.
explore(How, Scale, Time) :-
    timed(1, forall(between(1, Scale, _), explore(How)), Time).

% Neither side finds the goal, which is on the other half of the permutations.
explore(objects) :-
    board([8, 6, 7, 2, 5, 4, 3, 0, 1], Puzzle),
    Visited = count(0),
    \+ world_search(slide(Puzzle), is_goal(Puzzle, Visited), _, []),
    Visited == count(181_440).
explore(terms) :-
    Start = board(8, 6, 7, 2, 5, 4, 3, 0, 1),
    empty_nb_set(Seen),
    add_nb_set(Start, Seen),
    \+ breadth_first([state(Start, 8, [])|Tail], Tail, Seen, _),
    size_nb_set(Seen, 181_440).

% The most that is in use at any visit, natively and on the stacks.
search_memory(_, Bytes) :-
    board([8, 6, 7, 2, 5, 4, 3, 0, 1], Puzzle),
    garbage_collect_atoms,
    memory(Before),
    Peak = peak(Before),
    \+ world_search(slide(Puzzle), ( note_peak(Peak), fail ), _, []),
    arg(1, Peak, Most),
    Bytes is (Most-Before)/181_440.

note_peak(Peak) :-
    memory(Now),
    ( arg(1, Peak, Most), Now > Most -> nb_setarg(1, Peak, Now) ; true ).

memory(Bytes) :-
    oolong_native:native_memory(Native),
    statistics(globalused, Global),
    statistics(trailused, Trail),
    Bytes is Native+Global+Trail.

is_goal(Puzzle, Visited) :-
    arg(1, Visited, Old),
    New is Old+1,
    nb_setarg(1, Visited, New),
    tiles(Puzzle, [2, 1, 3, 4, 5, 6, 7, 8, 0]).

breadth_first(Queue, Tail, Seen, Path) :-
    Queue \== Tail,
    Queue = [state(Board, Blank, Moves)|Rest],
    (   Board == board(2, 1, 3, 4, 5, 6, 7, 8, 0)
    ->  reverse(Moves, Path)
    ;   neighbours(Blank, Squares),
        foldl(enqueue(Board, Blank, Moves, Seen), Squares, Tail, NewTail),
        breadth_first(Rest, NewTail, Seen, Path)
    ).

enqueue(Board, Blank, Moves, Seen, Square, Tail, NewTail) :-
    arg(Square, Board, Tile),
    duplicate_term(Board, Next),
    setarg(Blank, Next, Tile),
    setarg(Square, Next, 0),
    add_nb_set(Next, Seen, IsNew),
    ( IsNew == true -> Tail = [state(Next, Square, [Tile|Moves])|NewTail] ; Tail = NewTail ).

neighbours(1, [2, 4]).     neighbours(2, [1, 3, 5]).     neighbours(3, [2, 6]).
neighbours(4, [1, 5, 7]).  neighbours(5, [2, 4, 6, 8]).  neighbours(6, [3, 5, 9]).
neighbours(7, [4, 8]).     neighbours(8, [5, 7, 9]).     neighbours(9, [6, 8]).
