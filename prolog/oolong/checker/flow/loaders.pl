:- module(oolong_flow_loaders, [may_load_code/2]).
:- use_module('../../base/clauses').
:- use_module(memory).
:- use_module(sources).
:- use_module(library(lists)).
:- use_module(library(occurs)).
:- set_prolog_flag(generate_debug_info, false).

/** <module> Clauses that load code, and so may give their receivers any method
*/

%!  may_load_code(+Module:atom, @Body) is semidet.
%
%   Some term of Body is a goal that loads a file, itself or through the
%   program's predicates.

may_load_code(Module, Body) :-
    sub_term(Term, Body),
    callable(Term),
    ( Term = Other:Goal, atom(Other), callable(Goal) -> loads(Other, Goal) ; loads(Module, Term) ),
    !.

loads(Module, Goal) :-
    selector(Goal, Name, Arity),
    (   memberchk(Name/Arity, [ consult/1, ensure_loaded/1, load_files/1, load_files/2, use_module/1, use_module/2,
                                make/0
                              ])
    ->  true
    ;   atom(Name),
        current_predicate(Module:Name/Arity),
        predicate_property(Module:Goal, implementation_module(Home)),
        is_program_module(Home),
        Routine = predicate(Home, Name, Arity),
        holds(loads(Routine),
              ( remember(loads(Routine), false),
                routine_clause(Routine, _, Body, _, _),
                may_load_code(Home, Body)
              ))
    ).
