:- module(oolong_formulas,
          [ formula_resources/4,
            fresh_variables/4
          ]).
:- use_module(assumable).
:- use_module('../base/clauses').
:- use_module('../base/current').
:- use_module('../base/native').
:- use_module('../base/syntax').
:- use_module(library(apply)).
:- use_module(library(error)).
:- use_module(library(lists)).
:- set_prolog_flag(generate_debug_info, false).

/** <module> From an assumed formula to the resources of the context

A resource is a list of alternatives, each way(Name, Quantified, Head, Goals)
until it is handed to the core.

A tensor is several resources. Under `&` or `-<>` they must act as one, so
they share a _gate_: a hidden linear resource that the first of them to be
used takes, and then pays for, by proving the premise or by dropping the
resources of the other choice.
*/

:- public gate/2, take_hidden/1.

%!  formula_resources(+Formula, +Module:atom, +Use, -Resources:list) is det.
%
%   Use is `linear` or `reusable`. It may also be `checked`, which raises
%   only for what will be wrong however Formula's variables are bound.

formula_resources(Formula, Module, Use, Resources) :-
    (   Use \== checked,
        nonvar(Formula),
        \+ is_connective(Formula),
        assumable_name(Module, Formula, Name)
    ->  Resources = [[clause(Name, Formula, Formula, true)]]
    ;   untraced(core_resources(Formula, Module, Use, Resources))
    ).

core_resources(Formula, Module, Use, Resources) :-
    resources(Formula, in(Module, Use, 0), Ways, []),
    maplist(maplist(core_clause), Ways, Resources).

is_connective((_, _)).
is_connective((_ & _)).
is_connective((_ :- _)).
is_connective((_ -<> _)).
is_connective(all(_, _)).
is_connective(all(_)).
is_connective(_:_).

% A formula is seldom deep, so only a deep one is searched for a cycle.
resources(Formula, in(Module, Use, Depth), Resources, Rest) :-
    (   var(Formula)
    ->  ( Use == checked -> Resources = Rest ; instantiation_error(Formula) )
    ;   is_connective(Formula)
    ->  ( Depth =:= 1000 -> must_be(acyclic, Formula) ; true ),
        Deeper is Depth+1,
        connective(Formula, in(Module, Use, Deeper), Resources, Rest)
    ;   atomic_way(Formula, Module, Use, Way),
        Resources = [[Way]|Rest]
    ).

connective((Left, Right), In) -->
    resources(Left, In),
    resources(Right, In).
connective((Left & Right), In) -->
    { resources(Left, In, Lefts, []),
      resources(Right, In, Rights, [])
    },
    choice(Lefts, Rights, In).
connective((Head :- Goal), In) -->
    connective((Goal -<> Head), In).
connective((Goal -<> Formula), In) -->
    { In = in(Module, _, _),
      must_be_goal(Goal),
      resources(Formula, In, Resources, [])
    },
    premise(Module:Goal, Resources, In).
connective(all(Formula), In) -->
    { term_variables(Formula, Variables) },
    connective(all(Variables, Formula), In).
connective(all(Variables, Formula0), In) -->
    { fresh_variables(Variables, Formula0, Fresh, Formula),
      resources(Formula, In, Resources, [])
    },
    (   { act_alone(Resources, In) }
    ->  foldl(add_resource(quantified(Fresh)), Resources)
    ;   foldl(add_resource(=), Resources)
    ).
connective(Module:Formula, in(_, Use, Depth)) -->
    { must_be(atom, Module) },
    resources(Formula, in(Module, Use, Depth)).

%!  fresh_variables(+Variables, +Term0, -Fresh:list, -Term) is det.
%
%   Term is Term0 with Fresh for the free occurrences of Variables, which
%   is a variable or a list of them.

fresh_variables(Variables, Term0, Fresh, Term) :-
    (   var(Variables)
    ->  List = [Variables]
    ;   is_list(Variables),
        maplist(var, Variables)
    ->  List = Variables
    ;   type_error(variables, Variables)
    ),
    same_length(List, Fresh),
    substitute(List, Fresh, Term0, Term).

must_be_goal(Goal) :-
    (   var(Goal)
    ->  true
    ;   is_control(Goal)
    ->  forall(arg(_, Goal, Part), must_be_goal(Part))
    ;   must_be(callable, Goal)
    ).

atomic_way(Head, Module, Use, way(Name, [], Head, [])) :-
    (   \+ callable(Head)
    ->  type_error(resource, Head)
    ;   Use == checked,
        \+ predicate_property(system:Head, iso)
    ->  true
    ;   assumable_name(Module, Head, Name)
    ->  true
    ;   Head = value(_)
    ->  Name = field
    ;   selector(Head, Functor, Arity),
        permission_error(assume, procedure, Functor/Arity)
    ).

add_resource(Change, Ways0, [Ways|Resources], Resources) :-
    maplist(Change, Ways0, Ways).

quantified(Fresh, way(Name, Variables, Head, Goals), way(Name, Fresh-Variables, Head, Goals)).

act_alone([_], _) :- !.
act_alone(_, in(_, Use, _)) :-
    Use \== linear.

premise(Goal, Resources, In) -->
    (   { act_alone(Resources, In) }
    ->  foldl(add_resource(first_prove(Goal)), Resources)
    ;   new_gate(Gate),
        foldl(add_resource(first_prove(oolong_formulas:gate(Gate, Goal))), Resources)
    ).

first_prove(Goal, way(Name, Variables, Head, Goals0), way(Name, Variables, Head, Goals)) :-
    ( Name == hidden -> Goals = Goals0 ; Goals = [Goal|Goals0] ).

choice(Lefts, Rights, In) -->
    (   { act_alone(Lefts, In), act_alone(Rights, In) }
    ->  { append(Lefts, Rights, All),
          append(All, Ways)
        },
        [Ways]
    ;   new_gate(Gate),
        { maplist(droppable, Lefts, Lefts1, DropLefts),
          maplist(droppable, Rights, Rights1, DropRights)
        },
        chosen(Gate, Lefts1, DropRights),
        chosen(Gate, Rights1, DropLefts)
    ).

chosen(Gate, Resources, Others) -->
    { Drop = oolong_formulas:maplist(take_hidden, Others) },
    foldl(add_resource(first_prove(oolong_formulas:gate(Gate, Drop))), Resources).

droppable(Ways, [Way|Ways], Id) :-
    hidden_way(Id, Way).

new_gate(Gate) -->
    { hidden_way(Gate, Way) },
    [[Way]].

hidden_way(Id, way(hidden, [], id(Id), [])) :-
    flag('$oolong_hidden', Id, Id+1).

take_hidden(Id) :-
    b_getval('$oolong_context', Context),
    context_take(Context, hidden, id(Id), Body),
    var(Body).

% While the gate is being paid for, what is behind it is out of reach.
gate(Gate, Goal) :-
    ( nb_current('$oolong_gates', Paying) -> true ; Paying = [] ),
    (   take_hidden(Gate)
    ->  b_setval('$oolong_gates', [Gate|Paying]),
        call(Goal),
        b_setval('$oolong_gates', Paying)
    ;   \+ memberchk(Gate, Paying)
    ).

core_clause(way(Name, Quantified, Head, Goals), Clause) :-
    proof(Goals, Proof),
    (   Name == field
    ->  Head = value(Value),
        Plain = clause(::, _::_, [], field(Value, Proof))
    ;   Plain = clause(Name, Head, Head, Proof)
    ),
    (   Quantified == []
    ->  Clause = Plain
    ;   Plain = clause(Known, Pattern, Matched, Body),
        term_variables(Quantified, Own),
        term_variables(Own-Head-Goals, All),
        append(Own, Shared, All),
        ( Matched == [] -> Template = (_::_)-Body ; Template = Matched-Body ),
        Clause = clause(Known, Pattern, [], template(Shared, Template))
    ).

proof([], true).
proof([Goal|Goals], rule(Body)) :-
    foldl(and_then, Goals, Goal, Body).

and_then(Goal, Before, (call(Before), call(Goal))).
