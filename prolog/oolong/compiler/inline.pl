:- module(oolong_inline,
          [ shortcut/3,
            inline_clause/3,
            inline_body/4
          ]).
:- use_module('../base/clauses').
:- use_module(places).
:- use_module(prelift).
:- use_module('../base/syntax').
:- use_module(takes).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- autoload(library(occurs), [occurrences_of_var/3]).
:- autoload(library(prolog_code), [comma_list/2]).
:- set_prolog_flag(generate_debug_info, false).

/** <module> Faster code for Oolong's goals

Without the `optimise` flag, a goal is at most replaced by one other that a
user could have written. With it, a clause calls the core itself, and
falls back on the goal as it was. That code has variables of its own, so
it is never put in the argument of a meta-predicate, which might call it
twice.
*/

%!  shortcut(+Module:atom, +Goal0:callable, -Goal:callable) is semidet.

shortcut(Module, Receiver <- Message, oolong:Goal) :-
    compound(Message),
    access(Message, Receiver, Goal),
    is_oolong_goal(Module, _ <- _).

access(getval(A, V), O, getval(O, A, V)).
access(getval(A, V, D), O, getval(O, A, V, D)).
access(setval(A, V), O, setval(O, A, V)).
access(setval(A, V, D), O, setval(O, A, V, D)).

%!  inline_clause(+Module:atom, +Clause0, -Clause) is det.

inline_clause(Module, Clause0, Clause) :-
    (   current_prolog_flag(optimise, true)
    ->  clause_parts(Clause0, Head, Goals0, Head, Goals, Clause),
        maplist(inline_body(Module, Clause0), Goals0, Goals)
    ;   Clause = Clause0
    ).

%!  inline_body(+Module:atom, +Clause, +Body0, -Body) is det.

inline_body(Module, Clause, Body0, Body) :-
    inline(Body0, Body1, Module-Clause, none, _),
    share_places(Body1, Body2),
    arg(1, Clause, Head),
    inline_takes(Module, Head, Body2, Body).

% The last two arguments say whether a variable holds the world before and
% after the goal: world(Variable), or `none`.
inline(Goal, Goal, _, _, none) :-
    \+ callable(Goal),
    !.
inline((Read, Goals), Goal, In, World0, World) :-
    addition(Read, Goals, In, add(Receiver, Attribute, Amount, Sum, Write), Later),
    !,
    quick_sum(Amount, Fetched, Receiver, Attribute, Slow, Quick),
    foldl(inline_in(In), [Read, Sum, Write], [Read1, Sum1, Write1], world(Fetched), _),
    with_world(World0, Fetched,
               ( oolong_native:Quick,
                 ( nonvar(Slow) -> Read1, Sum1, Write1 ; true )
               ),
               Add),
    foldl(inline_in(In), Later, Later1, world(Fetched), World),
    comma_list(Goal, [Add|Later1]).
inline((A0, B0), (A, B), In) -->
    !,
    inline(A0, A, In),
    inline(B0, B, In).
inline((A0 -> B0), (A -> B), In) -->
    !,
    foldl(inline_in(In), [A0, B0], [A, B]).
inline((A0 *-> B0), (A *-> B), In) -->
    !,
    foldl(inline_in(In), [A0, B0], [A, B]).
inline((A0 ; B0), (A ; B), In, World0, World) :-
    !,
    branch(A0, A, In, World0, Left),
    inline(B0, B, In, World0, Right),
    ( Left == Right -> World = Left ; World = none ).
inline(\+ A0, \+ A, In, World, World) :-
    !,
    inline(A0, A, In, World, _).
inline(Goal0, Goal, In, World0, World) :-
    In = Module-_,
    is_inlined(Goal0),
    is_oolong_goal(Module, Goal0),
    \+ has_dict_call(Goal0),
    goal(Goal0, Goal, In, World0, World),
    !.
inline(Goal, Goal, _, World0, World) :-
    ( is_inert(Goal) -> World = World0 ; World = none ).

inline_in(In, Goal0, Goal) -->
    inline(Goal0, Goal, In).

% A read, a sum and a write of it, whose two numbers the clause has no other use for.
addition(Read, Goals, Module-Clause, add(Receiver, Attribute, Amount, Sum, Write), Later) :-
    accessed(Read, Module, Receiver, getval(Attribute, Old)),
    subsumes_term((_ is _, _), Goals),
    Goals = (Sum, Rest),
    ( subsumes_term((_, _), Rest) -> Rest = (Write, Last), Later = [Last] ; Write = Rest, Later = [] ),
    accessed(Write, Module, Written, setval(Target, New)),
    Written-Target == Receiver-Attribute,
    amount(Sum, Old, New, Amount),
    \+ has_dict_call(Read),
    forall(member(Number, [Old, New]), ( var(Number), occurrences_of_var(Number, Clause, 2) )).

accessed(Goal, Module, Receiver, Message) :-
    access(Message, Receiver, Plain),
    member(Form, [Plain, Receiver <- Message]),
    subsumes_term(Form, Goal),
    is_oolong_goal(Module, Goal),
    Form = Goal.

amount(Result is Sum, Old, New, Amount) :-
    Result == New,
    member(Form-Amount, [(Base+N)-(+N), (N+Base)-(+N), (Base-N)-(-N)]),
    subsumes_term(Form, Sum),
    Form = Sum,
    Base == Old,
    ( var(N) ; number(N) ).

% A goal that becomes an if-then must not take the other branch as its else.
branch(Goal0, Goal, In) -->
    inline(Goal0, Goal1, In),
    {   nonvar(Goal0),
        Goal0 = (_ <- _)
    ->  Goal = (Goal1, true)
    ;   Goal = Goal1
    }.

is_inlined(Goal) :-
    compound(Goal),
    compound_name_arity(Goal, Name, Arity),
    memberchk(Name/Arity,
              [ (<-)/2, getval/3, getval/4, setval/3, setval/4, send/2, send/3,
                ext/4, over/4, object_put/4, make_object/2
              ]).

goal(Receiver <- Message, Goal, In) -->
    { distributed(Message, Receiver, Goal0) },
    (   { is_control(Goal0) }
    ->  inline(Goal0, Goal, In)
    ;   message(Message, Receiver, Goal)
    ).
goal(Access, Goal, _) -->
    { access(Message, Receiver, Access) },
    message(Message, Receiver, Goal).
goal(send(Receiver, Message0, Result), Goal, In) -->
    { is_plain_message(Message0),
      Message0 =.. Parts0,
      append(Parts0, [Result], Parts),
      Message =.. Parts
    },
    goal(send(Receiver, Message), Goal, In).
goal(send(Receiver, Message), Goal, _, _, none) :-
    is_plain_message(Message),
    slot_message(Message, Receiver, Goal).
goal(Goal0, Goal, In, World, World) :-
    object_goal(Goal0, In, Goal).

distributed(Message, Receiver, Goal) :-
    callable(Message),
    (   is_control(Message)
    ->  Message =.. [Name|Messages],
        maplist(distributed_to(Receiver), Messages, Goals),
        Goal =.. [Name|Goals]
    ;   Goal = (Receiver <- Message)
    ).

distributed_to(Receiver, Message, Goal) :-
    distributed(Message, Receiver, Goal).

is_plain_message(Message) :-
    ( atom(Message) ; compound(Message), \+ compound_name_arity(Message, _, 0) ),
    \+ memberchk(Message, [_:_, setmethod(_), setmethod(_, _)]),
    !.

message(Message, Receiver, Goal, World0, world(World)) :-
    quick(Message, World, Receiver, Slow, Quick),
    !,
    Fallback = oolong_dispatch:(Receiver <- Message),
    with_world(World0, World, (oolong_native:Quick, ( nonvar(Slow) -> Fallback ; true )), Goal).
message(Message, Receiver, Goal, World0, none) :-
    is_plain_message(Message),
    with_world(World0, World,
               ( Sent = Message,
                 oolong_native:route(World, Receiver, Sent, Key),
                 (   var(Key)
                 ->  oolong_dispatch:(Receiver <- Sent)
                 ;   oolong_methods:method(Key, Receiver, Sent)
                 )
               ),
               Goal).

quick(getval(A, V), W, O, Slow, quick_get(W, O, A, V, Slow)).
quick(getval(A, V, D), W, O, Slow, quick_get(W, O, A, V, D, Slow)).
quick(setval(A, V), W, O, Slow, quick_set(W, O, A, V, Slow)).
quick(setval(A, V, D), W, O, Slow, quick_set(W, O, A, V, D, Slow)).
quick(newObject(O, Inits), W, Class, Slow, quick_new(W, Class, O, Inits, Slow)).
quick(new(O, Inits), W, Class, Slow, quick_new(W, Class, O, Inits, Slow)).

quick_sum(+N, W, O, A, Slow, quick_add(W, O, A, N, Slow)).
quick_sum(-N, W, O, A, Slow, quick_subtract(W, O, A, N, Slow)).

with_world(world(World), World, Goal, Goal).
with_world(none, World, Goal, (b_getval('$oolong_world', World), Goal)).

% send/2,3 are mostly sent to value objects, which need no world.
slot_message(Message, Receiver, Goal) :-
    Run = (   Key == other
          ->  oolong_dispatch:send(Receiver, Message)
          ;   oolong_methods:method(Key, Receiver, Message)
          ),
    (   Message =.. [Label, Value]
    ->  Goal = (oolong_native:select_field(Receiver, Label, Value, Key), ( var(Key) -> true ; Run ))
    ;   functor(Message, Label, _),
        Goal = (oolong_native:select_slot(Receiver, Label, Key), Run)
    ).
