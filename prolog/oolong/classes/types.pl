:- module(oolong_types,
          [ typed/2,
            check_attribute/3,
            attribute_type/2,
            must_be_type/1,
            native_type/2,
            is_instance_id/1
          ]).
:- use_module('../base/current').
:- use_module(hierarchy).
:- use_module('../base/native').
:- use_module('../base/registry').
:- use_module('../base/syntax').
:- use_module(library(apply)).
:- use_module(library(error)).
:- use_module(library(lists)).
:- set_prolog_flag(generate_debug_info, false).

/** <module> The types of attributes

A check that cannot be decided yet waits on a variable, as self(Type) or
as whole(Type, Term) for a term that the variable is in. The clock knows
this module's name, and does not count such a check as a constraint.
*/

%!  typed(?Value, +Type) is det.
%
%   Check Value now, or when it is bound. World files hold this goal as
%   `oolong:typed(Value, Type)`.

typed(Value, Type) :-
    (   Type == any
    ->  true
    ;   var(Value)
    ->  ( Type == var -> true ; wait(Value, self(Type)) )
    ;   bound_typed(Type, Value)
    ).

bound_typed(#Class, Value) :-
    !,
    (   is_instance_id(Value),
        class_of(Value, Actual),
        inherits(Actual, Class)
    ->  true
    ;   \+ ground(Value),
        Value = #_
    ->  wait_in(Value, #Class)
    ;   type_error(#Class, Value)
    ).
bound_typed(list(Type), Value) :-
    !,
    '$skip_list'(_, Value, Tail),
    (   ( var(Tail) ; Tail == [] )
    ->  typed_elements(Value, Type)
    ;   type_error(list(Type), Value)
    ).
bound_typed(Type, Value) :-
    is_of_type(Type, Value),
    !.
bound_typed(Type, [_|Rest]) :-
    memberchk(Type, [list, proper_list]),
    '$skip_list'(_, Rest, Tail),
    var(Tail),
    !,
    wait(Tail, self(Type)).
bound_typed(Type, Value) :-
    % An error that passed through catch/3 would make the toplevel start the tracer there.
    catch(must_be(Type, Value), error(Formal, Context), true),
    (   var(Formal)
    ->  true
    ;   Formal == instantiation_error
    ->  wait_in(Value, Type)
    ;   throw(error(Formal, Context))
    ).

typed_elements(List, Type) :-
    (   var(List)
    ->  wait(List, self(list(Type)))
    ;   List = [Element|Rest]
    ->  typed(Element, Type),
        typed_elements(Rest, Type)
    ;   true
    ).

class_of(Instance, Class) :-
    current_world(World),
    world_state(World, _, Now, _),
    (   instance_state(World, Instance, Now, Class, Active, _)
    ->  Active == true
    ;   Instance = #Name,
        atom(Name),
        declared_instance(Name, Class, _)
    ->  true
    ;   Instance = #[_|_],
        existence_error(object, Instance)
    ).

%!  is_instance_id(@Term) is semidet.
%
%   Term is written as an instance is: `#Name` or `#[#Class, N]`.

is_instance_id(Term) :-
    subsumes_term(#_, Term),
    Term = #Id,
    (   atom(Id)
    ->  true
    ;   subsumes_term([#_, _], Id),
        Id = [#Class, Number],
        atom(Class),
        integer(Number)
    ).

wait_in(Term, Type) :-
    (   term_variables(Term, [Variable|_])
    ->  wait(Variable, whole(Type, Term))
    ;   type_error(Type, Term)
    ).

wait(Variable, Check) :-
    (   get_attr(Variable, oolong_types, Checks)
    ->  (   member(Known, Checks),
            Known == Check
        ->  true
        ;   put_attr(Variable, oolong_types, [Check|Checks])
        )
    ;   put_attr(Variable, oolong_types, [Check])
    ).

attr_unify_hook(Checks, Value) :-
    untraced(maplist(resume(Value), Checks)).

resume(Value, Check) :-
    check_goal(Check, Value, _:typed(Term, Type)),
    typed(Term, Type).

attribute_goals(Variable) -->
    { get_attr(Variable, oolong_types, Checks) },
    foldl(residual(Variable), Checks).

residual(Variable, Check, [Goal|Goals], Goals) :-
    check_goal(Check, Variable, Goal).

check_goal(self(Type), Value, oolong:typed(Value, Type)).
check_goal(whole(Type, Term), _, oolong:typed(Term, Type)).

%!  check_attribute(+FullName, +Type, ?Value) is det.
%
%   As typed/2, and an error names the attribute.

check_attribute(FullName, Type, Value) :-
    catch(typed(Value, Type), error(Formal, _), blame(Formal, FullName)).

blame(Formal, FullName) :-
    format(atom(Comment), 'attribute ~W', [FullName, [quoted(true), module(oolong_syntax)]]),
    throw(error(Formal, context(_, Comment))).

%!  attribute_type(+FullName, -Type) is semidet.

attribute_type(FullName, Type) :-
    compound(FullName),
    arg(1, FullName, #Class),
    linked(attribute_type(FullName), Type,
           ( declared_class(Class, _, Fields, _), memberchk(field(FullName, Type, _), Fields) )).

%!  must_be_type(+Type:ground) is det.

must_be_type(#Class) :-
    !,
    (   declared_kind(Class, class)
    ->  true
    ;   existence_error(class, #Class)
    ).
must_be_type(list(Type)) :-
    !,
    must_be_type(Type).
must_be_type(Type) :-
    (   current_type(Type, _, _)
    ->  true
    ;   existence_error(type, Type)
    ).

%!  native_type(+Type:ground, -Native) is det.
%
%   Native describes values of Type that the core can accept by itself.

native_type(Type, Native) :-
    (   known_type(Type, Known)
    ->  Native = Known
    ;   Native = other
    ).

known_type(Type, Type) :-
    memberchk(Type, [any, atom, float, number, list, compound, string, atomic, nonvar]).
known_type(boolean, oneof([true, false])).
known_type(oneof(Values), oneof(Atoms)) :-
    is_list(Values),
    include(atom, Values, Atoms).
known_type(#Class, instance(Class)).
known_type(Type, between(Low, High)) :-
    integer_range(Type, From, To),
    Low is max(From, -(1<<63)),
    High is min(To, (1<<63)-1),
    Low =< High.

integer_range(integer, -inf, inf).
integer_range(nonneg, 0, inf).
integer_range(positive_integer, 1, inf).
integer_range(negative_integer, -inf, -1).
integer_range(between(Low, High), Low, High) :-
    integer(Low),
    ( integer(High) ; High == inf ).
