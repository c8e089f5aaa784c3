:- module(queues, [simulate/2]).
:- use_module(library(oolong)).
:- use_module(library(aggregate)).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(option)).

/** <module> A queueing simulation whose agenda is a query

Trucks run until they break, and then queue at their own garage. Neither
the agenda nor a queue is a data structure here: each is a find/2. The history
is a moving window, so the recent past can be asked about, and a run of any
length takes bounded memory.

```
?- simulate([trucks(1000), garages(25), events(100_000)], Figures).
```
*/

:- class(#'Garage', [attributes([is_busy:boolean=false, repairs:nonneg=0, waited:float=0.0])]).
:- class(#'Truck', [attributes([garage: #'Garage', waits_at=none, since:float=0.0])]).
:- class(#'Event', [attributes([time:float=0.0, truck: #'Truck'])]).
:- class(#'Breakdown', [extends(#'Event')]).
:- class(#'Repaired', [extends(#'Event')]).

#'Breakdown' :: mean_time(50.0).
#'Repaired' :: mean_time(1.0).

schedule(Class, Truck, Now) :-
    Class <- mean_time(Mean),
    Time is Now - Mean*log(random_float),
    Class <- new(_, [time := Time, truck := Truck]).

#'Breakdown' :: happen(Truck, Now) :-
    Truck <- getval(garage, Garage),
    (   Garage <- getval(is_busy, true)
    ->  Truck <- (setval(waits_at, Garage), setval(since, Now))
    ;   Garage <- setval(is_busy, true),
        Garage <- start(Truck, Now, Now)
    ).

#'Repaired' :: happen(Truck, Now) :-
    schedule(#'Breakdown', Truck, Now),
    Truck <- getval(garage, Garage),
    (   #'Truck' <- find(Next, [waits_at = Garage, ascending(since)])
    ->  Next <- (getval(since, Since), setval(waits_at, none)),
        Garage <- start(Next, Since, Now)
    ;   Garage <- setval(is_busy, false)
    ).

#'Garage' :: start(Truck, Since, Now) :-
    self <- (getval(repairs, Repairs0), getval(waited, Waited0)),
    Repairs is Repairs0+1,
    Waited is Waited0+Now-Since,
    self <- (setval(repairs, Repairs), setval(waited, Waited)),
    schedule(#'Repaired', Truck, Now).

%!  simulate(+Options:list, -Figures:dict) is det.
%
%   Options are trucks(N), garages(N), events(N), seed(N), and window(N) for
%   the dates of history to keep. Figures has the `time` reached, the `repairs`
%   begun, their `mean_wait`, and the trucks `waiting` at the end and
%   `waiting_before`, a window earlier.

simulate(Options, Figures) :-
    maplist(setting(Options),
            [trucks-1000, garages-25, events-100_000, seed-1, window-20_000],
            [Trucks, Garages, Events, Seed, Window]),
    set_random(seed(Seed)),
    world_forget,                       % The caller may hold the first world, so it stays small.
    numlist(1, Garages, Numbers),
    maplist(open_garage(Trucks, Garages), Numbers),
    world_date(Start),
    run(Events, Window, Start, 0.0, Time),
    aggregate_all(all(sum(N), sum(W)), #'Garage' <- find(_, [repairs = N, waited = W]), all(Repairs, Waited)),
    Mean is Waited/max(1, Repairs),
    waiting(Waiting),
    world_date(Now),
    Earlier is max(Start, Now-Window),
    world_at(Earlier, waiting(Before)),
    Figures = figures{time:Time, repairs:Repairs, mean_wait:Mean, waiting:Waiting, waiting_before:Before}.

setting(Options, Name-Default, Value) :-
    Option =.. [Name, Value],
    option(Option, Options, Default).

open_garage(Trucks, Garages, Number) :-
    #'Garage' <- new(Garage, []),
    Count is Trucks*Number//Garages - Trucks*(Number-1)//Garages,
    length(Own, Count),
    maplist(install(Garage), Own).

install(Garage, Truck) :-
    #'Truck' <- new(Truck, [garage := Garage]),
    schedule(#'Breakdown', Truck, 0.0).

% Forgetting costs the whole present, so it waits until there are several windows to drop.
run(Events, Window, First, Time0, Time) :-
    (   Events > 0,
        #'Event' <- find(Event, [ascending(time)])
    ->  Event <- (getval(time, Now), getval(truck, Truck), happen(Truck, Now), deactivate),
        world_date(Date),
        (   Date-First >= 5*Window
        ->  Kept is Date-Window,
            world_forget(Kept)
        ;   Kept = First
        ),
        Left is Events-1,
        run(Left, Window, Kept, Now, Time)
    ;   Time = Time0
    ).

waiting(Count) :-
    aggregate_all(count, ( #'Truck' <- find(_, [waits_at = Garage]), Garage \== none ), Count).
