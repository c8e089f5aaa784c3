:- module(oolong_specialise,
          [ specialised/5
          ]).
:- use_module('../base/clauses').
:- use_module('../classes/hierarchy').
:- use_module(linking/methods).
:- use_module('../base/syntax').
:- use_module(library(apply)).
:- use_module(library(lists)).
:- autoload(library(prolog_code), [comma_list/2]).
:- autoload(library(occurs), [sub_var/2]).
:- set_prolog_flag(generate_debug_info, false).

/** <module> A method made to fit one class

A route is taken only for an active instance of a known class with no
methods of its own. That stays true until a goal runs that could change
it, so the self-sends before such a goal can be plain calls. This is done
for a method of one clause that was compiled with `optimise`, whose body
then stands in the route itself. It reads the code that inline.pl writes.
*/

%!  specialised(+Side:atom, +Class:atom, -Self, +Goal0:callable, -Goal:callable) is det.
%
%   Goal does what Goal0 does when Self is an ordinary instance of Class.

specialised(instance, Class, Self, Module:Method, Goal) :-
    Module \== oolong_builtins,
    bodies(Module:Method, [Head-Goals0]),
    Head =.. [_|Parameters],
    last(Parameters, Self),
    bind_sends(Goals0, in(Class, Self, 3), Goals1, _),
    Goals1 \== Goals0,
    !,
    exclude(is_unused_fetch(Goals1), Goals1, Goals),
    Method =.. [_|Arguments],
    foldl(pass_argument(Arguments), Arguments, Parameters, Unifications, Goals),
    comma_list(Body, Unifications),
    Goal = Module:Body.
specialised(_, _, _, Goal, Goal).

% The route's own clause must keep a head that takes every message.
pass_argument(Arguments, Argument, Parameter, Goals, Rest) :-
    (   Argument == Parameter
    ->  Goals = Rest
    ;   var(Parameter),
        \+ sub_var(Parameter, Arguments)
    ->  Parameter = Argument,
        Goals = Rest
    ;   Goals = [Argument = Parameter|Rest]
    ).

bodies(Module:Method, Clauses) :-
    functor(Method, Name, Arity),
    functor(Head, Name, Arity),
    \+ predicate_property(Module:Head, ssu),
    \+ predicate_property(Module:Head, wrapped(_)),
    catch(findall(Head-Goals, rule_goals(Module:Head, Goals), Clauses),
          error(permission_error(_, _, _), _),
          fail).

rule_goals(Predicate, Goals) :-
    compiled_rule(Predicate, Rule),
    ( Rule = (_ :- Body) -> comma_list(Body, Goals) ; Goals = [true] ).

% Intact says whether Self is still known to be as it was, at the end.
bind_sends([], _, [], true).
bind_sends(Goals0, In, Goals, Intact) :-
    Goals0 = [Goal|Rest0],
    (   self_send(Goals0, In, Target, Later)
    ->  Goals = [Target|Rest],
        (   leaves_intact(Target, In)
        ->  bind_sends(Later, In, Rest, Intact)
        ;   Rest = Later,
            Intact = false
        )
    ;   is_harmless(Goal, In)
    ->  Goals = [Goal|Rest],
        bind_sends(Rest0, In, Rest, Intact)
    ;   Goals = Goals0,
        Intact = false
    ).

self_send([Sent = Message, Route, _|Later], in(Class, Self, _), Module:Target, Later) :-
    subsumes_term(oolong_native:route(_, _, _, _), Route),
    Route = _:route(_, Receiver, Routed, _),
    Receiver-Routed == Self-Sent,
    callable(Message),
    selector(Message, Name, Arity),
    definitions(from(Class), all, Name/Arity, [Owner-Module]),
    method_goal(Owner, Message, Self, Target).

leaves_intact(Target, in(Class, _, Depth)) :-
    Depth > 0,
    Deeper is Depth-1,
    bodies(Target, Clauses),
    forall(member(Head-Goals, Clauses),
           ( Head =.. Parts,
             last(Parts, Self),
             bind_sends(Goals, in(Class, Self, Deeper), _, true)
           )).

is_harmless(Goal, In) :-
    callable(Goal),
    (   is_control(Goal)
    ->  forall(arg(_, Goal, Part), is_harmless(Part, In))
    ;   Goal = oolong_dispatch:(Receiver <- Message)
    ->  In = in(Class, Self, _),
        Receiver == Self,
        callable(Message),
        selector(Message, Name, Arity),
        memberchk(Name/Arity, [getval/2, getval/3, setval/2, setval/3]),
        definitions(from(Class), all, Name/Arity, [])
    ;   ( is_inert(Goal) ; is_fetch(Goal, _) ; subsumes_term(oolong_native:_, Goal) )
    ->  true
    ).

is_fetch(b_getval(Name, World), World) :-
    Name == '$oolong_world'.

is_unused_fetch(Goals, Goal) :-
    nonvar(Goal),
    is_fetch(Goal, World),
    \+ ( member(Other, Goals), Other \== Goal, sub_var(World, Other) ).
