:- module(scheduler_setarg, [run/2]).

/** <module> scheduler.pl in bare setarg/3

    kernel(Queued, Held, Tasks)
    packet(Link, To, Kind, Position, Data)
    task(Id, Priority, Link, Queue, State, Kernel, Own)

Own is idle(Seed, Left), worker(Handler, Letter), handler(Work, Devices) or device(Pending).
*/

turn(Task, Next) :-
    Task = task(_, _, Link, Packet, State, _, Own),
    (   ( State >= 4 ; State =:= 2 )
    ->  Next = Link
    ;   State =:= 3
    ->  arg(1, Packet, Rest),
        ( Rest == nil -> Running = 0 ; Running = 1 ),
        setarg(4, Task, Rest),
        setarg(5, Task, Running),
        work(Own, Own, Task, Packet, Next)
    ;   work(Own, Own, Task, nil, Next)
    ).

suspend(Task, Task) :-
    arg(5, Task, State),
    Suspended is State \/ 2,
    setarg(5, Task, Suspended).

hold(Task, Next) :-
    Task = task(_, _, Next, _, State, Kernel, _),
    arg(2, Kernel, Count),
    More is Count+1,
    Held is State \/ 4,
    setarg(2, Kernel, More),
    setarg(5, Task, Held).

release(Self, Id, Next) :-
    task(Self, Id, Task),
    arg(2, Self, Own),
    Task = task(_, Priority, _, _, State, _, _),
    Free is State /\ 3,
    setarg(5, Task, Free),
    ( Priority > Own -> Next = Task ; Next = Self ).

post(Self, Packet, Next) :-
    Self = task(From, Own, _, _, _, Kernel, _),
    arg(1, Kernel, Count),
    More is Count+1,
    setarg(1, Kernel, More),
    arg(2, Packet, Id),
    setarg(1, Packet, nil),
    setarg(2, Packet, From),
    task(Self, Id, Task),
    Task = task(_, Priority, _, Queue, State, _, _),
    (   Queue == nil
    ->  Waiting is State \/ 1,
        setarg(4, Task, Packet),
        setarg(5, Task, Waiting),
        ( Priority > Own -> Next = Task ; Next = Self )
    ;   append_packet(Queue, Packet),
        Next = Self
    ).

task(task(_, _, _, _, _, kernel(_, _, Tasks), _), Id, Task) :-
    arg(Id, Tasks, Task).

append_packet(Last, Packet) :-
    arg(1, Last, Next),
    ( Next == nil -> setarg(1, Last, Packet) ; append_packet(Next, Packet) ).

work(idle(Seed0, Left0), Own, Task, _, Next) :-
    Left is Left0-1,
    setarg(2, Own, Left),
    (   Left =:= 0
    ->  hold(Task, Next)
    ;   ( Seed0 /\ 1 =:= 0 -> Seed is Seed0 >> 1, Id = 5 ; Seed is (Seed0 >> 1) xor 0xD008, Id = 6 ),
        setarg(1, Own, Seed),
        release(Task, Id, Next)
    ).
work(worker(Last, Letter), Own, Task, Packet, Next) :-
    (   Packet == nil
    ->  suspend(Task, Next)
    ;   Handler is 7-Last,
        A is Letter mod 26 + 1, B is A mod 26 + 1, C is B mod 26 + 1, D is C mod 26 + 1,
        setarg(1, Own, Handler),
        setarg(2, Own, D),
        setarg(2, Packet, Handler),
        setarg(4, Packet, 0),
        setarg(5, Packet, d(A, B, C, D)),
        post(Task, Packet, Next)
    ).
work(handler(_, _), Own, Task, Packet, Next) :-
    ( Packet == nil -> true ; file(Own, Packet) ),
    Own = handler(Work, Device),
    (   Work == nil
    ->  suspend(Task, Next)
    ;   Work = packet(After, _, _, Done, Data),
        (   Done >= 4
        ->  setarg(1, Own, After),
            post(Task, Work, Next)
        ;   Device == nil
        ->  suspend(Task, Next)
        ;   Position is Done+1,
            setarg(4, Work, Position),
            arg(Position, Data, Letter),
            arg(1, Device, Later),
            setarg(4, Device, Letter),
            setarg(2, Own, Later),
            post(Task, Device, Next)
        )
    ).
work(device(Pending), Own, Task, Packet, Next) :-
    (   Packet \== nil
    ->  setarg(1, Own, Packet),
        hold(Task, Next)
    ;   Pending == nil
    ->  suspend(Task, Next)
    ;   setarg(1, Own, nil),
        post(Task, Pending, Next)
    ).

% A packet's kind is the argument of the handler that it waits in.
file(Handler, Packet) :-
    setarg(1, Packet, nil),
    arg(3, Packet, Kind),
    arg(Kind, Handler, Queue),
    ( Queue == nil -> setarg(Kind, Handler, Packet) ; append_packet(Queue, Packet) ).

%!  run(+Size:positive_integer, -Result) is det.

run(Size, Queued-Held) :-
    functor(Kernel, kernel, 3),
    setarg(1, Kernel, 0),
    setarg(2, Kernel, 0),
    duplicate_term(task(1, 0, nil, nil, 0, nil, idle(1, Size)), Idle),
    setarg(6, Idle, Kernel),
    task(worker(3, 0), Kernel, 2, 1000, Idle, [2-1, 2-1], Worker),
    task(handler(nil, nil), Kernel, 3, 2000, Worker, [5-2, 5-2, 5-2], HandlerA),
    task(handler(nil, nil), Kernel, 4, 3000, HandlerA, [6-2, 6-2, 6-2], HandlerB),
    task(device(nil), Kernel, 5, 4000, HandlerB, [], DeviceA),
    task(device(nil), Kernel, 6, 5000, DeviceA, [], DeviceB),
    setarg(3, Kernel, tasks(Idle, Worker, HandlerA, HandlerB, DeviceA, DeviceB)),
    schedule(DeviceB),
    Kernel = kernel(Queued, Held, _).

task(Own, Kernel, Id, Priority, Link, Packets, Task) :-
    packets(Packets, Queue),
    ( Queue == nil -> State = 2 ; State = 3 ),
    Task = task(Id, Priority, Link, Queue, State, Kernel, Own).

packets([], nil).
packets([To-Kind|Others], Packet) :-
    packets(Others, Link),
    Packet = packet(Link, To, Kind, 0, d(0, 0, 0, 0)).

schedule(Task) :-
    (   Task == nil
    ->  true
    ;   turn(Task, Next),
        schedule(Next)
    ).
