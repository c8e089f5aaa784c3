:- module(oolong_history,
          [ change/2
          ]).
:- use_module('../base/current').
:- use_module('../base/native').
:- use_module('../base/syntax').
:- use_module(library(error)).
:- set_prolog_flag(generate_debug_info, false).

/** <module> The history, one change at a time
*/

%!  change(?Date:integer, ?Change) is nondet.

change(Date, Change) :-
    current_world(World),
    world_state(World, _, Now, _),
    (   var(Date)
    ->  From-Until = 0-Now
    ;   must_be(integer, Date),
        note_everything(World),
        between(0, Now, Date),
        From-Until = Date-Date
    ),
    first_entry(World, From, First),
    change_from(First, Until, Date, Change).

change_from(Entry, Until, Date, Change) :-
    current_world(World),
    next_change(World, Entry, Until, Then, Stored, Next),
    public_change(Stored, Public),
    (   var(Next)
    ->  Date-Change = Then-Public
    ;   (   Date-Change = Then-Public
        ;   change_from(Next, Until, Date, Change)
        )
    ).

public_change(Change, Public) :-
    (   Change = changed(Instance, class, Old, New)
    ->  Public = changed(Instance, class(#'Object'), #Old, #New)
    ;   Change = changed(Instance, methods, Old, New)
    ->  ( var(Old) -> object_make(user, [], Old) ; true ),
        Public = changed(Instance, methods(#'Object'), Old, New)
    ;   Public = Change
    ).
