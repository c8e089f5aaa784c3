:- module(oolong_recognise,
          [ recognised/3,
            access/3,
            is_inert/1,
            is_macro/2,
            clause_has_work/2
          ]).
:- use_module('../base/clauses').
:- use_module('../base/syntax').
:- use_module('../resources/assumable').
:- use_module(goals).
:- use_module(job).
:- use_module(prelift).
:- use_module(steps).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- set_prolog_flag(generate_debug_info, false).

/** <module> The first pass: what each goal is

A leaf that the compiler can do something with becomes one of these. Each
keeps the goal as it was Written, which is what runs whenever the core declines.

  | step(Step, Written)       | It can be part of a run: see steps.pl |
  | direct(Link, Written)     | A message to `self` whose method the linker knows |
  | object(Operation, Written) | A goal on a value object |
  | take(Name, Written)       | A goal of a sealed assumable predicate |
  | inert(Written)            | It calls no Prolog, unless it wakes a goal |
*/

%!  recognised(+Job, +Tree0, -Tree) is det.
%
%   Meta-arguments stay as they are.

recognised(Job, goal(Goal), Tree) :-
    !,
    (   callable(Goal),
        leaf(Goal, Job, Node),
        is_left_to_us(Job, Goal)
    ->  Tree = Node
    ;   Tree = goal(Goal)
    ).
recognised(_, Tree, Tree) :-
    ( Tree = meta(_, _) ; Tree = in(_, _) ),
    !.
recognised(Job, Tree0, Tree) :-
    map_subtrees(recognised(Job), Tree0, Tree).

% Other expansions come after this one, and must find the goals that are theirs.
is_left_to_us(Job, Goal) :-
    (   job_expanded(Job, true)
    ->  true
    ;   \+ has_dict_call(Goal),
        job_module(Job, Module),
        \+ is_macro(Module, Goal)
    ).

%!  is_macro(+Module:atom, +Goal:callable) is semidet.
%
%   The program has a goal expansion of its own for Goal.

is_macro(Module, Goal) :-
    default_module(Module, Above),
    Above \== system,
    member(Hook, [goal_expansion(Goal, Other), goal_expansion(Goal, _, Other, _)]),
    '$c_current_predicate'(_, Above:Hook),
    '$get_predicate_attribute'(Above:Hook, number_of_clauses, Count),
    Count > 0,
    \+ \+ ( catch(Above:Hook, error(_, _), true), Other \== Goal ),
    !.

leaf(Goal, Job, Node) :-
    (   plain_step(Goal, Step)
    ->  Node = step(Step, Goal)
    ;   is_tunable(Job, Goal)
    ->  oolong_goal(Goal, Job, Node),
        claim(Job, Goal)
    ;   is_take(Job, Goal, Name)
    ->  Node = take(Name, Goal)
    ;   is_inert(Goal),
        Node = inert(Goal)
    ).

is_tunable(Job, Goal) :-
    selector(Goal, Name, Arity),
    tunable(Name, Arity),
    job_module(Job, Module),
    is_oolong_goal(Module, Goal).

tunable(<-, 2).         tunable(<<-, 2).
tunable(send, 2).       tunable(send, 3).
tunable(getval, 3).     tunable(getval, 4).
tunable(setval, 3).     tunable(setval, 4).
tunable(ext, 4).        tunable(over, 4).
tunable(object_put, 4). tunable(make_object, 2).

%!  clause_has_work(+Module:atom, +Clause) is semidet.
%
%   The compiler may have something to do in Clause.

clause_has_work(Module, Clause) :-
    clause_parts(Clause, _, Bodies, _, _, _),
    member(Body, Bodies),
    (   mentions_oolong(Body)
    ;   control_leaf(Body, Goal),
        compound(Goal),
        compound_name_arity(Goal, _, 1),
        sealed_name(Module, Goal, _)
    ),
    !.

is_take(Job, Goal, Name) :-
    compound(Goal),
    compound_name_arguments(Goal, _, [Argument]),
    \+ compound(Argument),
    job_module(Job, Module),
    sealed_name(Module, Goal, Name).

%!  is_inert(+Goal:callable) is semidet.
%
%   Goal is a built-in that calls nothing, and looks at no module.

is_inert(!) :-
    !.
is_inert(Goal) :-
    '$get_predicate_attribute'(system:Goal, foreign, 1),
    \+ '$get_predicate_attribute'(system:Goal, transparent, 1).

oolong_goal(Goal, Job, Node) :-
    Goal =.. [Send, Receiver, Message],
    ( Send == (<-) ; Send == (<<-) ),
    !,
    control_tree(Message, Tree),
    (   Tree = goal(_)
    ->  message(Send, Receiver, Message, Job, Goal, Node)
    ;   % A variable there may turn out to be an if-then.
        \+ ( subtree(Tree, either(goal(Left), _)), var(Left) ),
        map_leaves(sent(Send, Receiver), Tree, Goals),
        recognised(Job, Goals, Node)
    ).
oolong_goal(send(Receiver, Message0, Result), Job, Node) :-
    !,
    is_plain_message(Message0),
    with_arguments(Message0, [Result], Message),
    optional_message(Receiver, Message, Job, send(Receiver, Message0, Result), Node).
oolong_goal(send(Receiver, Message), Job, Node) :-
    !,
    is_plain_message(Message),
    optional_message(Receiver, Message, Job, send(Receiver, Message), Node).
oolong_goal(Goal, Job, Node) :-
    access(Message, Receiver, Goal),
    !,
    message(<-, Receiver, Message, Job, Goal, Node).
oolong_goal(Goal, Job, object(Operation, Goal)) :-
    job_module(Job, Module),
    job_clause(Job, Clause),
    lifted_operation(Goal, Module-Clause, Operation).

sent(Send, Receiver, Message, goal(Goal)) :-
    Goal =.. [Send, Receiver, Message].

%!  access(?Message, ?Receiver, ?Goal) is semidet.
%
%   Goal is the plain predicate for Message.

access(getval(A, V), O, getval(O, A, V)).
access(getval(A, V, D), O, getval(O, A, V, D)).
access(setval(A, V), O, setval(O, A, V)).
access(setval(A, V, D), O, setval(O, A, V, D)).

is_plain_message(Message) :-
    ( atom(Message) ; compound(Message), \+ compound_name_arity(Message, _, 0) ),
    \+ is_control(Message),
    Message \= _:_,
    !.

message(Send, Receiver, Message, Job, Written, Node) :-
    callable(Message),
    (   Send == (<-),
        access_step(Receiver, Message, Step)
    ->  Node = step(Step, Written)
    ;   direct(Send, Receiver, Message, Job, Link)
    ->  Node = direct(Link, Written)
    ;   Send == (<-),
        is_plain_message(Message),
        send_step(Receiver, Message, Step),
        Node = step(Step, Written)
    ).

% send/2,3 are mostly sent to value objects, which need no world.
optional_message(Receiver, Message, Job, Written, Node) :-
    (   ( nonvar(Receiver) ; is_self(Job, Receiver) )
    ->  message(<-, Receiver, Message, Job, Written, Node)
    ;   Node = object(send(Receiver, Message), Written)
    ).

direct(Send, Receiver, Message0, Job, Link) :-
    is_self(Job, Receiver),
    (   subsumes_term(super(#_):_, Message0)
    ->  Message0 = super(#Owner):Message,
        atom(Owner),
        Start = after(Owner)
    ;   Message = Message0,
        Start = own
    ),
    nonvar(Message),
    is_plain_message(Message),
    ( Send == (<-) -> Mode = all ; Mode = first ),
    link_self_send(Job, Start, Mode, Message, Link).
