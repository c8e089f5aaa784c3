:- module(oolong_prelift,
          [ object_goal/3,
            is_local/3
          ]).
:- use_module('../base/clauses').
:- use_module('../base/native').
:- use_module(library(apply)).
:- use_module(library(lists)).
:- autoload(library(occurs), [occurrences_of_var/3, sub_term/2]).
:- set_prolog_flag(generate_debug_info, false).

/** <module> Lifting definitions while their clause is compiled

The slot must be the one that lifting at run time would give. So the
quantified variables must be the definition's own, and its goals known.
*/

%!  object_goal(+Goal0:callable, +In:pair, -Goal:callable) is semidet.
%
%   Goal does what Goal0, which builds an object, does. In is Module-Clause.

object_goal(make_object(Pairs0, Object), In, Goal) :-
    !,
    In = Module-_,
    is_list(Pairs0),
    foldl(lifted_pair(In), Pairs0, Pairs, Goal, oolong_native:object_make(Module, Pairs, Object)).
object_goal(Goal0, In, Goal) :-
    In = Module-_,
    Goal0 =.. [Name, Object, Label, Definition, New],
    memberchk(Name-Native, [ext-object_ext, over-object_over, object_put-object_ext_or_over]),
    Put =.. [Native, Module, Object, Label, Slot, New],
    lifted(In, Label, Definition, Slot, Goal, oolong_native:Put).

lifted_pair(In, Pair0, Label-Slot, Goal, Rest) :-
    nonvar(Pair0),
    Pair0 = Label-Definition,
    lifted(In, Label, Definition, Slot, Goal, Rest).

% all/1 takes whatever is unbound when it runs, so the clause must look first.
lifted(Module-Clause, Label, Definition, Slot, Goal, Rest) :-
    (   atom(Label),
        \+ subsumes_term(value(_), Definition),
        has_known_goals(Definition),
        forall(bound_variable(Definition, Variable), is_local(Clause, Definition, Variable)),
        term_variables(Definition, Variables),
        exclude(is_local(Clause, Definition), Variables, Shared),
        catch(lift_definition(Module, Label, Definition, Shared, Lifted), error(_, _), fail)
    ->  (   Shared \== [],
            sub_term(Part, Definition),
            subsumes_term(all(_), Part)
        ->  foldl(and_closed, Shared, true, Closed),
            Goal = (( Closed -> Slot = Lifted ; Slot = Definition ), Rest)
        ;   Slot = Lifted,
            Goal = Rest
        )
    ;   Slot = Definition,
        Goal = Rest
    ).

and_closed(Variable, Before, (Before, oolong_native:is_closed(Variable))).

has_known_goals(Definition) :-
    \+ ( sub_term(Rule, Definition),
         subsumes_term((_ :- _), Rule),
         arg(2, Rule, Body),
         has_unknown_goal(Body)
       ).

has_unknown_goal(Goal) :-
    (   var(Goal)
    ->  true
    ;   ( is_control(Goal) ; Goal = '|'(_, _) ),
        arg(_, Goal, Part),
        has_unknown_goal(Part)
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
