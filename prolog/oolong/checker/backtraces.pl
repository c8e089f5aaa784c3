:- module(oolong_backtraces, [wrap_backtraces/0]).
:- use_module('../base/apart').
:- use_module(library(lists)).
:- use_module(library(prolog_wrap), [wrap_predicate/4]).
:- set_prolog_flag(generate_debug_info, false).

/** <module> Backtraces that start at the user's goal

How Oolong came to raise an error is of no use to the program that it is about.
*/

:- public from_users_goal/2.

%!  wrap_backtraces is det.
%
%   library(prolog_stack) has no hook for the frames of an error, so it gets
%   a wrapper.

wrap_backtraces :-
    (   current_predicate(prolog_stack:clean_stack/2),
        \+ in_transaction
    ->  wrap_predicate(prolog_stack:clean_stack(All, Frames), oolong, Wrapped,
                       ( oolong_backtraces:from_users_goal(All, Frames) -> true ; Wrapped ))
    ;   true
    ).

% Fails if there is nothing to drop.
from_users_goal([First|Later], Frames) :-
    ( arg(3, First, Goal), subsumes_term(throw(_), Goal) -> true ; author(First, oolong) ),
    leading([First|Later], Leading, Users),
    append(Inner, [Outermost|Between], Leading),
    author(Outermost, oolong),
    \+ ( member(Frame, Between), author(Frame, oolong) ),
    !,
    append(Between, Users, Outer),
    (   Outermost = frame(Level, _, _:Public),
        predicate_property(oolong:Public, exported)
    ->  Inner \== [],
        functor(Public, Name, Arity),
        Frames = [frame(Level, call(Name/Arity), Public)|Outer]
    ;   Outer \== [],
        Frames = Outer
    ).

leading(Frames, Leading, Users) :-
    (   Frames = [Frame|Later],
        \+ author(Frame, user)
    ->  Leading = [Frame|More],
        leading(Later, More, Users)
    ;   Leading-Users = []-Frames
    ).

author(frame(_, _, Qualified), Author) :-
    (   Qualified = Module:Goal
    ->  (   sub_atom(Module, 0, _, _, oolong_),
            \+ subsumes_term(slot_method(_, _, _), Goal)    % The clause of a definition.
        ->  Author = oolong
        ;   module_property(Module, class(Class)),
            memberchk(Class, [system, library])
        ->  Author = prolog
        ;   Author = user
        )
    ;   callable(Qualified),
        \+ '$c_current_predicate'(_, system:Qualified)
    ->  Author = user
    ;   Author = prolog
    ).
