:- module(workload, [share_work/2, leave_work_running/0]).
:- use_module(library(oolong)).
:- use_module(library(apply)).
:- use_module(library(lists)).

% Threads that use every part of Oolong and pass their worlds round a ring.

:- class(#parcel, [attributes([stamps:list=[], count:integer=0, open])]).
:- assumable(ticket/1).

#parcel :: stamp(Stamp) :-
    self <- (getval(stamps, Stamps), getval(count, Old)),
    New is Old+1,
    self <- (setval(stamps, [Stamp|Stamps]), setval(count, New), setval(open, Stamp)).

:- unit(#post).
franked(Name, Round, Stamp) :- atomic_list_concat([Name, Round], -, Stamp).
:- end_unit.

share_work(Threads, Rounds) :-
    length(Queues, Threads),
    maplist(message_queue_create, Queues),
    Queues = [First|Others],
    append(Others, [First], Nexts),
    thread_create(collect_until_told, Collector),
    maplist(start_worker(Rounds), Queues, Nexts, Workers),
    % SWI-Prolog 9 cannot join a thread while that runs an engine.
    forall(member(_, Workers), thread_get_message(finished)),
    call_cleanup(maplist(thread_join, Workers),
                 ( thread_send_message(Collector, stop), thread_join(Collector) )),
    maplist(message_queue_destroy, Queues).

collect_until_told :-
    garbage_collect_atoms,
    thread_self(Me),
    ( thread_get_message(Me, stop, [timeout(0.002)]) -> true ; collect_until_told ).

start_worker(Rounds, Queue, Next, Id) :-
    thread_self(Me),
    thread_create(work(Rounds, Queue, Next), Id, [at_exit(thread_send_message(Me, finished))]).

work(Rounds, Queue, Next) :-
    #parcel <- new(Own, []),
    pass_on(Own, Next),
    forall(between(1, Rounds, Round), round(Round, Queue, Next)).

pass_on(Parcel, Next) :-
    world_snapshot(Snapshot),
    world_hash(Hash),
    thread_send_message(Next, parcel(Parcel, Snapshot, Hash)).

round(Round, Queue, Next) :-
    thread_get_message(Queue, parcel(Parcel, Snapshot, Hash), [timeout(120)]),
    world_restore(Snapshot),
    garbage_collect,
    world_hash(Hash),
    Parcel = #[_, Number],
    #post <- franked(Number, Round, Stamp),
    atom_concat(label, Round, Label),
    Head =.. [Label, X],
    make_object([Label-all([S, X], (S::Head :- X = Stamp))], Object),
    send(Object, Label, Sent),
    (ticket(Sent), ticket(spare)) -<> ( ticket(spare), ticket(Used) & erase ),
    Parcel <- (stamp(Used), getval(count, Round), getval(stamps, Stamps)),
    findall(Old, ( Parcel <- getv(open, Old), nonvar(Old) ), History),
    reverse(History, Recent),
    append(Recent, _, Stamps),
    in_an_engine(Snapshot, Hash),
    ( Round mod 16 =:= 0 -> world_forget ; true ),
    pass_on(Parcel, Next).

in_an_engine(Snapshot, Hash) :-
    engine_create(H, ( member(_, [1, 2]), world_restore(Snapshot), ticket(1) =>> world_hash(H) ), Engine),
    engine_next(Engine, Hash),
    engine_destroy(Engine).

leave_work_running :-
    #parcel <- new(Parcel, []),
    world_snapshot(Snapshot),
    Busy = ( repeat, world_restore(Snapshot), Parcel <- stamp(s), world_snapshot(_) ),
    engine_create(_, Busy, Engine),
    engine_next(Engine, _),
    forall(between(1, 3, _), thread_create(( Busy, fail ), _, [detached(true)])),
    sleep(0.1).
