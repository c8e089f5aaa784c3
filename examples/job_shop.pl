:- module(job_shop, [schedule/4, fisher_thompson/1]).
:- use_module(library(oolong)).
:- use_module(library(aggregate)).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(pairs)).

/** <module> A job shop, by branch and bound

A job is a list of Machine-Duration, to be done in that order, and a machine
does one task at a time. The search builds the active schedules of Giffler and
Thompson, among which one is shortest. world_can_improve/1 drops a branch once
some job or machine can no longer finish before the best so far.

```
?- fisher_thompson(Jobs), schedule(Jobs, Makespan, Tasks, []).
Makespan = 55, ...
```
*/

:- class(#'Resource', [attributes([name, free:nonneg=0, work:nonneg=0])]).
:- class(#'Machine', [extends([#'Resource'])]).
:- class(#'Job', [extends([#'Resource']), attributes([tasks:list])]).

#'Resource' :: occupy(Duration, End) :-
    self <- getval(work, Before),
    After is Before-Duration,
    self <- (setval(free, End), setval(work, After)).

% The next task, and when it could start.
#'Job' :: next_task(Machine, Start, Duration) :-
    self <- (getval(tasks, [Machine-Duration|_]), getval(free, Ready)),
    Machine <- getval(free, Free),
    Start is max(Ready, Free).

% For each task that is left: the earliest start, and the work of the job after it.
#'Job' :: outlook(Outlook) :-
    self <- (getval(tasks, Tasks), getval(free, Ready), getval(work, Work)),
    foldl(task_outlook, Tasks, Outlook, Ready-Work, _).

task_outlook(Machine-Duration, Machine-(Start-After), Ready-Work, End-After) :-
    Machine <- getval(free, Free),
    Start is max(Ready, Free),
    End is Start+Duration,
    After is Work-Duration.

%!  fisher_thompson(-Jobs:list(list(pair))) is det.
%
%   The 6 by 6 instance of H. Fisher and G. L. Thompson (1963).

fisher_thompson([ [2-1, 0-3, 1-6, 3-7, 5-3, 4-6],
                  [1-8, 2-5, 4-10, 5-10, 0-10, 3-4],
                  [2-5, 3-4, 5-8, 0-9, 1-1, 4-7],
                  [1-5, 0-5, 2-5, 3-3, 4-8, 5-9],
                  [2-9, 1-3, 4-5, 5-4, 0-3, 3-1],
                  [1-3, 3-3, 5-9, 0-10, 4-4, 2-1]
                ]).

%!  schedule(+Jobs:list, -Makespan:nonneg, -Tasks:list, +Options:list) is det.
%
%   Tasks has task(JobNumber, Machine, Start, End) for each task of a shortest
%   schedule. Options go to world_minimize/3.

schedule(Routes, Makespan, Tasks, Options) :-
    append(Routes, All),
    findall(Name-Work, aggregate(sum(Duration), member(Name-Duration, All), Work), Loads),
    maplist(new_machine, Loads, Machines),
    foldl(new_job(Machines), Routes, Jobs, 1, _),
    world_minimize(dispatch(Jobs, 0, Makespan, Tasks), Makespan, Options).

new_machine(Name-Work, Name-Machine) :-
    #'Machine' <- new(Machine, [name := Name, work := Work]).

new_job(Machines, Route, Job, Number, Next) :-
    maplist(on_machine(Machines), Route, Tasks),
    aggregate_all(sum(Duration), member(_-Duration, Route), Work),
    #'Job' <- new(Job, [name := Number, work := Work, tasks := Tasks]),
    Next is Number+1.

on_machine(Machines, Name-Duration, Machine-Duration) :-
    memberchk(Name-Machine, Machines).

% One of the tasks that compete for a machine with the task that could end first goes next.
dispatch(Jobs, Latest, Makespan, Tasks) :-
    convlist(candidate, Jobs, Candidates),
    (   min_member(next(Soonest, Machine, _, _), Candidates)
    ->  include(competes(Machine, Soonest), Candidates, Competing),
        sort(3, @=<, Competing, ByStart),
        member(next(End, _, Start, Job), ByStart),
        run(Job, Machine, Start, End, Task),
        Later is max(Latest, End),
        lower_bound(Jobs, Bound),
        world_can_improve(max(Later, Bound)),
        Tasks = [Task|Rest],
        dispatch(Jobs, Later, Makespan, Rest)
    ;   Makespan = Latest,
        Tasks = []
    ).

candidate(Job, next(End, Machine, Start, Job)) :-
    Job <- next_task(Machine, Start, Duration),
    End is Start+Duration.

competes(Machine, Soonest, next(End, Machine, Start, _)) :-
    ( Start < Soonest -> true ; End =:= Soonest ).

run(Job, Machine, Start, End, task(Number, Name, Start, End)) :-
    Duration is End-Start,
    Job <- (getval(name, Number), getval(tasks, [_|Rest]), setval(tasks, Rest), occupy(Duration, End)),
    Machine <- (getval(name, Name), occupy(Duration, End)).

lower_bound(Jobs, Bound) :-
    maplist([Job, Outlook]>>(Job <- outlook(Outlook)), Jobs, Outlooks),
    foldl(job_bound, Jobs, Outlooks, 0, ByJobs),
    append(Outlooks, Tasks),
    keysort(Tasks, Sorted),
    group_pairs_by_key(Sorted, ByMachine),
    foldl(machine_bound, ByMachine, ByJobs, Bound).

job_bound(Job, Outlook, Bound0, Bound) :-
    (   last(Outlook, _-(Start-_))
    ->  Job <- getval(tasks, Tasks),
        last(Tasks, _-Duration),
        Bound is max(Bound0, Start+Duration)
    ;   Bound = Bound0
    ).

% Its work starts no sooner than its first task can, and some job goes on after its last.
machine_bound(Machine-Tasks, Bound0, Bound) :-
    pairs_keys_values(Tasks, Starts, Afters),
    min_list(Starts, Start),
    min_list(Afters, After),
    Machine <- getval(work, Work),
    Bound is max(Bound0, Start+Work+After).
