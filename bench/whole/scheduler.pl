:- module(scheduler, [run/2]).
:- use_module(library(oolong)).

/** <module> An operating system's scheduler, after Martin Richards's benchmark

Tasks of four classes pass packets through linked queues.
*/

:- class(#'Kernel', [attributes([queued:integer=0, held:integer=0, tasks])]).
:- class(#'Packet', [attributes([link=nil, to:integer, kind:atom, position:integer=0, data=d(0, 0, 0, 0)])]).
:- class(#'Task', [attributes([id:integer, priority:integer, link, queue=nil, state:integer=2, kernel])]).
:- class(#'Idle', [extends(#'Task'), attributes([seed:integer=1, left:integer])]).
:- class(#'Worker', [extends(#'Task'), attributes([handler:integer=3, letter:integer=0])]).
:- class(#'Handler', [extends(#'Task'), attributes([work=nil, devices=nil])]).
:- class(#'Device', [extends(#'Task'), attributes([pending=nil])]).

% A state has the bits 1 for a waiting packet, 2 for suspended and 4 for held.
#'Task' :: turn(Next) :-
    self <- getval(state, State),
    (   ( State >= 4 ; State =:= 2 )
    ->  self <- getval(link, Next)
    ;   State =:= 3
    ->  self <- getval(queue, Packet),
        Packet <- getval(link, Rest),
        ( Rest == nil -> Running = 0 ; Running = 1 ),
        self <- (setval(queue, Rest), setval(state, Running), work(Packet, Next))
    ;   self <- work(nil, Next)
    ).

#'Task' :: suspend(Next) :-
    self <- getval(state, State),
    Suspended is State \/ 2,
    self <- setval(state, Suspended),
    self(Next).

#'Task' :: hold(Next) :-
    self <- (getval(kernel, Kernel), getval(state, State), getval(link, Next)),
    Kernel <- getval(held, Count),
    More is Count+1,
    Held is State \/ 4,
    Kernel <- setval(held, More),
    self <- setval(state, Held).

#'Task' :: release(Id, Next) :-
    self <- (task(Id, Task), getval(priority, Own)),
    Task <- (getval(state, State), getval(priority, Priority)),
    Free is State /\ 3,
    Task <- setval(state, Free),
    ( Priority > Own -> Next = Task ; self(Next) ).

#'Task' :: post(Packet, Next) :-
    self <- (getval(kernel, Kernel), getval(id, From), getval(priority, Own)),
    Kernel <- getval(queued, Count),
    More is Count+1,
    Kernel <- setval(queued, More),
    Packet <- (getval(to, Id), setval(link, nil), setval(to, From)),
    self <- task(Id, Task),
    Task <- (getval(queue, Queue), getval(state, State), getval(priority, Priority)),
    (   Queue == nil
    ->  Waiting is State \/ 1,
        Task <- (setval(queue, Packet), setval(state, Waiting)),
        ( Priority > Own -> Next = Task ; self(Next) )
    ;   Queue <- append(Packet),
        self(Next)
    ).

#'Task' :: task(Id, Task) :-
    self <- getval(kernel, Kernel),
    Kernel <- getval(tasks, Tasks),
    arg(Id, Tasks, Task).

#'Packet' :: append(Packet) :-
    self <- getval(link, Next),
    ( Next == nil -> self <- setval(link, Packet) ; Next <- append(Packet) ).

#'Idle' :: work(_, Next) :-
    self <- (getval(left, Left0), getval(seed, Seed0)),
    Left is Left0-1,
    self <- setval(left, Left),
    (   Left =:= 0
    ->  self <- hold(Next)
    ;   ( Seed0 /\ 1 =:= 0 -> Seed is Seed0 >> 1, Id = 5 ; Seed is (Seed0 >> 1) xor 0xD008, Id = 6 ),
        self <- (setval(seed, Seed), release(Id, Next))
    ).

#'Worker' :: work(Packet, Next) :-
    (   Packet == nil
    ->  self <- suspend(Next)
    ;   self <- (getval(handler, Last), getval(letter, Letter)),
        Handler is 7-Last,
        A is Letter mod 26 + 1, B is A mod 26 + 1, C is B mod 26 + 1, D is C mod 26 + 1,
        self <- (setval(handler, Handler), setval(letter, D)),
        Packet <- (setval(to, Handler), setval(position, 0), setval(data, d(A, B, C, D))),
        self <- post(Packet, Next)
    ).

#'Handler' :: work(Packet, Next) :-
    ( Packet == nil -> true ; self <- file(Packet) ),
    self <- (getval(work, Work), getval(devices, Device)),
    (   Work == nil
    ->  self <- suspend(Next)
    ;   Work <- getval(position, Done),
        (   Done >= 4
        ->  Work <- getval(link, Later),
            self <- (setval(work, Later), post(Work, Next))
        ;   Device == nil
        ->  self <- suspend(Next)
        ;   Position is Done+1,
            Work <- (getval(data, Data), setval(position, Position)),
            arg(Position, Data, Letter),
            Device <- (getval(link, Later), setval(position, Letter)),
            self <- (setval(devices, Later), post(Device, Next))
        )
    ).

#'Handler' :: file(Packet) :-
    Packet <- (setval(link, nil), getval(kind, Kind)),
    self <- getval(Kind, Queue),
    ( Queue == nil -> self <- setval(Kind, Packet) ; Queue <- append(Packet) ).

#'Device' :: work(Packet, Next) :-
    (   Packet \== nil
    ->  self <- (setval(pending, Packet), hold(Next))
    ;   self <- getval(pending, Pending),
        (   Pending == nil
        ->  self <- suspend(Next)
        ;   self <- (setval(pending, nil), post(Pending, Next))
        )
    ).

%!  run(+Size:positive_integer, -Result) is det.

run(Size, Queued-Held) :-
    #'Kernel' <- new(Kernel, []),
    #'Idle' <- new(Idle, [id := 1, priority := 0, link := nil, state := 0, left := Size, kernel := Kernel]),
    task(#'Worker', Kernel, 2, 1000, Idle, [2-work, 2-work], Worker),
    task(#'Handler', Kernel, 3, 2000, Worker, [5-devices, 5-devices, 5-devices], HandlerA),
    task(#'Handler', Kernel, 4, 3000, HandlerA, [6-devices, 6-devices, 6-devices], HandlerB),
    task(#'Device', Kernel, 5, 4000, HandlerB, [], DeviceA),
    task(#'Device', Kernel, 6, 5000, DeviceA, [], DeviceB),
    Kernel <- setval(tasks, tasks(Idle, Worker, HandlerA, HandlerB, DeviceA, DeviceB)),
    schedule(DeviceB),
    Kernel <- (getval(queued, Queued), getval(held, Held)).

task(Class, Kernel, Id, Priority, Link, Packets, Task) :-
    packets(Packets, Queue),
    ( Queue == nil -> State = 2 ; State = 3 ),
    Class <- new(Task, [id := Id, priority := Priority, link := Link, queue := Queue, state := State,
                        kernel := Kernel]).

packets([], nil).
packets([To-Kind|Others], Packet) :-
    packets(Others, Link),
    #'Packet' <- new(Packet, [link := Link, to := To, kind := Kind]).

schedule(Task) :-
    (   Task == nil
    ->  true
    ;   Task <- turn(Next),
        schedule(Next)
    ).
