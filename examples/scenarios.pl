:- module(scenarios, [harvests/2]).
:- use_module(library(oolong)).
:- use_module(library(thread)).

/** <module> Scenarios run in parallel from one snapshot
*/

:- class(#'Lake', [attributes([fish:nonneg=600, caught:nonneg=0])]).

#'Lake' :: season(Quota) :-
    self <- (getval(fish, Fish), getval(caught, Caught)),
    Catch is min(Fish, Quota),
    Left is Fish-Catch,
    Grown is Left + Left*(1000-Left)//2500,
    Total is Caught+Catch,
    self <- (setval(fish, Grown), setval(caught, Total)).

%!  harvests(+Quotas:list(nonneg), -Catches:list(nonneg)) is det.
%
%   After five shared seasons, what each quota has caught fifty seasons on.

harvests(Quotas, Catches) :-
    #'Lake' <- new(Lake, []),
    seasons(5, Lake, 50),
    world_snapshot(Start),
    concurrent_maplist(harvest(Start, Lake), Quotas, Catches).

harvest(Start, Lake, Quota, Caught) :-
    findall(Total,
            ( world_restore(Start),
              seasons(50, Lake, Quota),
              Lake <- getval(caught, Total)
            ),
            [Caught]).

seasons(N, Lake, Quota) :-
    (   N =:= 0
    ->  true
    ;   Lake <- season(Quota),
        Left is N-1,
        seasons(Left, Lake, Quota)
    ).
