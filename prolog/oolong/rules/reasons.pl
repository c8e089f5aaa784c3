:- module(oolong_reasons,
          [ reason/4
          ]).
:- use_module('../base/current').
:- use_module('../base/native').
:- use_module('../base/syntax').
:- use_module('../classes/attributes').
:- use_module('../classes/receivers').
:- use_module('../classes/types').
:- use_module('../classes/versions').
:- use_module('../worlds/worlds').
:- use_module(derived).
:- use_module(library(apply)).
:- use_module(library(assoc)).
:- use_module(library(lists)).
:- set_prolog_flag(generate_debug_info, false).

/** <module> Why an attribute has its value

A derived attribute's method runs once more, and each read tells of itself as
given(O, FullName, Date) or derived(O, FullName, Date). A reason that is needed
in several places is worked out once, and shared.
*/

%!  reason(+Mode:oneof([all,first]), +Instance, +Attribute, -Reason) is nondet.
%
%   Fails for a derived attribute that has no value.

reason(Mode, Instance, Attribute, Reason) :-
    active_class(Instance, Class),
    attribute(Class, Mode, Attribute, field(FullName, _, Default)),
    get_value(Mode, Instance, FullName, Value, Date),
    (   Default == derived
    ->  empty_assoc(Nothing),
        put_assoc(derived(Instance, FullName, Date), Nothing, [], Known),
        derivation(Instance, FullName, Value, Found, Known, _)
    ;   Found = given(Instance, FullName, Value, Date)
    ),
    Reason = Found.

derivation(Instance, FullName, Value, derived(Instance, Name, Value, Reasons), Known0, Known) :-
    functor(FullName, Name, _),
    current_world(World),
    findall(Told,
            ( begin_reading(World, explaining),
              ignore(first_answer(Instance, Name, _)),
              told_reads(World, Told)
            ),
            [All]),
    list_to_set(All, Reads),
    foldl(read_reasons, Reads, Lists, Known0, Known),
    append(Lists, Reasons).

% A read that gave no value has no reason, and nor has one that is still being explained.
read_reasons(Read, Reasons, Known0, Known) :-
    (   get_assoc(Read, Known0, Found)
    ->  Reasons-Known = Found-Known0
    ;   put_assoc(Read, Known0, [], Known1),
        read_reason(Read, Reason, Known1, Known2)
    ->  Reasons = [Reason],
        put_assoc(Read, Known2, Reasons, Known)
    ;   Reasons-Known = []-Known0
    ).

read_reason(given(Instance, FullName, Date), given(Instance, FullName, Value, Written), Known, Known) :-
    current_world(World),
    value_at(World, Instance, FullName, Date, Value, Written).
read_reason(derived(Instance, FullName, Date), Reason, Known0, Known) :-
    catch(value_at(Instance, FullName, Value, Date), error(_, _), fail),
    current_world(World),
    (   world_state(World, _, Date, _)
    ->  derivation(Instance, FullName, Value, Reason, Known0, Known)
    ;   world_at(Date, derivation(Instance, FullName, Value, Reason, Known0, Known))
    ).

:- multifile prolog:message//1.

prolog:message(Reason) -->
    { ( subsumes_term(given(_, _, _, _), Reason) ; subsumes_term(derived(_, _, _, _), Reason) ),
      arg(1, Reason, Instance),
      is_instance_id(Instance)
    },
    tree(0, Reason).

tree(Depth, given(Instance, FullName, Value, Date)) -->
    { functor(FullName, Name, _) },
    line(Depth, Instance, Name, Value),
    [ ', given at date ~w'-[Date] ].
tree(Depth, derived(Instance, Name, Value, Reasons)) -->
    line(Depth, Instance, Name, Value),
    ( { Reasons == [] } -> [] ; [ ', because' ] ),
    { Deeper is Depth+1 },
    foldl(branch(Deeper), Reasons).

branch(Depth, Reason) -->
    [ nl ],
    tree(Depth, Reason).

line(Depth, Instance, Name, Value) -->
    { Indent is 2*Depth,
      Options = [quoted(true), portray(true), max_depth(12), spacing(next_argument), module(oolong_syntax)]
    },
    [ '~*c~q of ~W is ~W'-[Indent, 0'\s, Name, Instance, Options, Value, Options] ].
