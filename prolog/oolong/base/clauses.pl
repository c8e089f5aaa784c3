:- module(oolong_clauses,
          [ clause_parts/6,
            compiled_rule/2,
            disjunction/2,
            has_dict_call/1,
            is_control/1,
            is_oolong_goal/2,
            renamed/3,
            selector/3,
            stored_clause/2,
            with_arguments/3
          ]).
:- use_module(library(apply)).
:- use_module(library(error)).
:- use_module(library(lists)).
:- set_prolog_flag(generate_debug_info, false).

/** <module> Taking source clauses apart
*/

%!  clause_parts(+Clause, -Head, -Goals:list, ?NewHead, -NewGoals:list, -NewClause) is det.
%
%   Goals are the guard and the body of Clause, those that it has.
%   NewClause is the same kind of clause, from NewHead and NewGoals.

clause_parts((Head :- Body), Head, [Body], Head1, [Body1], (Head1 :- Body1)) :-
    !.
clause_parts((Left => Body), Head, Goals, Head1, Goals1, (Left1 => Body1)) :-
    !,
    (   nonvar(Left),
        Left = (Head, Guard)
    ->  Goals = [Guard, Body],
        Goals1 = [Guard1, Body1],
        Left1 = (Head1, Guard1)
    ;   Head = Left,
        Goals = [Body],
        Goals1 = [Body1],
        Left1 = Head1
    ).
clause_parts(Head, Head, [], Head1, [], Head1).

%!  compiled_rule(+Predicate:compound, -Rule) is nondet.
%
%   As rule/2 for a Module:Head, but with no module on head or body.
%   SWI-Prolog 10 puts one on the body of every multifile predicate.

compiled_rule(Module:Head, Rule) :-
    rule(Module:Head, Qualified),
    strip_module(Qualified, _, Found),
    (   Found = ?=>(Left, Module:Goals)
    ->  guard_and_body(Goals, Guard, Body),
        ( Guard == true -> Rule = (Head => Body) ; Rule = (Head, Guard => Body) )
    ;   clause_parts(Found, Left, Goals0, Head, Goals, Rule),
        maplist(unqualified(Module), Goals0, Goals)
    ),
    strip_module(Left, _, Head).

unqualified(Module, Goal0, Goal) :-
    ( Goal0 = Home:Plain, Home == Module -> Goal = Plain ; Goal = Goal0 ).

guard_and_body(!, true, true).
guard_and_body((First, Rest), Guard, Body) :-
    (   First == !
    ->  Guard-Body = true-Rest
    ;   guard_and_body(Rest, Later, Body),
        ( Later == true -> Guard = First ; Guard = (First, Later) )
    ).

%!  is_control(+Goal:nonvar) is semidet.
%
%   Each argument of Goal is a goal of the same clause.

is_control((_, _)).
is_control((_ ; _)).
is_control((_ -> _)).
is_control((_ *-> _)).
is_control(\+ _).

%!  has_dict_call(@Term) is semidet.
%
%   Term has functional notation, which the compiler has yet to expand.

has_dict_call(Term) :-
    compound(Term),
    (   compound_name_arity(Term, '.', 2)
    ;   arg(_, Term, Argument),
        has_dict_call(Argument)
    ),
    !.

%!  is_oolong_goal(+Module:atom, +Goal:callable) is semidet.
%
%   In Module, Goal calls Oolong, and not a predicate of the same name.

is_oolong_goal(Module, Goal) :-
    predicate_property(oolong:Goal, implementation_module(Ours)),
    predicate_property(Module:Goal, implementation_module(Ours)).

%!  disjunction(+Goals:list, -Goal:callable) is semidet.

disjunction([Goal], Goal) :-
    !.
disjunction([Goal|Goals], (Goal ; Rest)) :-
    disjunction(Goals, Rest).

%!  selector(+Message:callable, -Name:atom, -Arity:nonneg) is det.

selector(Message, Name, Arity) :-
    (   compound(Message)
    ->  compound_name_arity(Message, Name, Arity)
    ;   must_be(callable, Message),
        Name = Message,
        Arity = 0
    ).

%!  renamed(+Term:callable, +Name:atom, -Renamed:callable) is det.

renamed(Term, Name, Renamed) :-
    (   compound(Term)
    ->  compound_name_arguments(Term, _, Arguments),
        Renamed =.. [Name|Arguments]
    ;   Renamed = Name
    ).

%!  with_arguments(+Closure:callable, +More:list, -Goal:callable) is det.
%
%   Goal is what call/N would make of an unqualified Closure.

with_arguments(Closure, More, Goal) :-
    ( atom(Closure) -> Name-Own = Closure-[] ; compound_name_arguments(Closure, Name, Own) ),
    append(Own, More, All),
    Goal =.. [Name|All].

%!  stored_clause(?Clause, ?Stored) is det.
%
%   A clause is stored as a fact, where dict calls must stay unevaluated.

stored_clause(Clause, Stored) :-
    (   nonvar(Clause)
    ->  rename_functor('.', '$dict call', Clause, Stored)
    ;   rename_functor('$dict call', '.', Stored, Clause)
    ).

rename_functor(From, To, Term0, Term) :-
    (   compound(Term0)
    ->  compound_name_arguments(Term0, Name0, Arguments0),
        ( Name0 == From -> Name = To ; Name = Name0 ),
        maplist(rename_functor(From, To), Arguments0, Arguments),
        compound_name_arguments(Term, Name, Arguments)
    ;   Term = Term0
    ).
