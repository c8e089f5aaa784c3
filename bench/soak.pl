:- module(soak, [main/0, simulation/0]).
:- use_module(library(oolong)).
:- use_module('../examples/queues').
:- use_module(library(lists)).
:- use_module(library(readutil)).

/** <module> `make soak`: long runs in bounded memory

The figure is the peak resident size of this process so far, as Linux reports it.
The run fails if that reaches 200 MB.
*/

:- class(#meter, [attributes([n:integer=0])]).

%!  main is semidet.

main :-
    #meter <- new(O, []),
    \+ \+ ( write_and_forget(1, 50_000_000, O), O <- getval(n, 50_000_000) ),
    report("50,000,000 writes, forgetting every 100,000"),
    \+ ( between(1, 1_000_000, I), O <- setval(n, I), world_snapshot(_), fail ),
    report("then 1,000,000 snapshots dropped on failing branches").

%!  simulation is semidet.
%
%   For a process of its own, whose peak has nothing that earlier work has left with the allocator.

simulation :-
    simulate([trucks(100_000), garages(2500), events(2_000_000)], _),
    report("2,000,000 events of a queueing simulation with 100,000 trucks").

write_and_forget(I, Last, O) :-
    (   I > Last
    ->  true
    ;   O <- setval(n, I),
        ( I mod 100_000 =:= 0 -> world_forget ; true ),
        J is I+1,
        write_and_forget(J, Last, O)
    ).

report(Work) :-
    read_file_to_string('/proc/self/status', Status, []),
    split_string(Status, "\n\t ", "\t ", Words),
    once(nextto("VmHWM:", Kilobytes, Words)),
    number_string(Peak, Kilobytes),
    Megabytes is Peak*1024/1.0e6,
    format("~w: ~0f MB at the peak~n", [Work, Megabytes]),
    Megabytes < 200.
