:- module(oolong_effects,
          [ unseen_write/3,
            is_only_a_write/2
          ]).
:- use_module('../base/clauses').
:- use_module('../base/registry').
:- use_module('../base/syntax').
:- use_module('../compiler/goals').
:- use_module(library(lists)).
:- set_prolog_flag(generate_debug_info, false).

/** <module> Writes that nothing sees before they are undone
*/

%!  unseen_write(@Action, +Module:atom, -Name:atom) is nondet.
%
%   Action sends the message Name, which writes, and no later goal may see that.

unseen_write(Action, Module, Name) :-
    findall(Effect, ( control_leaf(Action, Goal), effect(Goal, Module, Effect) ), Effects),
    append(_, [write(Name)|Later], Effects),
    \+ memberchk(read, Later).

effect(Goal, _, read) :-
    \+ callable(Goal),
    !.
effect(Goal, Module, Effect) :-
    messages(Goal, Module, Messages),
    !,
    control_leaf(Messages, Message),
    ( writes(Message, Name) -> Effect = write(Name) ; Effect = read ).
effect(Goal, _, read) :-
    functor(Goal, Name, Arity),
    \+ ( current_predicate(system:Name/Arity),
         \+ ( predicate_property(system:Goal, meta_predicate(Spec)), arg(_, Spec, N), integer(N) )
       ).

messages(Goal, Module, Messages) :-
    (   ( Goal = (_ <- Messages) ; Goal = (_ <<- Messages) ; Goal = send(_, Messages) )
    ->  true
    ;   compound(Goal),
        compound_name_arguments(Goal, Name, [_|Arguments]),
        memberchk(Name, [setval, getval]),
        Messages =.. [Name|Arguments]
    ),
    is_oolong_goal(Module, Goal).

writes(Message, Name) :-
    callable(Message),
    selector(Message, Name, _),
    memberchk(Name, [setval, setvalc, delete, deactivate, setmethod, new, newObject, newCObject]).

%!  is_only_a_write(+Goal:callable, +Module:atom) is semidet.
%
%   Goal calls methods or predicates that are loaded, and all that they do
%   is to read, compute and, last, write.

is_only_a_write(Goal, Module) :-
    findall(Deed, deed(Goal, Module, 3, Deed), Deeds),
    last(Deeds, write),
    \+ memberchk(other, Deeds).

deed(Body, Module, Depth, Deed) :-
    control_leaf(Body, Goal),
    (   \+ callable(Goal)
    ->  Deed = other
    ;   messages(Goal, Module, Messages)
    ->  control_leaf(Messages, Message),
        (   writes(Message, _)
        ->  Deed = write
        ;   subsumes_term(getval(_, _), Message)
        ->  Deed = read
        ;   called(method_rule(Message), Depth, Deed)
        )
    ;   selector(Goal, Name, _),
        \+ memberchk(Name, [true, !, =, is, <, >, =<, >=, =:=, =\=, ==, \==]),
        called(predicate_rule(Module, Goal), Depth, Deed)
    ).

called(Rules, Depth, Deed) :-
    (   succ(Deeper, Depth),
        findall(Module-Rule, call(Rules, Module, Rule), [Module-Rule])
    ->  clause_parts(Rule, _, Bodies, _, _, _),
        member(Body, Bodies),
        deed(Body, Module, Deeper, Deed)
    ;   Deed = other
    ).

method_rule(Message, Module, Rule) :-
    callable(Message),
    selector(Message, Name, Arity),
    method_clause(Name, _, Module, source(Arity, _, _, Rule), _).

predicate_rule(Module, Goal, Module, Rule) :-
    selector(Goal, Name, Arity),
    written_clause(Name, Module, _-Rule, _),
    predicate_property(Module:Goal, number_of_clauses(1)),
    clause_parts(Rule, Head, _, _, _, _),
    selector(Head, Name, Arity).
