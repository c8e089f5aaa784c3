:- module(oolong_registry,
          [ class_declaration/5,
            unit_declaration/4,
            instance_declaration/4,
            method_declaration/4,
            unit_term/4,
            declared_class/4,
            declared_instance/3,
            declared_kind/2,
            linked/3,
            declarations_changed/0
          ]).
:- use_module(native).
:- use_module(syntax).
:- use_module(library(lists)).
:- set_prolog_flag(generate_debug_info, false).

/** <module> What programs have declared, and what follows from it

Declarations are facts that belong to their source files, so reloading,
.qlf files and saved states need no help. All that follows from them is
_linked_ on first use, and dropped when any of them changes. Names here
are atoms, without `#`.
*/

%!  class_declaration(?Name:atom, ?Parents:list, ?Fields:list, ?Condition, ?Place) is nondet.
%!  unit_declaration(?Name:atom, ?Parents:list, ?Inheritance:atom, ?Place) is nondet.
%!  instance_declaration(?Name:atom, ?Class:atom, ?Inits:list, ?Place) is nondet.
%!  method_declaration(?Owner:atom, ?Name:atom, ?Arity:nonneg, ?Module:atom) is nondet.
%!  unit_term(?Unit:atom, ?Module:atom, ?Term, ?Place) is nondet.
%
%   Place is File:Line, or `-` at run time. A field is
%   field(FullName, Type, Default), with Default value(Term) or `absent`.
%   Condition is `none` or condition(Self, Goal).

:- multifile
    class_declaration/5, unit_declaration/4, instance_declaration/4,
    method_declaration/4, unit_term/4.
:- dynamic
    class_declaration/5, unit_declaration/4, instance_declaration/4,
    method_declaration/4, unit_term/4.

:- dynamic link/3.                      % Hash, Key, Value
:- volatile link/3.
:- meta_predicate linked(+, -, 0).

%!  declared_class(+Name:atom, -Parents:list, -Fields:list, -Condition) is semidet.
%!  declared_instance(+Name:atom, -Class:atom, -Inits:list) is semidet.
%
%   The declaration in force, which is the last.

declared_class('Object', [], [field(class(#'Object'), any, absent)], none) :-
    !.
declared_class(Name, Parents, Fields, Condition) :-
    findall(class(P, F, C), class_declaration(Name, P, F, C, _), All),
    last(All, class(Parents, Fields, Condition)).

declared_instance(Name, Class, Inits) :-
    findall(C-I, instance_declaration(Name, C, I, _), All),
    last(All, Class-Inits).

%!  declared_kind(+Name:atom, ?Kind:oneof([instance,class,unit])) is nondet.

declared_kind(Name, instance) :-
    \+ \+ instance_declaration(Name, _, _, _).
declared_kind(Name, class) :-
    \+ \+ ( Name == 'Object' ; class_declaration(Name, _, _, _, _) ).
declared_kind(Name, unit) :-
    \+ \+ unit_declaration(Name, _, _, _).

%!  linked(+Key:ground, -Value, :Goal) is semidet.
%
%   Value is what Goal binds it to, kept until a declaration changes.

linked(Key, Value, Goal) :-
    term_hash(Key, Hash),
    (   link(Hash, Key, Known)
    ->  Value = Known
    ;   notrace(with_mutex(oolong, add_link(Hash, Key, Value, Goal)))
    ).

add_link(Hash, Key, Value, Goal) :-
    (   link(Hash, Key, Known)
    ->  Value = Known
    ;   call(Goal)
    ->  assertz(link(Hash, Key, Value))
    ).

%!  declarations_changed is det.

declarations_changed :-
    with_mutex(oolong, unlink).

unlink :-
    retractall(link(_, _, _)),
    forget_links.
