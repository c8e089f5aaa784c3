:- module(oolong_takes,
          [ inline_takes/4
          ]).
:- use_module('../resources/assumable').
:- use_module('../base/clauses').
:- autoload(library(occurs), [sub_var/2]).
:- set_prolog_flag(generate_debug_info, false).

/** <module> Using resources without calling their predicate

A goal of an assumable predicate asks the context itself, and a run of such
goals fetches the context once. The context knows a predicate by its plain
name only if it is sealed, so any other answers `[]`, and is called.
*/

%!  inline_takes(+Module:atom, +Head, +Body0, -Body) is det.

inline_takes(Module, Head, Body0, Body) :-
    takes(Body0, Body, Module, Head, none, _).

% Seen holds the variables that may be bound. The last two arguments are
% `none`, or after(Context, Rest): Context is still good if Rest is unbound.
takes(Goal, Goal, _, _, _, none) :-
    \+ callable(Goal),
    !.
takes((A0 ; B0), (A ; B), Module, Seen, Known, none) :-
    !,
    takes(A0, A, Module, Seen, Known, _),
    takes(B0, B, Module, Seen, Known, _).
takes(\+ A0, \+ A, Module, Seen, Known, Known) :-
    !,
    takes(A0, A, Module, Seen, Known, _).
takes(Goal0, Goal, Module, Seen, Known0, Known) :-
    is_control(Goal0),
    !,
    Goal0 =.. [Then, A0, B0],
    takes(A0, A, Module, Seen, Known0, Known1),
    takes(B0, B, Module, Seen-A0, Known1, Known),
    Goal =.. [Then, A, B].
takes(Goal, (Fetch, Take), Module, Seen, Known, after(Context, Rest)) :-
    sealed_name(Module, Goal, Name),
    \+ has_dict_call(Goal),
    take(Goal, Seen, Context, Name, Rest, Take),
    !,
    fetch(Known, Context, Fetch).
takes(Goal, Goal, _, _, Known0, Known) :-
    ( is_inert(Goal) -> Known = Known0 ; Known = none ).

fetch(none, Context, b_getval('$oolong_context', Context)).
fetch(after(Earlier, Rest), Context, ( var(Rest) -> Context = Earlier ; Fetch )) :-
    fetch(none, Context, Fetch).

take(Goal, Seen, Context, Name, Rest, Take) :-
    compound(Goal),
    compound_name_arguments(Goal, _, [Argument]),
    ( var(Argument) -> sub_var(Argument, Seen) ; atomic(Argument) ),
    Take = ( oolong_native:quick_take(Context, Name, Argument, Rest), ( var(Rest) -> true ; Goal ) ).
