:- module(oolong_clauses,
          [ clause_parts/6,
            compiled_rule/2,
            has_dict_call/1,
            is_control/1,
            is_inert/1,
            is_oolong_goal/2
          ]).
:- use_module(library(apply)).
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

%!  is_inert(+Goal:callable) is semidet.
%
%   Goal is a built-in that calls nothing.

is_inert(Goal) :-
    ( compound(Goal) -> compound_name_arity(Goal, Name, Arity) ; Name/Arity = Goal/0 ),
    memberchk(Name/Arity,
              [ true/0, !/0, (is)/2, (=)/2, (\=)/2, (==)/2, (\==)/2, (<)/2, (>)/2, (=<)/2,
                (>=)/2, (=:=)/2, (=\=)/2, (@<)/2, (@>)/2, (@=<)/2, (@>=)/2, var/1, nonvar/1,
                atom/1, integer/1, number/1, atomic/1, compound/1, arg/3, functor/3, compare/3
              ]).

%!  is_oolong_goal(+Module:atom, +Goal:callable) is semidet.
%
%   In Module, Goal calls Oolong, and not a predicate of the same name.

is_oolong_goal(Module, Goal) :-
    predicate_property(oolong:Goal, implementation_module(Ours)),
    predicate_property(Module:Goal, implementation_module(Ours)).
