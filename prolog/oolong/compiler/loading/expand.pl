:- module(oolong_expand, []).
:- use_module('../../resources/assumable').
:- use_module('../../base/clauses').
:- use_module(importers).
:- use_module('../inline').
:- use_module('../../checker/lint').
:- use_module(load_classes).
:- use_module(load_units).
:- use_module('../../base/registry').
:- use_module('../../base/report').
:- use_module(shelves).
:- use_module('../../base/syntax').
:- set_prolog_flag(generate_debug_info, false).

/** <module> Oolong's hooks into the loader

Term expansion takes declarations, methods and units. Other clauses are
only looked at, and left for other libraries to expand.
*/

expand(begin_of_file, _, _) :-
    !,
    start_afresh,
    loading_source(Source),
    forget_shelves(Source),
    prolog_load_context(reloading, true),
    % What the file declared is gone now, and perhaps for good.
    declarations_changed,
    initialization(oolong_registry:declarations_changed),
    fail.
expand(end_of_file, _, _) :-
    !,
    start_afresh,
    loading_source(Source),
    close_open_unit(Source),
    run_end_of_file_checks(Source),
    end_declarations(Source),
    seal_assumables(Source),
    forget_shelves(Source),
    fail.
expand((:- Directive), Module, Terms) :-
    !,
    callable(Directive),
    call_cleanup(once(directive(Directive, Module, Declared)), start_afresh),
    shelved(Declared, Terms).
expand(Term, Module, Terms) :-
    imports_oolong(Module),
    (   is_method(Term)
    ->  method_terms(Term, Module, Terms)
    ;   open_unit(Module, Unit),
        unit_terms(Term, Unit, Module, Declared)
    ->  shelved(Declared, Terms)
    ;   is_loading,
        \+ Term = (_ --> _),
        lint_clause(Module, none, Term),
        fail
    ).

start_afresh :-
    forget_importers,
    interrupt_methods.

directive(Directive, Module, Terms) :-
    is_declaration(Directive),
    imports_oolong(Module),
    is_oolong_goal(Module, Directive),
    !,
    declaration(Directive, Module, Terms).
directive(Directive, Module, Terms) :-
    open_unit(Module, Unit),
    unit_terms((:- Directive), Unit, Module, Terms).

is_declaration(class(_, _)).
is_declaration(instance(_, _, _)).
is_declaration(unit(_)).
is_declaration(unit(_, _)).
is_declaration(end_unit).

declaration(end_unit, _, []) :-
    !,
    close_unit.
declaration(unit(Unit), Module, Terms) :-
    !,
    begin_unit(Unit, [], Module, Terms).
declaration(unit(Unit, Options), Module, Terms) :-
    !,
    begin_unit(Unit, Options, Module, Terms).
declaration(Declaration, Module, Terms) :-
    declaration_terms(Declaration, Module, Terms).

% The compiler offers the whole body of a clause before any part of it.
expand_goal_in(Module, Goal0, Goal) :-
    (   current_prolog_flag(optimise, true),
        prolog_load_context(term, Clause),
        ( Clause = (_ :- Body) ; Clause = (_ => Body) ),
        same_term(Body, Goal0),
        imports_oolong(Module),
        inline_body(Module, Clause, Goal0, Goal),
        Goal \== Goal0
    ->  true
    ;   Goal0 = (_ <- _),
        imports_oolong(Module),
        shortcut(Module, Goal0, Goal)
    ).

:- multifile system:term_expansion/4, system:goal_expansion/2.
:- dynamic system:term_expansion/4, system:goal_expansion/2.

% With the layout, because that hook comes first, and a unit takes `:- table` too.
system:term_expansion(Term, Layout, Terms, Layout) :-
    callable(Term),
    prolog_load_context(module, Module),
    expand(Term, Module, Terms).

system:goal_expansion(Goal0, Goal) :-
    (   Goal0 = (_ <- _)
    ->  true
    ;   current_prolog_flag(optimise, true)
    ),
    prolog_load_context(module, Module),
    expand_goal_in(Module, Goal0, Goal).
