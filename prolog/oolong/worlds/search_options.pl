:- module(oolong_search_options,
          [ check_search_options/1,
            search_setting/3,
            ignored_attributes/2
          ]).
:- use_module('../classes/attributes').
:- use_module('../classes/rule_options').
:- use_module('../base/registry').
:- use_module('../base/syntax').
:- use_module(library(apply)).
:- use_module(library(error)).
:- use_module(library(lists)).
:- set_prolog_flag(generate_debug_info, false).

/** <module> The options of world_search/4
*/

%!  check_search_options(@Options) is det.

check_search_options(Options) :-
    must_be(list, Options),
    maplist(check_option, Options).

check_option(Option) :-
    must_be(nonvar, Option),
    (   option_check(Option, Check)
    ->  call(Check)
    ;   domain_error(search_option, Option)
    ).

option_check(strategy(Strategy), check_strategy(Strategy)).
option_check(cost(Cost), must_be(callable, Cost)).
option_check(key(Key), must_be(callable, Key)).
option_check(ignore(Names), must_be(list, Names)).
option_check(max_states(Most), check_limit(Most)).
option_check(max_depth(Most), check_limit(Most)).
option_check(solutions(Which), check_solutions(Which)).
option_check(statistics(Dict), check_statistics(Dict)).

:- public check_strategy/1, check_limit/1, check_solutions/1, check_statistics/1.

check_strategy(Strategy) :-
    must_be(nonvar, Strategy),
    (   ( Strategy = astar(Heuristic) ; Strategy = greedy(Heuristic) )
    ->  must_be(callable, Heuristic)
    ;   memberchk(Strategy, [bfs, dfs])
    ->  true
    ;   domain_error(search_strategy, Strategy)
    ).

check_limit(Most) :-
    ( Most == inf -> true ; must_be(nonneg, Most) ).

check_solutions(Which) :-
    must_be(nonvar, Which),
    ( memberchk(Which, [first, all]) -> true ; domain_error(search_solutions, Which) ).

check_statistics(Dict) :-
    ( ( var(Dict) ; is_dict(Dict) ) -> true ; type_error(dict, Dict) ).

%!  search_setting(+Name:atom, +Options, -Value) is det.
%
%   Options is Module:List. A closure that is not given is `none`.

search_setting(strategy, _:Options, Name) :-
    (   memberchk(strategy(Strategy), Options)
    ->  functor(Strategy, Name, _)
    ;   memberchk(cost(_), Options)
    ->  Name = astar
    ;   Name = bfs
    ).
search_setting(estimate, Module:Options, Closure) :-
    (   memberchk(strategy(Strategy), Options),
        compound(Strategy)
    ->  arg(1, Strategy, Heuristic),
        Closure = Module:Heuristic
    ;   Closure = none
    ).
search_setting(cost, Module:Options, Closure) :-
    ( memberchk(cost(Cost), Options) -> Closure = Module:Cost ; Closure = none ).
search_setting(key, Module:Options, Closure) :-
    ( memberchk(key(Key), Options) -> Closure = Module:Key ; Closure = none ).
search_setting(max_states, _:Options, Limit) :-
    ( memberchk(max_states(Most), Options) -> Limit is min(Most, 1<<62) ; Limit is 1<<62 ).
search_setting(max_depth, _:Options, Limit) :-
    ( memberchk(max_depth(Most), Options) -> Limit = Most ; Limit = inf ).
search_setting(solutions, _:Options, Which) :-
    ( memberchk(solutions(Given), Options) -> Which = Given ; Which = first ).

%!  ignored_attributes(+Options:list, -Attributes:list) is det.
%
%   Attributes are the core's names for all that the options ignore.
%
%   @error existence_error(attribute, Name) if no class has it.

ignored_attributes(Options, Attributes) :-
    findall(Attribute,
            ( member(ignore(Names), Options), member(Name, Names), meaning(Name, Attribute) ),
            All),
    sort(All, Attributes).

meaning(Name, Attribute) :-
    (   full_name(Name, FullName)
    *-> ( FullName == class(#'Object') -> Attribute = class ; Attribute = FullName )
    ;   existence_error(attribute, Name)
    ).

full_name(Name, FullName) :-
    (   var(Name)
    ->  instantiation_error(Name)
    ;   atom(Name)
    ->  linked(full_names(Name), FullNames, findall(Found, declared_as(Name, Found), FullNames)),
        member(FullName, FullNames)
    ;   compound(Name),
        compound_name_arguments(Name, Short, [Owner])
    ->  (   ground(Owner)
        ->  Owner = #Class,
            atom(Class),
            declared_kind(Class, class),
            find_attribute(Class, first, Name, field(FullName, _, _))
        ;   full_name(Short, FullName),
            subsumes_term(Name, FullName)
        )
    ;   type_error(attribute, Name)
    ).

declared_as(Name, FullName) :-
    ( Class = 'Object' ; class_declaration(Class, _, _, _, _) ),
    declared_class(Class, _, Fields, _),
    FullName =.. [Name, #Class],
    (   memberchk(field(FullName, _, _), Fields)
    ->  true
    ;   own_rule(Class, derived, Name)
    ).
