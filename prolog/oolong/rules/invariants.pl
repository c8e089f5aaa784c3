:- module(oolong_invariants,
          [ uphold/3,
            batch/1,
            violations/2
          ]).
:- use_module('../base/current').
:- use_module('../base/native').
:- use_module('../base/syntax').
:- use_module('../classes/changes').
:- use_module('../classes/rule_options').
:- use_module('../worlds/worlds').
:- use_module(catalog).
:- use_module(derived).
:- use_module(library(apply)).
:- use_module(library(assoc)).
:- use_module(library(error)).
:- set_prolog_flag(generate_debug_info, false).

/** <module> Invariants

The core says which invariants a change concerns, one _task_ at a time. A
variable that one of them read gets an attribute of this module, with each
such Instance-Name, so that binding it is a change too. The clock knows this
module's name, and does not count the attribute as a constraint.
*/

:- meta_predicate batch(0), violations(0, -).

%!  uphold(?Task, +World, +Mark) is semidet.
%
%   Look at the invariants from Task on, as first_task/3 describes. An error
%   in one is raised only if Mark is that of a change.

uphold(Task, World, Mark) :-
    (   integer(Task)
    ->  (   \+ run_invariant(World, Task, Mark)
        ->  go_on(World, Mark)
        ;   true
        )
    ;   var(Task)
    ->  true
    ;   other_task(Task, World, Mark)
    ).

other_task(start, World, Mark) :-
    first_task(World, Mark, Task),
    uphold(Task, World, Mark).
other_task(unready, World, Mark) :-
    prepare_world(World),
    other_task(start, World, Mark).
other_task(verify(Node), World, Mark) :-
    verify_node(World, Node, _),
    go_on(World, Mark).
other_task(watch(Open), _, _) :-
    untraced(maplist(watch_terms, Open)).

go_on(World, Mark) :-
    next_task(World, Mark, Task),
    uphold(Task, World, Mark).

% It succeeds only if the whole check is over.
run_invariant(World, Node, Mark) :-
    begin_rule(World, Node, Instance, Name),
    (   catch(oolong_dispatch:(Instance <- Name), error(Formal, Context), true)
    ->  ( var(Formal) -> Holds = true ; after_error(Formal, Context, Mark, Holds) )
    ;   Holds = false
    ),
    end_invariant(World, Holds, Mark).

after_error(Formal, Context, Mark, Holds) :-
    (   Formal == instantiation_error
    ->  Holds = true
    ;   atom(Mark),
        Formal \= resource_error(_)
    ->  Holds = false
    ;   throw(error(Formal, Context))
    ).

watch_terms(Invariant-Terms) :-
    term_variables(Terms, Variables),
    maplist(watch(Invariant), Variables).

watch(Invariant, Variable) :-
    ( get_attr(Variable, oolong_invariants, Known) -> true ; empty_assoc(Known) ),
    (   get_assoc(Invariant, Known, _)
    ->  true
    ;   put_assoc(Invariant, Known, true, Watchers),
        put_attr(Variable, oolong_invariants, Watchers)
    ).

% What a rule binds is undone when it ends.
attr_unify_hook(Watchers, _) :-
    wake(Watchers).

wake(Watchers) :-
    current_world(World),
    (   is_in_rule(World)
    ->  true
    ;   before_change(World, Mark),
        assoc_to_keys(Watchers, Invariants),
        untraced(maplist(doubt(World), Invariants)),
        after_change(World, Mark),
        ignore(owe_outer_world(oolong_invariants:wake(Watchers)))
    ).

doubt(World, Instance-Name) :-
    doubt_invariant(World, Instance, Name).

attribute_goals(_) -->
    [].

%!  batch(:Goal) is nondet.
%
%   It waits even where there is no rule yet, since Goal may declare one.

batch(Goal) :-
    current_world(World),
    (   ( are_checks_deferred(World) ; is_in_rule(World) )
    ->  call(Goal)
    ;   before_change(World, _),
        defer_checks(World, true),
        call(Goal),
        current_world(After),
        defer_checks(After, Mark),
        ( has_watching_rules -> after_change(After, Mark) ; true )
    ).

%!  violations(:Goal, -Violations:list(pair)) is semidet.

violations(Goal, Violations) :-
    current_world(World),
    (   is_in_rule(World)
    ->  permission_error(call, in_rule, world_violations/2)
    ;   world_state(World, _, _, past)
    ->  in_open_world(_, Broken, world_closed(broken_after(Goal, Broken)))
    ;   findall(Found, broken_after(Goal, Found), [Broken])
    ),
    sort(Broken, Violations).

broken_after(Goal, Broken) :-
    current_world(World),
    before_change(World, _),
    defer_checks(World, true),
    once(Goal),
    current_world(After),
    uphold(start, After, list),
    broken_invariants(After, Broken).
