:- module(oolong_places,
          [ share_places/2
          ]).
:- use_module('../base/clauses').
:- use_module(library(apply)).
:- use_module(library(pairs)).
:- set_prolog_flag(generate_debug_info, false).

/** <module> Finding a receiver once in a clause

Taking an instance's id apart is most of what a read or a write costs. So
the accesses to one receiver, under one fetch of the world, share a
variable, in which the first that runs leaves the instance's _place_.
*/

%!  share_places(+Body0, -Body) is det.
%
%   Body0 is code that inline.pl wrote.

share_places(Body0, Body) :-
    phrase(accesses(Body0, Body), Accesses),
    keysort(Accesses, Sorted),
    group_pairs_by_key(Sorted, Groups),
    maplist(share, Groups).

accesses(Goal0, Goal) -->
    (   { subsumes_term(oolong_native:_, Goal0),
          Goal0 = _:Quick,
          placed(Quick, _, _)
        }
    ->  { arg(1, Quick, World),
          arg(2, Quick, Receiver),
          Goal = oolong_native:Access
        },
        [(World-Receiver)-(Quick-Access)]
    ;   { compound(Goal0), is_control(Goal0) }
    ->  { Goal0 =.. [Name|Parts0] },
        foldl(accesses, Parts0, Parts),
        { Goal =.. [Name|Parts] }
    ;   { Goal = Goal0 }
    ).

share(_-[Quick-Quick]) :-
    !.
share(_-Accesses) :-
    maplist(with_place(_), Accesses).

with_place(Place, Quick-Placed) :-
    placed(Quick, Place, Placed).

placed(quick_get(W, O, A, V, Slow), Place, placed_get(W, O, A, V, Slow, Place)).
placed(quick_set(W, O, A, V, Slow), Place, placed_set(W, O, A, V, Slow, Place)).
