:- module(programs,
          [ random_program/2, program_lines/3, declarations/1, selectors/1,
            goal//4, message//3, number//1, any//1, result//1
          ]).
:- use_module(library(oolong)).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(random)).
:- use_module(library(terms)).

% Random whole programs. A name is written name(N), and gets a prefix when the program is printed.
% A method or predicate calls only those after it, so every goal ends.

selectors([m1, m2, m3, m4, m5]).

% Goals are Variables-Goal.
random_program(Terms, Goals) :-
    declarations(Declarations),
    findall(Term, ( member(Class, [base, large, other, both]), method(Class, Term) ), Methods),
    findall(Term, plain_clause(Term), Plain),
    findall(Term, unit_term(Term), Units),
    append([Declarations, Methods, Plain, Units], Terms),
    findall([X, Y]-Goal, ( between(1, 12, _), query(X, Y, Goal) ), Goals).

program_lines(Prefix, Terms, Lines) :-
    maplist(line(Prefix), Terms, Lines).

line(Prefix, Term0, Line) :-
    mapsubterms(prefixed(Prefix), Term0, Term),
    format(string(Line), "~k.", [Term]).

prefixed(Prefix, name(Name), #Full) :-
    atomic_list_concat([Prefix, Name], '_', Full).

declarations([ (:- style_check(-singleton), style_check(-no_effect), style_check(-discontiguous)),
               (:- class(name(base), [attributes([a:integer=1, b=2, c, peer])])),
               (:- class(name(large), [ extends(name(base)), attributes([d=4]),
                                        condition((self <- getval(a, A), integer(A), A > 2))
                                      ])),
               (:- class(name(other), [extends(name(base))])),
               (:- class(name(both), [extends([name(large), name(other)])])),
               (:- instance(name(i), name(base), [peer := name(j)])),
               (:- instance(name(j), name(other), [peer := name(k), b := 2.5])),
               (:- instance(name(k), name(both), [a := 3, peer := name(i)])),
               (:- meta_predicate(twice(0))),
               (twice(G) :- G, G)
             ]).

method(Class, Clause) :-
    selectors(Selectors),
    append(_, [Name|Later], Selectors),
    ( Class == base -> true ; maybe(0.4) ),
    random_member(Count, [1, 1, 1, 2, 3]),
    between(1, Count, _),
    ( Class == base -> Above = [] ; Above = [Name] ),
    head(Name, Head, Scope),
    body(in(self, Later, Above), Scope, Body),
    Clause = (name(Class)::Head :- Body).

plain_clause((Head :- Body)) :-
    member(Name, [p1, p2, p3]),
    between(1, 2, _),
    Head =.. [Name, O, X, Y],
    selectors(Selectors),
    body(in(O, Selectors, []), scope([X], [Y]), Body).

unit_term(Term) :-
    member(Unit-Options, [top-[], heir-[extends(name(top))]]),
    (   Term = (:- unit(name(Unit), Options))
    ;   Unit == top,
        member(Term, [(:- dynamic(seen/1)), seen(1), seen(2), (:- table(reach/1)), (reach(X) :- reach(X) ; seen(X))])
    ;   member(Name-Later, [u1-[u2], u2-[]]),
        ( Unit == top -> Above = [] ; maybe(0.6), Above = [Name] ),
        between(1, 2, _),
        head(Name, Head, Scope),
        body(unit(Later, Above), Scope, Body),
        Term = (Head :- Body)
    ;   Term = (:- end_unit)
    ).

% A scope has the variables that are likely to be numbers, and the others.
head(Name, Head, Scope) :-
    random_member([First, Second]-Scope,
                  [ [X, Y]-scope([X], [Y]), [X, Y]-scope([X], [Y]), [X, Y]-scope([X], [Y]), [1, Y]-scope([], [Y]),
                    [X, f(Y)]-scope([X], [Y]), [X, X]-scope([X], [])
                  ]),
    Head =.. [Name, First, Second].

body(In, Scope, Body) :-
    random_between(1, 5, Length),
    goals(Length, 2, In, Body, Scope, _).

goals(1, Depth, In, Goal) -->
    !,
    goal(Depth, In, Goal).
goals(Length, Depth, In, (Goal, Rest)) -->
    goal(Depth, In, Goal),
    { Left is Length-1 },
    goals(Left, Depth, In, Rest).

goal(Depth, In, Goal, Scope0, Scope) :-
    Leaves = [get, get, get, set, set, sum, sum, test, unify, send, send, send, several, change, wait, cut, new],
    ( Depth > 0 -> Kinds = [choice, choice, meta|Leaves] ; Kinds = Leaves ),
    repeat,
    random_member(Kind, Kinds),
    goal(Kind, Depth, In, Goal, Scope0, Scope),
    !.

goal(get, _, In, Goal) -->
    { receiver(In, O), random_member(Att, [a, a, b, b, c]) },
    result(V),
    { random_member(Goal, [O <- getval(Att, V), O <- getval(Att, V), O <- getval(Att, V, 0),
                           ( O <- getval(peer, P), P <- getval(Att, V) )]) }.
goal(set, _, In, O <- setval(Att, V)) -->
    { receiver(In, O), random_member(Att, [a, b, b, c]) },
    ( { Att == a ; maybe(0.6) } -> number(V) ; any(V) ).
goal(sum, _, _, V is Expression) -->
    number(A),
    number(B),
    { random_member(Expression, [A+B, A+B, A-B, A*B+1, max(A, B), -A, A*0.5, A mod 3]) },
    result(V).
goal(test, _, _, Goal) -->
    number(A),
    any(B),
    { random_member(Goal, [A > 0, A < 9, A =\= 2, A \== B, B \== 1, nonvar(A)]) }.
goal(unify, _, _, A = Term) -->
    any(A),
    any(B),
    { random_member(Term, [B, f(_), f(2), 2]) }.
goal(send, _, In, Goal) -->
    message(In, O, Message),
    { random_member(Goal, [O <- Message, O <- Message, O <- Message, O <<- Message]) }.
goal(send, _, unit(Later, _), Goal) -->
    number(A),
    result(V),
    { member(Name, Later), Call =.. [Name, A, V], random_member(Goal, [Call, seen(V), reach(V)]) }.
goal(several, _, In, Goal) -->
    message(In, O, First),
    result(V),
    { Second = getval(b, V),
      In \= unit(_, _),
      random_member(Message, [(First, Second), (First *-> Second), (Second -> First), (First ; Second),
                              (\+ First, Second)
                            ]),
      random_member(Goal, [O <- Message, (O <- Message ; true)])
    }.
goal(change, _, In, Goal) -->
    change(In, Goal).
goal(wait, _, In, ( freeze(V, Change), O <- getval(Att, V) )) -->
    change(In, Change),
    { receiver(In, O), random_member(Att, [a, b]) },
    fresh(V).
goal(wait, _, In, freeze(V, Change)) -->
    change(In, Change),
    any(V).
goal(cut, _, _, !) -->
    [].
goal(new, _, In, ( name(Class) <- new(New, [b := V, peer := Peer]), O <- setval(peer, New) )) -->
    any(V),
    { receiver(In, O), random_member(Class, [base, both]), random_member(Peer, [name(i), name(k)]) }.
goal(choice, Depth, In, Goal) -->
    inner(Depth, In, [A, B, C]),
    { random_member(Goal, [(A -> B ; C), (A *-> B ; C), (A ; B), \+ A, \+ \+ A, ((A *-> B), true ; C)]) }.
goal(meta, Depth, In, Goal) -->
    inner(Depth, In, [A, B]),
    any(V),
    { random_member(Goal, [ once(A), ignore(A), call(A), twice(A), forall(A, B), findall(V, A, _),
                            catch(A, error(_, _), B), ( G = A, G ), world_at(0, A), bagof(V, A, [_|_]),
                            ( world_snapshot(S), A, world_restore(S) )
                          ])
    }.

inner(Depth, In, Goals, Scope, Scope) :-
    Deeper is Depth-1,
    maplist(inner_goal(Deeper, In, Scope), Goals).

inner_goal(Depth, In, Scope, Goal) :-
    random_between(1, 2, Length),
    goals(Length, Depth, In, Goal, Scope, _).

change(In, Goal) -->
    { receiver(In, O),
      random_member(N, [0, 5]),
      selectors(Selectors),
      random_member(Name, Selectors),
      Own =.. [Name, _, own],
      random_member(Goal, [ O <- setvalc(a, N), O <- setvalc(a, N), O <- setvalc(a, N), O <- setval(b, N),
                            O <- setmethod(Name, all(_::Own)), O <- delete(b), world_forget,
                            ( O <- getval(a, 5) -> O <- deactivate ; true )
                          ])
    }.

receiver(in(O, _, _), Receiver) :-
    random_member(Receiver, [O, O, O, O, name(j)]).
receiver(unit(_, _), Receiver) :-
    random_member(Receiver, [name(i), name(k)]).

message(In, Receiver, Message) -->
    { (   ( In = in(_, _, [Name]) ; In = unit(_, [Name]) ),
          maybe(0.4)
      ->  Receiver = super
      ;   In = in(_, Later, _)
      ->  random_member(Name, Later),
          receiver(In, Receiver)
      ;   In = unit([Name], _),
          maybe(0.5)
      ->  Receiver = self
      ;   random_member(Name, [m4, m5]),
          receiver(In, Receiver)
      )
    },
    number(A),
    result(B),
    { Message =.. [Name, A, B] }.

number(N, Scope, Scope) :-
    Scope = scope(Numbers, _),
    append(Numbers, Numbers, Likely),
    random_member(N, [1, 3|Likely]).

any(V, Scope, Scope) :-
    Scope = scope(Numbers, Others),
    append([Others, Others, Numbers, [2]], All),
    random_member(V, All).

result(V) -->
    ( { maybe(0.7) } -> fresh(V) ; any(V) ).

fresh(V, scope(Numbers, Others), scope([V|Numbers], Others)).

query(X, Y, Goal) :-
    random_member(O, [name(i), name(j), name(k)]),
    random_member(X, [1, 2, 4]),
    random_member(Name, [m1, m1, m2, m3, p1, p2, p3, u1, u1]),
    Message =.. [Name, X, Y],
    (   sub_atom(Name, 0, _, _, m)
    ->  Goal = (O <- Message)
    ;   Name == u1
    ->  random_member(Goal, [name(top) <- Message, name(heir) <- Message, O <- delegate(name(heir)):Message])
    ;   Goal =.. [Name, O, X, Y]
    ).
