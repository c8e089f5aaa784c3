:- module(oolong_clauses,
          [ clause_parts/6,
            is_control/1,
            is_oolong_goal/2
          ]).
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

%!  is_control(+Goal:nonvar) is semidet.
%
%   Each argument of Goal is a goal of the same clause.

is_control((_, _)).
is_control((_ ; _)).
is_control((_ -> _)).
is_control((_ *-> _)).
is_control(\+ _).

%!  is_oolong_goal(+Module:atom, +Goal:callable) is semidet.
%
%   In Module, Goal calls Oolong, and not a predicate of the same name.

is_oolong_goal(Module, Goal) :-
    predicate_property(oolong:Goal, implementation_module(Ours)),
    predicate_property(Module:Goal, implementation_module(Ours)).
