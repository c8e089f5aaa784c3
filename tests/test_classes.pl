:- module(test_classes, []).
:- use_module(library(plunit)).
:- use_module(library(oolong)).
:- use_module(library(apply)).
:- use_module(library(apply_macros)).
:- use_module(library(yall)).
:- use_module(support).

:- class(#top, [attributes([shared=top])]).
:- class(#left, [extends([#top]), attributes([side=l])]).
:- class(#right, [extends([#top]), attributes([side=r])]).
:- class(#bottom, [extends([#left, #right])]).

#top :: common(top).
#top :: one_path(top).
#right :: one_path(right).
#left :: both(left).
#right :: both(right).

#top :: chain([top]).
#left :: chain([left|Rest]) :- super <<- chain(Rest).
#right :: chain([right|Rest]) :- super <<- chain(Rest).
#bottom :: chain([bottom|Rest]) :- super <<- chain(Rest).

#bottom :: above(X) :- super <- both(X).
#top :: me(S) :- self(S).
#top :: all_of_me(Ss) :- findall(S, self(S), Ss).
#top :: in_meta_calls(Xs, Ys) :-
    findall(X, self <- both(X), Xs),
    maplist([Attribute, Y]>>(self <<- getval(Attribute, Y)), [shared, side], Ys).
#top :: as_data(X) :- X = self(1).
#top :: borrow(Other, X) :- delegate(Other, whose(X)).
#top :: word(W) --> [W], self <- ending.
#top :: ending --> [end].
#top :: sign(N, S), N < 0 => S = minus.
#top :: sign(_, S) => S = plus.

:- class(#helper, []).
#helper :: whose(lender-S) :- self(S).

:- class(#logged, [attributes([n=0, writes=0])]).
#logged :: setval(Attribute, Value) :-
    self <- getval(writes, Before),
    After is Before+1,
    super <- (setval(writes, After), setval(Attribute, Value)).
#logged :: newObject(O, Inits) :- super <- newObject(O, [n := 9|Inits]).

:- begin_tests(multiple_inheritance).

test(a_method_inherited_by_two_paths_answers_once, all(X == [top])) :-
    #bottom <- new(O, []),
    O <- common(X).
test(an_override_on_one_path_hides_the_ancestor, all(X == [right])) :-
    #bottom <- new(O, []),
    O <- one_path(X).
test(a_conflict_is_tried_in_extends_order_or_by_c3) :-
    #bottom <- new(O, []),
    answers(X, O <- both(X), [left, right]),
    answers(X, O <<- both(X), [left]),
    answers(X, O <- #right:both(X), [right]),
    answers(X, send(O, #right:both, X), [right]),
    answers(X, O <- above(X), [left, right]).
test(so_is_an_ambiguous_attribute) :-
    #bottom <- new(O, [side(#right) := s]),
    answers(C-V, O <- getval(side(C), V), [#left-l, #right-s]),
    answers(V, O <<- getval(side, V), [l]),
    answers(L-R, O <- (setval(side, x), getval(side(#left), L), getval(side(#right), R)), [x-s, l-x]),
    answers(V, O <- getval(shared, V), [top]).
test(super_by_c3_visits_each_class_once, Chain == [bottom, left, right, top]) :-
    #bottom <- new(O, []),
    O <- chain(Chain).
test(self_works_inside_meta_calls) :-
    #bottom <- new(O, []),
    O <- (me(Me), all_of_me(All), in_meta_calls(Xs, Ys), as_data(Data)),
    [Me, All, Xs, Ys, Data] == [O, [O], [left, right], [top, l], self(1)].
test(delegate_keeps_the_receiver) :-
    #bottom <- new(O, []),
    #helper <- new(Lender, []),
    make_object([whose-all(S::whose(object-S))], Object),
    answers(X, ( member(Other, [#helper, Lender, Object]), O <- borrow(Other, X) ),
            [lender-O, lender-O, object-O]).
test(a_method_may_be_a_grammar_rule_or_use_subsumption, W/S == hello/minus) :-
    #top <- new(O, []),
    O <- (word(W, [hello, end], []), sign(-1, S)).
test(a_class_answers_its_methods_too, S == #left) :-
    #left <- me(S).
test(built_in_messages_can_be_overridden, First/Writes == 9/2) :-
    #logged <- new(O, []),
    O <- (getval(n, First), setval(n, 1)),
    setval(O, n, 2),
    getval(O, writes, Writes).

:- end_tests(multiple_inheritance).

:- class(#number, [attributes([n:integer=1])]).
:- class(#even, [extends([#number]), condition((self <- getval(n, N), N mod 2 =:= 0)), attributes([half=unknown])]).
:- class(#large, [extends([#number]), condition((self <- getval(n, N), N > 100))]).
:- class(#tens, [extends([#even]), condition((self <- getval(n, N), N mod 10 =:= 0))]).
:- class(#huge, [extends([#large]), condition((self <- getval(n, N), N > 1000))]).
:- class(#plain, [extends([#number])]).
:- class(#box, [attributes([content])]).
:- class(#box_of_one, [extends([#box]), condition(self <- getval(content, 1))]).

#number :: kind(number).
#even :: kind(even).
#number :: kind_after(N, Kind) :- self <- setvalc(n, N), self <- kind(Kind).
#number :: kind_now(Kind) :- self <- getval(n, _), self <- kind(Kind).
#number :: become(N) :- self <- setvalc(n, N).
#number :: kind_later(N, Kind) :- self <- become(N), self <- kind(Kind).

:- begin_tests(classification).

test(the_deepest_subclass_wins_and_then_the_first_declared) :-
    #number <- new(O, []),
    answers(Class,
            ( member(N, [2, 10, 101, 102, 1002, 1010, 3]), O <- (setvalc(n, N), getval(class, Class)) ),
            [#even, #tens, #large, #even, #huge, #tens, #number]).
test(an_instance_moves_up_only_as_far_as_it_must, Class == #large) :-
    #number <- newCObject(O, [n := 1001]),
    O <- (setvalc(n, 102), getval(class, Class)).
test(a_class_change_is_dated_and_undone) :-
    #number <- newCObject(O, [n := 2]),
    answers(D-C, O <- (setvalc(n, 3), getv(class, C, D)), [0-(#number), 0-(#even), 1-(#number)]),
    O <- (kind(even), setvalc(n, 3, 1), kind(number), getval(class, #even, 0)),
    world_at(0, O <- kind(even)).
test(attributes_come_and_go_with_the_class, Again/Then == unknown/1) :-
    #number <- newCObject(O, [n := 2]),
    O <- (setval(half, 1, Date), setvalc(n, 3)),
    raises(O <- getval(half, _), existence_error(attribute, half)),
    O <- (getval(half, Then, Date), setvalc(n, 4), getval(half, Again)).
test(a_condition_binds_nothing) :-
    #box <- newCObject(O, []),
    O <- (getval(class, #box_of_one), getval(content, Content)),
    var(Content).
test(a_self_send_sees_what_the_method_has_changed) :-
    #number <- new(O, []),
    O <- (kind_now(number), kind_after(2, even), kind_now(even), kind_later(3, number)),
    O <- (setmethod(kind, value(own)), kind_now(own)).
test(returning_to_a_class_returns_to_the_hash) :-
    #number <- new(O, []),
    world_hash(Hash),
    O <- (setvalc(n, 2), setvalc(n, 1)),
    world_hash(Hash).

:- end_tests(classification).

:- begin_tests(unify_objects).

test(references_and_cycles_are_followed, X/Y == 2/1) :-
    #box <- (new(A, []), new(B, [])),
    #number <- (new(N1, [n := X]), new(N2, [n := 2])),
    A <- setval(content, [A, N1, 1]),
    B <- setval(content, [B, N2, Y]),
    unify_objects(A, B).
test(a_subclass_unifies_if_its_conditions_are_met) :-
    #even <- new(Even, [n := _]),
    #number <- (new(Four, [n := 4]), new(Five, [n := 5])),
    #box <- new(Box, []),
    \+ unify_objects(Even, Five),
    \+ unify_objects(Four, Five),
    \+ unify_objects(Four, Box),
    unify_objects(Four, Even),
    Even <- getval(n, N),
    N == 4.

:- end_tests(unify_objects).

:- multifile oolong_registry:check_option/3.

oolong_registry:check_option(_, refused_by_hook, _:Option) :-
    domain_error(welcome_option, Option).

:- begin_tests(feature_options).

test(a_class_has_the_options_of_its_last_declaration) :-
    class(#optioned, [migrations([]), attributes([a]), derived([])]),
    answers(O, oolong_registry:declared_option(optioned, _:O), [migrations([]), derived([])]),
    class(#optioned, [invariants([])]),
    answers(O, oolong_registry:declared_option(optioned, _:O), [invariants([])]).
test(a_reload_replaces_the_options) :-
    load_text(optioned_file, [":- unit(#optioned_unit, [implements([])]).", ":- end_unit."], []),
    answers(O, oolong_registry:declared_option(optioned_unit, O), [optioned_file:implements([])]),
    load_text(optioned_file, [":- unit(#optioned_unit).", ":- end_unit."], []),
    \+ oolong_registry:declared_option(optioned_unit, _).
test(a_hook_that_raises_refuses_the_declaration) :-
    raises(class(#refused_by_hook, [migrations([])]), domain_error(welcome_option, migrations([]))),
    \+ oolong_registry:declared_kind(refused_by_hook, _),
    \+ oolong_registry:declared_option(refused_by_hook, _).

:- end_tests(feature_options).
