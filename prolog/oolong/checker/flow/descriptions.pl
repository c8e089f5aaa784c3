:- module(oolong_flow_descriptions,
          [ description/2,
            describe_as/2,
            narrow/2,
            either_of/2,
            elements_of/2,
            shallow/3,
            is_of_an_object/1,
            has_objects/1,
            known_atom/2,
            set_trust/1
          ]).
:- use_module('../../base/registry').
:- use_module('../../base/syntax').
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(pairs)).
:- set_prolog_flag(generate_debug_info, false).
:- set_prolog_flag(optimise, true).

/** <module> What the checker knows of a term

A _description_ is `any`, or the ordered set of the _cases_ that the term may
be. It is ground, and holds however the term is bound later. The variables of
a clause are never bound: each carries its description as an attribute.

  | constant(Atomic)            | |
  | compound(Name, Arguments)   | With a description for each argument |
  | list(Elements)              | With one for all its elements |
  | instance/2, class/2, unit/2 | A family: see families.pl |
  | object(Extent, Slots)       | A value object. An `open` one may have more labels, a `closed` one not |
  | typed(Name, Description)    | It has the object type Name |

A slot is Label-field(Description), Label-method(Id, Arities, Captured) or
Label-unknown.
*/

%!  set_trust(+Trust:oneof([all,usual,none])) is det.
%
%   Which compound terms are taken to keep their arguments, which setarg/3 may
%   change. The `usual` ones are lists and pairs.

set_trust(Trust) :-
    b_setval('$oolong_trust', Trust).

is_trusted(Name) :-
    b_getval('$oolong_trust', Trust),
    ( Trust == all -> true ; Trust == usual, ( Name == '[|]' ; Name == (-) ) ),
    !.

%!  description(@Term, -Description) is det.

description(Term, Description) :-
    (   var(Term)
    ->  ( get_attr(Term, oolong_flow_descriptions, Known) -> Description = Known ; Description = any )
    ;   description(Term, 3, Description)
    ).

description(Term, Depth, Description) :-
    (   var(Term)
    ->  description(Term, Known),
        shallow(Depth, Known, Description)
    ;   Term == []
    ->  Description = [list([])]
    ;   atomic(Term)
    ->  Description = [constant(Term)]
    ;   Term = #Name
    ->  ( atom(Name), named(Name, Case) -> Description = [Case] ; Description = any )
    ;   compound_name_arguments(Term, Name, Arguments),
        Depth > 0,
        is_trusted(Name),
        atom(Name),
        \+ is_evaluated(Name)
    ->  Deeper is Depth-1,
        compound_description(Term, Name, Arguments, Deeper, Description)
    ;   Description = any
    ).

% Functional notation on dicts, and the terms that value objects are.
is_evaluated('.').
is_evaluated(Name) :-
    sub_atom(Name, 0, 1, _, $).

named(Name, Case) :-
    (   declared_instance(Name, Class, _)
    ->  Case = instance(Class, exact)
    ;   once(declared_kind(Name, Kind)),
        Case =.. [Kind, Name, exact]
    ).

compound_description(Term, Name, Arguments, Depth, Description) :-
    (   Term = [_|_],
        '$skip_list'(_, Term, Tail),
        description(Tail, [list(Later)])
    ->  leading(Term, Depth, Leading),
        shallow(Depth, Later, Cut),
        either_of([Cut|Leading], Elements),
        Description = [list(Elements)]
    ;   maplist(described(Depth), Arguments, Descriptions),
        Description = [compound(Name, Descriptions)]
    ).

described(Depth, Term, Description) :-
    description(Term, Depth, Description).

leading(List, Depth, Descriptions) :-
    (   nonvar(List),
        List = [First|Rest]
    ->  description(First, Depth, Description),
        Descriptions = [Description|More],
        leading(Rest, Depth, More)
    ;   Descriptions = []
    ).

%!  known_atom(@Term, -Atom:atom) is semidet.

known_atom(Term, Atom) :-
    description(Term, [constant(Atom)]),
    atom(Atom).

%!  describe_as(+Variable:var, +Description) is det.
%
%   Replace what is known of Variable.

describe_as(Variable, Description) :-
    (   Description == any
    ->  del_attr(Variable, oolong_flow_descriptions)
    ;   put_attr(Variable, oolong_flow_descriptions, Description)
    ).

%!  narrow(@Term, +Description) is semidet.
%
%   Term is also as Description says. Fails if it cannot be.

narrow(Term, Description) :-
    (   Description == any
    ->  true
    ;   var(Term)
    ->  description(Term, Old),
        both(Old, Description, New),
        New \== [],
        put_attr(Term, oolong_flow_descriptions, New)
    ;   atomic(Term)
    ->  description(Term, Own),
        \+ both(Own, Description, [])
    ;   compound_name_arguments(Term, Name, Arguments),
        (   ( Name == (#) ; \+ atom(Name) ; is_evaluated(Name) )
        ->  Description \== []
        ;   findall(Parts, ( member(Case, Description), parts(Case, Name, Arguments, Parts) ), [First|Others]),
            foldl(maplist(either), Others, First, Descriptions),
            maplist(narrow, Arguments, Descriptions)
        )
    ).

parts(compound(Name, Parts), Name, Arguments, Parts) :-
    same_length(Arguments, Parts).
parts(list(Elements), '[|]', [_, _], [Elements, [list(Elements)]]) :-
    Elements \== [].

% Of two descriptions of an object, either is true. So the sharper is kept.
both(Old, New, Both) :-
    (   ( Old == any ; Old == New )
    ->  Both = New
    ;   New == any
    ->  Both = Old
    ;   findall(Case, ( member(A, Old), member(B, New), both_cases(A, B, Case) ), Cases),
        merged(Cases, Both)
    ).

both_cases(A, B, Case) :-
    (   ( A-B = typed(Name, Inner)-Other ; A-B = Other-typed(Name, Inner) )
    ->  is_object_case(Other),
        ( Other = typed(Name, Same) -> both(Inner, Same, Both) ; both(Inner, [Other], Both) ),
        Case = typed(Name, Both)
    ;   is_object_case(A)
    ->  is_object_case(B),
        ( is_vague(B), \+ is_vague(A) -> Case = A ; Case = B )
    ;   A-B = list(Elements)-list(Others)
    ->  both(Elements, Others, Both),
        Case = list(Both)
    ;   ( A-B = list(_)-compound('[|]', [_, _]), Case = A ; A-B = compound('[|]', [_, _])-list(_), Case = B )
    ->  true
    ;   A-B = compound(Name, Olds)-compound(Name, News)
    ->  maplist(both, Olds, News, Boths),
        \+ memberchk([], Boths),
        Case = compound(Name, Boths)
    ;   A == B,
        Case = A
    ).

is_object_case(instance(_, _)).
is_object_case(class(_, _)).
is_object_case(unit(_, _)).
is_object_case(object(_, _)).
is_object_case(typed(_, _)).

is_vague(Case) :-
    ( arg(2, Case, heirs) ; Case = object(open, _) ),
    !.

%!  either_of(+Descriptions:list, -Description) is det.
%
%   A term is as Description says if it is as one of Descriptions does.

either_of(Descriptions, Description) :-
    (   memberchk(any, Descriptions)
    ->  Description = any
    ;   append(Descriptions, Cases),
        merged(Cases, Description)
    ).

either(A, B, Either) :-
    ( A == B -> Either = A ; either_of([A, B], Either) ).

% Cases of one outline become one. Too many say nothing worth their cost.
merged(Cases, Description) :-
    (   Cases = [_]
    ->  Description = Cases
    ;   sort(Cases, Distinct),
        map_list_to_pairs(outline, Distinct, Pairs),
        keysort(Pairs, Sorted),
        group_pairs_by_key(Sorted, Groups),
        length(Groups, Count),
        (   Count > 24
        ->  Description = any
        ;   maplist(merged_group, Groups, Merged),
            sort(Merged, Description)
        )
    ).

outline(Case, Outline) :-
    (   Case = list(_)
    ->  Outline = list
    ;   Case = compound(Name, Arguments)
    ->  length(Arguments, Arity),
        Outline = Name/Arity
    ;   Case = object(Extent, Slots)
    ->  maplist(slot_outline, Slots, Labels),
        Outline = object(Extent, Labels)
    ;   Case = typed(Name, _)
    ->  Outline = typed(Name)
    ;   Outline = Case
    ).

slot_outline(Label-Slot, Label-Outline) :-
    ( Slot = method(Id, _, _) -> Outline = Id ; functor(Slot, Outline, _) ).

merged_group(_-[First|Others], Case) :-
    foldl(merged_case, Others, First, Case).

merged_case(A, B, Case) :-
    inner(A, As, Case, Cs),
    inner(B, Bs, _, _),
    maplist(either, As, Bs, Cs).

% The descriptions inside a case, and the same case with others.
inner(list(Elements), [Elements], list(Others), [Others]).
inner(compound(Name, Arguments), Arguments, compound(Name, Others), Others).
inner(typed(Name, Inner), [Inner], typed(Name, Other), [Other]).
inner(object(Extent, Slots), Old, object(Extent, Others), New) :-
    foldl(slot_inner, Slots, Others, Old-New, []-[]).

slot_inner(Label-Slot, Label-Other, Old0-New0, Old-New) :-
    (   Slot = field(Value)
    ->  Other = field(Changed),
        Old0-New0 = [Value|Old]-[Changed|New]
    ;   Slot = method(Id, Arities, Captured)
    ->  same_length(Captured, Changed),
        Other = method(Id, Arities, Changed),
        append(Captured, Old, Old0),
        append(Changed, New, New0)
    ;   Other-Old0-New0 = Slot-Old-New
    ).

%!  shallow(+Depth:nonneg, +Description0, -Description) is det.
%
%   Forget what lies deeper than Depth. That leaves finitely many descriptions.

shallow(Depth, Description0, Description) :-
    (   Description0 == any
    ->  Description = any
    ;   maplist(shallow_case(Depth), Description0, Cases)
    ->  sort(Cases, Description)
    ;   Description = any
    ).

shallow_case(Depth, Case0, Case) :-
    (   Case0 \== list([]),
        inner(Case0, Old, Same, New)
    ->  Depth > 0,
        Deeper is Depth-1,
        maplist(shallow(Deeper), Old, New),
        Case = Same
    ;   Case = Case0
    ).

%!  elements_of(@List, -Description) is det.

elements_of(List, Elements) :-
    description(List, Description),
    (   Description \== any,
        \+ memberchk(compound('[|]', _), Description)
    ->  findall(Some, member(list(Some), Description), All),
        either_of(All, Elements)
    ;   Elements = any
    ).

%!  is_of_an_object(+Description) is semidet.
%!  has_objects(+Description) is semidet.
%
%   Some case is an object or, for has_objects/1, holds one.

is_of_an_object(Description) :-
    Description \== any,
    member(Case, Description),
    is_object_case(Case),
    !.

has_objects(Description) :-
    Description \== any,
    member(Case, Description),
    (   is_object_case(Case)
    ;   inner(Case, Inner, _, _),
        member(Part, Inner),
        has_objects(Part)
    ),
    !.
