:- module(logistics, [depot/3, plan/2, plan/3, delivered/0]).
:- use_module(library(oolong)).
:- use_module(library(aggregate)).
:- use_module(library(apply)).
:- use_module(library(lists)).

/** <module> A planner whose steps create objects

A van takes parcels to their towns. It carries only crates, which hold two
parcels for one town, and packing makes a new crate. Every crate has a new id,
so the hash would take the same load for a new state each time. The search's
key says what a state is, with no ids in it, and that also makes parcels for
the same town interchangeable.

```
?- depot(hull, [york, york, leeds], Van), plan(Van, Steps).
```
*/

:- class(#'Van', [attributes([town:atom, driven:nonneg=0])]).
:- class(#'Parcel', [attributes([for:atom, state:oneof([waiting, packed, delivered])=waiting])]).
:- class(#'Crate', [attributes([for:atom, parcels:list(#'Parcel')])]).

road(hull, york, 4).
road(hull, selby, 3).
road(selby, york, 2).
road(selby, leeds, 2).
road(york, leeds, 3).

miles(A, B, Miles) :-
    ( road(A, B, Miles) ; road(B, A, Miles) ).

#'Van' :: drive(To, Miles) :-
    self <- (getval(town, From), getval(driven, Before)),
    miles(From, To, Miles),
    After is Before+Miles,
    self <- (setval(town, To), setval(driven, After)).

#'Crate' :: unpack :-
    self <- (getval(parcels, Parcels), deactivate),
    maplist([Parcel]>>setval(Parcel, state, delivered), Parcels).

%!  depot(+Town:atom, +Destinations:list(atom), -Van) is det.
%
%   Van and a parcel for each of Destinations are at the depot in Town.

depot(Town, Destinations, Van) :-
    #'Van' <- new(Van, [town := Town]),
    maplist([For]>>(#'Parcel' <- new(_, [for := For])), Destinations).

%!  plan(+Van, -Steps:list) is semidet.
%!  plan(+Van, -Steps:list, +Options:list) is nondet.
%
%   Deliver every parcel at the least cost: a mile costs 1, and so does a
%   crate. Options go to world_search/4.

plan(Van, Steps) :-
    plan(Van, Steps, []).

plan(Van, Steps, Options) :-
    Van <- getval(town, Depot),
    append(Options, [cost(price), key(situation(Van))], All),
    world_search(step(Van, Depot), delivered, Steps, All).

%!  delivered is semidet.

delivered :-
    forall(#'Parcel' <- instance(Parcel), Parcel <- getval(state, delivered)).

step(Van, Depot, pack(Count, For)) :-
    Van <- getval(town, Depot),
    aggregate_all(count, #'Crate' <- instance(_), Loaded),
    Loaded < 2,
    aggregate(bag(Parcel), waiting(Parcel, For), Waiting),
    between(1, 2, Count),
    length(Parcels, Count),
    append(Parcels, _, Waiting),
    maplist([Packed]>>setval(Packed, state, packed), Parcels),
    #'Crate' <- new(_, [for := For, parcels := Parcels]).
step(Van, _, unpack(Town)) :-
    Van <- getval(town, Town),
    #'Crate' <- instance(Crate),
    Crate <- (getval(for, Town), unpack).
step(Van, _, drive(To, Miles)) :-
    Van <- drive(To, Miles).

waiting(Parcel, For) :-
    #'Parcel' <- instance(Parcel),
    Parcel <- (getval(state, waiting), getval(for, For)).

price(pack(_, _), 1).
price(unpack(_), 0).
price(drive(_, Miles), Miles).

situation(Van, situation(Town, Waiting, Load)) :-
    Van <- getval(town, Town),
    findall(For, waiting(_, For), Towns),
    msort(Towns, Waiting),
    findall(For-Count,
            ( #'Crate' <- instance(Crate),
              Crate <- (getval(for, For), getval(parcels, Parcels)),
              length(Parcels, Count)
            ),
            Crates),
    msort(Crates, Load).
