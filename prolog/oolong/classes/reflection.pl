:- module(oolong_reflection,
          [ property/2,
            describe/1,
            owner_name/2,
            own_lines/3,
            term_text/2
          ]).
:- use_module(attributes).
:- use_module(hierarchy).
:- use_module('../base/registry').
:- use_module(rule_options).
:- use_module('../base/syntax').
:- use_module(library(apply)).
:- use_module(library(error)).
:- use_module(library(lists)).
:- set_prolog_flag(generate_debug_info, false).

/** <module> What a class or a unit is made of
*/

%!  property(?Owner, ?Property) is nondet.
%
%   Fails for a name that is no class and no unit.

property(Owner, Property) :-
    (   ground(Owner)
    ->  ( Owner = #Name, atom(Name) -> kind(Name, _) ; type_error(class, Owner) )
    ;   \+ Owner = #_
    ->  type_error(class, Owner)
    ;   findall(Each, ( Each = 'Object' ; class_declaration(Each, _, _, _, _) ; unit_declaration(Each, _, _, _) ), All),
        list_to_set(All, Names),
        member(Name, Names),
        Owner = #Name,
        catch(linearisation(Name, _), error(_, context(#_, _)), fail)
    ),
    (   ( var(Property) ; \+ \+ is_property(Property) )
    ->  findall(Property, has(Property, Name), Properties),
        member(Property, Properties)
    ;   domain_error(class_property, Property)
    ).

is_property(Property) :-
    memberchk(Property, [ kind(_), parent(_), ancestor(_), attribute(_, _), default(_, _), method(_, _),
                          derived(_), invariant(_), implements(_), file(_), line(_)
                        ]).

kind(Name, Kind) :-
    member(Kind, [class, unit]),
    declared_kind(Name, Kind),
    !.

has(kind(Kind), Name) :-
    kind(Name, Found),
    Kind = Found.
has(parent(#Parent), Name) :-
    parents(Name, Parents),
    member(Parent, Parents).
has(ancestor(#Ancestor), Name) :-
    linearisation(Name, [_|Ancestors]),
    member(Ancestor, Ancestors).
has(attribute(FullName, Type), Name) :-
    field(Name, field(FullName, Type, _)).
has(default(FullName, Value), Name) :-
    field(Name, field(FullName, _, value(Value))).
has(method(Selector, #Definer), Name) :-
    linearisation(Name, Line),
    findall(Selector, ( member(Owner, Line), own_method(Owner, Selector) ), All),
    list_to_set(All, Selectors),
    member(Selector, Selectors),
    definitions(from(Name), all, Selector, Definitions),
    findall(Owner, member(Owner-_, Definitions), Owners),
    list_to_set(Owners, Definers),
    member(Definer, Definers).
has(derived(Rule), Name) :-
    class_rule(Name, derived, Rule).
has(invariant(Rule), Name) :-
    class_rule(Name, invariants, Rule).
has(implements(Type), Name) :-
    linearisation(Name, Line),
    findall(Each,
            ( member(Owner, Line),
              declared_option(Owner, _:implements(Types)),
              ( is_list(Types) -> member(Each, Types) ; Each = Types )
            ),
            All),
    list_to_set(All, Implemented),
    member(Type, Implemented).
has(file(File), Name) :-
    origin(Name, File:_).
has(line(Line), Name) :-
    origin(Name, _:Line).

field(Name, Field) :-
    declared_kind(Name, class),
    class_fields(Name, Fields),
    member(Field, Fields).

own_method(Owner, Name/Arity) :-
    method_declaration(Owner, Name, Arity, _).

% A class has its last declaration, and a unit starts at its first.
origin(Name, Origin) :-
    findall(At, class_declaration(Name, _, _, _, At), Origins),
    ( last(Origins, Found) -> true ; once(unit_declaration(Name, _, _, Found)) ),
    Origin = Found.

%!  owner_name(@Owner, -Name:atom) is det.
%
%   Owner is `#Name`, a class or a unit.

owner_name(Owner, Name) :-
    (   \+ ground(Owner)
    ->  instantiation_error(Owner)
    ;   Owner = #Name,
        atom(Name)
    ->  ( kind(Name, _) -> true ; existence_error(class, Owner) )
    ;   type_error(class, Owner)
    ).

%!  describe(+Class) is det.

describe(#Class) :-
    parents(Class, Parents),
    findall(Text, ( member(Parent, Parents), term_text(#Parent, Text) ), Texts),
    atomic_list_concat(Texts, ', ', Extended),
    term_text(#Class, Name),
    ( Parents == [] -> format("class ~w~n", [Name]) ; format("class ~w extends ~w~n", [Name, Extended]) ),
    forall(member(Part, [attributes, rules, methods]), describe_part(Class, Part)).

describe_part(Class, Part) :-
    linearisation(Class, Line),
    ( Part == methods -> Owners = Line ; reverse(Line, Owners) ),
    findall(Owner-Text,
            ( member(Owner, Owners), own_line(Part, Owner, Item, Text), is_inherited(Item, Owner, Class) ),
            All),
    list_to_set(All, Lines),
    ( Lines == [] -> true ; format("  ~w~n", [Part]) ),
    forall(member(Owner-Text, Lines),
           (   Owner == Class
           ->  format("    ~w~n", [Text])
           ;   term_text(#Owner, From),
               format("    ~w  (from ~w)~n", [Text, From])
           )).

is_inherited(Item, Owner, Class) :-
    (   Item = Name/Arity
    ->  definitions(from(Class), all, Name/Arity, Definitions),
        memberchk(Owner-_, Definitions)
    ;   true
    ).

%!  own_lines(+Owner:atom, +Part:oneof([attributes,rules,methods]), -Lines:list(string)) is det.
%
%   What Owner itself declares, as text.

own_lines(Owner, Part, Lines) :-
    findall(Text, own_line(Part, Owner, _, Text), All),
    list_to_set(All, Lines).

own_line(attributes, Owner, field, Text) :-
    Owner \== 'Object',
    declared_class(Owner, _, Fields, _),
    member(field(FullName, Type, Default), Fields),
    functor(FullName, Name, _),
    ( Type == any -> Typed = "" ; term_text(Type, Shown), string_concat(": ", Shown, Typed) ),
    ( Default = value(Value) -> term_text(Value, Given), string_concat(" = ", Given, Set) ; Set = "" ),
    format(string(Text), "~q~w~w", [Name, Typed, Set]).
own_line(rules, Owner, rule, Text) :-
    member(Kind-Format, [derived-"derived ~q", invariants-"invariant ~q"]),
    own_rule(Owner, Kind, Name),
    format(string(Text), Format, [Name]).
own_line(rules, Owner, rule, Text) :-
    own_rule(Owner, reactions, Attribute-Name),
    term_text(Attribute, Shown),
    format(string(Text), "reaction ~q to ~w", [Name, Shown]).
own_line(methods, Owner, Name/Arity, Text) :-
    own_method(Owner, Name/Arity),
    format(string(Text), "~q/~d", [Name, Arity]).

%!  term_text(@Term, -Text:string) is det.

term_text(Term, Text) :-
    copy_term_nat(Term, Copy),
    numbervars(Copy, 0, _, [singletons(true)]),
    format(string(Text), "~W",
           [ Copy,
             [ quoted(true), numbervars(true), portray(true), max_depth(12), spacing(next_argument),
               module(oolong_syntax)
             ]
           ]).
