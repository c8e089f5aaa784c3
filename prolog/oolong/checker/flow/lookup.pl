:- module(oolong_flow_lookup,
          [ lookup/3,
            followed/2
          ]).
:- use_module('../../base/registry').
:- use_module('../../compiler/linking/selectors').
:- use_module('../types/conformance').
:- use_module(families).
:- use_module(memory).
:- use_module(survey).
:- use_module(library(lists)).
:- set_prolog_flag(generate_debug_info, false).

/** <module> What answers a message to a described object
*/

%!  lookup(+Case, +Selector, -Answer) is semidet.
%
%   Answer is `none`, `unknown`, `builtin`, routines(List), or the slot of a
%   value object. Fails if Case is no object.

lookup(Case, Name/Arity, Answer) :-
    (   Case = object(Extent, Slots)
    ->  (   memberchk(Name-Slot, Slots)
        ->  ( slot_lacks(Slot, Arity) -> Answer = none ; Answer = Slot )
        ;   ( Extent == closed -> Answer = none ; Answer = unknown )
        )
    ;   functor(Case, Side, 2),
        memberchk(Side, [instance, class, unit]),
        family_answer(Side, Case, Name/Arity, Answer)
    ).

slot_lacks(field(_), Arity) :-
    Arity =\= 1.
slot_lacks(method(_, Arities, _), Arity) :-
    \+ memberchk(Arity, Arities).

family_answer(Side, Family, Selector, Answer) :-
    ( \+ is_declared(Selector) -> Methods = [] ; family_methods(Family, Selector, Methods) ),
    (   may_gain(Side, Selector)
    ->  Answer = unknown
    ;   Methods == []
    ->  (   is_builtin(Side, Selector)
        ->  Answer = builtin
        ;   ( family_owners(Family, unknown) ; has_asserted(Family, Selector) )
        ->  Answer = unknown
        ;   Answer = none
        )
    ;   ( Methods = sure(Routines) ; Methods = some(Routines), \+ is_builtin(Side, Selector) )
    ->  followed(Routines, Answer)
    ;   Answer = unknown
    ).

is_builtin(Side, Selector) :-
    holds(builtin(Side, Selector), builtin_selector(Side, Selector)).

% A label that the program computes is taken to be none of the built-in ones.
may_gain(instance, Name/Arity) :-
    \+ \+ program_may(add(Name)),
    ( is_builtin(instance, Name/Arity) -> program_may(add(Label)), Label == Name ; true ).

has_asserted(unit(Unit, Reach), Selector) :-
    (   program_may(assert(Selector))
    ->  true
    ;   ( Reach == exact -> Units = [Unit] ; family_owners(unit(Unit, Reach), Units) ),
        member(Each, Units),
        answers_now(unit(Each), Selector)
    ->  true
    ).

%!  followed(+Routines:list, -Answer) is det.
%
%   Answer is routines(Routines) if their clauses say all that they do.

followed(Routines, Answer) :-
    (   member(Routine, Routines),
        is_open(Routine)
    ->  Answer = unknown
    ;   Answer = routines(Routines)
    ).

% Its arguments may arrive with a module.
is_open(method(_, _, Name, Arity)) :-
    (   method_modes(_, Name, Arity, _)
    ;   current_prolog_flag(protect_static_code, true)
    ).
is_open(in_unit(_, _, Name, Arity)) :-
    remembered(declared_in_units, Selectors,
               findall(Selector,
                       ( unit_term(_, _, declare(Directive, Selector, _), _), Directive \== (discontiguous) ),
                       Selectors)),
    memberchk(Name/Arity, Selectors).
