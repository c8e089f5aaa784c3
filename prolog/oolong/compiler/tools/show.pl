:- module(oolong_show, []).
:- use_module('../../base/apart').
:- use_module('../../base/clauses').
:- use_module('../compile').
:- use_module('../linking/copies').
:- use_module('../linking/forms').
:- use_module('../linking/methods').
:- use_module('../../base/native').
:- use_module('../../base/registry').
:- use_module('../self').
:- use_module('../../base/syntax').
:- use_module(library(apply)).
:- use_module(library(lists)).
:- autoload(library(listing), [portray_clause/3]).
:- autoload(library(occurs), [sub_term/2]).
:- autoload(library(prolog_wrap), [wrap_predicate/4]).
:- set_prolog_flag(generate_debug_info, false).

/** <module> Objects, methods and tuned clauses as they were written, for print/1 and listing/1
*/

:- multifile
    user:portray/1,
    user:prolog_predicate_name/2,
    prolog:locate_clauses/2.
:- dynamic user:portray/1.

user:portray(Term) :-
    (   is_shown_object(Term)
    ->  show_object(Term, 3)
    ;   declared_method(Term, Class, Message)
    ->  show(#Class::Message, 3)
    ;   is_auxiliary(Term),
        \+ \+ written_goal(Term, _)
    ->  once(written_goal(Term, Goal)),
        show(Goal, 3)
    ).

user:prolog_predicate_name(_:Head, Name) :-
    declared_method(Head, Class, Message),
    selector(Message, Selector, Arity),
    format(string(Name), "#~q::~q", [Class, Selector/Arity]).
user:prolog_predicate_name(_:Head, Name) :-
    auxiliary_of(Head, Writer),
    format(string(Name), "a goal in ~q", [Writer]).

prolog:locate_clauses(Qualified, []) :-
    strip_module(Qualified, Module, Spec),
    listed(Spec, Module, Owner, Selector),
    findall(Owner-Selector-Writer, declared(Owner, Selector, Writer), All),
    All \== [],
    list_to_set(All, Methods),
    maplist(list_method, Methods).

is_shown_object(Term) :-
    ( compound(Term) -> compound_name_arity(Term, Name, _) ; Name = Term ),
    atom(Name),
    sub_atom(Name, 0, _, _, '$object:'),
    object_labels(Term, _).

declared_method(Goal, Class, Message) :-
    copy_head(Goal, Class, Message),
    !.
declared_method(Goal, Class, Message) :-
    method_head(Goal, Class, Message, _),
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
    maplist(unbind_self(Self), Goals0, Goals).

% listing/1 has no hook for a clause, so its library gets a wrapper when it is loaded.
:- multifile user:message_hook/3.
:- dynamic user:message_hook/3.
:- public list_written/2.

user:message_hook(load_file(done(_, _, _, Module, _, _)), _, _) :-
    Module == prolog_listing,
    wrap_listing,
    fail.

wrap_listing :-
    (   current_predicate(prolog_listing:list_clause/4),
        \+ in_transaction
    ->  wrap_predicate(prolog_listing:list_clause(_, Reference, _, Options), oolong, Wrapped,
                       ( oolong_show:list_written(Reference, Options) -> true ; Wrapped ))
    ;   true
    ).

list_written(Reference, Options) :-
    \+ memberchk(source(true), Options),
    clause_property(Reference, file(File)),
    clause_property(Reference, line_count(Line)),
    clause_property(Reference, predicate(Module:Name/Arity)),
    findall(Names-Clause,
            ( written_clause(Name, Module, Names-Clause, File:Line),
              clause_parts(Clause, Left, _, _, _, _),
              strip_module(Left, _, Head),
              selector(Head, Name, Arity)
            ),
            Written),
    Written \== [],
    functor(Any, Name, Arity),
    findall(Other, tuned_at(Module:Any, File:Line, Other), Tuned),
    nth1(N, Tuned, Reference),
    nth1(N, Written, Names-Clause),
    !,
    include(is_unbound_name, Names, Bindings),
    portray_clause(current_output, Clause, [module(Module), variable_names(Bindings)]).

is_unbound_name(_ = Variable) :-
    var(Variable).

tuned_at(Head, File:Line, Reference) :-
    nth_clause(Head, _, Reference),
    clause_property(Reference, line_count(Line)),
    clause_property(Reference, file(File)),
    rule(Head, Rule, Reference),
    once(( sub_term(Part, Rule), ( is_auxiliary(Part) ; subsumes_term(oolong_native:_, Part) ) )).

:- initialization(wrap_listing, now).
