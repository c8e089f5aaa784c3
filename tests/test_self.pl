:- module(test_self, []).
:- use_module(library(plunit)).
:- use_module(library(oolong)).
:- use_module(library(aggregate)).
:- use_module(support).

:- class(#speaker, [attributes([n=1])]).
:- class(#poet, [extends(#speaker)]).
:- class(#muse, []).
:- instance(#me, #poet, []).

#speaker :: word(plain).
#speaker :: noun --> [stone].
#speaker :: verb --> [falls].
#muse :: whose(S) :- self(S).
#muse :: line --> self <- noun.

#poet :: word(fine).
#poet :: noun --> [rose].

#poet :: way(closure, S) :- maplist(self, [S]).
#poet :: way(called, S) :- call(self, S).
#poet :: way(nested, S) :- maplist(maplist(self), [[S]]).
#poet :: way(lambda, S) :- maplist([X]>>self(X), [S]).
#poet :: way(autoloaded, S) :- limit(1, self(S)).
#poet :: way(existential, S) :- bagof(X, Y^( self(X), Y = 1 ), [S]).
#poet :: way(qualified, S) :- lists:once(self(S)).
#poet :: way(later, S) :- later(( true, self(S) )).
#poet :: way(later_closure, S) :- later_with(self, S).
#poet :: way(delegated, S) :- maplist(delegate(#muse), [whose(S)]).
#poet :: way(later_delegated, S) :- later(delegate(#muse, whose(S))).
#poet :: way(braces, S) :- phrase(({self(S)}, [a]), [a]).
#poet :: way(nonterminal, S) :- phrase(self(S), []).
#poet :: way(guard, S) :- self <- guarded(S).

#poet :: guarded(S), self(Me), self <- getval(n, 1) => S = Me.
#poet :: words(A, B) :- maplist(<-(self), [word(A)]), maplist(<-(super), [word(B)]).
#poet :: data(X) :- plain_later(self(1), X).

#poet :: sentence(S) --> self(S), self <- (noun, [','], verb), super <- noun, delegate(#muse, line).
#poet :: parse(L) :- phrase((self <- noun, ( super <- noun ; delegate(#muse, line) )), L).

:- meta_predicate later(0), later_with(1, ?).

later(Goal) :- call(Goal).
later_with(Closure, X) :- call(Closure, X).
plain_later(X, X).

:- meta_predicate #speaker::each(1, +), #speaker::proves(0).

#speaker :: each(Closure, Items) :- maplist(Closure, Items).
#speaker :: proves(Goal) :- Goal.
#poet :: proves(Goal) :- super <- proves(Goal).

:- begin_tests(self).

test(it_works_wherever_a_goal_can_stand) :-
    findall(Way-S, #me <- way(Way, S), Found),
    length(Found, 14),
    answers(Way, ( member(Way-S, Found), S \== #me ), []).
test(messages_are_closures_too) :-
    answers(A-B, #me <- words(A, B), [fine-plain]).
test(data_stays_data) :-
    answers(X, #me <- data(X), [self(1)]).
test(in_grammar_bodies) :-
    answers(S-L, #me <- sentence(S, L, []), [#me-[rose, ',', falls, stone, rose]]),
    answers(L, #me <- parse(L), [[rose, stone], [rose, rose]]).
test(in_an_instances_own_methods) :-
    #me <- setmethod(word, all((_::word(own(S, N, Class, D)) :-
                                    self(S), self <- getval(n, N), super <- word(Class), delegate(#muse, whose(D))))),
    answers(W, #me <- word(W), [own(#me, 1, fine, #me)]),
    answers(A, #me <- words(A, _), [own(#me, 1, fine, #me)]).
test(a_declared_closure_is_the_senders, forall(between(1, 2, _))) :-
    gensym(sender, Module),
    load_text(Module, [ "own(here).",
                        "go(A, B, C) :- #me <- each(own, [A]), #me <- proves(own(B)), send(#me, proves(own(C)))."
                      ], []),
    answers(A-B-C, ( between(1, 2, _), Module:go(A, B, C) ), [here-here-here, here-here-here]).
test(a_wrong_mode_is_refused) :-
    load_lines([":- meta_predicate #speaker::odd(goal)."], [message(error, 2, Text)|_]),
    contains(Text, "meta_argument_specifier").

:- end_tests(self).

:- class(#passer, [attributes([x=1])]).
:- instance(#first_passer, #passer, []).
:- instance(#second_passer, #passer, []).
:- meta_predicate #passer::run(0).

#passer :: run(Goal) :- delegate(#carrier, apply_it(Goal)).
#passer :: hold(Term, Term).
#passer :: ask(Message) :- delegate(#carrier, Message).
#passer :: in_message(X, Data) :- self <- (run(self(X)), hold(self(1), Data)).
#passer :: in_lambdas(Xs, Z) :- maplist({}/[X]>>(self <- getval(x, X)), Xs), call({Z}/(self <- getval(x, Z))).

:- unit(#carrier).
:- meta_predicate apply_it(0).
apply_it(Goal) :- Goal.
who(X) :- self(X).
frozen(X, V) :- freeze(V, who(X)).
passed(X) :- #second_passer <- run(who(X)).
in_engine(X) :- engine_create(Y, who(Y), Engine), engine_next(Engine, X), engine_destroy(Engine).
:- end_unit.

:- begin_tests(passed_on).

test(self_in_the_meta_argument_of_a_message_and_not_in_its_data, X-Data == #first_passer-self(1)) :-
    #first_passer <- in_message(X, Data).
test(self_in_every_form_of_lambda, Xs-Z == [1]-1) :-
    Xs = [_],
    #first_passer <- in_lambdas(Xs, Z).
test(a_closure_of_a_unit_keeps_the_receiver_that_delegated) :-
    forall(member(Message, [frozen(X, V), passed(X), in_engine(X)]),
           answers(X, ( #first_passer <- ask(Message), V = 1 ), [#first_passer])).

:- end_tests(passed_on).
