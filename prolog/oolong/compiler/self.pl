:- module(oolong_self,
          [ bind_self/5,
            unbind_self/3
          ]).
:- use_module('../base/clauses').
:- use_module('../base/syntax').
:- use_module(library(apply)).
:- use_module(library(lists)).
:- autoload(library(terms), [mapsubterms/3]).
:- set_prolog_flag(generate_debug_info, false).

/** <module> `self`, `super` and `delegate` in the bodies of classes and units

They become ordinary messages to the receiver:

  | self <- M          | Self <- M                 |
  | super <- M         | Self <- super(#Owner):M   |
  | delegate(Other, M) | Self <- delegate(Other):M |
  | self(S)            | S = Self                  |

The first two are replaced wherever they stand, so they reach any
meta-call. The others could be data, and are replaced only as goals.
*/

%!  bind_self(+Module:atom, +Owner:atom, ?Self, +Body0, -Body) is det.

bind_self(Module, Owner, Self, Body0, Body) :-
    bind_goal(Body0, in(Module, Owner, Self), Body).

bind_goal(Goal, _, Goal) :-
    \+ compound(Goal),
    !.
bind_goal(self(S), in(_, _, Self), S = Self) :-
    !.
bind_goal(delegate(Other, Message), In, Goal) :-
    !,
    In = in(_, _, Self),
    bind_term(Self <- delegate(Other):Message, In, Goal).
bind_goal(Goal0, In, Goal) :-
    is_control(Goal0),
    !,
    Goal0 =.. [Name|Goals0],
    maplist(bind_argument(In, 0), Goals0, Goals),
    Goal =.. [Name|Goals].
bind_goal(Goal0, In, Goal) :-
    has_goals_to_bind(Goal0),
    goal_arguments(Goal0, In, Kinds),
    !,
    Goal0 =.. [Name|Arguments0],
    maplist(bind_argument(In), Kinds, Arguments0, Arguments),
    Goal1 =.. [Name|Arguments],
    share_self(Goal0, Goal1, In, Goal).
bind_goal(Goal0, In, Goal) :-
    bind_term(Goal0, In, Goal).

has_goals_to_bind(Term) :-
    arg(_, Term, Argument),
    compound(Argument),
    (   ( Argument = self(_) ; Argument = delegate(_, _) )
    ;   has_goals_to_bind(Argument)
    ),
    !.

goal_arguments(_^_, _, [?, 0]) :- !.
goal_arguments(_:_, _, [?, 0]) :- !.
goal_arguments(_>>_, _, [?, 0]) :- !.
goal_arguments(Goal, in(Module, _, _), Kinds) :-
    predicate_property(Module:Goal, meta_predicate(Spec)),
    Spec =.. [_|Kinds].

bind_argument(In, Kind, Argument0, Argument) :-
    (   ( integer(Kind) ; Kind == ^ )
    ->  bind_goal(Argument0, In, Argument)
    ;   bind_term(Argument0, In, Argument)
    ).

bind_term(Term, _, Term) :-
    \+ compound(Term),
    !.
bind_term(Term0, In, Term) :-
    compound_name_arguments(Term0, Name, Arguments0),
    bind_terms(Arguments0, In, Arguments1),
    (   ( Name == (<-) ; Name == (<<-) ),
        bind_send(Arguments1, In, Arguments)
    ->  compound_name_arguments(Term, Name, Arguments)
    ;   compound_name_arguments(Term1, Name, Arguments1),
        share_self(Term0, Term1, In, Term)
    ).

bind_terms([], _, []).
bind_terms([Term0|Terms0], In, [Term|Terms]) :-
    bind_term(Term0, In, Term),
    bind_terms(Terms0, In, Terms).

bind_send([Receiver, NonTerminal, S0, S], In, Arguments) :-
    callable(NonTerminal),
    \+ is_control(NonTerminal),
    !,
    dcg_translate_rule((any --> NonTerminal), (any(S0, S) :- Message)),
    (   bind_send([Receiver, Message], In, Arguments)
    ->  true
    ;   Arguments = [Receiver, Message]
    ).
bind_send([Receiver|Rest], in(_, _, Self), [Self|Rest]) :-
    Receiver == self.
bind_send([Receiver, Message], in(_, Owner, Self), [Self, super(#Owner):Message]) :-
    Receiver == super.

% A compiled yall lambda sees only the variables that it declares free.
share_self(Before, Parameters>>Body, in(_, _, Self), Free/List>>Body) :-
    var(Self),
    Before \== Parameters>>Body,
    nonvar(Parameters),
    (   is_list(Parameters)
    ->  List = Parameters,
        Free = {Self}
    ;   Parameters = {Others}/List,
        Free = {Self, Others}
    ),
    !.
share_self(_, Term, _, Term).

%!  unbind_self(-Self, +Body0, -Body) is det.
%
%   The inverse of bind_self/5, for showing a method. Binds Self.

unbind_self(self, Body0, Body) :-
    mapsubterms(unbound_form, Body0, Body).

unbound_form(Goal, Form) :-
    member(Pattern-Form,
           [ (S = self)-self(S),
             (self <- super(_):M)-(super <- M),
             (self <<- super(_):M)-(super <<- M),
             (self <- delegate(Other):M)-delegate(Other, M)
           ]),
    subsumes_term(Pattern, Goal),
    Pattern = Goal.
