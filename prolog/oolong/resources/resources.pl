:- module(oolong_resources,
          [ (-<>)/2,
            (=>>)/2,
            (&)/2,
            (::)/2,
            erase/0,
            bang/1,
            all/2,
            some/2
          ]).
:- use_module(assumable).
:- use_module('../base/current').
:- use_module(formulas).
:- use_module('../base/native').
:- use_module(scope).
:- use_module('../base/syntax').
:- set_prolog_flag(generate_debug_info, false).

/** <module> The connectives of linear logic

```
:- assumable(coin/1).

?- (coin(1), coin(2)) -<> (coin(A), coin(B)).
A = 1, B = 2 ;
A = 2, B = 1.
```

Each connective fetches the context again after its goal, because tabling
may have copied the frame that held it.
*/

:- meta_predicate
    -<>(:, 0),
    =>>(:, 0),
    &(0, 0),
    bang(0),
    all(?, 0),
    some(?, 0).
:- public assume/4, discharge/1.

%!  -<>(:Resource, :Goal) is nondet.
%
%   Prove Goal, using Resource exactly once.
%
%   @error permission_error(assume, procedure, PI) if Resource defines a
%   predicate that is not assumable/1.

Module:Resource -<> Goal :-
    assume(Resource, Module, linear, Scope),
    call(Goal),
    discharge(Scope).

%!  =>>(:Resource, :Goal) is nondet.
%
%   Prove Goal, using Resource any number of times.

Module:Resource =>> Goal :-
    assume(Resource, Module, reusable, Scope),
    call(Goal),
    discharge(Scope).

assume(Formula, Module, Use, Scope) :-
    formula_resources(Formula, Module, Use, Resources),
    b_getval('$oolong_context', Outer),
    (   Outer == []
    ->  make_room,
        new_context(Context),
        b_setval('$oolong_context', Context),
        Scope = outermost(Mark)
    ;   Context = Outer,
        Scope = Mark
    ),
    ( Use == linear -> Linear = true ; Linear = false ),
    context_assume(Context, Linear, Resources, Mark).

discharge(Scope) :-
    b_getval('$oolong_context', Context),
    (   Scope = outermost(Mark)
    ->  context_discharge(Context, Mark),
        b_setval('$oolong_context', [])
    ;   context_discharge(Context, Scope)
    ).

%!  &(:Left, :Right) is nondet.
%
%   Prove both goals with the same resources.

Left & Right :-
    b_getval('$oolong_context', Context),
    (   Context == []
    ->  call(Left),
        call(Right)
    ;   enter_left(Context, LeftMark),
        call(Left),
        b_getval('$oolong_context', Between),
        enter_right(Between, LeftMark, RightMark),
        call(Right),
        b_getval('$oolong_context', After),
        leave_with(After, LeftMark, RightMark)
    ).

%!  ::(?Receiver, ?Message) is nondet.
%
%   Prove Message from an assumed definition. It is always assumable.

Receiver::Message :-
    b_getval('$oolong_context', Context),
    assumed(Context, ::, Receiver::Message).

%!  erase is det.
%
%   Absorb whatever linear resources the rest of the proof leaves.

erase :-
    b_getval('$oolong_context', Context),
    (   Context == []
    ->  true
    ;   context_erase(Context)
    ).

%!  bang(:Goal) is nondet.
%
%   Prove Goal with no linear resource.

bang(Goal) :-
    b_getval('$oolong_context', Context),
    (   Context == []
    ->  call(Goal)
    ;   enter_bang(Context, Mark),
        call(Goal),
        b_getval('$oolong_context', After),
        leave_bang(After, Mark)
    ).

%!  all(+Variables, :Goal) is nondet.
%
%   Prove Goal with new constants for Variables, a variable or a list of
%   them. The constants may escape into no older variable.

all(Variables, Goal0) :-
    fresh_variables(Variables, Goal0, Constants, Goal),
    b_getval('$oolong_context', Context),
    call_within_scope(Constants, Context, Goal).

%!  some(+Variables, :Goal) is nondet.
%
%   Prove Goal with new variables for Variables.

some(Variables, Goal0) :-
    fresh_variables(Variables, Goal0, _, Goal),
    call(Goal).
