:- module(oolong_queries,
          [ find/4,
            referrer/3,
            attribute_value/3
          ]).
:- use_module('../base/current').
:- use_module('../base/native').
:- use_module('../base/syntax').
:- use_module('../classes/attributes').
:- use_module('../classes/receivers').
:- use_module('../classes/versions').
:- use_module(catalog).
:- use_module(conditions).
:- use_module(library(apply)).
:- use_module(library(error)).
:- use_module(library(lists)).
:- use_module(library(pairs)).
:- set_prolog_flag(generate_debug_info, false).

/** <module> Finding instances

The core gives candidates from its indexes, in batches that grow, so that the
first answer is cheap and so is each of many. Backtracking into a query takes
the world back to where it was, so the last candidate is all that a batch
needs to know of the one before.
*/

%!  find(+Mode:oneof([all,first]), +Class:atom, ?Instance, +Conditions:list) is nondet.

find(Mode, Class, Instance, Conditions) :-
    (   var(Instance)
    ->  find_from([], 1, Mode, Class, Instance, Conditions)
    ;   scan(Mode, Class, Instance, Conditions)
    ).

find_from(After, Most, Mode, Class, Instance, Conditions) :-
    b_getval('$oolong_world', World),
    find_batch(World, Class, Conditions, After, Most, Found, Last, Needs),
    (   var(Found)
    ->  find_otherwise(Needs, After, Most, Mode, Class, Instance, Conditions)
    ;   var(Last)
    ->  answer(Needs, Found, Mode, Instance, Conditions)
    ;   (   answer(Needs, Found, Mode, Instance, Conditions)
        ;   More is 8*Most,
            find_from(Last, More, Mode, Class, Instance, Conditions)
        )
    ).

answer(Needs, Found, Mode, Instance, Conditions) :-
    (   var(Needs)
    ->  ( Found = [Only] -> Instance = Only ; member(Instance, Found) )
    ;   ( Needs == sort -> in_order(Conditions, Mode, Found, Sorted) ; Sorted = Found ),
        member(Instance, Sorted),
        meets_all(Conditions, Mode, Instance)
    ).

find_otherwise(unready, After, Most, Mode, Class, Instance, Written) :-
    current_world(World),
    untraced(( prepared_conditions(Class, Written, Conditions), prepare_world(World) )),
    find_from(After, Most, Mode, Class, Instance, Conditions).
find_otherwise(scan, _, _, Mode, Class, Instance, Conditions) :-
    scan(Mode, Class, Instance, Conditions).

% A reason tells of what the answers were found by, and not of what was passed over.
scan(Mode, Class, Instance, Written) :-
    untraced(prepared_conditions(Class, Written, Conditions)),
    current_world(World),
    (   is_explaining(World)
    ->  findall(Instance, ( begin_reading(World, passing), find(Mode, Class, Instance, Conditions) ), Found),
        member(Instance, Found),
        forall(order_value(Conditions, Mode, Instance, _), true)
    ;   \+ ground(Instance),
        has_order(Conditions)
    ->  findall(Instance, class_instance(Class, Instance), Found),
        in_order(Conditions, Mode, Found, Sorted),
        member(Instance, Sorted)
    ;   class_instance(Class, Instance)
    ),
    meets_all(Conditions, Mode, Instance).

%!  referrer(+Instance, ?Referrer, ?FullName) is nondet.
%
%   FullName may also be given as a short name.

referrer(Instance, Referrer, Attribute) :-
    name_pattern(Attribute, FullName),
    (   ground(Referrer)
    ->  scanned_referrer(Instance, Referrer, FullName)
    ;   referrer_from([], 4, Instance, Referrer, FullName)
    ).

name_pattern(Attribute, FullName) :-
    (   atom(Attribute)
    ->  functor(FullName, Attribute, 1)
    ;   ( var(Attribute) ; compound(Attribute), compound_name_arity(Attribute, _, 1) )
    ->  FullName = Attribute
    ;   type_error(attribute, Attribute)
    ).

referrer_from(After, Most, Instance, Referrer, FullName) :-
    current_world(World),
    referrer_batch(World, Instance, After, Most, Found, Last),
    (   Found == scan
    ->  scanned_referrer(Instance, Referrer, FullName)
    ;   Found == unready
    ->  untraced(( prepared_conditions('Object', [], _), prepare_world(World) )),
        referrer_from(After, Most, Instance, Referrer, FullName)
    ;   untraced(group_pairs_by_key(Found, Groups)),
        (   var(Last)
        ->  reference(Groups, Referrer, FullName)
        ;   (   reference(Groups, Referrer, FullName)
            ;   More is 8*Most,
                referrer_from(Last, More, Instance, Referrer, FullName)
            )
        )
    ).

% The core has the attributes of an instance in the order in which it gained them.
reference(Groups, Referrer, FullName) :-
    member(Referrer-Names, Groups),
    (   Names = [Only]
    ->  FullName = Only
    ;   active_class(Referrer, Class),
        class_fields(Class, Fields),
        findall(Name, ( member(field(Name, _, _), Fields), memberchk(Name, Names) ), Ordered),
        member(FullName, Ordered)
    ).

scanned_referrer(Instance, Referrer, FullName) :-
    class_instance('Object', Referrer),
    findall(Name,
            ( current_values(Referrer, [_|Pairs]), member(Name-Value, Pairs), Value == Instance ),
            Names),
    member(FullName, Names).

%!  attribute_value(+Instance, ?FullName, ?Value) is nondet.
%
%   The stored attributes, and then the derived ones that have a value.
%   FullName may also be given as a short name.

attribute_value(Instance, Attribute, Value) :-
    name_pattern(Attribute, FullName),
    active_class(Instance, Class),
    class_fields(Class, Stored),
    derived_fields(Class, Derived),
    findall(FullName, ( member(Fields, [Stored, Derived]), member(field(FullName, _, _), Fields) ), Names),
    member(FullName, Names),
    get_value(first, Instance, FullName, Value).
