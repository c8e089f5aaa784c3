:- module(oolong_rule_checks,
          [ check_rules/2
          ]).
:- use_module('../base/registry').
:- use_module('../base/syntax').
:- use_module('../classes/attributes').
:- use_module('../classes/hierarchy').
:- use_module('../classes/rule_options').
:- use_module(invariants, []).
:- use_module(library(apply)).
:- use_module(library(error)).
:- set_prolog_flag(generate_debug_info, false).

/** <module> Checking the rules that a class declares

What runs them is loaded with this file, and so not by the first change.
*/

%!  check_rules(+Class:atom, +Option:compound) is det.
%
%   Raise if a rule in Option is malformed, or names what Class lacks.

check_rules(Class, Option) :-
    Option =.. [Kind, Rules],
    catch(( must_be(list, Rules), maplist(check_rule(Class, Kind), Rules) ),
          error(Formal, _),
          ( format(atom(Comment), 'in its option ~w/1', [Kind]),
            throw(error(Formal, context(#Class, Comment)))
          )).

check_rule(Class, Kind, Rule) :-
    (   is_rule(Kind, Rule)
    ->  check_names(Kind, Rule, Class)
    ;   Kind == reactions,
        \+ ( subsumes_term(_-_, Rule), Rule = Attribute-_, callable(Attribute) )
    ->  ( ground(Rule) -> type_error(pair, Rule) ; instantiation_error(Rule) )
    ;   ( Kind == reactions -> Rule = _-Name ; Name = Rule ),
        must_be(atom, Name)
    ).

check_names(derived, Name, Class) :-
    declared_class(Class, _, Fields, _),
    FullName =.. [Name, #Class],
    (   ( Name == class ; memberchk(field(FullName, _, _), Fields) )
    ->  domain_error(unique_attribute, FullName)
    ;   must_have_method(Class, Name/1)
    ).
check_names(invariants, Name, Class) :-
    must_have_method(Class, Name/0).
check_names(reactions, Attribute-Name, Class) :-
    once(attribute(Class, first, Attribute, Field)),
    must_be_writable(Field),
    must_have_method(Class, Name/2).

must_have_method(Class, Selector) :-
    (   definitions(from(Class), first, Selector, [_|_])
    ->  true
    ;   existence_error(method, Selector)
    ).
