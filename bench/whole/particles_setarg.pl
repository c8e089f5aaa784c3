:- module(particles_setarg, [run/2]).
:- use_module(library(apply)).
:- use_module(library(lists)).

/** <module> particles.pl in bare setarg/3, on particle(X, Y, VX, VY, Mass, Bounces)
*/

step(Particle, Time) :-
    accelerate(Particle, Time),
    move(Particle, Time),
    bounce(Particle).

accelerate(Particle, Time) :-
    Particle = particle(_, _, VX0, VY0, Mass, _),
    Drag is 1.0 - 0.01*Time/Mass,
    VX is VX0*Drag,
    VY is VY0*Drag - 9.8*Time,
    setarg(3, Particle, VX),
    setarg(4, Particle, VY).

move(Particle, Time) :-
    Particle = particle(X0, Y0, VX, VY, _, _),
    X is X0 + VX*Time,
    Y is Y0 + VY*Time,
    setarg(1, Particle, X),
    setarg(2, Particle, Y).

bounce(Particle) :-
    Particle = particle(X, Y, Out, Down, _, Count),
    (   Y < 0.0
    ->  Up is abs(Down),
        More is Count+1,
        setarg(4, Particle, Up),
        setarg(6, Particle, More)
    ;   abs(X) > 10.0
    ->  In is copysign(Out, -X),
        setarg(3, Particle, In)
    ;   true
    ).

%!  run(+Size:positive_integer, -Result) is det.

run(Size, Energy-Bounces) :-
    numlist(1, 50, Numbers),
    maplist(particle, Numbers, Particles),
    simulate(Size, Particles),
    foldl(total, Particles, 0.0-0, Energy-Bounces).

particle(N, Particle) :-
    X is N/10.0, Y is 1.0+N/7.0, VX is N/5.0-5.0, Mass is 1.0+N/50.0,
    Particle = particle(X, Y, VX, 0.0, Mass, 0).

simulate(0, _) :- !.
simulate(Steps, Particles) :-
    step_all(Particles),
    Left is Steps-1,
    simulate(Left, Particles).

step_all([]).
step_all([Particle|Particles]) :-
    step(Particle, 0.01),
    step_all(Particles).

total(particle(_, Y, VX, VY, Mass, Count), Energy0-Bounces0, Energy-Bounces) :-
    Energy is Energy0 + Mass*(9.8*Y + 0.5*(VX*VX + VY*VY)),
    Bounces is Bounces0+Count.
