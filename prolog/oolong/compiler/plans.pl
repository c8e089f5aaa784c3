:- module(oolong_plans,
          [ run_plan/3,
            run_call/6
          ]).
:- use_module('../base/clauses').
:- use_module('../base/syntax').
:- use_module(steps).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(pairs)).
:- set_prolog_flag(generate_debug_info, false).

/** <module> Telling the core what to do in one call

A _run_ is a tree of stretches, each stretch(Steps, End). End is
exit(After, Place), where After has the variables that are used later and Place
is that of a last step that sends. Or it is fork(Condition, Took, Then, Else), where
the core binds Took if Condition holds. That is a step, all(List) or either(A, B).

The _plan_ of a run is for a machine with 32 registers r(N), of which the first
are the arguments of the call. rust/foreign/src/world/plan.rs reads it. While it
is made, a register is r(Number, Term, Kind), and Kind is bound to `argument`
once the core needs Term from Prolog, or must give it back.
*/

%!  run_plan(+Stretch, +Before, -Plan) is semidet.
%
%   Before has the variables that the clause has seen. Fails if there are too
%   few registers.

run_plan(Stretch, Before, plan(Registers, Instructions)) :-
    phrase(stretch(Stretch, Registers, path{before:Before, seen:[], found:[], results:[], end:stop}), Instructions),
    once(length(Registers, Count)),
    Count =< 26.

% A path has the steps that it has `seen`, and the registers of the variables that they `found`.
stretch(stretch(Steps, End), Registers, Path0) -->
    steps(Steps, End, Registers, Path0, Path),
    end(End, Registers, Path).

steps([], _, _, Path, Path) -->
    [].
steps([Step|Steps], End, Registers, Path0, Path) -->
    { ( Steps == [], End = exit(_, Place) -> Position = last(Place) ; Position = inner ) },
    instruction(Step, Position, Registers, Path0, Path1),
    { prepend(seen, Step, Path1, Path2) },
    steps(Steps, End, Registers, Path2, Path).

prepend(Key, Item, Path0, Path) :-
    get_dict(Key, Path0, Items),
    put_dict(Key, Path0, [Item|Items], Path).

end(exit(After, _), _, Path) -->
    { _{seen:Seen, found:Found, results:Given, end:End} :< Path,
      foldl(seen_in_terms, Seen, After, Later),
      include(is_needed(Later), Found, Needed),
      maplist(given_back, Needed, Outputs),
      append(Outputs, Given, Results)
    },
    [exit(End, Results, places(Seen))].
end(fork(Condition, Took, Then, Else), Registers, Path) -->
    condition(Condition, Otherwise, Registers, Path, Held),
    [on_failure(none)],
    { input(Registers, Held, Took, Flag), prepend(results, '$oolong took'-Flag, Held, Taken) },
    stretch(Then, Registers, Taken),
    [label(Otherwise), on_failure(none)],
    stretch(Else, Registers, Path).

condition(all(Parts), Otherwise, Registers, Path0, Path) -->
    !,
    (   { Parts = [First|Rest] }
    ->  condition(First, Otherwise, Registers, Path0, Path1),
        condition(all(Rest), Otherwise, Registers, Path1, Path)
    ;   { Path = Path0 }
    ).
condition(either(Left, Right), Otherwise, Registers, Path, Path) -->
    !,
    condition(Left, Second, Registers, Path, _),
    [jump(Holds), label(Second)],
    condition(Right, Otherwise, Registers, Path, _),
    [label(Holds)].
condition(Step, Otherwise, Registers, Path0, Path) -->
    [on_failure(Otherwise)],
    steps([Step], none, Registers, Path0, Path).

% Prolog has built these terms already, or is still to use them.
seen_in_terms(Step, Terms0, Terms0-Terms) :-
    (   Step = send(_, _)
    ->  Terms = Step
    ;   (   Step = new(Class, _, Pairs)
        ->  pairs_values(Pairs, Values),
            Parts = [Class|Values]
        ;   step_role(Step, arithmetic)
        ->  Parts = []
        ;   Step =.. [_|Parts]
        ),
        include(compound, Parts, Terms)
    ).

is_needed(Later, r(_, Variable, _)) :-
    new_variables(Later, Variable, []).

given_back(Register, Register-Register) :-
    arg(3, Register, argument).

instruction(get(O, Att, V), Position, Registers, Path0, Path) -->
    { receiver(Registers, Path0, O, From), operand(Registers, Path0, Att, Name) },
    [get(From, Name, To)],
    outcome(V, O-Att, To, Position, Registers, Path0, Path).
instruction(get_at(O, Att, V, Date), Position, Registers, Path0, Path) -->
    { receiver(Registers, Path0, O, From), maplist(operand(Registers, Path0), [Att, Date], [Name, When]) },
    [get_at(From, Name, When, To)],
    outcome(V, O-Att-Date, To, Position, Registers, Path0, Path).
instruction(set(O, Att, V), _, Registers, Path, Path) -->
    { receiver(Registers, Path, O, To), maplist(operand(Registers, Path), [Att, V], [Name, Value]) },
    [set(To, Name, Value)].
instruction(is(V, Expression), Position, Registers, Path0, Path) -->
    applied(Expression, To, Registers, Path0),
    outcome(V, Expression, To, Position, Registers, Path0, Path).
instruction(compare(Name, A, B), _, Registers, Path, Path) -->
    evaluated(A, Left, Registers, Path),
    evaluated(B, Right, Registers, Path),
    [compare(Name, Left, Right)].
instruction(same(Wanted, A, B), _, Registers, Path, Path) -->
    { maplist(operand(Registers, Path), [A, B], [Left, Right]) },
    [same(Wanted, Left, Right)].
instruction(send(O, Message), last(Place), Registers, Path0, Path) -->
    { receiver(Registers, Path0, O, To),
      selector(Message, Name, Arity),
      operand(Registers, Path0, Place, Holder),
      put_dict(end, Path0, send(To, Name, Arity, Holder), Path)
    }.
instruction(new(Class, O, Pairs), _, Registers, Path0, Path) -->
    { receiver(Registers, Path0, Class, To),
      pairs_keys_values(Pairs, Names, Values),
      maplist(operand(Registers, Path0), Values, Operands),
      pairs_keys_values(Inits, Names, Operands),
      \+ was_found(Path0, O),
      operand(Registers, Path0, O, Id),
      put_dict(end, Path0, new(To, Inits, Id), Path)
    }.

evaluated(Expression, Operand, Registers, Path) -->
    (   { compound(Expression) }
    ->  applied(Expression, Operand, Registers, Path),
        { temporary(Registers, Operand) }
    ;   { operand(Registers, Path, Expression, Operand) }
    ).

applied(Expression, To, Registers, Path) -->
    { operation(Expression, Operator, A, B) },
    evaluated(A, Left, Registers, Path),
    evaluated(B, Right, Registers, Path),
    [apply(Operator, Left, Right, To)].

% The last unification of a run is Prolog's own, so it may do anything.
outcome(Term, Inputs, To, Position, Registers, Path0, Path) -->
    (   { var(Term), _{before:Before, seen:Seen} :< Path0, new_variables(Before-Seen-Inputs, Term, [_]) }
    ->  { register(Registers, Term, To), prepend(found, To, Path0, Path) }
    ;   { temporary(Registers, To), operand(Registers, Path0, Term, Other) },
        (   { Position = last(_), \+ is_constant(Term), \+ was_found(Path0, Term) }
        ->  { prepend(results, To-Other, Path0, Path) }
        ;   [unify(To, Other)],
            { Path = Path0 }
        )
    ).

was_found(Path, Term) :-
    get_dict(found, Path, Found),
    member(r(_, Variable, _), Found),
    Variable == Term,
    !.

receiver(Registers, Path, Term, Receiver) :-
    (   subsumes_term(#_, Term),
        Term = #Name,
        atom(Name)
    ->  Receiver = Name
    ;   input(Registers, Path, Term, Receiver)
    ).

operand(Registers, Path, Term, Operand) :-
    ( is_constant(Term) -> Operand = Term ; input(Registers, Path, Term, Operand) ).

input(Registers, Path, Term, Register) :-
    register(Registers, Term, Register),
    ( was_found(Path, Term) -> true ; arg(3, Register, argument) ).

% The list of registers is open until the plan is made.
register(Registers, Term, Register) :-
    (   var(Registers)
    ->  Register = r(_, Term, _),
        Registers = [Register|_]
    ;   Registers = [First|Rest],
        ( arg(2, First, Held), Held == Term -> Register = First ; register(Rest, Term, Register) )
    ).

temporary(Registers, Register) :-
    register(Registers, _, Register).

%!  run_call(+Plan, +Module:atom, +Hints:list(pair), +Places:list(pair), -Text:atom,
%!           -Arguments:list) is det.
%
%   Hints and Places are Variable-PlaceVariable, for the core to read and to
%   bind. It does so for as many as it has room.

run_call(plan(Own, Instructions0), Module, Hints0, Places0, Text, Arguments) :-
    foldl(place_register(Own), Hints0, Hints1, Own, Some),
    foldl(place_register(Own), Places0, Places1, Some, Registers),
    maplist(exclude(==(none)), [Hints1, Places1], [Hints, Places]),
    partition(is_argument, Registers, Passed, Others),
    append(Passed, Others, Ordered),
    foldl(number_register, Ordered, 0, _),
    maplist(arg(2), Passed, Arguments),
    assembled(Instructions0, 0, Places, Instructions),
    numbered(plan(Module, Hints, Instructions), Plan),
    format(atom(Text), '~W', [Plan, [quoted(true), ignore_ops(true), character_escapes(true)]]).

place_register(Own, Variable-Place, Pair, Registers0, Registers) :-
    (   length(Registers0, Count),
        Count < 32,
        member(Register, Own),
        arg(2, Register, Held),
        Held == Variable
    ->  Holder = r(_, Place, argument),
        Pair = Register-Holder,
        append(Registers0, [Holder], Registers)
    ;   Pair = none,
        Registers = Registers0
    ).

is_argument(r(_, _, Kind)) :-
    Kind == argument.

number_register(r(N, _, _), N, Next) :-
    Next is N+1.

% An exit leaves only the places of the variables on its own path.
assembled([], _, _, []).
assembled([Instruction0|Rest0], At, Places, Instructions) :-
    (   Instruction0 = label(At)
    ->  assembled(Rest0, At, Places, Instructions)
    ;   (   Instruction0 = exit(End, Results, places(Seen))
        ->  include(is_on_path(Seen), Places, Own),
            Instruction = exit(End, Results, Own)
        ;   Instruction = Instruction0
        ),
        Instructions = [Instruction|Rest],
        Next is At+1,
        assembled(Rest0, Next, Places, Rest)
    ).

is_on_path(Seen, Register-_) :-
    is_needed(Seen, Register).

numbered(Term0, Term) :-
    (   Term0 = r(N, _, _)
    ->  Term = r(N)
    ;   compound(Term0)
    ->  compound_name_arguments(Term0, Name, Arguments0),
        maplist(numbered, Arguments0, Arguments),
        compound_name_arguments(Term, Name, Arguments)
    ;   Term = Term0
    ).
