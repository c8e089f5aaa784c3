:- module(oolong_routes,
          [ message_key/5
          ]).
:- use_module('../../classes/attributes').
:- use_module('../../classes/builtins').
:- use_module(compose).
:- use_module('../../classes/hierarchy').
:- use_module(methods).
:- use_module('../../base/native').
:- use_module('../../base/registry').
:- use_module('../specialise').
:- use_module('../../base/syntax').
:- use_module(library(apply)).
:- use_module(library(lists)).
:- set_prolog_flag(generate_debug_info, false).

/** <module> Finding the method that answers a message

The answer is a key of method/3. The core remembers the keys of ordinary
messages as _routes_, so this runs once for each class and selector.
*/

%!  message_key(+Receiver, +Start, +Mode, +Selector, -Key) is semidet.
%
%   Receiver is a kind, as receiver/2 gives. The search starts at the
%   receiver's `own` methods, at(Kind) another's, or after(Owner).

message_key(Receiver, Start, Mode, Selector, Key) :-
    ( Start == own -> Where = at(Receiver) ; Where = Start ),
    (   own_slot(Where, Selector, Slot)
    ->  Key = Slot
    ;   owner(Receiver, Self),
        search_start(Where, Self, From),
        linked(key(Self, From, Mode, Selector), Key, link_key(Self, From, Mode, Selector, Key)),
        Key \== none
    ).

own_slot(at(Kind), Name/Arity, Slot) :-
    (   Kind = object(Object)
    ->  true
    ;   Kind = instance(_, _, value(Object))
    ),
    object_slot(Object, Name, Slot),
    slot_answers(Slot, Arity).

owner(instance(Class, _, _), instance(Class)).
owner(class(Class), class(Class)).
owner(unit(Unit), unit(Unit)).
owner(object(_), object).

search_start(at(Kind), _, from(Name)) :-
    owner(Kind, Owner),
    compound(Owner),
    arg(1, Owner, Name).
search_start(after(Owner), Self, after(Owner, Heir)) :-
    (   compound(Self),
        arg(1, Self, Heir),
        inherits(Heir, Owner)
    ->  true
    ;   Heir = Owner
    ).

link_key(Owner, From, Mode, Name/Arity, Key) :-
    functor(Message, Name, Arity),
    (   answer(Owner, From, Mode, Self, Message, Goal)
    ->  method_key(Self, Message, Goal, Key),
        (   is_ordinary(Owner, From, Mode, Message)
        ->  Owner =.. [Side, Class],
            specialised(Side, Class, Self, Goal, Body),
            method_key(Self, Message, Body, Routed),
            ( Side == instance -> ToInstance = true ; ToInstance = false ),
            define_route(Class, ToInstance, Message, Routed)
        ;   true
        )
    ;   Key = none
    ).

% setmethod/2 has no route, because its definition needs the sender's module.
is_ordinary(Owner, from(Name), all, Message) :-
    compound(Owner),
    arg(1, Owner, Name),
    Message \= setmethod(_, _).

answer(Owner, From, Mode, Self, Message, Goal) :-
    selector(Message, Name, Arity),
    definitions(From, Mode, Name/Arity, Definitions),
    (   Definitions == []
    ->  builtin_answer(Owner, Mode, Self, Message, Goal)
    ;   arg(1, From, Start),
        maplist(definition_goal(Owner, Self, Start, Message), Definitions, Goals),
        disjunction(Goals, Goal)
    ).

definition_goal(Owner, Self, Start, Message, Definer-Module, Goal) :-
    (   declared_kind(Definer, class)
    ->  method_goal(Definer, Message, Self, Plain),
        Goal = Module:Plain
    ;   unit_goal(Owner, Self, Start, Definer-Module, Message, Goal)
    ).

builtin_answer(unit(Unit), _, _, Message, Module:Message) :-
    !,
    memberchk(Message, [phrase(_, _), phrase(_, _, _)]),
    unit_module(Unit, Module).
builtin_answer(Owner, Mode, Self, Message, Goal) :-
    Owner =.. [Side, Class],
    once(builtin(Side, Message, Mode, Self, Builtin)),
    class_fields(Class, _),
    builtin_goal(Builtin, Class, Mode, Self, Goal).

builtin_goal((First, Second), Class, Mode, Self, (Goal1, Goal2)) :-
    !,
    builtin_goal(First, Class, Mode, Self, Goal1),
    builtin_goal(Second, Class, Mode, Self, Goal2).
builtin_goal(to_self(Message), Class, Mode, Self, Goal) :-
    !,
    answer(class(Class), from(Class), Mode, Self, Message, Goal).
builtin_goal(Goal, _, _, _, oolong_builtins:Goal).
