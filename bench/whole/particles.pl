:- module(particles, [run/2]).
:- use_module(library(oolong)).
:- use_module(library(apply)).
:- use_module(library(lists)).

/** <module> Particles that fall and bounce in a box: numeric methods over several attributes
*/

:- class(#'Particle', [attributes([x:float, y:float, vx:float, vy:float, mass:float, bounces:integer=0])]).

#'Particle' :: step(Time) :-
    self <- (accelerate(Time), move(Time), bounce).

#'Particle' :: accelerate(Time) :-
    self <- (getval(vx, VX0), getval(vy, VY0), getval(mass, Mass)),
    Drag is 1.0 - 0.01*Time/Mass,
    VX is VX0*Drag,
    VY is VY0*Drag - 9.8*Time,
    self <- (setval(vx, VX), setval(vy, VY)).

#'Particle' :: move(Time) :-
    self <- (getval(x, X0), getval(y, Y0), getval(vx, VX), getval(vy, VY)),
    X is X0 + VX*Time,
    Y is Y0 + VY*Time,
    self <- (setval(x, X), setval(y, Y)).

#'Particle' :: bounce :-
    self <- (getval(x, X), getval(y, Y)),
    (   Y < 0.0
    ->  self <- (getval(vy, Down), getval(bounces, Count)),
        Up is abs(Down),
        More is Count+1,
        self <- (setval(vy, Up), setval(bounces, More))
    ;   abs(X) > 10.0
    ->  self <- getval(vx, Out),
        In is copysign(Out, -X),
        self <- setval(vx, In)
    ;   true
    ).

#'Particle' :: energy(Energy) :-
    self <- (getval(y, Y), getval(vx, VX), getval(vy, VY), getval(mass, Mass)),
    Energy is Mass*(9.8*Y + 0.5*(VX*VX + VY*VY)).

%!  run(+Size:positive_integer, -Result) is det.

run(Size, Energy-Bounces) :-
    numlist(1, 50, Numbers),
    maplist(particle, Numbers, Particles),
    simulate(Size, Particles),
    foldl(total, Particles, 0.0-0, Energy-Bounces).

particle(N, Particle) :-
    X is N/10.0, Y is 1.0+N/7.0, VX is N/5.0-5.0, Mass is 1.0+N/50.0,
    #'Particle' <- new(Particle, [x := X, y := Y, vx := VX, vy := 0.0, mass := Mass]).

simulate(0, _) :- !.
simulate(Steps, Particles) :-
    step_all(Particles),
    Left is Steps-1,
    simulate(Left, Particles).

step_all([]).
step_all([Particle|Particles]) :-
    Particle <- step(0.01),
    step_all(Particles).

total(Particle, Energy0-Bounces0, Energy-Bounces) :-
    Particle <- (energy(Own), getval(bounces, Count)),
    Energy is Energy0+Own,
    Bounces is Bounces0+Count.
