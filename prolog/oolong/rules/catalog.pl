:- module(oolong_catalog,
          [ prepare_world/1
          ]).
:- use_module('../base/native').
:- use_module('../base/registry').
:- use_module('../base/syntax').
:- use_module('../classes/hierarchy').
:- use_module('../classes/receivers').
:- use_module('../classes/rule_options').
:- use_module(library(lists)).
:- set_prolog_flag(generate_debug_info, false).

/** <module> What the core needs before a query or a rule can run
*/

%!  prepare_world(+World) is det.
%
%   The core knows the named instances and the invariants that are declared,
%   and World, the current one, stores each named instance.

prepare_world(World) :-
    linked(catalog, true, link_catalog),
    store_named_instances(World).

link_catalog :-
    ignore(has_watching_rules),
    named_instances(Instances),
    findall(Name-Class, ( member(#Name, Instances), declared_instance(Name, Class, _) ), Named),
    findall(Heir, heir_with_invariants(Heir), Heirs),
    sort(Heirs, Classes),
    findall(Class-Names,
            ( member(Class, Classes), findall(Name, class_rule(Class, invariants, Name), Names) ),
            Invariants),
    define_catalog(Named, Invariants).

% A class whose ancestry is unsound has no instances.
heir_with_invariants(Heir) :-
    setof(Class, Name^own_rule(Class, invariants, Name), Classes),
    member(Class, Classes),
    catch(linearisation(Class, _), error(_, context(#_, _)), fail),
    descendants(Class, Heirs),
    member(Heir, Heirs).
