:- module(oolong_plans,
          [ access_step/3,
            send_step/3,
            arithmetic_step/2,
            step_role/2,
            step_instances/3,
            run_plan/4,
            run_call/7
          ]).
:- use_module('../base/clauses').
:- use_module('../base/syntax').
:- use_module(library(apply)).
:- use_module(library(lists)).
:- set_prolog_flag(generate_debug_info, false).

/** <module> What the core can do in one call, and how it is told

A _run_ is a list of _steps_, each one goal of the source:

    get(O, Att, V)   get_at(O, Att, V, Date)   set(O, Att, V)
    is(V, Expression)   compare(Op, A, B)   same(Wanted, A, B)
    send(O, Message)   new(Class, O, Pairs)

Its _plan_ is for a machine with 32 registers r(N), of which the first are
the arguments of the call. rust/foreign/src/world/plan.rs reads it:

    plan(Module, Hints, Instructions, End, Results, Places)

While it is made, a register is r(Number, Term, Kind). Kind is bound to
`argument` once the core needs Term from Prolog, or must give it back.
*/

%!  access_step(?Receiver, +Message:callable, -Step) is semidet.
%!  send_step(?Receiver, +Message:callable, -Step) is semidet.
%!  arithmetic_step(+Goal:callable, -Step) is semidet.

access_step(O, getval(Att, V), get(O, Att, V)) :-
    is_short_name(Att).
access_step(O, getval(Att, V, Date), get_at(O, Att, V, Date)) :-
    is_short_name(Att).
access_step(O, setval(Att, V), set(O, Att, V)) :-
    is_short_name(Att).
access_step(Class, Message, new(Class, O, Pairs)) :-
    ( Message = new(O, Inits) ; Message = newObject(O, Inits) ),
    var(O),
    is_list(Inits),
    maplist(init_pair, Inits, Pairs),
    sort(1, @<, Pairs, Distinct),
    same_length(Pairs, Distinct),
    length(Pairs, Count),
    Count < 24,
    !.

is_short_name(Att) :-
    ( var(Att) -> true ; atom(Att), Att \== class ).

init_pair(Init, Att-Value) :-
    nonvar(Init),
    Init = (Att := Value),
    atom(Att).

send_step(Receiver, Message, send(Receiver, Message)) :-
    selector(Message, _, Arity),
    Arity =< 16.

arithmetic_step(Result is Expression, is(Result, Expression)) :-
    !,
    var(Result),
    compound(Expression),
    is_expression(Expression).
arithmetic_step(A == B, same(true, A, B)) :-
    !,
    maplist(is_simple, [A, B]).
arithmetic_step(A \== B, same(false, A, B)) :-
    !,
    maplist(is_simple, [A, B]).
arithmetic_step(Goal, compare(Name, A, B)) :-
    compound(Goal),
    compound_name_arguments(Goal, Name, [A, B]),
    memberchk(Name, [<, >, =<, >=, =:=, =\=]),
    maplist(is_expression, [A, B]).

is_expression(Term) :-
    (   compound(Term)
    ->  operation(Term, _, A, B),
        maplist(is_expression, [A, B])
    ;   is_simple(Term),
        ( var(Term) -> true ; number(Term) )
    ).

% What `/` makes of two integers depends on flags, so one side must be a float.
operation(Term, Operator, A, B) :-
    compound_name_arguments(Term, Name, Arguments),
    (   Arguments = [A, B]
    ->  (   Name == (/)
        ->  once(( float(A) ; float(B) ))
        ;   memberchk(Name, [+, -, *, //, mod, min, max, /\, \/, xor, >>])
        ),
        Operator = Name
    ;   Arguments = [A],
        memberchk(Name-Operator, [(-)-negate, abs-abs]),
        B = 0
    ).

is_simple(Term) :-
    ( var(Term) -> true ; is_constant(Term) ).

is_constant(Term) :-
    (   integer(Term)
    ->  abs(Term) < 1<<62
    ;   float(Term)
    ->  float_class(Term, Class),
        memberchk(Class, [normal, zero])
    ;   ( atom(Term) -> true ; Term == [] )
    ).

%!  step_role(+Step, -Role:oneof([access,last,arithmetic])) is det.
%
%   A run starts with an access, and nothing follows a `last` one.

step_role(Step, Role) :-
    (   ( Step = get(_, _, V) ; Step = get_at(_, _, V, _) )
    ->  ( is_simple(V) -> Role = access ; Role = last )
    ;   Step = set(_, _, _)
    ->  Role = access
    ;   ( Step = send(_, _) ; Step = new(_, _, _) )
    ->  Role = last
    ;   Role = arithmetic
    ).

%!  step_instances(+Step, -Used:list(pair), -Found:list(pair)) is det.
%
%   Step wants the places of the terms in Used, and may come to know those
%   in Found. Each is Term-`sure` if it is an instance, or else Term-`maybe`.

step_instances(get(O, _, V), [O-sure], [O-sure, V-maybe]) :- !.
step_instances(get_at(O, _, _, _), [O-sure], [O-sure]) :- !.
step_instances(set(O, _, V), [O-sure, V-maybe], [O-sure]) :- !.
step_instances(send(O, _), [O-sure], [O-sure]) :- !.
step_instances(new(_, O, Pairs), Used, [O-sure]) :-
    !,
    maplist(maybe_instance, Pairs, Used).
step_instances(_, [], []).

maybe_instance(_-Value, Value-maybe).

%!  run_plan(+Steps:list, +Fresh:list(var), +Needed:list(var), -Plan) is semidet.
%
%   Fresh are the variables that are first seen in Steps, and Needed those
%   that are used after them. Fails if there are too few registers.

run_plan(Steps, Fresh, Needed, plan(Registers, Instructions, End, Results)) :-
    Making = making(Registers, Fresh, End, Matched),
    phrase(instructions(Steps, Making), Instructions),
    close_list(Registers),
    length(Registers, Count),
    Count =< 26,
    ignore(End = stop),
    ignore(Matched = []),
    term_variables(Needed, Later),
    convlist(given_back(Registers, Later, Steps), Registers, Outputs),
    append(Outputs, Matched, Results).

close_list(List) :-
    once(length(List, _)).

% A value that the run found goes back to Prolog if anything else can see its variable.
given_back(Registers, Later, Steps, Register, Register-Register) :-
    Register = r(_, found(Variable), Kind),
    (   has_variable(Later, Variable)
    ;   member(r(_, given(Term), _), Registers),
        compound(Term),
        term_variables(Term, Inside),
        has_variable(Inside, Variable)
    ;   last(Steps, send(Receiver, Message)),
        term_variables(Receiver-Message, Sent),
        has_variable(Sent, Variable)
    ),
    !,
    Kind = argument.

has_variable(Variables, Variable) :-
    member(Other, Variables),
    Other == Variable,
    !.

instructions([], _) -->
    [].
instructions([Step|Steps], Making) -->
    { ( Steps == [] -> Position = last ; Position = inner ) },
    instruction(Step, Position, Making),
    instructions(Steps, Making).

instruction(get(O, Att, V), Position, Making) -->
    { receiver(Making, O, From), operand(Making, Att, Name) },
    [get(From, Name, To)],
    outcome(V, To, Position, Making).
instruction(get_at(O, Att, V, Date), Position, Making) -->
    { receiver(Making, O, From), maplist(operand(Making), [Att, Date], [Name, When]) },
    [get_at(From, Name, When, To)],
    outcome(V, To, Position, Making).
instruction(set(O, Att, V), _, Making) -->
    { receiver(Making, O, To), maplist(operand(Making), [Att, V], [Name, Value]) },
    [set(To, Name, Value)].
instruction(is(V, Expression), Position, Making) -->
    applied(Expression, To, Making),
    outcome(V, To, Position, Making).
instruction(compare(Name, A, B), _, Making) -->
    evaluated(A, Left, Making),
    evaluated(B, Right, Making),
    [compare(Name, Left, Right)].
instruction(same(Wanted, A, B), _, Making) -->
    { maplist(operand(Making), [A, B], [Left, Right]) },
    [same(Wanted, Left, Right)].
instruction(send(O, Message), _, Making) -->
    { receiver(Making, O, To),
      selector(Message, Name, Arity),
      new_register(Making, place(_), argument, Place),
      arg(3, Making, send(To, Name, Arity, Place))
    }.
instruction(new(Class, O, Pairs), _, Making) -->
    { receiver(Making, Class, To),
      maplist(init_operand(Making), Pairs, Inits),
      operand(Making, O, Id),
      Id = r(_, given(_), _),
      arg(3, Making, new(To, Inits, Id))
    }.

init_operand(Making, Att-Value, Att-Operand) :-
    operand(Making, Value, Operand).

evaluated(Expression, Operand, Making) -->
    (   { compound(Expression) }
    ->  applied(Expression, Operand, Making),
        { new_register(Making, temporary, _, Operand) }
    ;   { operand(Making, Expression, Operand) }
    ).

applied(Expression, To, Making) -->
    { operation(Expression, Operator, A, B) },
    evaluated(A, Left, Making),
    evaluated(B, Right, Making),
    [apply(Operator, Left, Right, To)].

% The last unification of a run is Prolog's own, so it may do anything.
outcome(Term, To, Position, Making) -->
    { Making = making(Registers, Fresh, _, Matched) },
    (   { has_variable(Fresh, Term), \+ register_of(Registers, Term, _) }
    ->  { new_register(Making, found(Term), _, To) }
    ;   { new_register(Making, temporary, _, To), operand(Making, Term, Other) },
        (   { Position == last, Other = r(_, given(_), _) }
        ->  { Matched = [To-Other] }
        ;   [unify(To, Other)]
        )
    ).

receiver(Making, Term, Receiver) :-
    (   subsumes_term(#_, Term),
        Term = #Name,
        atom(Name)
    ->  Receiver = Name
    ;   register(Making, Term, Receiver)
    ).

operand(Making, Term, Operand) :-
    ( is_constant(Term) -> Operand = Term ; register(Making, Term, Operand) ).

register(Making, Term, Register) :-
    arg(1, Making, Registers),
    (   register_of(Registers, Term, Known)
    ->  Register = Known
    ;   new_register(Making, given(Term), argument, Register)
    ).

% The list of registers is open until the plan is made.
register_of(Registers, Term, Register) :-
    nonvar(Registers),
    Registers = [First|Rest],
    (   First = r(_, Content, _),
        ( Content = given(Held) ; Content = found(Held) ),
        Held == Term
    ->  Register = First
    ;   register_of(Rest, Term, Register)
    ).

new_register(Making, Content, Kind, Register) :-
    arg(1, Making, Registers),
    Register = r(_, Content, Kind),
    '$skip_list'(_, Registers, [Register|_]).

%!  run_call(+Plan, +Module:atom, +Hints:list(pair), +Places:list(pair), -Text:atom,
%!           -Arguments:list, -Place) is det.
%
%   Hints and Places are Variable-PlaceVariable, for the core to read and to
%   bind. It does so for as many as it has room. Place is that of a send.

run_call(plan(Own, Instructions, End, Results), Module, Hints0, Places0, Text, Arguments, Place) :-
    foldl(place_register(Own), Hints0, Hints1, Own, Some),
    foldl(place_register(Own), Places0, Places1, Some, Registers),
    maplist(exclude(==(none)), [Hints1, Places1], [Hints, Places]),
    partition(is_argument, Registers, Passed, Others),
    append(Passed, Others, Ordered),
    foldl(number_register, Ordered, 0, _),
    maplist(argument_term, Passed, Arguments),
    ignore(End = send(_, _, _, r(_, place(Place), _))),
    numbered(plan(Module, Hints, Instructions, End, Results, Places), Plan),
    format(atom(Text), '~W', [Plan, [quoted(true), ignore_ops(true), character_escapes(true)]]).

place_register(Own, Variable-Place, Pair, Registers0, Registers) :-
    (   length(Registers0, Count),
        Count < 32,
        register_of(Own, Variable, Register)
    ->  Holder = r(_, given(Place), argument),
        Pair = Register-Holder,
        append(Registers0, [Holder], Registers)
    ;   Pair = none,
        Registers = Registers0
    ).

is_argument(r(_, _, Kind)) :-
    Kind == argument.

number_register(r(N, _, _), N, Next) :-
    Next is N+1.

argument_term(r(_, Content, _), Term) :-
    arg(1, Content, Term).

numbered(Term0, Term) :-
    (   Term0 = r(N, _, _)
    ->  Term = r(N)
    ;   compound(Term0)
    ->  compound_name_arguments(Term0, Name, Arguments0),
        maplist(numbered, Arguments0, Arguments),
        compound_name_arguments(Term, Name, Arguments)
    ;   Term = Term0
    ).
