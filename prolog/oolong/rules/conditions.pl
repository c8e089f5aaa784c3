:- module(oolong_conditions,
          [ prepared_conditions/3,
            meets_all/3,
            has_order/1,
            order_value/4,
            in_order/4
          ]).
:- use_module('../base/current').
:- use_module('../base/native').
:- use_module('../base/registry').
:- use_module('../base/syntax').
:- use_module('../classes/attributes').
:- use_module('../classes/hierarchy').
:- use_module('../classes/spelling').
:- use_module(library(apply)).
:- use_module(library(error)).
:- use_module(library(lists)).
:- set_prolog_flag(generate_debug_info, false).

/** <module> The conditions of a query

This is what they mean. The core's indexes only spare most instances the test.
*/

%!  prepared_conditions(+Class:atom, @Written, -Conditions:list) is det.
%
%   Conditions are those Written, with each ground bound evaluated. The core
%   has a _column_ for each of their attributes afterwards.

prepared_conditions(Class, Written, Conditions) :-
    must_be(list, Written),
    maplist(prepared(Class), Written, Conditions),
    linked(members(Class), true,
           ( descendants(Class, Heirs),
             findall(Heir-[], member(Heir, Heirs), Pairs),
             define_column(Class, [], Pairs)
           )).

prepared(Class, Written, Condition) :-
    must_be(nonvar, Written),
    (   comparison(Written, Attribute, Bound, Test)
    ->  ( ground(Bound) -> Number is Bound ; Number = Bound ),
        once(comparison(Condition, Attribute, Number, Test))
    ;   ( Written = (Attribute = _) ; order(Written, Attribute, _) )
    ->  Condition = Written
    ;   domain_error(find_condition, Written)
    ),
    column_name(Attribute, Name),
    linked(column(Class, Name), true, link_column(Class, Name)).

comparison(Attribute < Bound, Attribute, Bound, <).
comparison(Attribute =< Bound, Attribute, Bound, =<).
comparison(Attribute > Bound, Attribute, Bound, >).
comparison(Attribute >= Bound, Attribute, Bound, >=).

order(ascending(Attribute), Attribute, @=<).
order(descending(Attribute), Attribute, @>=).

column_name(Attribute, Name) :-
    (   var(Attribute)
    ->  instantiation_error(Attribute)
    ;   atom(Attribute)
    ->  Name = Attribute
    ;   compound(Attribute),
        compound_name_arguments(Attribute, Short, [Owner]),
        atom(Short),
        ( ground(Owner) -> Owner = #Definer, atom(Definer), Name = Attribute ; Name = Short )
    ->  true
    ;   type_error(attribute, Attribute)
    ).

% A class may leave an attribute to its heirs, or to its own getval/2.
link_column(Class, Name) :-
    descendants(Class, Heirs),
    (   ( member(Heir, Heirs), find_attribute(Heir, first, Name, _) ; overrides_getval(Class) )
    ->  maplist(heir_attribute(Name), Heirs, Pairs),
        define_column(Class, Name, Pairs)
    ;   unknown_attribute(Class, Name)
    ).

heir_attribute(Name, Heir, Heir-Stored) :-
    (   \+ overrides_getval(Heir),
        findall(Field, find_attribute(Heir, all, Name, Field), [field(FullName, _, Default)]),
        Default \== derived,
        FullName \== class(#'Object')
    ->  Stored = FullName
    ;   Stored = []
    ).

overrides_getval(Class) :-
    definitions(from(Class), first, getval/2, [_|_]).

%!  meets_all(+Conditions:list, +Mode:oneof([all,first]), +Instance) is nondet.

meets_all([], _, _).
meets_all([Condition|Conditions], Mode, Instance) :-
    meets(Condition, Mode, Instance),
    meets_all(Conditions, Mode, Instance).

meets(Attribute = Value, Mode, Instance) :-
    read_value(Mode, Instance, Attribute, Value).
meets(Attribute < Bound, Mode, Instance) :-
    read_number(Mode, Instance, Attribute, Value),
    Value < Bound.
meets(Attribute =< Bound, Mode, Instance) :-
    read_number(Mode, Instance, Attribute, Value),
    Value =< Bound.
meets(Attribute > Bound, Mode, Instance) :-
    read_number(Mode, Instance, Attribute, Value),
    Value > Bound.
meets(Attribute >= Bound, Mode, Instance) :-
    read_number(Mode, Instance, Attribute, Value),
    Value >= Bound.
meets(ascending(_), _, _).
meets(descending(_), _, _).

read_number(Mode, Instance, Attribute, Value) :-
    read_value(Mode, Instance, Attribute, Value),
    number(Value).

read_value(all, Instance, Attribute, Value) :-
    oolong_dispatch:getval(Instance, Attribute, Value).
read_value(first, Instance, Attribute, Value) :-
    oolong_dispatch:(Instance <<- getval(Attribute, Value)).

%!  has_order(+Conditions:list) is semidet.

has_order(Conditions) :-
    member(Condition, Conditions),
    order(Condition, _, _),
    !.

%!  order_value(+Conditions:list, +Mode, +Instance, -Value) is nondet.
%
%   What Instance is sorted by, for each order in turn. A derived attribute
%   that has no value is sorted as a variable is.

order_value(Conditions, Mode, Instance, Value) :-
    member(Condition, Conditions),
    order(Condition, Attribute, _),
    ignore(read_value(Mode, Instance, Attribute, Value)).

%!  in_order(+Conditions:list, +Mode, +Instances:list, -Sorted:list) is det.
%
%   Sorted has the Instances that can meet Conditions, in the order that those
%   ask for. All variables count as equal, and a tie stays as it was.

in_order(Conditions, Mode, Instances, Sorted) :-
    findall(Row, ( member(Instance, Instances), row(Conditions, Mode, Instance, Row) ), Rows),
    untraced(sorted_rows(Conditions, Rows, Sorted)).

row(Conditions, Mode, Instance, Row) :-
    \+ \+ meets_all(Conditions, Mode, Instance),
    findall(Value, order_value(Conditions, Mode, Instance, Value), Values),
    reverse([Instance|Values], Backwards),
    Constrained =.. [row|Backwards],
    copy_term_nat(Constrained, Row).

sorted_rows(Conditions, Rows, Instances) :-
    term_variables(Rows, Variables),
    maplist(=(_), Variables),
    findall(Order, ( member(Condition, Conditions), order(Condition, _, Order) ), Orders),
    reverse(Orders, Backwards),
    foldl(sort_by, Backwards, 1-Rows, Last-Sorted),
    maplist(arg(Last), Sorted, Instances).

sort_by(Order, Argument-Rows, Next-Sorted) :-
    sort(Argument, Order, Rows, Sorted),
    Next is Argument+1.
