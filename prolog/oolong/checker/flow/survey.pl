:- module(oolong_flow_survey,
          [ with_survey/2,
            program_may/1
          ]).
:- use_module('../../base/clauses').
:- use_module('../../base/registry').
:- use_module('../../base/syntax').
:- use_module('../../compiler/goals').
:- use_module(sources).
:- use_module(library(lists)).
:- set_prolog_flag(generate_debug_info, false).

/** <module> What the program may do that no declaration says

Any term of a clause counts, because a message may be built as data, and so does
one that lacks its last arguments, as a closure does. What is
known only at run time is a variable, which matches everything.

  | add(Label)             | Give an instance a method, by `setmethod` |
  | label(Label)           | Give a value object this label |
  | lend(Target, Name)     | Run a method of #Target for a receiver that is not its own |
  | assert(Selector)       | Make a predicate in a unit |
  | declare(Class)         | Declare Class again, or an heir of it |
  | mutate(Module)         | Change a term in place |
*/

:- meta_predicate with_survey(+, 0).
:- thread_local may/1.

%!  with_survey(+Routines:list, :Goal) is semidet.
%!  program_may(?Deed) is nondet.

with_survey(Routines, Goal) :-
    call_cleanup(( survey(Routines), once(Goal) ), retractall(may(_))).

program_may(Deed) :-
    may(Deed).

survey(Routines) :-
    forall(( member(Routine, Routines),
             routine_clause(Routine, Arguments, Body, Module, _),
             deed_in(Arguments-Body, Routine-Module, Deed)
           ),
           note(Deed)),
    forall(( ( class_declaration(_, _, Data, _, _) ; instance_declaration(_, _, Data, _) ),
             deed_in(Data, none-user, Deed)
           ),
           note(Deed)),
    lend_upwards.

note(Deed) :-
    ( copy_term(Deed, Known), may(Known), Known =@= Deed -> true ; assertz(may(Deed)) ).

% `super` in a method that is lent has the same receiver.
lend_upwards :-
    (   may(super(From, To)),
        may(lend(Target, From)),
        retract(may(super(From, To)))
    ->  ( var(Target) -> note(lend(_, To)) ; forall(may(lend(Each, From)), note(lend(Each, To))) ),
        lend_upwards
    ;   true
    ).

deed_in(Term, In, Deed) :-
    (   compound(Term)
    ->  (   deed(Term, In, Deed)
        ;   compound_name_arity(Term, Name, Given),
            closure_deed(Term, Name, Given, In, Deed)
        ;   part(Term, Argument),
            deed_in(Argument, In, Deed)
        )
    ;   atom(Term),
        closure_deed(Term, Term, 0, In, Deed)
    ).

% A message that is delegated starts with delegate/1, which is no closure there.
part(Term, Part) :-
    (   Term = Where:Message,
        subsumes_term(delegate(_), Where)
    ->  ( arg(1, Where, Part) ; Part = Message )
    ;   arg(_, Term, Part)
    ).

closure_deed(Closure, Name, Given, In, Deed) :-
    closure(Name, Least, Arity),
    Given >= Least,
    Given < Arity,
    Missing is Arity-Given,
    length(More, Missing),
    with_arguments(Closure, More, Goal),
    deed(Goal, In, Deed).

% A name, the fewest arguments with which it is taken for a closure, and its arity.
closure(setmethod, 0, 2).
closure(ext, 0, 4).
closure(object_put, 0, 4).
closure(make_object, 0, 2).
closure(delegate, 1, 2).
closure(assert, 0, 2).
closure(asserta, 0, 2).
closure(assertz, 0, 2).
closure(retractall, 0, 1).
closure(dynamic, 0, 1).
closure(setarg, 0, 3).
closure(nb_setarg, 0, 3).
closure(nb_linkarg, 0, 3).

deed(setmethod(Label, _), _, add(Atom)) :- label(Label, Atom).
deed(ext(_, Label, _, _), _, label(Atom)) :- label(Label, Atom).
deed(object_put(_, Label, _, _), _, label(Atom)) :- label(Label, Atom).
deed(make_object(Pairs, _), _, label(Atom)) :-
    ( is_list(Pairs) -> member(Pair, Pairs) ; true ),
    \+ Pair \= _-_,
    ( var(Pair) -> true ; arg(1, Pair, Label), label(Label, Atom) ).
deed(Where:Message, In, Deed) :-
    compound(Where),
    started_at(Where, Message, In, Deed).
deed(delegate(Other, Message), In, Deed) :-
    started_at(delegate(Other), Message, In, Deed).
deed(_ <- Messages, _, Deed) :- started_anywhere(Messages, Deed).
deed(_ <<- Messages, _, Deed) :- started_anywhere(Messages, Deed).
deed(send(_, Message), _, Deed) :- started_anywhere(Message, Deed).
deed(send(_, Message, _), _, Deed) :- started_anywhere(Message, Deed).
deed(assert(Clause, _), In, Deed) :- asserted(Clause, In, Deed).
deed(asserta(Clause, _), In, Deed) :- asserted(Clause, In, Deed).
deed(assertz(Clause, _), In, Deed) :- asserted(Clause, In, Deed).
deed(retractall(Clause), In, Deed) :- asserted(Clause, In, Deed).
deed(dynamic(Predicates), in_unit(_, _, _, _)-_, assert(Name/Arity)) :-
    ( subsumes_term(_/_, Predicates) -> Predicates = Name/Arity ; true ).
deed(class(Class, Options), _-Module, declare(Name)) :-
    \+ Class \= #_,
    is_oolong_goal(Module, class(_, _)),
    redeclared(Class, Options, Name).
deed(setarg(_, _, _), _-Module, mutate(Module)).
deed(nb_setarg(_, _, _), _-Module, mutate(Module)).
deed(nb_linkarg(_, _, _), _-Module, mutate(Module)).

label(Label, Atom) :-
    ( var(Label) -> true ; atom(Label), Atom = Label ).

started_at(super(_), Message, method(_, _, From, _)-_, super(From, To)) :-
    message_name(Message, To),
    From \== To.
started_at(delegate(Other), Message, _, lend(Target, Name)) :-
    ( ground(Other), Other = #Target, atom(Target) -> true ; true ),
    message_name(Message, Name).
started_at(#Target, Message, _, lend(Target, Name)) :-
    message_name(Message, Name).

started_anywhere(Messages, lend(_, Name)) :-
    compound(Messages),
    ( is_control(Messages) -> control_leaf(Messages, Leaf), nonvar(Leaf) ; Leaf = Messages ),
    Leaf = Where:Message,
    var(Where),
    message_name(Message, Name).

message_name(Messages, Name) :-
    control_leaf(Messages, Message),
    ( callable(Message) -> selector(Message, Name, _) ; var(Message) ).

asserted(Clause, in_unit(_, _, _, _)-_, assert(Name/Arity)) :-
    (   nonvar(Clause),
        clause_parts(Clause, Head, _, _, _, _),
        callable(Head)
    ->  selector(Head, Name, Arity)
    ;   true
    ).

redeclared(Class, Options, Name) :-
    (   is_list(Options)
    ->  (   ground(Class),
            Class = #Name
        ;   member(Option, Options),
            (   var(Option)
            ;   nonvar(Option),
                Option = extends(Parents),
                ( is_list(Parents) -> member(#Name, Parents) ; Parents = #Name )
            )
        )
    ;   '$skip_list'(_, Options, Tail),
        var(Tail)
    ).
