:- module(oolong_declare,
          [ class/2,
            instance/3,
            unit/1,
            unit/2,
            end_unit/0,
            declaration_facts/4,
            check_declaration/1
          ]).
:- use_module('../../classes/attributes').
:- use_module('../../base/apart').
:- use_module('../../base/current').
:- use_module('../../classes/hierarchy').
:- use_module('../../base/native').
:- use_module('../../base/registry').
:- use_module(names).
:- use_module('../self').
:- use_module('../../base/syntax').
:- use_module(library(apply)).
:- use_module(library(error)).
:- use_module(library(lists)).
:- set_prolog_flag(generate_debug_info, false).

/** <module> Declaring classes, named instances and units

```
:- class(#'Point', [attributes([x:integer=0, y:integer=0, label])]).
:- instance(#home, #'Point', [x := 7]).
```
*/

:- meta_predicate class(+, :).

%!  class(+Class, :Options:list) is det.
%
%   Declare `#Name`, as a directive or at run time.
%
%     - extends(+Parents)
%       A class or a list of them. Default `#'Object'`.
%     - attributes(+Attributes)
%       Each is Name, with an optional `:Type` and `=Default`.
%     - condition(:Goal)
%       What classification asks of `self`.

class(Class, Module:Options) :-
    declare_now(class(Class, Options), Module).

%!  instance(+Instance, +Class, +Inits:list) is det.
%
%   Declare `#Name` an instance of Class, with a list of `Att := Value`.
%   It is present at date 0 in every world.

instance(Instance, Class, Inits) :-
    declare_now(instance(Instance, Class, Inits), user).

% Each has a file of its own, so that it can be taken away alone.
declare_now(Declaration, Module) :-
    flag('$oolong_declaration', N, N+1),
    atom_concat('oolong declaration ', N, File),
    declaration_facts(Declaration, Module, run_time(File), Facts),
    apart(with_mutex(oolong_linker, replace_facts(Facts, File))).

replace_facts([Fact|Options], File) :-
    Fact =.. [Kind, Name|Details],
    same_length(Details, Any),
    last(Any, run_time(Old)),
    Earlier =.. [Kind, Name|Any],
    findall(Old, oolong_registry:Earlier, Replaced),
    (   Kind == class_declaration,
        declared_class(Name, Parents, _, _),
        \+ Details = [Parents|_]
    ->  Tell = declarations_changed
    ;   Tell = names_added
    ),
    forall(member(Each, [Fact|Options]), add_static(oolong_registry:Each, File, none)),
    call(Tell),
    catch(check_declaration(Fact), Error,
          ( '$unload_file'(File),
            call(Tell),
            throw(Error)
          )),
    maplist('$unload_file', Replaced).

%!  unit(+Unit) is det.
%!  unit(+Unit, +Options:list) is det.
%
%   A directive: the clauses up to end_unit/0 belong to the unit `#Name`.
%
%     - extends(+Parents)
%       A unit or a list of them.
%     - inheritance(+Binding)
%       `dynamic` (default), or `static` for inherited clauses to keep
%       their own `self`.

unit(Unit) :-
    throw(error(context_error(nodirective, unit(Unit)), _)).

unit(Unit, Options) :-
    throw(error(context_error(nodirective, unit(Unit, Options)), _)).

%!  end_unit is det.
%
%   A directive that ends the unit.

end_unit :-
    throw(error(context_error(nodirective, end_unit), _)).

%!  declaration_facts(+Declaration, +Module:atom, +Origin, -Facts:list) is det.
%
%   Facts are the registry's form of a well-formed Declaration: the
%   declaration itself, and then the options that features own, if any.

declaration_facts(Declaration, Module, Origin, [Fact|More]) :-
    must_be(acyclic, Declaration),
    fact(Declaration, Module, Origin, Fact),
    (   arg(1, Fact, 'Object')
    ->  permission_error(declare, class, #'Object')
    ;   true
    ),
    (   Declaration =.. [Kind, #Name, Options],
        include(is_feature_option(Kind), Options, [First|Rest])
    ->  More = [option_declaration(Name, Module:[First|Rest], Origin)]
    ;   More = []
    ).

is_feature_option(Kind, Option) :-
    functor(Option, Name, _),
    feature_options(Kind, Names),
    memberchk(Name, Names).

% These are kept as written, for declared_option/2 and the hook check_option/3.
feature_options(class, [derived, invariants, reactions, migrations, implements]).
feature_options(unit, [implements]).

fact(class(Class, Options), Module, Origin,
     class_declaration(Name, Parents, Fields, Condition, Origin)) :-
    name_of(class, Class, Name),
    feature_options(class, Features),
    must_be_options(class_option, Options, [extends, attributes, condition|Features]),
    extended(class, Options, Given),
    ( Given == [] -> Parents = ['Object'] ; Parents = Given ),
    ( memberchk(attributes(Attributes), Options) -> must_be(list, Attributes) ; Attributes = [] ),
    maplist(field(Class), Attributes, Fields),
    findall(FullName, member(field(FullName, _, _), Fields), FullNames),
    must_be_unique(unique_attribute, FullNames),
    (   memberchk(condition(Goal0), Options)
    ->  must_be(callable, Goal0),
        bind_self(Module, Name, Self, Goal0, Goal),
        Condition = condition(Self, Module:Goal)
    ;   Condition = none
    ).
fact(instance(Instance, Class, Inits), _, Origin,
     instance_declaration(Name, ClassName, Inits, Origin)) :-
    name_of(instance, Instance, Name),
    name_of(class, Class, ClassName),
    must_be(list, Inits).
fact(unit(Unit, Options), _, Origin, unit_declaration(Name, Parents, Binding, Origin)) :-
    name_of(unit, Unit, Name),
    feature_options(unit, Features),
    must_be_options(unit_option, Options, [extends, inheritance|Features]),
    extended(unit, Options, Parents),
    ( memberchk(inheritance(Binding), Options) -> must_be(atom, Binding) ; Binding = (dynamic) ),
    ( memberchk(Binding, [dynamic, static]) -> true ; domain_error(inheritance, Binding) ).

must_be_options(Domain, Options, Known) :-
    must_be(list, Options),
    maplist(option_name(Domain, Known), Options, Names),
    must_be_unique(unique_option, Names).

option_name(Domain, Known, Option, Name) :-
    must_be(nonvar, Option),
    (   compound(Option),
        compound_name_arity(Option, Name, 1),
        memberchk(Name, Known)
    ->  true
    ;   domain_error(Domain, Option)
    ).

must_be_unique(Domain, Items) :-
    msort(Items, Sorted),
    ( nextto(Item, Item, Sorted) -> domain_error(Domain, Item) ; true ).

extended(Kind, Options, Names) :-
    (   memberchk(extends(Parents), Options)
    ->  ( is_list(Parents) -> List = Parents ; List = [Parents] ),
        maplist(name_of(Kind), List, Names),
        must_be_unique(unique_parent, List)
    ;   Names = []
    ).

field(Class, Attribute, field(FullName, Type, Default)) :-
    check_attribute_spelling(Attribute),
    must_be(nonvar, Attribute),
    ( Attribute = (Typed = Value) -> Default = value(Value) ; Typed = Attribute, Default = absent ),
    must_be(nonvar, Typed),
    ( Typed = Name:Type -> must_be(ground, Type) ; Name = Typed, Type = any ),
    must_be(atom, Name),
    FullName =.. [Name, Class].

%!  check_declaration(+Fact) is det.
%
%   Raise if Fact does not fit the other declarations.

check_declaration(Fact) :-
    arg(1, Fact, Name),
    (   findall(Kind, declared_kind(Name, Kind), [_, Other|_])
    ->  throw(error(permission_error(redeclare, Other, #Name), _))
    ;   check_kind(Fact)
    ).

check_kind(class_declaration(Name, _, _, _, _)) :-
    linearisation(Name, _),
    check_fields(Name),
    check_options(class, Name).
check_kind(unit_declaration(Name, _, _, _)) :-
    linearisation(Name, _),
    check_options(unit, Name).
check_kind(instance_declaration(Name, Class, Inits, _)) :-
    catch(\+ \+ ( new_world(0, Empty),
                  set_current_world(Empty),
                  initial_values(Class, first, Inits, _)
                ),
          error(Formal, Context),
          ( ignore(Context = context(#Name, _)),
            throw(error(Formal, Context))
          )).
