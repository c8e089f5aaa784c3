:- module(oolong_flow_slots,
          [ building_step/3,
            definition_step/4,
            definition_clause/6
          ]).
:- use_module('../../base/clauses').
:- use_module('../../base/syntax').
:- use_module(descriptions).
:- use_module(memory).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- set_prolog_flag(generate_debug_info, false).

/** <module> What building a value object does, as a step

A definition is the routine definition(Id, Arity). Its arguments are those of
the message, then `self`, then the variables of the definition. At is the
place of the walk: see walk.pl.
*/

%!  building_step(+Goal:callable, +At:dict, -Step) is semidet.
%
%   Goal is one of Oolong's that make a value object.

building_step(make_object(Pairs, Object), At, Step) :-
    (   is_list(Pairs),
        maplist(labelled_slot(At), Pairs, Unordered),
        sort(1, @<, Unordered, Slots),
        same_length(Pairs, Slots)
    ->  made_step(Object, object(closed, Slots), Slots, Step)
    ;   Step = is(Object, [object(open, [])])
    ).
building_step(ext(Old, Label, Definition, New), At, Step) :-
    change_step(ext, Old, Label-Definition, New, At, Step).
building_step(over(Old, Label, Definition, New), At, Step) :-
    change_step(over, Old, Label-Definition, New, At, Step).
building_step(object_put(Old, Label, Definition, New), At, Step) :-
    change_step(put, Old, Label-Definition, New, At, Step).

change_step(How, Old, Pair, New, At, Step) :-
    description(Old, Description),
    findall(Case, object_case(Description, Case), Cases),
    (   Cases \== [],
        labelled_slot(At, Pair, Slot)
    ->  Pair = Given-_,
        maplist(changed(How, Given, Slot, New), Cases, Steps),
        ( Steps = [Step] -> true ; Step = cases(Steps) )
    ;   Step = is(New, [object(open, [])])
    ).

object_case(any, object(open, [])).
object_case([First|Rest], Case) :-
    member(Each, [First|Rest]),
    ( Each = typed(_, Inner) -> object_case(Inner, Case) ; Each = object(_, _), Case = Each ).

changed(How, Given, Label-Slot, New, object(Extent, Slots0), Step) :-
    ( var(Given) -> Word = [] ; Word = Label ),
    (   How == ext,
        memberchk(Label-_, Slots0)
    ->  Step = problem(has_label, Label, fails, about(Word, object(Extent, Slots0)))
    ;   How-Extent == over-closed,
        \+ memberchk(Label-_, Slots0)
    ->  Step = problem(no_label, Label, fails, about(Word, object(Extent, Slots0)))
    ;   sort(1, @<, [Label-Slot|Slots0], Slots),
        made_step(New, object(Extent, Slots), [Label-Slot], Step)
    ).

% A new method is read once for any receiver, and once for the object that first has it.
made_step(Object, Case, NewSlots, all([is(Object, [Case])|Steps])) :-
    findall(Step,
            ( member(_-Slot, NewSlots),
              ( Self = any ; Case = object(closed, _), Self = [Case] ),
              reading(Slot, Self, Step)
            ),
            Steps).

reading(method(Id, Arities, Captured), Self, read(definition(Id, Arity), Descriptions, Which)) :-
    member(Arity, Arities),
    length(Arguments, Arity),
    maplist(=(any), Arguments),
    append(Arguments, [Self|Captured], Descriptions),
    ( Self == any -> Which = all ; Which = sure ).

%!  definition_step(@Label, @Definition, +At:dict, -Step) is det.
%
%   Step reads a definition that is no part of a value object.

definition_step(Label, Definition, At, all(Steps)) :-
    findall(Step, ( labelled_slot(At, Label-Definition, _-Slot), reading(Slot, any, Step) ), Steps).

labelled_slot(At, Pair, Label-Slot) :-
    nonvar(Pair),
    Pair = Given-Definition,
    known_atom(Given, Label),
    (   nonvar(Definition),
        Definition = value(Value)
    ->  description(Value, Description),
        shallow(2, Description, Shallow),
        Slot = field(Shallow)
    ;   phrase(rules(Definition, Quantified, []), Rules)
    ->  method_slot(Definition, Quantified, Rules, At, Slot)
    ;   Slot = unknown
    ).

rules(Definition, Quantified0, Quantified) -->
    { nonvar(Definition) },
    (   { Definition = all(Inner) }
    ->  rules(Inner, Quantified0, Quantified)
    ;   { Definition = all(Variables, Inner) }
    ->  { term_variables(Variables, Quantified0, Quantified1) },
        rules(Inner, Quantified1, Quantified)
    ;   { Definition = (Left & Right) }
    ->  rules(Left, Quantified0, Quantified1),
        rules(Right, Quantified1, Quantified)
    ;   { Quantified0 = Quantified },
        alternative(Definition)
    ).

alternative(value(Value)) -->
    [rule([Value], _, true)].
alternative(Definition) -->
    { ( Definition = (Left :- Body) -> true ; Left-Body = Definition-true ),
      nonvar(Left),
      Left = Self::Head,
      callable(Head),
      with_arguments(Head, [], Plain),
      Plain =.. [_|Arguments]
    },
    [rule(Arguments, Self, Body)].

method_slot(Definition, Quantified, Rules, At, method(Id, Arities, Captured)) :-
    term_variables(Definition, Variables),
    maplist(captured(Quantified), Variables, Captured),
    findall(Arity, ( member(rule(Arguments, _, _), Rules), length(Arguments, Arity) ), All),
    sort(All, Arities),
    _{module:Module, origin:Origin, text:Text} :< At,
    copy_term_nat(Definition, Plain),
    variant_sha1(Module-Origin-Plain, Id),
    (   recall(definition(Id), _)
    ->  true
    ;   copy_term_nat(definition(Rules, Variables, Module, Origin-Text), Stored),
        remember(definition(Id), Stored)
    ).

captured(Quantified, Variable, Shallow) :-
    (   member(Fresh, Quantified),
        Fresh == Variable
    ->  Shallow = any
    ;   description(Variable, Description),
        shallow(2, Description, Shallow)
    ).

%!  definition_clause(+Routine, -Arguments:list, -Body, -Module:atom, -Origin, -Text) is nondet.
%
%   Text is the body of the clause that the definition is written in.

definition_clause(definition(Id, Arity), Arguments, Body, Module, Origin, Text) :-
    recall(definition(Id), definition(Rules, Variables, Module, Origin-Text)),
    member(rule(Own, Self, Body), Rules),
    length(Own, Arity),
    append(Own, [Self|Variables], Arguments).
