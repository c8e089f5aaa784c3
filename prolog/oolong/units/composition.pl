:- module(oolong_composition,
          [ composition_plan/3,
            composition_for/4,
            binding_unit/3,
            local_head/4,
            local_name/4
          ]).
:- use_module('../base/clauses').
:- use_module('../base/registry').
:- use_module('../classes/hierarchy').
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(ordsets), [ord_subtract/3]).
:- set_prolog_flag(generate_debug_info, false).

/** <module> What the composition of units is made of

Each receiver gets its own copy of the units that it inherits dynamically,
so that a call inside a unit is a plain call. The copy of what one module
wrote in one unit is a _part_, with the key Unit-Writer. A predicate that
does not win in the receiver's hierarchy is _hidden_: it keeps its clauses
as 'Unit::name', for `super`.

A composition is composition(Self, Tip). The two differ under `delegate`,
where Tip's hierarchy runs for the unit Self, or for a receiver that is no
unit (`[]`).

A unit's terms are options(Optimise, Expansion), clause(Clause), and
declare(Directive, Name/Arity, Spec) for each predicate in a directive.
*/

:- meta_predicate composition_plan(+, 4, -).

%!  composition_plan(+Composition, :Elsewhere, -Plan) is det.
%
%   Plan is plan(Bindings, Sources), and says all that Composition's code
%   depends on. A binding is Selector-Targets, each part(Key) or a
%   predicate(Module, Name) of another composition, which
%   call(Elsewhere, Composition, Key, Head, Module:Goal) finds. A source is
%   a dict of one part: its `key`, the selectors that it has `defined` and
%   `hidden`, and its `terms`, each Origin-Term.

composition_plan(Composition, Elsewhere, plan(Bindings, Sources)) :-
    Composition = composition(_, Tip),
    findall(Selector, visible_selector(Composition, Selector), All),
    sort(All, Selectors),
    maplist(binding(Composition, Elsewhere), Selectors, Bindings),
    dynamic_units(Tip, Units),
    findall(Unit-Writer, ( member(Unit, Units), unit_term(Unit, Writer, options(_, _), _) ), Keys0),
    list_to_set(Keys0, Keys),
    maplist(source(Units, Bindings), Keys, Sources).

visible_selector(composition(Self, Tip), Name/Arity) :-
    member(Heir, [Self, Tip]),
    Heir \== [],
    linearisation(Heir, Line),
    member(Unit, Line),
    method_declaration(Unit, Name, Arity, _).

binding(Composition, Elsewhere, Selector, Selector-Targets) :-
    Composition = composition(Self, Tip),
    (   Self \== Tip,
        Self \== [],
        definitions(from(Self), all, Selector, Definitions),
        Definitions \== []
    ->  maplist(foreign_target(composition(Self, Self), Elsewhere, Selector), Definitions, Targets)
    ;   definitions(from(Tip), all, Selector, Definitions),
        maplist(target(Composition, Elsewhere, Selector), Definitions, Targets)
    ).

target(Composition, Elsewhere, Selector, Unit-Writer, Target) :-
    Composition = composition(_, Tip),
    (   binding_unit(Tip, Unit, Tip)
    ->  Target = part(Unit-Writer)
    ;   foreign_target(Composition, Elsewhere, Selector, Unit-Writer, Target)
    ).

foreign_target(Composition, Elsewhere, Name/Arity, Key, predicate(Module, Local)) :-
    functor(Head, Name, Arity),
    call(Elsewhere, Composition, Key, Head, Module:Goal),
    functor(Goal, Local, _).

source(Units, Bindings, Unit-Writer, source{key:Unit-Writer, defined:Defined, hidden:Hidden, terms:Terms}) :-
    findall(Name/Arity, method_declaration(Unit, Name, Arity, Writer), All),
    sort(All, Defined),
    findall(Winner, member(Winner-[part(Unit-Writer)], Bindings), Winners),
    ord_subtract(Defined, Winners, Hidden),
    findall(Origin-Term, part_term(Units, Bindings, Unit-Writer, Term, Origin), Terms).

% An heir may table a predicate that it only inherits.
part_term(Units, Bindings, Unit-Writer, Term, Origin) :-
    Term = declare(table, Name/Arity, _),
    member(Name/Arity-[part(Unit-Writer)], Bindings),
    \+ unit_term(Unit, Writer, Term, _),
    once(( member(Heir, Units),
           unit_term(Heir, _, Term, Origin),
           \+ method_declaration(Heir, Name, Arity, _)
         )).
part_term(_, Bindings, Unit-Writer, Term, Origin) :-
    unit_term(Unit, Writer, Term, Origin),
    \+ ( Term = declare(_, Name/Arity, _),
         \+ method_declaration(Unit, Name, Arity, Writer),
         memberchk(Name/Arity-_, Bindings)
       ).

%!  composition_for(+Self, +Tip:atom, +Unit:atom, -Composition) is det.
%
%   Composition has the part that runs Unit's clauses in Tip's hierarchy.

composition_for(Self, Tip, Unit, Composition) :-
    binding_unit(Tip, Unit, Bound),
    ( Bound == Tip -> Composition = composition(Self, Tip) ; Composition = composition(Bound, Bound) ).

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

%!  local_head(+Unit:atom, +Hidden:list, +Head:callable, -Local:callable) is det.
%!  local_name(+Unit:atom, +Hidden:list, +Selector, -Local:atom) is det.
%
%   Local is what a part of Unit calls the predicate.

local_head(Unit, Hidden, Head, Local) :-
    selector(Head, Name, Arity),
    local_name(Unit, Hidden, Name/Arity, LocalName),
    renamed(Head, LocalName, Local).

local_name(Unit, Hidden, Name/Arity, Local) :-
    (   memberchk(Name/Arity, Hidden)
    ->  atomic_list_concat([Unit, ::, Name], Local)
    ;   Local = Name
    ).
