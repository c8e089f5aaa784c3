:- module(oolong_compose,
          [ unit_goal/6,
            unit_module/2,
            leave_to_heirs/1,
            binding_unit/3,
            is_part_module/1,
            stored_clause/2
          ]).
:- use_module('../../base/clauses').
:- use_module('../../classes/hierarchy').
:- use_module('../inline').
:- use_module(methods).
:- use_module('../../base/registry').
:- use_module('../self').
:- use_module('../../base/syntax').
:- use_module(library(apply)).
:- use_module(library(lists)).
:- autoload(library(ordsets), [ord_subtract/3]).
:- autoload(library(occurs), [sub_term/2]).
:- set_prolog_flag(generate_debug_info, false).

/** <module> Compiling the composition of units

Each receiver gets its own copy of the units that it inherits dynamically,
so that a call inside a unit is a plain call. The copy of what one module
wrote in one unit is a _part_, and is a module: it imports the predicates
that win in the receiver's hierarchy, and falls back on its writer. A
predicate that does not win keeps its clauses as 'Unit::name', for `super`.

A composition is Self-Tip. They differ under `delegate`, where Tip's
hierarchy runs for the unit Self, or for a receiver that is no unit (`[]`).

A unit's terms are options(Optimise), clause(Clause), and
declare(Directive, Name/Arity, Spec) for each predicate in a directive.
*/

:- dynamic compiled/3.                  % Composition, Signature, Parts
:- dynamic is_part_module/1.
:- thread_local loading_part/2.         % Module, Terms
:- meta_predicate with_self(+, 0).
:- public with_self/2, call_in/2, call_in_unit/2.

%!  unit_goal(+Receiver, ?Self, +Start:atom, +Definition:pair, +Message, -Goal) is det.
%
%   Goal runs the definition Unit-Writer, found from Start, for a receiver
%   of the kind Receiver.

unit_goal(unit(Name), _, Start, Definition, Message, Goal) :-
    !,
    ( inherits(Name, Start) -> Tip = Name ; Tip = Start ),
    definition_goal(Name-Tip, Definition, Message, Goal).
unit_goal(_, Self, Start, Definition, Message, oolong_compose:with_self(Self, Goal)) :-
    definition_goal([]-Start, Definition, Message, Goal).

with_self(Self, Goal) :-
    ( nb_current('$oolong_self', Outer) -> true ; Outer = [] ),
    b_setval('$oolong_self', Self),
    call(Goal),
    b_setval('$oolong_self', Outer).

definition_goal(Self-Tip, Unit-Writer, Message, Module:Goal) :-
    binding_unit(Tip, Unit, Bound),
    ( Bound == Tip -> Composition = Self-Tip ; Composition = Bound-Bound ),
    composition(Composition, Parts),
    memberchk(part(Unit-Writer, Module, Hidden), Parts),
    local_head(Unit, Hidden, Message, Goal).

%!  unit_module(+Unit:atom, -Module:atom) is det.
%
%   A goal in Module is looked up as one in Unit is.

unit_module(Unit, Module) :-
    composition(Unit-Unit, [part(_, Module, _)|_]).

%!  leave_to_heirs(+Unit:atom) is det.
%
%   Unit may call a predicate that only its heirs define. Give that one a
%   clause that does what its absence would, so that check/0 accepts it.

leave_to_heirs(Unit) :-
    composition(Unit-Unit, Parts),
    forall(( member(part(_-Writer, Module, _), Parts),
             '$c_current_predicate'(_, Module:Head),
             \+ '$get_predicate_attribute'(Module:Head, defined, 1),
             functor(Head, Name, Arity),
             \+ \+ ( method_declaration(Heir, Name, Arity, _), inherits(Heir, Unit) ),
             \+ predicate_property(Module:Head, visible)
           ),
           assertz(Module:(Head :- oolong_compose:call_in(Writer, Head)))).

call_in(Module, Goal) :-
    call(Module:Goal).

call_in_unit(Unit, Goal0) :-
    unit_module(Unit, Module),
    bind_self(Module, Unit, #Unit, Goal0, Goal),
    call(Module:Goal).

%!  binding_unit(+Heir:atom, +Unit:atom, -Self:atom) is det.
%
%   Self is `self` in Unit's clauses when they run for Heir. It is Heir,
%   unless every way up to Unit has a static step.

binding_unit(Heir, Unit, Self) :-
    (   dynamic_units(Heir, Units),
        memberchk(Unit, Units)
    ->  Self = Heir
    ;   parents(Heir, Parents),
        once(( member(Parent, Parents), inherits(Parent, Unit) )),
        binding_unit(Parent, Unit, Self)
    ).

dynamic_units(Unit, Units) :-
    linked(dynamic_units(Unit), Units, find_dynamic_units(Unit, Units)).

find_dynamic_units(Unit, Units) :-
    linearisation(Unit, _),
    (   unit_declaration(Unit, _, static, _)
    ->  Units = [Unit]
    ;   parents(Unit, Parents),
        maplist(dynamic_units, Parents, Lists),
        append([[Unit]|Lists], All),
        list_to_set(All, Units)
    ).

%!  is_part_module(+Module:atom) is semidet.

%!  stored_clause(?Clause, ?Stored) is det.
%
%   A clause is stored as a fact, where dict calls must stay unevaluated.

stored_clause(Clause, Stored) :-
    (   nonvar(Clause)
    ->  rename_functor('.', '$dict call', Clause, Stored)
    ;   rename_functor('$dict call', '.', Stored, Clause)
    ).

rename_functor(From, To, Term0, Term) :-
    (   compound(Term0)
    ->  compound_name_arguments(Term0, Name0, Arguments0),
        ( Name0 == From -> Name = To ; Name = Name0 ),
        maplist(rename_functor(From, To), Arguments0, Arguments),
        compound_name_arguments(Term, Name, Arguments)
    ;   Term = Term0
    ).


                 /*******************************
                 *           THE PLAN           *
                 *******************************/

% A composition whose plan is as it was keeps its modules, tables and facts.
composition(Composition, Parts) :-
    linked(composition(Composition), Parts, compose(Composition, Parts)).

compose(Composition, Parts) :-
    plan(Composition, Plan),
    variant_sha1(Plan, Signature),
    (   compiled(Composition, Signature, Parts)
    ->  true
    ;   sig_atomic(recompile(Composition, Plan, Signature, Parts))
    ).

plan(Self-Tip, plan(Bindings, Sources)) :-
    findall(Selector, visible_selector(Self-Tip, Selector), All),
    sort(All, Selectors),
    maplist(binding(Self-Tip), Selectors, Bindings),
    dynamic_units(Tip, Units),
    findall(Unit-Writer, ( member(Unit, Units), unit_term(Unit, Writer, options(_), _) ), Keys0),
    list_to_set(Keys0, Keys),
    maplist(source(Units, Bindings), Keys, Sources).

visible_selector(Self-Tip, Name/Arity) :-
    member(Heir, [Self, Tip]),
    Heir \== [],
    linearisation(Heir, Line),
    member(Unit, Line),
    method_declaration(Unit, Name, Arity, _).

% A target is a part of this composition, or a predicate of another.
binding(Self-Tip, Selector, Selector-Targets) :-
    (   Self \== Tip,
        Self \== [],
        definitions(from(Self), all, Selector, Definitions),
        Definitions \== []
    ->  maplist(foreign_target(Self-Self, Selector), Definitions, Targets)
    ;   definitions(from(Tip), all, Selector, Definitions),
        maplist(target(Self-Tip, Selector), Definitions, Targets)
    ).

target(Self-Tip, Selector, Unit-Writer, Target) :-
    (   binding_unit(Tip, Unit, Tip)
    ->  Target = part(Unit-Writer)
    ;   foreign_target(Self-Tip, Selector, Unit-Writer, Target)
    ).

foreign_target(Composition, Name/Arity, Definition, predicate(Module, Local)) :-
    functor(Head, Name, Arity),
    definition_goal(Composition, Definition, Head, Module:Goal),
    functor(Goal, Local, _).

source(Units, Bindings, Unit-Writer, source(Unit-Writer, Defined, Hidden, Shared, Terms)) :-
    findall(Name/Arity, method_declaration(Unit, Name, Arity, Writer), All),
    sort(All, Defined),
    findall(Winner, member(Winner-[part(Unit-Writer)], Bindings), Winners),
    ord_subtract(Defined, Winners, Hidden),
    findall(Place-Term, part_term(Units, Bindings, Unit-Writer, Term, Place), Terms),
    shared_dynamics(Writer, Terms, Bindings, Shared).

% An heir may table a predicate that it only inherits.
part_term(Units, Bindings, Unit-Writer, Term, Place) :-
    Term = declare(table, Name/Arity, _),
    member(Name/Arity-[part(Unit-Writer)], Bindings),
    \+ unit_term(Unit, Writer, Term, _),
    once(( member(Heir, Units),
           unit_term(Heir, _, Term, Place),
           \+ method_declaration(Heir, Name, Arity, _)
         )).
part_term(_, Bindings, Unit-Writer, Term, Place) :-
    unit_term(Unit, Writer, Term, Place),
    \+ ( Term = declare(_, Name/Arity, _),
         \+ method_declaration(Unit, Name, Arity, Writer),
         memberchk(Name/Arity-_, Bindings)
       ).

% assertz/1 does not follow default imports, so a part imports the dynamic
% predicates of its writer that it names.
shared_dynamics(Writer, Terms, Bindings, Shared) :-
    findall(Name, ( member(_-clause(Clause), Terms), named(Clause, Name) ), All),
    sort(All, Names),
    findall(Home:Name/Arity,
            ( member(Name, Names),
              \+ memberchk(Name, [term_expansion, goal_expansion]),
              current_predicate(Name, Writer:Head),
              predicate_property(Writer:Head, dynamic),
              functor(Head, _, Arity),
              \+ memberchk(Name/Arity-_, Bindings),
              predicate_property(Writer:Head, implementation_module(Home))
            ),
            Found),
    sort(Found, Shared).

named(Clause, Name) :-
    sub_term(Term, Clause),
    callable(Term),
    selector(Term, Name, _),
    atom(Name).


                 /*******************************
                 *          COMPILING           *
                 *******************************/

recompile(Composition, plan(Bindings, Sources), Signature, Parts) :-
    maplist(new_part(Composition), Sources, Parts),
    maplist(import_bindings(Bindings, Parts), Sources, Parts, Bridges),
    maplist(load_part(Composition), Sources, Parts, Bridges),
    forall(retract(compiled(Composition, _, Old)),
           maplist(retire_part(Parts), Old)),
    assertz(compiled(Composition, Signature, Parts)).

new_part(_-Tip, source(Unit-Writer, Defined, Hidden, _, Terms), part(Unit-Writer, Module, Hidden)) :-
    ( Unit == Tip -> Path = [#, Tip] ; Path = [#, Tip, /, Unit] ),
    once(( between(1, inf, N),
           ( N =:= 1 -> Words = Path ; append(Path, [' ', N], Words) ),
           atomic_list_concat(Words, Module),
           \+ current_module(Module)
         )),
    set_module(Module:base(Writer)),
    assertz(is_part_module(Module)),
    findall(Word-Selector, member(_-declare(Word, Selector, _), Terms), Declared),
    forall(( member(Name/Arity, Defined), local_name(Unit, Hidden, Name/Arity, Local) ),
           ( defining_directive(Declared, Name/Arity, Directive),
             call(Directive, Module:Local/Arity),
             Module:export(Local/Arity)
           )).

% A predicate must exist before it is exported, or the writer's would be.
defining_directive(Declared, Selector, Directive) :-
    (   member(Directive, [thread_local, dynamic]),
        memberchk(Directive-Selector, Declared)
    ->  true
    ;   Directive = (discontiguous)
    ).

import_bindings(Bindings, Parts, Source, part(Key, Module, _), Bridges) :-
    arg(4, Source, Shared),
    forall(member(Predicate, Shared), Module:import(Predicate)),
    foldl(import_binding(Parts, Key, Module), Bindings, Bridges, []).

import_binding(Parts, Key, Module, Name/Arity-Targets, Bridges, Rest) :-
    functor(Head, Name, Arity),
    maplist(target_goal(Parts, Head), Targets, Goals),
    (   Targets == [part(Key)]
    ->  Bridges = Rest
    ;   Goals = [Home:Head]
    ->  Module:import(Home:Name/Arity),
        Bridges = Rest
    ;   disjunction(Goals, Body),
        Bridges = [(Head :- Body)|Rest]
    ).

target_goal(Parts, Head, Target, Module:Goal) :-
    (   Target = part(Unit-Writer)
    ->  memberchk(part(Unit-Writer, Module, Hidden), Parts),
        local_head(Unit, Hidden, Head, Goal)
    ;   Target = predicate(Module, Name),
        renamed(Head, Name, Goal)
    ).

local_head(Unit, Hidden, Head, Local) :-
    selector(Head, Name, Arity),
    local_name(Unit, Hidden, Name/Arity, LocalName),
    renamed(Head, LocalName, Local).

local_name(Unit, Hidden, Name/Arity, Local) :-
    (   memberchk(Name/Arity, Hidden)
    ->  atomic_list_concat([Unit, ::, Name], Local)
    ;   Local = Name
    ).

renamed(Term, Name, Renamed) :-
    (   compound(Term)
    ->  compound_name_arguments(Term, _, Arguments),
        Renamed =.. [Name|Arguments]
    ;   Renamed = Name
    ).

:- multifile user:message_hook/3.
:- dynamic user:message_hook/3.

user:message_hook(import_private(Module, _), warning, _) :-
    is_part_module(Module).

% The loader does the compiling, so that a unit is Prolog in every respect.
load_part(Self-_, source(_, _, _, _, Terms), Part, Bridges) :-
    Part = part(_, Module, _),
    memberchk(_-options(Optimise), Terms),
    setup_call_cleanup(
        ( open_string("'$oolong part'.", Stream),
          asserta(loading_part(Module, terms(Self, Part, Terms, Bridges)), Ref)
        ),
        load_files(Module:Module, [stream(Stream), optimise(Optimise), silent(true)]),
        ( erase(Ref),
          close(Stream)
        )).

part_source(terms(Self, Part, Terms, Bridges), Source) :-
    foldl(part_declaration(Part), Terms, Source, Clauses),
    foldl(part_clause(Self, Part), Terms, Clauses, Bridges).

part_declaration(part(Unit-_, _, Hidden), _-Term, Source, Rest) :-
    (   Term = declare(Directive, Selector, Spec0)
    ->  local_name(Unit, Hidden, Selector, Name),
        renamed_spec(Spec0, Name, Spec),
        declaration(Directive, Spec, Declarations),
        append(Declarations, Rest, Source)
    ;   Source = Rest
    ).

renamed_spec(Spec0 as Options, Name, Spec as Options) :-
    !,
    renamed_spec(Spec0, Name, Spec).
renamed_spec(_/Arity, Name, Name/Arity) :- !.
renamed_spec(_//Arity, Name, Name//Arity) :- !.
renamed_spec(Head0, Name, Head) :-
    renamed(Head0, Name, Head).

declaration(table, Spec, Terms) :-
    !,
    expand_term((:- table(Spec)), Expanded),
    flatten([Expanded], Terms).
declaration(Directive, Spec, [(:- Goal)]) :-
    Goal =.. [Directive, Spec].

part_clause(Self, part(Unit-_, Module, Hidden), Place-Term, Source, Rest) :-
    (   Term = clause(Stored)
    ->  stored_clause(Clause0, Stored),
        clause_parts(Clause0, Head0, Goals0, Head, Goals, Clause1),
        local_head(Unit, Hidden, Head0, Head),
        maplist(part_body(Self, Module, Unit), Goals0, Goals),
        inline_clause(Module, Clause1, Clause),
        Place = File:Line,
        Source = ['$source_location'(File, Line):Clause|Rest]
    ;   Source = Rest
    ).

part_body([], Module, Unit, Body0, Body) :-
    !,
    bind_self(Module, Unit, Self, Body0, Body1),
    (   Body1 == Body0
    ->  Body = Body0
    ;   Body = (b_getval('$oolong_self', Self), Body1)
    ).
part_body(Name, Module, Unit, Body0, Body) :-
    bind_self(Module, Unit, #Name, Body0, Body).

% What the program asserted outlives a reload, as it does in a module. The old
% code stays for the goals that are running it, out of the sight of check/0.
retire_part(Parts, part(Key, Old, _)) :-
    forall(( memberchk(part(Key, New, _), Parts),
             current_predicate(_, Old:Head),
             predicate_property(Old:Head, dynamic),
             \+ predicate_property(Old:Head, imported_from(_)),
             clause(Old:Head, Body, Ref),
             \+ clause_property(Ref, file(_))
           ),
           catch(assertz(New:(Head :- Body)), error(permission_error(_, _, _), _), true)),
    set_module(Old:class(development)).

:- multifile system:term_expansion/2.
:- dynamic system:term_expansion/2.

system:term_expansion('$oolong part', Source) :-
    prolog_load_context(module, Module),
    loading_part(Module, Terms),
    !,
    part_source(Terms, Source).
