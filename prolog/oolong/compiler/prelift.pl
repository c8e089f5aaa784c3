:- module(oolong_prelift,
          [ lifted_operation/3,
            is_local/3
          ]).
:- use_module('../base/native').
:- use_module(goals).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- autoload(library(occurs), [occurrences_of_var/3, sub_term/2]).
:- set_prolog_flag(generate_debug_info, false).

/** <module> Lifting definitions while their clause is compiled

The slot must be the one that lifting at run time would give. So the
quantified variables must be the definition's own, and its goals known.
*/

%!  lifted_operation(+Goal:callable, +In:pair, -Operation) is semidet.
%
%   Goal builds an object, and In is Module-Clause. Operation is
%   build(Native, Closed, Result): the closure Native gives Result, if the
%   terms in Closed turn out to have no variable for all/1 to take.

lifted_operation(make_object(Pairs0, Object), In, build(tuned_make(Module, Pairs), Closed, Object)) :-
    !,
    In = Module-_,
    is_list(Pairs0),
    foldl(lifted_pair(In), Pairs0, Pairs, Closed, []).
lifted_operation(Goal, In, build(Put, Closed, New)) :-
    In = Module-_,
    Goal =.. [Name, Object, Label, Definition, New],
    memberchk(Name-Native, [ext-tuned_ext, over-tuned_over, object_put-tuned_put]),
    Put =.. [Native, Module, Object, Label, Slot],
    lifted(In, Label, Definition, Slot, Closed, []).

lifted_pair(In, Pair0, Label-Slot, Closed, Rest) :-
    nonvar(Pair0),
    Pair0 = Label-Definition,
    lifted(In, Label, Definition, Slot, Closed, Rest).

% all/1 takes whatever is unbound when it runs, so the clause must look first.
lifted(Module-Clause, Label, Definition, Slot, Closed, Rest) :-
    (   atom(Label),
        \+ subsumes_term(value(_), Definition),
        has_known_goals(Definition),
        forall(bound_variable(Definition, Variable), is_local(Clause, Definition, Variable)),
        term_variables(Definition, Variables),
        exclude(is_local(Clause, Definition), Variables, Shared),
        catch(lift_definition(Module, Label, Definition, Shared, Slot), error(_, _), fail)
    ->  (   sub_term(Part, Definition),
            subsumes_term(all(_), Part)
        ->  append(Shared, Rest, Closed)
        ;   Closed = Rest
        )
    ;   Slot = Definition,
        Closed = Rest
    ).

has_known_goals(Definition) :-
    \+ ( sub_term(Rule, Definition),
         subsumes_term((_ :- _), Rule),
         arg(2, Rule, Body),
         control_leaf(Body, Goal),
         ( var(Goal) ; Goal = '|'(_, _) )
       ).

bound_variable(Definition, Variable) :-
    sub_term(Binder, Definition),
    ( subsumes_term(all(_, _), Binder) ; subsumes_term(some(_, _), Binder) ),
    arg(1, Binder, Bound),
    term_variables(Bound, Variables),
    member(Variable, Variables).

%!  is_local(+Clause, +Part, +Variable:var) is semidet.
%
%   Variable occurs in Clause only inside Part.

is_local(Clause, Part, Variable) :-
    occurrences_of_var(Variable, Part, Count),
    occurrences_of_var(Variable, Clause, Count).
