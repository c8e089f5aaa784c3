:- module(staffing, [read_staffing/1, assign_all/0, explain_cost/1, write_staffing/1]).
:- use_module(library(oolong)).
:- use_module(library(aggregate)).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- if(exists_source(library(json))).
:- use_module(library(json)).
:- else.
:- use_module(library(http/json)).
:- endif.

/** <module> Staffing projects, from JSON to JSON

The search in assign_all/0 tests nothing. The rules belong to the classes, and
a write that would break one fails, whichever object the rule is of.

```
?- read_staffing('examples/staffing.json'), assign_all,
   explain_cost(planner), write_staffing(user_output).
```
*/

:- class(#'Engineer', [ attributes([name:atom, skills:list(atom)=[], rate:nonneg=0, hours:nonneg=40]),
                      derived([booked]), invariants([has_time])
                    ]).
:- class(#'Project', [attributes([name:atom, budget:nonneg=0]), derived([cost]), invariants([is_funded])]).
:- class(#'Assignment', [ attributes([name:atom, project: #'Project', skill:atom, hours:nonneg=0, worker=none]),
                    derived([cost]), invariants([is_in_good_hands])
                  ]).

#'Engineer' :: booked(Sum) :-
    self(Worker),
    aggregate_all(sum(Hours), #'Assignment' <- find(_, [worker = Worker, hours = Hours]), Sum).
#'Engineer' :: has_time :-
    self <- (getval(booked, Booked), getval(hours, Hours)),
    Booked =< Hours.

#'Project' :: cost(Sum) :-
    self(Project),
    aggregate_all(sum(Cost), #'Assignment' <- find(_, [project = Project, cost = Cost]), Sum).
#'Project' :: is_funded :-
    self <- (getval(cost, Cost), getval(budget, Budget)),
    Cost =< Budget.

#'Assignment' :: cost(Cost) :-
    self <- (getval(worker, Worker), getval(hours, Hours)),
    ( Worker == none -> Cost = 0 ; Worker <- getval(rate, Rate), Cost is Rate*Hours ).
#'Assignment' :: is_in_good_hands :-
    self <- (getval(worker, Worker), getval(skill, Skill)),
    ( Worker == none -> true ; Worker <- getval(skills, Skills), memberchk(Skill, Skills) ).

%!  read_staffing(+File) is det.
%
%   Create the people, projects and tasks that a JSON file has.

read_staffing(File) :-
    setup_call_cleanup(open(File, read, In, [encoding(utf8)]), json_read_dict(In, Json), close(In)),
    _{people:People, projects:Projects} :< Json,
    maplist(add_worker, People),
    maplist(add_project, Projects).

add_worker(Json) :-
    #'Engineer' <- new(_, Json).

add_project(Json) :-
    del_dict(tasks, Json, Tasks, Own),
    #'Project' <- new(Project, Own),
    maplist(add_task(Project), Tasks).

add_task(Project, Json) :-
    put_dict(project, Json, Project, Inits),
    #'Assignment' <- new(_, Inits).

%!  assign_all is nondet.
%
%   Give each task to someone: the longest task first, and the cheapest first.

assign_all :-
    (   #'Assignment' <- find(Task, [worker = none, descending(hours)])
    ->  #'Engineer' <- find(Worker, [ascending(rate)]),
        Task <- setval(worker, Worker),
        assign_all
    ;   true
    ).

%!  explain_cost(+Name:atom) is semidet.
%
%   Print how the cost of a project comes about.

explain_cost(Name) :-
    once(#'Project' <- find(Project, [name = Name])),
    Project <- why(cost, Reason),
    print_message(help, Reason).

%!  write_staffing(+Stream) is det.
%
%   Write each project as JSON, with its cost and who does its tasks.

write_staffing(Stream) :-
    findall(Json, ( #'Project' <- instance(Project), project_json(Project, Json) ), Projects),
    json_write_dict(Stream, Projects),
    nl(Stream).

project_json(Project, Json) :-
    object_dict(Project, Stored),
    Project <- getval(cost, Cost),
    findall(Each, ( Project <- referrer(Task, project(_)), task_json(Task, Each) ), Tasks),
    put_dict([cost=Cost, tasks=Tasks], Stored, Json).

task_json(Task, Json) :-
    object_dict(Task, Stored),
    del_dict(project, Stored, _, Own),
    get_dict(worker, Own, Worker),
    ( Worker == none -> Name = null ; Worker <- getval(name, Name) ),
    put_dict(worker, Own, Name, Json).
