:- module(particles_assoc, [run/2]).
:- use_module(library(apply)).
:- use_module(library(assoc)).
:- use_module(library(lists)).

/** <module> particles.pl with a threaded library(assoc), from each id to its particle
*/

step(Id, Time) -->
    accelerate(Id, Time),
    move(Id, Time),
    bounce(Id).

accelerate(Id, Time, World0, World) :-
    get_assoc(Id, World0, particle(X, Y, VX0, VY0, Mass, Count)),
    Drag is 1.0 - 0.01*Time/Mass,
    VX is VX0*Drag,
    VY is VY0*Drag - 9.8*Time,
    put_assoc(Id, World0, particle(X, Y, VX, VY, Mass, Count), World).

move(Id, Time, World0, World) :-
    get_assoc(Id, World0, particle(X0, Y0, VX, VY, Mass, Count)),
    X is X0 + VX*Time,
    Y is Y0 + VY*Time,
    put_assoc(Id, World0, particle(X, Y, VX, VY, Mass, Count), World).

bounce(Id, World0, World) :-
    get_assoc(Id, World0, particle(X, Y, Out, Down, Mass, Count)),
    (   Y < 0.0
    ->  Up is abs(Down),
        More is Count+1,
        put_assoc(Id, World0, particle(X, Y, Out, Up, Mass, More), World)
    ;   abs(X) > 10.0
    ->  In is copysign(Out, -X),
        put_assoc(Id, World0, particle(X, Y, In, Down, Mass, Count), World)
    ;   World = World0
    ).

%!  run(+Size:positive_integer, -Result) is det.

run(Size, Energy-Bounces) :-
    numlist(1, 50, Ids),
    maplist(particle, Ids, Pairs),
    list_to_assoc(Pairs, Start),
    simulate(Size, Ids, Start, End),
    assoc_to_values(End, Particles),
    foldl(total, Particles, 0.0-0, Energy-Bounces).

particle(N, N-Particle) :-
    X is N/10.0, Y is 1.0+N/7.0, VX is N/5.0-5.0, Mass is 1.0+N/50.0,
    Particle = particle(X, Y, VX, 0.0, Mass, 0).

simulate(0, _) --> !.
simulate(Steps, Ids) -->
    step_all(Ids),
    { Left is Steps-1 },
    simulate(Left, Ids).

step_all([]) --> [].
step_all([Id|Ids]) -->
    step(Id, 0.01),
    step_all(Ids).

total(particle(_, Y, VX, VY, Mass, Count), Energy0-Bounces0, Energy-Bounces) :-
    Energy is Energy0 + Mass*(9.8*Y + 0.5*(VX*VX + VY*VY)),
    Bounces is Bounces0+Count.
