:- module(oolong_methods,
          [ method/3,
            method_key/4,
            slot_answers/2,
            method_goal/4,
            method_head/4,
            selector/3,
            disjunction/2
          ]).
:- use_module('../../base/native').
:- use_module('../../base/syntax').
:- use_module(library(apply)).
:- use_module(library(error)).
:- use_module(library(lists)).
:- set_prolog_flag(generate_debug_info, false).

/** <module> Methods as compiled clauses

Every message ends in method/3, whose first argument selects one clause:
a number for the methods of classes and units, or the slot of a value
object. Clauses are only added, so a key that a thread holds stays good.
*/

%!  method(+Key, +Self, +Message:callable) is nondet.

:- dynamic method/3.
:- dynamic known_key/2.                 % Hash, Key
:- '$hide'(method/3).
:- public last_match/5.

method(value(Value), _, Message) :-
    compound(Message),
    compound_name_arguments(Message, _, [Value]).

%!  method_key(-Self, +Message:callable, +Body:callable, -Key:nonneg) is det.
%
%   Key runs Body, which may use Self and the variables of Message.

method_key(Self, Message, Body, Key) :-
    (   atom(Message)
    ->  true                            % It may arrive as name().
    ;   Pattern = Message
    ),
    variant_sha1(Self-Pattern-Body, Hash),
    (   known_key(Hash, Key)
    ->  true
    ;   predicate_property(method(_, _, _), number_of_clauses(Key)),
        add_clause(method(Key, Self, Pattern), Body),
        assertz(known_key(Hash, Key))
    ).

% Optimised arithmetic refuses some goals that should raise only when they run.
add_clause(Head, Body) :-
    current_prolog_flag(optimise, Old),
    (   catch(setup_call_cleanup(set_prolog_flag(optimise, true),
                                 assertz((Head :- Body)),
                                 set_prolog_flag(optimise, Old)),
              error(_, _),
              fail)
    ->  true
    ;   setup_call_cleanup(set_prolog_flag(optimise, false),
                           assertz((Head :- Body)),
                           set_prolog_flag(optimise, Old))
    ).

%!  slot_answers(+Slot, ?Arity:nonneg) is nondet.
%
%   Slot has a method of this arity, and is now a key of method/3.

slot_answers(Slot, Arity) :-
    (   slot_compiled(Slot, Arities)
    ->  true
    ;   with_mutex(oolong, sig_atomic(compile_form(Slot, Arities)))
    ),
    ( var(Arity) -> member(Arity, Arities) ; memberchk(Arity, Arities) ).

compile_form(Slot, Arities) :-
    functor(Slot, Name, Captures),
    functor(Form, Name, Captures),
    slot_definition(Form, Qualified),
    strip_module(user:Qualified, Module, Definition),
    phrase(alternatives(Definition, Module), Alternatives),
    findall(Arity, ( member(rule(_, Head, _), Alternatives), selector(Head, _, Arity) ), All),
    sort(All, Arities),
    (   known_key(Name, _)              % From a saved state, or another thread.
    ->  true
    ;   form_clause(Alternatives, Self, Message, Body),
        add_clause(method(Form, Self, Message), Body),
        assertz(known_key(Name, form))
    ),
    slot_compiled(Form, Arities).

% A form's binders have variables of their own, so dropping them renames nothing.
alternatives(Definition, _) -->
    { var(Definition) },
    !,
    { type_error(definition, Definition) }.
alternatives(all(_, Definition), Module) -->
    !,
    alternatives(Definition, Module).
alternatives((Left & Right), Module) -->
    !,
    alternatives(Left, Module),
    alternatives(Right, Module).
alternatives(value(Value), _) -->
    !,
    [rule(_, value(Value), field)].
alternatives((Self::Head :- Body), Module) -->
    !,
    [rule(Self, Head, Module:Body)].
alternatives(Self::Head, _) -->
    !,
    [rule(Self, Head, true)].
alternatives(Definition, _) -->
    { type_error(definition, Definition) }.

% What a form captures is no constant of its clause, so Prolog cannot index
% its alternatives. Looking ahead leaves no choicepoint after the last match.
form_clause([rule(Self, Head, Body)], Self, Head, Body) :-
    Body \== field,
    !.
form_clause(Alternatives, Self, Message, Body) :-
    maplist(pattern, Alternatives, Patterns),
    foldl(branch(Self-Arguments, Last), Alternatives, Branches, 1, _),
    disjunction(Branches, Choice),
    Body = ( Message =.. [_|Arguments],
             last_match(Patterns, Self-Arguments, 1, none, Last),
             Choice
           ).

pattern(rule(Self, Head, _), Self-Arguments) :-
    Head =.. [_|Arguments].

branch(Call, Last, Rule, ((Last == N -> ! ; true), Call = Pattern, Goal), N, Next) :-
    pattern(Rule, Pattern),
    arg(3, Rule, Body),
    ( Body == field -> Goal = true ; Goal = Body ),
    Next is N+1.

last_match([], _, _, Last, Last) :-
    Last \== none.
last_match([Pattern|Patterns], Call, N, Last0, Last) :-
    (   unifiable(Pattern, Call, _)
    ->  Last1 = N
    ;   Last1 = Last0
    ),
    Next is N+1,
    last_match(Patterns, Call, Next, Last1, Last).

%!  disjunction(+Goals:list, -Goal:callable) is semidet.

disjunction([Goal], Goal) :-
    !.
disjunction([Goal|Goals], (Goal ; Rest)) :-
    disjunction(Goals, Rest).

%!  selector(+Message:callable, -Name:atom, -Arity:nonneg) is det.

selector(Message, Name, Arity) :-
    (   compound(Message)
    ->  compound_name_arity(Message, Name, Arity)
    ;   must_be(callable, Message),
        Name = Message,
        Arity = 0
    ).

%!  method_goal(+Class:atom, +Message:callable, ?Self, -Goal:callable) is det.
%!  method_head(+Goal:callable, -Class:atom, -Message:callable, -Self) is nondet.
%
%   A method of a class is the predicate 'Class::name' in the module that
%   wrote it. Self comes last, so that the first argument is indexed.

method_goal(Class, Message, Self, Goal) :-
    Message =.. [Name|Arguments],
    atomic_list_concat([Class, ::, Name], Predicate),
    append(Arguments, [Self], All),
    Goal =.. [Predicate|All].

method_head(Goal, Class, Message, Self) :-
    compound(Goal),
    compound_name_arguments(Goal, Predicate, All),
    atom(Predicate),
    sub_atom(Predicate, Before, _, After, ::),
    sub_atom(Predicate, 0, Before, _, Class),
    sub_atom(Predicate, _, After, 0, Name),
    once(append(Arguments, [Self], All)),
    Message =.. [Name|Arguments].
