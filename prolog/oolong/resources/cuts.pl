:- module(oolong_cuts,
          [ rule_body/2,
            until_cut/3,
            after_cut/1
          ]).
:- use_module('../base/native').
:- use_module('../base/syntax').
:- set_prolog_flag(generate_debug_info, false).

/** <module> Running the body of an assumed rule

A cut in it must cut the predicate that tried the rule. So that predicate
runs the body up to the first cut that it reaches, makes the cut in its own
clause, and then runs the rest. Nothing refers to a choice point, so a fact
pays nothing, and tabling can copy the frames.
*/

%!  rule_body(+Goal, -Body) is det.
%
%   Body is rule(Goal) if Goal has no cut of its own, and otherwise a tree
%   of its control constructs. A variable is called, as in a clause.

rule_body(Goal, Body) :-
    rule_body(Goal, oolong_cuts, Body).

rule_body(Goal, Module, Body) :-
    (   nonvar(Goal),
        cutting(Goal, Module, Tree)
    ->  Body = Tree
    ;   Body = rule(Module:Goal)
    ).

cutting(!, _, cut).
cutting(Module:Goal, _, Tree) :-
    atom(Module),
    nonvar(Goal),
    cutting(Goal, Module, Tree).
cutting((A, B), Module, and(First, Second)) :-
    either_cuts(A, B, Module, First, Second).
cutting((A ; B), Module, Tree) :-
    (   nonvar(A),
        conditional(A, Module, Then, First, Second, Tree)
    ->  either_cuts(Then, B, Module, First, Second)
    ;   either_cuts(A, B, Module, First, Second),
        Tree = or(First, Second)
    ).
cutting('|'(A, B), Module, Tree) :-
    cutting((A ; B), Module, Tree).
cutting((If -> Then), Module, Tree) :-
    cutting((If -> Then ; fail), Module, Tree).
cutting((If *-> Then), Module, Tree) :-
    cutting((If *-> Then ; fail), Module, Tree).

conditional((If -> Then), Module, Then, First, Second, if(Module:If, First, Second)).
conditional((If *-> Then), Module, Then, First, Second, soft(Module:If, First, Second)).

either_cuts(A, B, Module, First, Second) :-
    rule_body(A, Module, First),
    rule_body(B, Module, Second),
    \+ ( First = rule(_), Second = rule(_) ).

%!  until_cut(+Body, +Goal:callable, -Rest) is nondet.
%
%   Run the Body that the context gave for Goal. Rest stays unbound, or is
%   what follows a cut, which the caller must make.

until_cut(true, _, _).
until_cut(rule(Body), _, _) :-
    call(Body).
until_cut(template(Shared, Template), Goal, Rest) :-
    copy_term_nat(Shared-Template, Shared-(Head-Body)),
    match_head(Head, Goal),
    until_cut(Body, Goal, Rest).
until_cut(field(Value, Body), _::Message, Rest) :-
    compound(Message),
    compound_name_arguments(Message, _, [Value]),
    until_cut(Body, _, Rest).
until_cut(cut, _, true).
until_cut(and(First, Second), _, Rest) :-
    until_cut(First, _, After),
    (   var(After)
    ->  until_cut(Second, _, Rest)
    ;   Rest = and(After, Second)
    ).
until_cut(or(First, Second), _, Rest) :-
    ( until_cut(First, _, Rest) ; until_cut(Second, _, Rest) ).
until_cut(if(If, Then, Else), _, Rest) :-
    ( call(If) -> until_cut(Then, _, Rest) ; until_cut(Else, _, Rest) ).
until_cut(soft(If, Then, Else), _, Rest) :-
    ( call(If) *-> until_cut(Then, _, Rest) ; until_cut(Else, _, Rest) ).

%!  after_cut(+Rest) is nondet.

after_cut(Body) :-
    until_cut(Body, _, Rest),
    ( var(Rest) -> true ; !, after_cut(Rest) ).
