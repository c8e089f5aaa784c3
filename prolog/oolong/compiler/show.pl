:- module(oolong_show, []).
:- use_module('../base/clauses').
:- use_module(linking/compose).
:- use_module(linking/methods).
:- use_module('../base/native').
:- use_module('../base/registry').
:- use_module(self).
:- use_module('../base/syntax').
:- use_module(library(apply)).
:- use_module(library(lists)).
:- autoload(library(listing), [portray_clause/3]).
:- autoload(library(terms), [mapsubterms/3]).
:- set_prolog_flag(generate_debug_info, false).

/** <module> Objects and methods in the toplevel, the debugger and listing/1
*/

:- multifile
    user:portray/1,
    user:prolog_predicate_name/2,
    prolog:locate_clauses/2,
    prolog_clause:unify_clause_hook/5.
:- dynamic user:portray/1.

user:portray(Term) :-
    (   is_shown_object(Term)
    ->  show_object(Term, 3)
    ;   declared_method(Term, Class, Message, _)
    ->  show(#Class::Message, 3)
    ).

user:prolog_predicate_name(_:Head, Name) :-
    declared_method(Head, Class, Message, _),
    selector(Message, Selector, Arity),
    format(string(Name), "#~q::~q", [Class, Selector/Arity]).

prolog:locate_clauses(Qualified, []) :-
    strip_module(Qualified, Module, Spec),
    listed(Spec, Module, Owner, Selector),
    findall(Owner-Selector-Writer, declared(Owner, Selector, Writer), All),
    All \== [],
    list_to_set(All, Methods),
    maplist(list_method, Methods).

% SWI-Prolog 10 puts a module on a method's body, and then cannot find its source lines.
prolog_clause:unify_clause_hook((Method :- Body), (Head :- _:Compiled), Module, Layout0, Layout) :-
    subsumes_term(_::_, Method),
    prolog_clause:unify_clause((Method :- Body), (Head :- Compiled), Module, Layout0, Plain),
    Plain = term_position(From, To, NeckFrom, NeckTo, [Left, Right]),
    Layout = term_position(From, To, NeckFrom, NeckTo, [Left, term_position(0, 0, 0, 0, [0-0, Right])]).

is_shown_object(Term) :-
    ( compound(Term) -> compound_name_arity(Term, Name, _) ; Name = Term ),
    atom(Name),
    sub_atom(Name, 0, _, _, '$object:'),
    object_labels(Term, _).

declared_method(Goal, Class, Message, Self) :-
    method_head(Goal, Class, Message, Self),
    selector(Message, Name, Arity),
    method_declaration(Class, Name, Arity, _),
    declared_kind(Class, class),
    !.

show_object(_, 0) :-
    !,
    write('object{...}').
show_object(Object, Depth) :-
    object_labels(Object, Labels),
    Inner is Depth-1,
    write('object{'),
    forall(( nth1(N, Labels, Label), N =< 17 ),
           ( ( N > 1 -> write(', ') ; true ),
             ( N < 17 -> show_slot(Object, Label, Inner) ; write(...) )
           )),
    write('}').

show_slot(Object, Label, Depth) :-
    object_slot(Object, Label, Slot),
    (   Slot = value(Value)
    ->  format("~q:", [Label]),
        show(Value, Depth)
    ;   catch(findall(Label/Arity, slot_answers(Slot, Arity), Selectors), error(_, _), fail)
    ->  Selectors = [First|Rest],
        writeq(First),
        forall(member(Selector, Rest), format(", ~q", [Selector]))
    ;   writeq(Label)
    ).

show(Term, Depth) :-
    write_term(Term, [ quoted(true), numbervars(true), max_depth(10), priority(999),
                       spacing(next_argument), module(oolong_syntax),
                       portray_goal(oolong_show:show_inner(Depth))
                     ]).

:- public show_inner/3.

show_inner(Depth, Term, _Options) :-
    is_shown_object(Term),
    show_object(Term, Depth).

% listing(#Owner), listing(#Owner::Name), or a name that only methods have.
listed(Spec, Module, Owner, Selector) :-
    nonvar(Spec),
    (   Spec = #Owner
    ->  true
    ;   Spec = #Owner::Name
    ->  named_selector(Name, Selector)
    ;   named_selector(Spec, Selector),
        Selector = Functor/_,
        atom(Functor),
        \+ current_predicate(Functor, Module:_)
    ).

named_selector(Spec, Name/Arity) :-
    (   atom(Spec)
    ->  Name = Spec
    ;   Spec = Name/Arity
    ).

declared(Owner, Name/Arity, Writer) :-
    method_declaration(Owner, Name, Arity, Writer).

list_method(Owner-Selector-Writer) :-
    forall(source_clause(Owner, Selector, Writer, Clause),
           portray_clause(current_output, Clause, [module(Writer)])),
    nl.

source_clause(Unit, Name/Arity, Writer, Clause) :-
    unit_term(Unit, Writer, clause(Stored), _),
    stored_clause(Clause, Stored),
    clause_parts(Clause, Head, _, _, _, _),
    selector(Head, Name, Arity).
source_clause(Class, Name/Arity, Writer, Clause) :-
    declared_kind(Class, class),
    functor(Message, Name, Arity),
    method_goal(Class, Message, Self, Head),
    compiled_rule(Writer:Head, Compiled),
    clause_parts(Compiled, _, Goals0, #Class::Message, Goals, Clause),
    maplist(mapsubterms(as_message), Goals0, Goals1),
    maplist(unbind_self(Self), Goals1, Goals).

as_message(oolong:Goal, Receiver <- Message) :-
    compound(Goal),
    Goal =.. [Name, Receiver|Arguments],
    Message =.. [Name|Arguments].
