:- module(oolong_load_units,
          [ begin_unit/4,
            close_unit/0,
            close_open_unit/1,
            open_unit/2,
            unit_terms/4
          ]).
:- use_module('../../base/clauses').
:- use_module('../linking/compose').
:- use_module('../../classes/hierarchy').
:- use_module('../../checker/lint').
:- use_module(load_classes).
:- use_module('../linking/methods').
:- use_module('../../base/report').
:- use_module('../../base/syntax').
:- use_module(library(apply)).
:- use_module(library(error)).
:- use_module(library(lists)).
:- set_prolog_flag(generate_debug_info, false).

/** <module> Loading units

The terms of a unit are stored, for compose.pl to compile once for each
receiver. Directives that declare no predicate run in the writer's module.
*/

:- thread_local unit_of/4.              % Source, Module, Unit, Place
:- public compile_unit/1.

%!  begin_unit(+Unit, +Options:list, +Module:atom, -Terms:list) is det.
%
%   The terms of a unit whose declaration is refused are skipped, so that
%   they do not end up in Module.

begin_unit(Unit, Options, Module, Terms) :-
    loading_source(Source),
    source_location(File, Line),
    close_open_unit(Source),
    declaration_terms(unit(Unit, Options), Module, Declaration),
    (   Declaration == []
    ->  Name = [],
        Terms = []
    ;   Unit = #Name,
        current_prolog_flag(optimise, Optimise),
        Terms = [oolong_registry:unit_term(Name, Module, options(Optimise), File:Line)|Declaration],
        ( is_loading -> initialization(oolong_load_units:compile_unit(Name)) ; true )
    ),
    assertz(unit_of(Source, Module, Name, File:Line)).

% Now, so that the compiler's messages come with the load. A fault in the
% hierarchy has had its message.
compile_unit(Name) :-
    catch(( linearisation(Name, Line), maplist(leave_to_heirs, Line) ),
          error(_, context(#_, _)),
          true).

%!  close_unit is det.

close_unit :-
    loading_source(Source),
    (   retract(unit_of(Source, _, _, _))
    ->  true
    ;   print_message(error, oolong(stray_end_unit))
    ).

%!  close_open_unit(+Source:atom) is det.

close_open_unit(Source) :-
    forall(retract(unit_of(Source, _, Name, Place)),
           report_at(Place, error, oolong(missing_end_unit(#Name)))).

%!  open_unit(+Module:atom, -Unit:atom) is semidet.
%
%   The term being loaded into Module is in Unit.

open_unit(Module, Unit) :-
    unit_of(Source, Module, Unit, _),
    loading_source(Source),
    !.

%!  unit_terms(+Term, +Unit:atom, +Module:atom, -Terms:list) is semidet.
%
%   Fails for a term that is not the unit's, although it stands in it.

unit_terms((:- initialization(Goal)), Unit, _, Terms) :-
    !,
    Terms = [(:- initialization(oolong_compose:call_in_unit(Unit, Goal)))].
unit_terms(Term, Unit, Module, Terms) :-
    phrase(items(Term, Module), Items),
    (   Unit == []
    ->  Terms = []
    ;   source_location(File, Line),
        foldl(item_terms(Unit, Module, File:Line), Items, Terms,
              [(:- oolong_registry:declarations_changed)])
    ).

items((?- _), _) -->
    !,
    { fail }.
items((:- Directive), Module) -->
    !,
    { compound(Directive) },
    directive_items(Directive, Module).
items((Head --> Body), Module) -->
    !,
    { dcg_translate_rule((Head --> Body), Clause) },
    items(Clause, Module).
items(Clause, Module) -->
    { clause_parts(Clause, Head, _, _, _, _),
      \+ subsumes_term(_:_, Head),
      selector(Head, Name, Arity),
      must_be_definable(Name/Arity),
      ( is_loading -> lint_clause(Module, none, Clause) ; true ),
      stored_clause(Clause, Stored)
    },
    [define(Name/Arity), clause(Stored)].

must_be_definable(Name/Arity) :-
    (   current_predicate(system:Name/Arity),
        functor(Head, Name, Arity),
        predicate_property(system:Head, iso)
    ->  permission_error(modify, static_procedure, Name/Arity)
    ;   true
    ).

directive_items(Directive, Module) -->
    { Directive =.. [Name, Argument] },
    (   { memberchk(Name, [assert, assertz]) }
    ->  { clause_parts(Argument, Head, _, _, _, _) },
        declarations(Head, dynamic, []),
        items(Argument, Module)
    ;   { defines(Name, _) },
        declarations(Argument, Name, [])
    ).

defines(dynamic, true).
defines(thread_local, true).
defines(discontiguous, true).
defines(multifile, true).
defines(assumable, true).
defines(table, false).
defines(det, false).
defines(meta_predicate, false).
defines(module_transparent, false).
defines(public, false).

declarations(Spec, _, _) -->
    { var(Spec) },
    !,
    { instantiation_error(Spec) }.
declarations([], _, _) -->
    !.
declarations(Specs, Directive, Options) -->
    { Specs = [First|Rest] ; Specs = (First, Rest) },
    !,
    declarations(First, Directive, Options),
    declarations(Rest, Directive, Options).
declarations(Spec as Option, Directive, Options) -->
    !,
    declarations(Spec, Directive, [Option|Options]).
declarations(Spec0, Directive, Options) -->
    { Spec0 \= _:_,
      spec_selector(Spec0, Selector),
      must_be_definable(Selector),
      ( memberchk(Directive, [table, meta_predicate]) -> Plain = Spec0 ; Plain = Selector ),
      foldl(with_option, Options, Plain, Spec)
    },
    ( { defines(Directive, true) } -> [define(Selector)] ; [] ),
    [declare(Directive, Selector, Spec)].

with_option(Option, Spec, Spec as Option).

spec_selector(Spec, Name/Arity) :-
    (   ( Spec = Name/Given, Extra = 0 ; Spec = Name//Given, Extra = 2 )
    ->  must_be(atom, Name),
        must_be(nonneg, Given),
        Arity is Given+Extra
    ;   selector(Spec, Name, Arity)
    ).

item_terms(Unit, Module, _, define(Name/Arity), [Fact|Terms], Terms) :-
    !,
    Fact = oolong_registry:method_declaration(Unit, Name, Arity, Module).
item_terms(Unit, Module, Place, Item, [Fact|Terms], Terms) :-
    Fact = oolong_registry:unit_term(Unit, Module, Item, Place).
