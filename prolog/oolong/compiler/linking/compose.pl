:- module(oolong_compose,
          [ unit_goal/6,
            unit_module/2,
            leave_to_heirs/1,
            in_unit/3
          ]).
:- use_module('../../base/apart').
:- use_module('../../base/clauses').
:- use_module('../../base/registry').
:- use_module('../../base/syntax').
:- use_module('../../classes/hierarchy').
:- use_module('../../units/composition').
:- use_module('../../units/database').
:- use_module('../../units/facts').
:- use_module(parts).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- set_prolog_flag(generate_debug_info, false).

/** <module> Linking units

Each part of a composition becomes a module, which imports the predicates that
win in the receiver's hierarchy, and stands on its writer. A composition whose
plan is as it was keeps its modules, and so its tables and its facts. One that
has changed gets new modules, and the old ones stay for the goals in them.

Here a part is a dict: its `key`, `module`, `hidden` selectors and `seeds`.
*/

:- multifile composed/4.                % Tip, Self, Signature, Parts. The last counts.
:- thread_local composing/0.

%!  unit_goal(+Receiver, ?Self, +Start:atom, +Definition:pair, +Message, -Goal) is det.
%
%   Goal runs the definition Unit-Writer, found from Start, for a receiver
%   of the kind Receiver.

unit_goal(unit(Name), _, Start, Definition, Message, Goal) :-
    !,
    ( inherits(Name, Start) -> Tip = Name ; Tip = Start ),
    definition_goal(composition(Name, Tip), Definition, Message, Goal).
unit_goal(_, Self, Start, Definition, Message, oolong_parts:with_self(Self, Goal)) :-
    definition_goal(composition([], Start), Definition, Message, Goal).

definition_goal(composition(Self, Tip), Unit-Writer, Message, Module:Goal) :-
    composition_for(Self, Tip, Unit, Composition),
    part(Composition, Unit-Writer, Part),
    _{module:Module, hidden:Hidden} :< Part,
    local_head(Unit, Hidden, Message, Goal).

part(Composition, Key, Part) :-
    parts(Composition, Parts),
    member(Part, Parts),
    get_dict(key, Part, Key),
    !.

%!  unit_module(+Unit:atom, -Module:atom) is det.
%
%   A goal in Module is looked up as one in Unit is.

unit_module(Unit, Module) :-
    part(composition(Unit, Unit), _, Part),
    get_dict(module, Part, Module).

%!  in_unit(+Unit:atom, +Writer:atom, -Module:atom) is det.
%
%   Module is where a goal runs that Writer wrote in Unit. For a hook that
%   the loading of a part calls, that can only be Writer.

in_unit(Unit, Writer, Module) :-
    (   composing
    ->  Module = Writer
    ;   linked(in_unit(Unit, Writer), Module,
               ( part(composition(Unit, Unit), Unit-Writer, Part), get_dict(module, Part, Module) ))
    ).

%!  leave_to_heirs(+Unit:atom) is det.
%
%   Unit may call a predicate that only its heirs define.

leave_to_heirs(Unit) :-
    parts(composition(Unit, Unit), Parts),
    forall(( member(Part, Parts),
             _{key:_-Writer, module:Module} :< Part,
             '$c_current_predicate'(_, Module:Head),
             \+ '$get_predicate_attribute'(Module:Head, defined, 1),
             functor(Head, Name, Arity),
             \+ \+ ( method_declaration(Heir, Name, Arity, _), inherits(Heir, Unit) ),
             \+ predicate_property(Module:Head, visible)
           ),
           add_stand_in(Module, Writer, Head)).

parts(Composition, Parts) :-
    linked(Composition, Parts, compose(Composition, Parts)).

compose(Composition, Parts) :-
    composition_plan(Composition, definition_goal, Plan),
    variant_sha1(Plan, Signature),
    Composition = composition(Self, Tip),
    findall(Known-Made, composed(Tip, Self, Known, Made), All),
    ( last(All, Last-Old) -> true ; Old = [] ),
    (   Last == Signature
    ->  Parts = Old
    ;   lasting_parts(Composition, Plan, Old, Parts),
        add_static(oolong_compose:composed(Tip, Self, Signature, Parts), 'oolong compositions', none)
    ).

% A transaction would take back the facts of a unit, and the wrappers of its tables.
lasting_parts(Composition, Plan, Old, Parts) :-
    (   in_transaction,
        Plan = plan(_, Sources),
        has_state(Old, Sources)
    ->  (   can_leave_transaction
        ->  outside_transaction(Parts-Stored,
                                ( make_parts(Composition, Plan, Old, Parts), stored_facts(Parts, Stored) )),
            show_to_transaction(Stored)
        ;   arg(2, Composition, Tip),
            throw(error(permission_error(link, unit, #Tip),
                        context(_, 'with no threads, use it once outside a transaction')))
        )
    ;   make_parts(Composition, Plan, Old, Parts)
    ).

has_state(Old, Sources) :-
    (   stored_facts(Old, [_|_])
    ;   member(Source, Sources),
        get_dict(terms, Source, Terms),
        member(_-declare(Directive, _, _), Terms),
        memberchk(Directive, [dynamic, table, assumable])
    ),
    !.

make_parts(Composition, Plan, Old, Parts) :-
    setup_call_cleanup(asserta(composing, Reference),
                       make_modules(Composition, Plan, Old, Parts),
                       erase(Reference)).

make_modules(Composition, plan(Bindings, Sources), Old, Parts) :-
    maplist(new_part(Composition), Sources, Parts),
    maplist(get_dict(module), Parts, Modules),
    maplist(add_part_module(Modules), Modules),
    maplist(declare_predicates, Sources, Parts),
    maplist(import_bindings(Bindings, Parts), Parts, Bridges),
    maplist(fill_part(Composition, Old), Sources, Parts, Bridges),
    % Out of the sight of check/0.
    forall(( member(Part, Old), get_dict(module, Part, Module) ), set_module(Module:class(development))).

new_part(composition(_, Tip), Source, part{key:Unit-Writer, module:Module, hidden:Hidden, seeds:Seeds}) :-
    _{key:Unit-Writer, hidden:Hidden} :< Source,
    source_seeds(Source, Seeds),
    ( Unit == Tip -> Path = [#, Tip] ; Path = [#, Tip, /, Unit] ),
    once(( between(1, inf, N),
           ( N =:= 1 -> Words = Path ; append(Path, [' ', N], Words) ),
           atomic_list_concat(Words, Module),
           \+ current_module(Module)
         )),
    set_module(Module:base(Writer)).

import_bindings(Bindings, Parts, Part, Bridges) :-
    foldl(import_binding(Parts, Part), Bindings, Bridges, []).

import_binding(Parts, Part, Name/Arity-Targets, Bridges, Rest) :-
    _{key:Key, module:Module} :< Part,
    functor(Head, Name, Arity),
    maplist(target_goal(Parts, Head), Targets, Goals),
    (   Targets == [part(Key)]
    ->  Bridges = Rest
    ;   Goals = [Home:Head]
    ->  Module:import(Home:Name/Arity),
        Bridges = Rest
    ;   declare_bridge(Module, Head, Goals),
        disjunction(Goals, Body),
        Bridges = [(Head :- Body)|Rest]
    ).

declare_bridge(Module, Head, Goals) :-
    functor(Head, Name, Arity),
    discontiguous(Module:Name/Arity),
    (   member(Goal, Goals),
        predicate_property(Goal, meta_predicate(Spec0))
    ->  renamed(Spec0, Name, Spec),
        meta_predicate(Module:Spec)
    ;   true
    ).

target_goal(Parts, Head, Target, Module:Goal) :-
    (   Target = part(Unit-Writer)
    ->  once(( member(Part, Parts), _{key:Unit-Writer, module:Module, hidden:Hidden} :< Part )),
        local_head(Unit, Hidden, Head, Goal)
    ;   Target = predicate(Module, Name),
        renamed(Head, Name, Goal)
    ).

fill_part(composition(Self, _), Old, Source, Part, Bridges) :-
    get_dict(terms, Source, All),
    sow_once(Old, Part, All, Terms, Continued),
    load_part(Self, Part, carry_facts(continued, Old, Part, Continued), Terms, Bridges),
    carry_facts(other, Old, Part, Continued),
    maplist(get_dict(module), Old, Earlier),
    get_dict(module, Part, Module),
    adopt_auxiliaries(Module, true, Earlier).
