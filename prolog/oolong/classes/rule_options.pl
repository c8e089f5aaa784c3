:- module(oolong_rule_options,
          [ own_rule/3,
            class_rule/3,
            is_rule/2,
            field_reactions/3,
            has_watching_rules/0
          ]).
:- use_module(hierarchy).
:- use_module('../base/native').
:- use_module('../base/registry').
:- use_module(library(lists)).
:- set_prolog_flag(generate_debug_info, false).

/** <module> The rules that a class declares and inherits

A _kind_ of rule is the name of its option: `derived`, `invariants` or
`reactions`. What is malformed there has been reported, and is passed over.
*/

%!  own_rule(?Class:atom, ?Kind:atom, -Rule) is nondet.

own_rule(Class, Kind, Rule) :-
    declared_option(Class, _:Option),
    Option =.. [Kind, Rules],
    is_list(Rules),
    member(Declared, Rules),
    is_rule(Kind, Declared),
    Rule = Declared.

%!  is_rule(+Kind:atom, @Rule) is semidet.

is_rule(derived, Name) :-
    atom(Name).
is_rule(invariants, Name) :-
    atom(Name).
is_rule(reactions, Rule) :-
    subsumes_term(_-_, Rule),
    Rule = Attribute-Name,
    callable(Attribute),
    atom(Name).

%!  class_rule(+Class:atom, +Kind:atom, -Rule) is nondet.
%
%   Each once, with those of the ancestors first.

class_rule(Class, Kind, Rule) :-
    linearisation(Class, Line),
    reverse(Line, Downwards),
    findall(Own, ( member(Owner, Downwards), own_rule(Owner, Kind, Own) ), All),
    list_to_set(All, Rules),
    member(Rule, Rules).

%!  field_reactions(+Class:atom, +FullName:compound, -Names:list(atom)) is det.
%
%   The methods that an instance of Class is sent after a write of FullName.

field_reactions(Class, FullName, Names) :-
    (   has_watching_rules
    ->  linked(reactions(Class, FullName), Names, find_reactions(Class, FullName, Names))
    ;   Names = []
    ).

find_reactions(Class, FullName, Names) :-
    functor(FullName, Short, _),
    findall(Name, ( class_rule(Class, reactions, Written-Name), memberchk(Written, [Short, FullName]) ), All),
    list_to_set(All, Names).

%!  has_watching_rules is semidet.
%
%   Some class has an invariant or a reaction. The core knows the answer
%   afterwards, as it must before it writes anything by itself.

has_watching_rules :-
    linked(vigilance, Found,
           ( ( member(Kind, [invariants, reactions]), own_rule(_, Kind, _) -> Found = true ; Found = false ),
             set_vigilance(Found)
           )),
    Found == true.
