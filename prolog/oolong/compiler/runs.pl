:- module(oolong_runs,
          [ gathered/5
          ]).
:- use_module('../base/clauses').
:- use_module(goals).
:- use_module(job).
:- use_module(plans).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- set_prolog_flag(generate_debug_info, false).

/** <module> The second pass: gathering goals into runs

This pass knows what comes before and after each goal, and so which of its
variables are new, and which are seen again. It makes these nodes:

  | run(Steps, Plan, Written) | One call of the core |
  | object(Operation, IsNew, Written) | IsNew says that the result is a new variable |
  | auxiliary(Variables, Goal) | In a meta-argument: a goal to get a clause of its own |

Compiled code has variables of its own, so it cannot stand in a meta-argument,
which may be called twice. As a clause it is also compiled only once.
*/

%!  gathered(+Job, +Before, +After, +Tree0, -Tree) is det.
%
%   Before and After have the variables of the clause on either side of Tree0.

gathered(Job, Before, After, Tree0, Tree) :-
    (   node(Tree0, Job, Before, After, Node)
    ->  Tree = Node
    ;   Tree = Tree0
    ).

node(all(Trees0), Job, Before, After, all(Trees)) :-
    sequence(Trees0, Job, Before, After, Trees).
node(step(Step, Written), Job, Before, After, Tree) :-
    sequence([step(Step, Written)], Job, Before, After, [Tree]).
node(either(A0, B0), Job, Before, After, either(A, B)) :-
    maplist(gathered(Job, Before, After), [A0, B0], [A, B]).
node(if(Arrow, If0, Then0, Else0), Job, Before, After, if(Arrow, If, Then, Else)) :-
    gathered(Job, Before, Then0-After, If0, If),
    gathered(Job, Before-If0, After, Then0, Then),
    gathered(Job, Before, After, Else0, Else).
node(not(Tree0), Job, Before, After, not(Tree)) :-
    gathered(Job, Before, After, Tree0, Tree).
node(object(Operation, Written), _, Before, _, object(Operation, IsNew, Written)) :-
    Written =.. Parts,
    once(append(Inputs, [Result], Parts)),
    ( var(Result), new_variables(Before-Inputs, Result, [_]) -> IsNew = true ; IsNew = false ).
node(take(Name, Goal), _, Before, _, Node) :-
    ( new_variables(Before, Goal, []) -> Node = take(Name, Goal) ; Node = goal(Goal) ).
node(meta(Name, Arguments0), Job, Before, After, meta(Name, Arguments)) :-
    length(Arguments0, Arity),
    functor(Goal, Name, Arity),
    job_module(Job, Module),
    predicate_property(Module:Goal, implementation_module(Home)),
    only_calls(Home, Name),
    auxiliaries(Arguments0, Before-After, Arguments).

sequence([], _, _, _, []).
sequence([Tree0|Trees0], Job, Before, After, [Tree|Trees]) :-
    (   Tree0 = step(Step, Written)
    ->  (   \+ step_role(Step, arithmetic),
            longest_run([Tree0|Trees0], Most),
            between(1, Most, Shorter),
            Length is Most+1-Shorter,
            length(Nodes, Length),
            append(Nodes, Rest, [Tree0|Trees0]),
            run(Nodes, Before, Rest-After, Tree)
        ->  true
        ;   ( step_role(Step, arithmetic) -> Tree = inert(Written) ; Tree = goal(Written) ),
            Nodes-Rest = Tree0-Trees0
        )
    ;   gathered(Job, Before, Trees0-After, Tree0, Tree),
        Nodes-Rest = Tree0-Trees0
    ),
    term_variables(Before-Nodes, Seen),
    sequence(Rest, Job, Seen, After, Trees).

% Arithmetic at the end of a run joins it only if it brings no new input.
longest_run(Nodes, Length) :-
    longest_run(Nodes, [], 0, 0, Length).

longest_run(Nodes, Seen, Count, Best0, Best) :-
    (   Nodes = [step(Step, _)|Rest],
        Count < 24,
        \+ ( Step = get_at(_, _, _, _), Count > 0 )
    ->  Next is Count+1,
        step_role(Step, Role),
        (   Role == last
        ->  Best = Next
        ;   (   Role == arithmetic,
                ( Step = is(_, Inputs) -> true ; Inputs = Step ),
                \+ ( Best0 == Count, new_variables(Seen, Inputs, []) )
            ->  Best1 = Best0
            ;   Best1 = Next
            ),
            longest_run(Rest, Seen-Step, Next, Best1, Best)
        )
    ;   Best = Best0
    ).

run(Nodes, Before, After, run(Steps, Plan, Written)) :-
    maplist(step_parts, Nodes, Steps, Written),
    new_variables(Before, Steps, Fresh),
    seen_first(Steps, Fresh, [], Plain),
    run_plan(Steps, Plain, After, Plan).

step_parts(step(Step, Written), Step, Written).

% A variable that is first seen inside a term, as in f(X), is no longer new when it is read into.
seen_first([], _, _, []).
seen_first([Step|Steps], Fresh, Seen, Plain) :-
    (   (   Step = get(O, Att, V)
        ->  Inputs = O-Att
        ;   Step = get_at(O, Att, V, Date)
        ->  Inputs = O-Att-Date
        ;   Step = is(V, Inputs)
        ),
        var(V),
        new_variables(Fresh, V, []),
        new_variables(Seen-Inputs, V, [_])
    ->  Plain = [V|Rest]
    ;   Plain = Rest
    ),
    seen_first(Steps, Fresh, Seen-Step, Rest).

% New are the variables of Term that Known does not have.
new_variables(Known, Term, New) :-
    term_variables(Known, Old),
    term_variables(Old-Term, All),
    append(Old, Found, All),
    New = Found.

% These do nothing with a goal but call it. Another might print it, or keep it in a constraint.
only_calls(Home, Name) :-
    (   module_property(Home, class(system))
    ->  memberchk(Name, [ call, once, ignore, not, forall, findall, findnsols, bagof, setof, catch,
                          catch_with_backtrace, call_cleanup, setup_call_cleanup, snapshot,
                          transaction, with_mutex, call_with_depth_limit,
                          call_with_inference_limit, with_output_to
                        ])
    ;   Home == aggregate
    ->  memberchk(Name, [aggregate_all, aggregate])
    ;   Home == solution_sequences
    ->  memberchk(Name, [limit, offset, call_nth, order_by])
    ;   Home == time
    ->  Name == call_with_time_limit
    ;   sub_atom(Home, 0, _, _, oolong_)
    ).

auxiliaries([], _, []).
auxiliaries([Argument0|Arguments0], Outside, [Argument|Arguments]) :-
    (   Argument0 = called(Tree),
        worth_a_clause(Tree, Goal)
    ->  new_variables(Outside-Arguments0, Goal, Local),
        new_variables(Local, Goal, Shared),
        Argument = called(auxiliary(Shared, Goal))
    ;   Argument0 = exists(Quantified, Tree),
        worth_a_clause(Tree, Goal),
        \+ subtree(Tree, meta(^, _))
    ->  term_variables(Goal, All),
        Argument = exists(Quantified, auxiliary(All, Goal))
    ;   Argument = Argument0
    ),
    auxiliaries(Arguments0, Outside-Argument0, Arguments).

% A part that is a variable is compiled when it is called, and a cut in it would then count.
worth_a_clause(Tree, Goal) :-
    tree_goal(Tree, Goal),
    mentions_oolong(Goal),
    \+ has_dict_call(Goal),
    \+ ( subtree(Tree, goal(Part)), \+ callable(Part) ).
