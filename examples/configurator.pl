:- module(configurator, [computer/1]).
:- use_module(library(oolong)).
:- use_module(library(clpfd)).

/** <module> A configurator whose attributes are CLP(FD) variables

Reading an attribute with a value chooses it, and the others narrow.
*/

:- class(#'Computer', [attributes([cores:integer, memory:integer, disks:integer, price:integer])]).

#'Computer' :: constrain :-
    self <- (getval(cores, Cores), getval(memory, Memory), getval(disks, Disks), getval(price, Price)),
    Cores in 4 \/ 8 \/ 16,
    Memory in 8 \/ 16 \/ 32 \/ 64,
    Disks in 1..4,
    Memory #>= 2*Cores,
    Price #= 300 + 40*Cores + 5*Memory + 90*Disks.

#'Computer' :: costs_at_most(Budget) :-
    self <- getval(price, Price),
    Price #=< Budget.

#'Computer' :: options(Attribute, Values) :-
    findall(Value, ( self <- getval(Attribute, Value), indomain(Value) ), Values).

#'Computer' :: dearest :-
    self <- (getval(cores, Cores), getval(memory, Memory), getval(disks, Disks), getval(price, Price)),
    once(labeling([max(Price)], [Cores, Memory, Disks])).

%!  computer(-Computer) is det.
%
%   A computer of which nothing is chosen yet.

computer(Computer) :-
    #'Computer' <- new(Computer, []),
    Computer <- constrain.
