:- module(oolong_selectors,
          [ own_selector/2,
            builtin_selector/2,
            method_suggestion/4,
            unknown_method_error/3
          ]).
:- use_module('../../base/native').
:- use_module('../../base/registry').
:- use_module('../../base/syntax').
:- use_module('../../classes/builtins').
:- use_module('../../classes/hierarchy').
:- use_module('../../classes/spelling').
:- use_module(forms).
:- use_module(library(lists)).
:- set_prolog_flag(generate_debug_info, false).

/** <module> The messages that a receiver answers

A Kind is as receiver/2 gives it, and a selector is Name/Arity.
*/

%!  own_selector(+Kind, ?Selector) is nondet.
%
%   The program has given the receiver this method.

own_selector(object(Object), Label/Arity) :-
    object_labels(Object, Labels),
    member(Label, Labels),
    object_slot(Object, Label, Slot),
    catch(slot_answers(Slot, Arity), error(_, _), fail).
own_selector(instance(Class, _, Methods), Selector) :-
    (   Methods = value(Object),
        own_selector(object(Object), Selector)
    ;   declared_selector(Class, Selector)
    ).
own_selector(class(Class), Selector) :-
    declared_selector(Class, Selector).
own_selector(unit(Unit), Selector) :-
    declared_selector(Unit, Selector).

declared_selector(Heir, Name/Arity) :-
    linearisation(Heir, Line),
    member(Owner, Line),
    method_declaration(Owner, Name, Arity, _).

%!  builtin_selector(?Side:oneof([class,instance,unit]), ?Selector) is nondet.

builtin_selector(Side, Name/Arity) :-
    ( ground(Name/Arity) -> functor(Message, Name, Arity) ; true ),
    (   builtin(Side, Message, _, _, _)
    ;   Side = unit,
        member(Message, [phrase(_, _), phrase(_, _, _)])
    ),
    functor(Message, Name, Arity).

%!  unknown_method_error(+Receiver, +Kind, +Selector)
%
%   @error existence_error(method, Selector), which says what Receiver is.

unknown_method_error(Receiver, Kind, Selector) :-
    (   ( Kind = object(_) ; Kind = instance(_, _, value(_)) )
    ->  method_suggestion(Kind, Selector, Suggestion)
    ;   linked(suggestion(Kind, Selector), Suggestion, method_suggestion(Kind, Selector, Suggestion))
    ),
    what(Kind, What),
    format(atom(Comment), 'sent to ~W~w~w',
           [Receiver, [quoted(true), portray(true), max_depth(8), module(oolong_syntax)], What, Suggestion]),
    throw(error(existence_error(method, Selector), context(_, Comment))).

method_suggestion(Kind, Selector, Suggestion) :-
    findall(Own, own_selector(Kind, Own), All),
    functor(Kind, Side, _),
    method_suggestion(Side, All, Selector, Suggestion).

%!  method_suggestion(+Side:atom, +Own:list, +Selector, -Suggestion) is det.
%
%   What to say of a receiver that has the methods Own, and did not answer Selector.

method_suggestion(Side, All, Selector, Suggestion) :-
    list_to_set(All, Selectors),
    findall(Builtin, builtin_selector(Side, Builtin), Builtins),
    append(Selectors, Builtins, Answered),
    (   memberchk(Selector, Answered)   % The search did not start at the receiver.
    ->  Suggestion = ', which has one, but not where the search started'
    ;   Side == class,
        builtin_selector(instance, Selector)
    ->  Suggestion = ': only its instances answer that'
    ;   Side == instance,
        builtin_selector(class, Selector)
    ->  Suggestion = ': only the class itself answers that'
    ;   nearest(Selector, Answered, Near)
    ->  suggestion(Selector, [Near], Suggestion)
    ;   suggestion(Selector, Selectors, Suggestion)
    ).

what(instance(Class, _, _), What) :-
    format(atom(What), ', of the class #~q', [Class]).
what(class(_), ', a class').
what(unit(_), ', a unit').
what(object(_), '').
