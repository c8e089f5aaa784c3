:- module(particles_assert, [run/2]).
:- use_module(library(apply)).
:- use_module(library(lists)).

/** <module> particles.pl in dynamic facts, one for each particle
*/

:- dynamic particle/7.

step(Particle, Time) :-
    accelerate(Particle, Time),
    move(Particle, Time),
    bounce(Particle).

accelerate(Id, Time) :-
    retract(particle(Id, X, Y, VX0, VY0, Mass, Count)),
    !,
    Drag is 1.0 - 0.01*Time/Mass,
    VX is VX0*Drag,
    VY is VY0*Drag - 9.8*Time,
    assertz(particle(Id, X, Y, VX, VY, Mass, Count)).

move(Id, Time) :-
    retract(particle(Id, X0, Y0, VX, VY, Mass, Count)),
    !,
    X is X0 + VX*Time,
    Y is Y0 + VY*Time,
    assertz(particle(Id, X, Y, VX, VY, Mass, Count)).

bounce(Id) :-
    particle(Id, X, Y, Out, Down, Mass, Count),
    !,
    (   Y < 0.0
    ->  Up is abs(Down),
        More is Count+1,
        retractall(particle(Id, _, _, _, _, _, _)),
        assertz(particle(Id, X, Y, Out, Up, Mass, More))
    ;   abs(X) > 10.0
    ->  In is copysign(Out, -X),
        retractall(particle(Id, _, _, _, _, _, _)),
        assertz(particle(Id, X, Y, In, Down, Mass, Count))
    ;   true
    ).

%!  run(+Size:positive_integer, -Result) is det.

run(Size, Energy-Bounces) :-
    retractall(particle(_, _, _, _, _, _, _)),
    numlist(1, 50, Numbers),
    maplist(particle, Numbers, Particles),
    simulate(Size, Particles),
    foldl(total, Particles, 0.0-0, Energy-Bounces).

particle(N, N) :-
    X is N/10.0, Y is 1.0+N/7.0, VX is N/5.0-5.0, Mass is 1.0+N/50.0,
    assertz(particle(N, X, Y, VX, 0.0, Mass, 0)).

simulate(0, _) :- !.
simulate(Steps, Particles) :-
    step_all(Particles),
    Left is Steps-1,
    simulate(Left, Particles).

step_all([]).
step_all([Particle|Particles]) :-
    step(Particle, 0.01),
    step_all(Particles).

total(Id, Energy0-Bounces0, Energy-Bounces) :-
    once(particle(Id, _, Y, VX, VY, Mass, Count)),
    Energy is Energy0 + Mass*(9.8*Y + 0.5*(VX*VX + VY*VY)),
    Bounces is Bounces0+Count.
