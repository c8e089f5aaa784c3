:- module(oolong_flow_sends,
          [ message_step/5,
            unit_goal_step/3
          ]).
:- use_module('../../base/clauses').
:- use_module('../../base/registry').
:- use_module('../../base/syntax').
:- use_module('../../classes/hierarchy').
:- use_module('../../compiler/linking/selectors').
:- use_module('../types/declarations').
:- use_module(descriptions).
:- use_module(families).
:- use_module(lookup).
:- use_module(survey).
:- use_module(values).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(pairs)).
:- set_prolog_flag(generate_debug_info, false).

/** <module> What a message does, as a step

The steps are those of walk.pl. A problem is problem(Kind, Culprit, Outcome,
About). Outcome says whether the goal `raises` or `fails`. About is
about(Word, Case): the atom in the source, and what the receiver is. For a
wrong type it is as(Type, about(Word, Case)), inside sure/1 if the receiver is not the cause.
*/

%!  message_step(+Missing:oneof([raises,fails]), +Mode, @Receiver, @Message, -Step) is det.
%
%   Message is no control construct. Missing is the outcome if no method answers.

message_step(Missing, Mode, Receiver, Message, Step) :-
    description(Receiver, Description),
    (   \+ callable(Message)
    ->  Step = all([])
    ;   Message = Where:Plain
    ->  (   callable(Plain),
            Plain \= _:_,
            \+ is_control(Plain),
            started(Where, Mode, Description, Plain, Starts)
        ->  cases_step(Starts, started_step(Missing, Receiver, Plain), Step)
        ;   Step = all([])
        )
    ;   sent_step(Description, Missing, Receiver, Message, Step)
    ).

sent_step(Description, Missing, Receiver, Message, Step) :-
    (   ( Description == any ; is_special(Message) )
    ->  Step = all([])
    ;   selector(Message, Name, Arity),
        answers(Description, Name/Arity, Answers),
        (   Answers = [_, _|_],
            exclude(is_unanswered, Answers, [First|Rest])
        ->  pairs_keys([First|Rest], Cases),
            Step = all([is(Receiver, Cases), Answered]),
            cases_step([First|Rest], case_step(Missing, Receiver, Message), Answered)
        ;   cases_step(Answers, case_step(Missing, Receiver, Message), Step)
        )
    ).

% A case that is no object raises an error of its own, which is not the checker's to report.
answers([], _, []).
answers([Case|Cases], Selector, Answers) :-
    (   ( Case = typed(_, _) -> Answer = by_type ; lookup(Case, Selector, Answer) )
    ->  Answers = [Case-Answer|More]
    ;   Answers = More
    ),
    answers(Cases, Selector, More).

is_unanswered(_-none).

is_special(Message) :-
    (   atom(Message)
    ->  memberchk(Message, [true, fail, false])
    ;   ( is_control(Message) -> true ; compound_name_arity(Message, '.', 2) )
    ).

cases_step(Cases, Stepper, Step) :-
    maplist(Stepper, Cases, All),
    sort(All, Steps),
    (   Steps = [Step]
    ->  true
    ;   Steps == []
    ->  Step = all([])
    ;   Step = cases(Steps)
    ).

case_step(Missing, Receiver, Message, typed(Name, Inner)-_, all([Checks, Step, Results])) :-
    !,
    signature_steps([Name], Message, typed(Name, Inner), Checks, Results),
    sent_step(Inner, Missing, Receiver, Message, Step).
case_step(Missing, Receiver, Message, Case-Answer, Step) :-
    answer_step(Answer, Missing, Case, Receiver, Message, Answered),
    (   Case \= object(_, _),
        family_types(Case, [Type|Types])
    ->  signature_steps([Type|Types], Message, Case, Checks, _),
        Step = all([Checks, Answered])
    ;   Step = Answered
    ).

answer_step(unknown, _, _, _, _, all([])).
answer_step(none, Missing, Case, _, Message, problem(no_method, Name/Arity, Missing, about(Name, Case))) :-
    selector(Message, Name, Arity).
answer_step(field(Value), _, _, _, Message, is(Argument, Value)) :-
    arg(1, Message, Argument).
answer_step(method(Id, _, Captured), _, Case, _, Message, call(definition(Id, Arity), Arguments, [[Case]|Captured])) :-
    arguments(Message, Arguments),
    length(Arguments, Arity).
answer_step(routines(Routines), _, Case, _, Message, Step) :-
    arguments(Message, Arguments),
    cases_step(Routines, routine_step(Case, Arguments), Step).
answer_step(builtin, _, Case, Receiver, Message, Step) :-
    ( builtin_step(Message, Case, Receiver, Found) -> Step = Found ; Step = all([]) ).

arguments(Message, Arguments) :-
    ( atom(Message) -> Arguments = [] ; compound_name_arguments(Message, _, Arguments) ).

% With static inheritance, a unit's clause may run for another than the receiver. A method that
% is sent no object, by `self` as a rule, is not worth reading again for each class that sends it.
routine_step(Case, Arguments, Routine, Step) :-
    (   Routine = in_unit(_, _, _, _)
    ->  routine_self(Routine, Self),
        Step = call(Routine, Arguments, [Self])
    ;   arg(2, Case, heirs),
        \+ ( member(Argument, Arguments), description(Argument, Description), has_objects(Description) )
    ->  Step = call(Routine, Arguments)
    ;   Step = call(Routine, Arguments, [[Case]])
    ).

%!  unit_goal_step(+Routine, +Goal:callable, -Step) is semidet.
%
%   Goal, in a clause of a unit, may be one of a unit's predicates.

unit_goal_step(Routine, Goal, Step) :-
    selector(Goal, Name, Arity),
    is_declared(Name/Arity),
    routine_self(Routine, Self),
    (   Self = [Family]
    ->  family_methods(Family, Name/Arity, Methods),
        Methods \== [],
        ( Methods = sure(Routines) -> followed(Routines, Answer) ; Answer = unknown ),
        answer_step(Answer, fails, Family, _, Goal, Step)
    ;   Step = all([])
    ).

% Each start is Case-Answer, for a message that says where its search begins.
started(Where, Mode, Description, Message, Starts) :-
    nonvar(Where),
    \+ is_special(Message),
    selector(Message, Name, Arity),
    (   Where = delegate(Other)
    ->  description(Other, [Case|Cases]),
        \+ builtin_selector(_, Name/Arity),
        forall(member(Each, [Case|Cases]), lookup(Each, Name/Arity, none)),
        Starts = [Case-none]
    ;   ( Where = super(#Owner) -> Start = after(Owner, Owner) ; Where = #Owner, Start = from(Owner) ),
        atom(Owner),
        description(#Owner, [Own]),
        Own \= instance(_, _),
        family_owners(Own, [_|_]),
        inherited_methods(Start, Name/Arity, Routines),
        Description = [_|_],
        maplist(start(Start-Mode, Own, Name/Arity, Routines), Description, Starts)
    ).

start(Start-Mode, Own, Name/Arity, Routines, Case, Case-Answer) :-
    functor(Case, Side, 2),
    memberchk(Side, [instance, class, unit]),
    (   Start = after(Owner, _),
        Mode == first                   % The next in the receiver's order may be any of these.
    ->  family_owners(Case, [First|Rest]),
        \+ ( member(Other, [First|Rest]), \+ inherits(Owner, Other),
             method_declaration(Other, Name, Arity, _) )
    ;   true
    ),
    (   Routines \== []
    ->  followed(Routines, Answer)
    ;   builtin_selector(Side, Name/Arity)
    ->  Answer = builtin
    ;   ( Own = unit(_, _) ; Side == unit ),
        program_may(assert(Name/Arity))
    ->  Answer = unknown
    ;   Answer = none
    ).

started_step(Missing, Receiver, Message, Case-Answer, Step) :-
    (   Answer == builtin,
        Message = new(_, _)
    ->  Step = all([])
    ;   answer_step(Answer, Missing, Case, Receiver, Message, Step)
    ).

% Checks are those of the arguments, and Results says what the type promises of them.
signature_steps(Types, Message, Case, all(Checks), all(Results)) :-
    selector(Message, Name, Arity),
    arguments(Message, Arguments),
    findall(Type-Declared,
            ( member(Type, Types), declared_signatures(Type, Signatures), member(Name/Arity-Declared, Signatures) ),
            Found),
    foldl(signature(Arguments, about(Name, Case)), Found, Checks-Results, []-[]).

signature(Arguments, About, Name-Declared, Steps0, Steps) :-
    foldl(argument(Name, About), Declared, Arguments, Steps0, Steps).

argument(Name, About, Mode-Written, Argument, Checks0-Results0, Checks-Results) :-
    with_self(Name, Written, Type),
    ( memberchk(Mode, [+, ++]) -> Outcome = raises ; Outcome = fails ),
    (   wrong_value(Argument, Type, Value)
    ->  Checks0-Results0 = [problem(wrong_type, Value, Outcome, as(Type, About))|Checks]-Results
    ;   Type = object(_),
        var(Argument)
    ->  type_description(Type, Description),
        Checks0-Results0 = Checks-[may_be(Argument, Description)|Results]
    ;   Checks0-Results0 = Checks-Results
    ).

builtin_step(Message, instance(Class, Reach), _, Step) :-
    (   access(Message, Attribute, Value, Outcome)
    ->  attribute_step(instance(Class, Reach), Outcome, Attribute, Value, Step)
    ;   Message = attribute(Attribute, Value)
    ->  listed_step(instance(Class, Reach), Attribute, Value, Step)
    ;   Message = referrer(_, Attribute)
    ->  listed_step(instance('Object', heirs), Attribute, _, Step)
    ;   Message = setmethod(Label, Definition),
        Step = defined(Label, Definition)
    ).
builtin_step(Message, class(Class, Reach), Receiver, Step) :-
    (   memberchk(Message, [new(Instance, Inits), newCObject(Instance, Inits)])
    ->  sent_step([class(Class, Reach)], raises, Receiver, newObject(Instance, Inits), Step)
    ;   Message = newObject(Instance, Inits)
    ->  inits(Inits, Pairs),
        maplist(pair_step(instance(Class, Reach), raises), Pairs, Steps),
        Step = all([is(Instance, [instance(Class, Reach)])|Steps])
    ;   ( Message = instance(Instance), Conditions = [] ; Message = find(Instance, Conditions) )
    ->  items(Conditions, Items),
        convlist(condition, Items, Pairs),
        maplist(pair_step(instance(Class, heirs), fails), Pairs, Steps),
        description(Instance, Known),
        members(Known, Class, Members),
        append(Steps, [is(Instance, Members)], All),
        Step = all(All)
    ).

% With an object that is known, instance/1 is a test of its class.
members(Known, Class, Members) :-
    ( Known == any -> Members = [instance(Class, heirs)] ; include(may_be_member(Class), Known, Members) ).

may_be_member(_, typed(_, _)).
may_be_member(Class, instance(Own, Reach)) :-
    family_owners(instance(Own, Reach), Owners),
    ( Owners == unknown -> true ; memberchk(Class, Owners) ).

% These pick from a list of attributes, and so fail for one that is not on it.
listed_step(Family, Attribute, Value, Step) :-
    attribute_step(Family, fails, Attribute, Value, Checked),
    ( Checked = problem(Kind, Culprit, _, About) -> Step = problem(Kind, Culprit, fails, About) ; Step = Checked ).

access(getval(Attribute, Value), Attribute, Value, fails).
access(getval(Attribute, Value, _), Attribute, Value, fails).
access(getv(Attribute, Value), Attribute, Value, fails).
access(getv(Attribute, Value, _), Attribute, Value, fails).
access(setval(Attribute, Value), Attribute, Value, raises).
access(setval(Attribute, Value, _), Attribute, Value, raises).
access(setvalc(Attribute, Value), Attribute, Value, raises).
access(setvalc(Attribute, Value, _), Attribute, Value, raises).
access(delete(Attribute), Attribute, _, raises).
access(why(Attribute, _), Attribute, _, fails).

% The values of a dict may be converted.
inits(Inits, Pairs) :-
    (   is_dict(Inits)
    ->  findall(Key-_, ( get_dict(Key, Inits, _), atom(Key) ), Pairs)
    ;   items(Inits, Items),
        convlist(init, Items, Pairs)
    ).

init(Attribute := Value, Attribute-Value).

condition(Attribute = Value, Attribute-Value).
condition(Attribute < _, Attribute-_).
condition(Attribute =< _, Attribute-_).
condition(Attribute > _, Attribute-_).
condition(Attribute >= _, Attribute-_).
condition(ascending(Attribute), Attribute-_).
condition(descending(Attribute), Attribute-_).

% Those of a list, or a partial one, that are written out.
items(List, Items) :-
    (   nonvar(List),
        List = [First|Rest]
    ->  ( var(First) -> Items = More ; Items = [First|More] ),
        items(Rest, More)
    ;   Items = []
    ).

pair_step(Family, Outcome, Attribute-Value, Step) :-
    attribute_step(Family, Outcome, Attribute, Value, Step).

attribute_step(Family, Outcome, Given, Value, Step) :-
    (   ( var(Given) -> known_atom(Given, Attribute) ; Attribute = Given ),
        callable(Attribute),
        family_attribute(Family, Attribute, Types)
    ->  selector(Attribute, Name, _),
        (   Types == []
        ->  ( var(Given) -> Word = [] ; Word = Name ),
            ( ground(Attribute) -> Culprit = Attribute ; Culprit = Name ),
            Step = problem(no_attribute, Culprit, raises, about(Word, Family))
        ;   Types = [Type|Others],
            wrong_value(Value, Type, Wrong),
            forall(member(Other, Others), wrong_value(Value, Other, _))
        ->  About = as(Type, about(Name, Family)),
            ( nonvar(Given), is_wrong_everywhere(Name, Value) -> How = sure(About) ; How = About ),
            Step = problem(wrong_type, Wrong, Outcome, How)
        ;   maplist(type_description, Types, Descriptions),
            either_of(Descriptions, Description),
            Step = is(Value, Description)
        )
    ;   Step = all([])
    ).

% Value is written out, and no attribute of this name takes it.
is_wrong_everywhere(Name, Value) :-
    ground(Value),
    family_attribute(instance('Object', heirs), Name, [First|Rest]),
    forall(member(Type, [First|Rest]), wrong_value(Value, Type, _)).
