:- module(oolong_objects,
          [ make_object/2,
            ext/4,
            over/4,
            object_put/4,
            object_method/3,
            is_object/1,
            alpha_unify/2
          ]).
:- use_module('../base/clauses').
:- use_module('../base/native').
:- use_module('../base/syntax').
:- use_module(library(error)).
:- use_module(library(lists)).
:- autoload(library(occurs), [sub_term/2]).
:- set_prolog_flag(generate_debug_info, false).

/** <module> Value objects

An object is an immutable value: an ordered set of labels, each with one
definition.

```
Def ::= value(Term) | Self::Head | (Self::Head :- Body)
      | Def & Def | all(Vars, Def) | all(Def)
```
*/

:- meta_predicate
    make_object(:, -),
    ext(+, +, :, -),
    over(+, +, :, -),
    object_put(+, +, :, -),
    object_method(+, ?, :).

%!  make_object(:Pairs:list(pair), -Object) is det.
%
%   Object has the Label-Definition Pairs, in order.
%
%   @error domain_error(unique_label, Label) if a label is repeated.

make_object(Module:Pairs, Object) :-
    must_be(list, Pairs),
    object_make(Module, Pairs, Object).

%!  ext(+Object, +Label:atom, :Definition, -Extended) is semidet.
%
%   Add Label at the end. Fails if Object has it.

ext(Object, Label, Module:Definition, Extended) :-
    object_ext(Module, Object, Label, Definition, Extended).

%!  over(+Object, +Label:atom, :Definition, -Overridden) is semidet.
%
%   Replace the definition of Label. Fails if Object lacks it.

over(Object, Label, Module:Definition, Overridden) :-
    object_over(Module, Object, Label, Definition, Overridden).

%!  object_put(+Object, +Label:atom, :Definition, -New) is det.
%
%   ext/4 or over/4, whichever applies.

object_put(Object, Label, Module:Definition, New) :-
    object_ext_or_over(Module, Object, Label, Definition, New).

%!  object_method(+Object, ?Label:atom, -Definition) is nondet.
%
%   Object's definitions, in order. A body that would mean something else
%   in the caller's module comes back qualified with its own.

object_method(Object, Label, Caller:Definition) :-
    (   object_labels(Object, Labels)
    ->  true
    ;   must_be(nonvar, Object),
        type_error(object, Object)
    ),
    (   var(Label)
    ->  member(Label, Labels)
    ;   must_be(atom, Label)
    ),
    object_slot(Object, Label, Slot),
    slot_definition(Slot, Stored),
    (   Stored = Module:Plain
    ->  (   means_the_same(Slot, Module, Caller)
        ->  Definition = Plain
        ;   qualified(Plain, Module, Definition)
        )
    ;   Definition = Stored
    ).

means_the_same(_, Module, Module) :-
    !.
means_the_same(Slot, Module, Caller) :-
    default_module(Caller, Module),
    !,
    functor(Slot, Key, Captures),
    functor(Form, Key, Captures),
    slot_definition(Form, Definition),
    \+ ( sub_term(Term, Definition),
         callable(Term),
         selector(Term, Name, _),
         current_predicate(Name, Caller:Head),
         predicate_property(Caller:Head, implementation_module(Home)),
         \+ predicate_property(Module:Head, implementation_module(Home))
       ).

qualified(Definition, Module, Qualified) :-
    (   Definition = all(Variables, Inner)
    ->  Qualified = all(Variables, Inner1),
        qualified(Inner, Module, Inner1)
    ;   Definition = (Left & Right)
    ->  Qualified = (Left1 & Right1),
        qualified(Left, Module, Left1),
        qualified(Right, Module, Right1)
    ;   Definition = (Head :- Body)
    ->  Qualified = (Head :- Module:Body)
    ;   Qualified = Definition
    ).

%!  is_object(@Term) is semidet.
%
%   Term is a value object.

is_object(Term) :-
    object_labels(Term, _).

%!  alpha_unify(?A, ?B) is semidet.
%
%   Unify with the occurs check, taking all/2 binders as equal up to
%   renaming and objects label by label. No bound variable escapes.
%
%   @error type_error(acyclic_term, _) if A or B is cyclic.

alpha_unify(A, B) :-
    unify_binders(A, B).
