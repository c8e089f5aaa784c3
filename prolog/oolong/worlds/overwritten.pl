:- module(oolong_overwritten,
          [ mind_overwritten/2
          ]).
:- use_module('../base/current').
:- use_module('../base/native').
:- use_module(library(apply)).
:- set_prolog_flag(generate_debug_info, false).

/** <module> Variables that are only in the past

A snapshot has the history, so it must know whether an overwritten variable
has been bound. While they are few it looks at each. When they are many the
core puts them to _rest_, and an attribute of this module wakes one that is
bound. The clock knows this module's name, and does not count the attribute
as a constraint.
*/

%!  mind_overwritten(+World, @Kept) is det.
%
%   Call this before a snapshot or a hash. No variable of Kept rests after it.

mind_overwritten(World, Kept) :-
    (   minds_overwritten(World)
    ->  untraced(( wake_reachable(World, Kept),
                   rest_overwritten(World, Kept, Resting),
                   maplist(watch_terms, Resting)
                 ))
    ;   true
    ).

wake_reachable(World, Kept) :-
    loose_terms(World, Terms),
    term_attvars(Terms-Kept, Constrained),
    convlist(unwatch, Constrained, Ids),
    (   Ids == []
    ->  true
    ;   maplist(wake_term(World), Ids),
        wake_reachable(World, Kept)
    ).

unwatch(Variable, Id) :-
    get_attr(Variable, oolong_overwritten, Id),
    del_attr(Variable, oolong_overwritten).

watch_terms(Id-Terms) :-
    term_variables(Terms, Variables),
    maplist(watch(Id), Variables).

watch(Id, Variable) :-
    put_attr(Variable, oolong_overwritten, Id).

attr_unify_hook(Id, _) :-
    current_world(World),
    wake_term(World, Id).

attribute_goals(_) -->
    [].
