:- module(jugs, [measure/2, show_plan/1]).
:- use_module(library(oolong)).
:- use_module(library(apply)).
:- use_module(library(lists)).

/** <module> The water jugs: a planner that reads its plan from the history
*/

:- class(#'Jug', [attributes([capacity:positive_integer, litres:nonneg=0])]).
:- class(#'Cook', [attributes([did=started])]).

#'Jug' :: fill :-
    self <- (getval(capacity, Full), setval(litres, Full)).

#'Jug' :: empty :-
    self <- setval(litres, 0).

#'Jug' :: pour_into(Other) :-
    self <- getval(litres, Here),
    Other <- (getval(litres, There), getval(capacity, Full)),
    Poured is min(Here, Full-There),
    Left is Here-Poured,
    Filled is There+Poured,
    self <- setval(litres, Left),
    Other <- setval(litres, Filled).

%!  measure(+Litres:nonneg, -Plan:list) is semidet.
%
%   Plan is a shortest way to get Litres with a jug of 5 and a jug of 3,
%   as step(Action, InBig, InSmall).

measure(Litres, Plan) :-
    #'Jug' <- (new(Big, [capacity := 5]), new(Small, [capacity := 3])),
    #'Cook' <- new(Cook, []),
    between(0, 8, Steps),
    plan(Steps, [big-Big, small-Small], Cook, [[0, 0]]),
    Big <- getval(litres, Litres),
    !,
    % No plan was built on the way: failed attempts left no trace, and the rest is history.
    findall(step(Action, InBig, InSmall),
            ( Cook <- getv(did, Action, Date),
              Big <- getval(litres, InBig, Date),
              Small <- getval(litres, InSmall, Date)
            ),
            Plan).

plan(0, _, _, _).
plan(Steps, Jugs, Cook, Seen) :-
    Steps > 0,
    act(Jugs, Action),
    maplist(litres, Jugs, State),
    \+ memberchk(State, Seen),
    Cook <- setval(did, Action),
    Left is Steps-1,
    plan(Left, Jugs, Cook, [State|Seen]).

act(Jugs, Action) :-
    select(Name-Jug, Jugs, [OtherName-Other]),
    (   Action = fill(Name),            Jug <- fill
    ;   Action = empty(Name),           Jug <- empty
    ;   Action = pour(Name, OtherName), Jug <- pour_into(Other)
    ).

litres(_-Jug, Litres) :-
    Jug <- getval(litres, Litres).

%!  show_plan(+Plan:list) is det.

show_plan(Plan) :-
    format("  ~w~20|~t~w~5+~t~w~7+~n", [action, big, small]),
    forall(member(step(Action, Big, Small), Plan),
           format("  ~w~20|~t~w~5+~t~w~7+~n", [Action, Big, Small])).
