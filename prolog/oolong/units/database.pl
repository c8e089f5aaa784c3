:- module(oolong_database,
          [ add_part_module/2,
            is_part_module/1,
            undeclared_predicate/3,
            add_stand_in/3,
            database_predicate/2,
            predicate_home/4
          ]).
:- use_module('../base/apart').
:- use_module('../base/clauses').
:- use_module('../base/registry').
:- use_module(library(lists)).
:- set_prolog_flag(generate_debug_info, false).

/** <module> The modules of units, and assert/1 and its kin in them

SWI-Prolog calls a predicate of the module that a module stands on, but
asserts and retracts only in the module itself. So the parts of units have
their own assertz/1, retract/1 and so on, which find a predicate as a call
does. One that is nowhere to be found becomes the receiver's: it is made in
the part that asked, and imported by the other parts of its composition.
*/

:- multifile
    part_module/2,                      % Module, the modules of its composition
    stand_in/2.                         % Head, Module
:- public change/2, change/3, absent/2.

%!  database_predicate(?Name:atom, ?Arity:nonneg) is nondet.

database_predicate(assert, 1).      database_predicate(assert, 2).
database_predicate(asserta, 1).     database_predicate(asserta, 2).
database_predicate(assertz, 1).     database_predicate(assertz, 2).
database_predicate(retract, 1).     database_predicate(retractall, 1).

%!  add_part_module(+Siblings:list(atom), +Module:atom) is det.
%!  is_part_module(?Module:atom) is nondet.

add_part_module(Siblings, Module) :-
    add_static(oolong_database:part_module(Module, Siblings), 'oolong parts', none),
    forall(database_predicate(Name, Arity), redefine(Module, Name, Arity)).

redefine(Module, Name, Arity) :-
    functor(Head, Name, Arity),
    Head =.. [Name, Clause|Reference],
    Change =.. [change, Name, Module:Clause|Reference],
    redefine_system_predicate(Module:Head),
    add_static(Module:(Head :- oolong_database:Change), 'oolong parts', none),
    '$set_predicate_attribute'(Module:Head, hide_childs, true).

is_part_module(Module) :-
    part_module(Module, _).

:- multifile user:message_hook/3.
:- dynamic user:message_hook/3.

user:message_hook(import_private(Module, _), warning, _) :-
    is_part_module(Module).
user:message_hook(check(redefined(Module, system, Name/Arity)), _, _) :-
    is_part_module(Module),
    ( database_predicate(Name, Arity) -> true ; Name == tnot ).

change(Name, Clause0) :-
    located(Name, Clause0, Clause),
    system:call(Name, Clause).

change(Name, Clause0, Reference) :-
    located(Name, Clause0, Clause),
    system:call(Name, Clause, Reference).

located(Name, Qualified, Module:Clause) :-
    strip_module(Qualified, Module, Clause0),
    (   callable(Clause0),
        clause_parts(Clause0, Head, Bodies, Home:Head, Bodies, Located),
        callable(Head),
        Head \= _:_,
        part_module(Module, _),
        ( Name == retract -> Need = existing ; Need = dynamic ),
        predicate_home(Need, Module, Head, Home),
        ( Home == [] -> names_added, fail ; Home \== Module )
    ->  Clause = Located
    ;   Clause = Clause0
    ).

%!  predicate_home(+Need:oneof([existing,dynamic]), +Part:atom, +Head:callable, -Home) is semidet.
%
%   Home is the module in which Part changes Head, or `[]` if that is Part
%   itself and the predicate is new. A library's static predicate does not
%   count, as a module may have its own of that name.

predicate_home(Need, Part, Head, Home) :-
    (   '$get_predicate_attribute'(Part:Head, defined, 1),
        ( '$get_predicate_attribute'(Part:Head, imported, Found) -> true ; Found = Part ),
        (   '$get_predicate_attribute'(Found:Head, dynamic, 1)
        ;   '$get_predicate_attribute'(Found:Head, iso, 1)
        ;   \+ stand_in(Head, Found),
            ( is_part_module(Found) ; import_module(Part, Found) )
        )
    ->  Home = Found
    ;   Need == (dynamic),
        apart(with_mutex(oolong_database, make_undeclared(Part, Head))),
        Home = []
    ).

make_undeclared(Part, Head) :-
    selector(Head, Name, Arity),
    part_module(Part, Siblings),
    \+ ( member(Other, Siblings), undeclared_predicate(Other, Head, _) ),
    forall(( member(Module, Siblings), stand_in(Head, Module) ), abolish(Module:Name/Arity)),
    dynamic(Part:Name/Arity),
    Part:export(Name/Arity),
    forall(( member(Other, Siblings), Other \== Part ),
           catch(Other:import(Part:Name/Arity), error(permission_error(_, _, _), _), true)).

%!  undeclared_predicate(+Part:atom, +Head:callable, -Home:atom) is semidet.
%
%   Head is a dynamic predicate of a unit, as Part sees it.

undeclared_predicate(Part, Head, Home) :-
    '$get_predicate_attribute'(Part:Head, dynamic, 1),
    predicate_property(Part:Head, implementation_module(Home)),
    is_part_module(Home).

%!  add_stand_in(+Part:atom, +Writer:atom, +Head:callable) is det.
%
%   Give Head, which Part calls and only heirs define, a clause that does
%   what its absence would, so that check/0 accepts it.

add_stand_in(Part, Writer, Head) :-
    add_static(Part:(Head :- oolong_database:absent(Writer, Head)), 'oolong stand-ins', none),
    add_static(oolong_database:stand_in(Head, Part), 'oolong parts', none).

absent(Writer, Goal) :-
    call(Writer:Goal).
