:- module(test_plain_units, []).
:- use_module(library(plunit)).
:- use_module(library(oolong)).
:- use_module(library(apply_macros)).
:- use_module(library(record)).
:- use_module(library(yall)).
:- use_module(support).

:- dynamic passed/1, started/1.
:- multifile elsewhere:hook/1.

tag(X, writer(X)).
tags_here(L, M) :- maplist(tag, [1], L), maplist([X, Y]>>tag(X, Y), [2], M).

:- unit(#shop).
:- dynamic stock/1.
stock(1).
restock(X) :- assertz(stock(X)).
:- restock(2).
stock(3).
:- forall(member(X, [4, 5]), restock(X)), retract(stock(1)).
:- maplist(restock, [6]).
:- initialization(( self(S), stock(X), assertz(started(S-X)) ), now).
:- initialization(restock(7)).
stock(8).

:- record pt(x:integer=0, y=0).

elsewhere:hook(X) :- secret(X), !.
elsewhere:hook(never).
secret(1).
secret(2).

add(Fact) :- assertz(Fact).
add_all(Facts) :- maplist(assertz, Facts).
drop(Fact) :- retract(Fact).
clear(Fact) :- retractall(Fact).
holds(Goal) :- call(Goal).

tag(X, shop(X)).
tags(L, M) :- maplist(tag, [1], L), maplist([X, Y]>>tag(X, Y), [2], M).

:- meta_predicate twice(2, ?, ?).
twice(G, A, C) :- call(G, A, B), call(G, B, C).
step(_, shops).
:- end_unit.

:- unit(#branch, [extends(#shop)]).
tag(X, branch(X)).
sees(Goal) :- call(Goal).
twice(G, A, C) :- super <- twice(G, A, C).
:- end_unit.

:- unit(#client).
step(X, Y) :- Y is X+1.
run(Shop, R) :- Shop <- twice(step, 0, R).
:- end_unit.

:- unit(#own_words).
self(mine).
delegate(_, mine).
both(A, B) :- self(A), delegate(x, B).
:- end_unit.

:- unit(#counting).
:- table worth/1, best(max), odd/0, even/0.
worth(N) :- self <- getval(n, N).
worth(N) :- worth(M), M < 3, self <- getval(n, K), N is M+K.
best(N) :- worth(N).
odd :- tnot(even).
even :- self <- getval(n, 2).
:- end_unit.

:- class(#coin, [attributes([n])]).
#coin :: ask(Goal) :- delegate(#counting, Goal).

:- begin_tests(a_unit_is_plain_prolog).

test(directives_are_its_goals_in_their_place) :-
    answers(X, #shop <- stock(X), [2, 3, 4, 5, 6, 8, 7]),
    answers(X, started(X), [#shop-2]).
test(an_heir_starts_from_the_clauses) :-
    answers(X, #branch <- stock(X), [1, 3, 8]).
test(generated_clauses_are_its_own) :-
    #branch <- (default_pt(P), set_x_of_pt(1, P, pt(1, 0))),
    \+ current_predicate(test_plain_units:default_pt/1),
    must_be(record(test_plain_units:pt), P).
test(a_qualified_clause_sees_it_and_keeps_its_cut) :-
    answers(X, elsewhere:hook(X), [1]).
test(assert_and_retract_find_the_writers_predicate) :-
    #shop <- (add(passed(1)), add_all([passed(2), passed(3)]), drop(passed(2))),
    answers(X, passed(X), [1, 3]),
    #shop <- clear(passed(_)),
    \+ passed(_).
test(even_one_that_was_never_declared) :-
    gensym(late, Name),
    maplist({Name}/[X, F]>>(F =.. [Name, X]), [1, 2, Y], [One, Two, Any]),
    assertz(test_plain_units:One),
    #shop <- add(Two),
    answers(Y, test_plain_units:Any, [1, 2]).
test(a_new_predicate_is_the_receivers) :-
    #branch <- add(fresh(1)),
    answers(X, #branch <- (fresh(X), sees(fresh(X)), holds(fresh(X))), [1]),
    raises(#shop <- holds(fresh(_)), existence_error(procedure, _)).
test(a_static_predicate_is_refused) :-
    raises(#shop <- add(tags_here(1, 2)), permission_error(modify, _, _)).
test(auxiliary_predicates_are_its_own) :-
    tags_here([writer(1)], [writer(2)]),
    answers(L-M, ( member(U, [#shop, #branch]), U <- tags(L, M) ), [[shop(1)]-[shop(2)], [branch(1)]-[branch(2)]]).
test(its_own_self_and_delegate_win) :-
    answers(A-B, #own_words <- both(A, B), [mine-mine]).
test(a_closure_means_what_it_did_to_the_sender) :-
    answers(R, ( member(Shop, [#shop, #branch, #shop, #branch]), #client <- run(Shop, R) ), [2, 2, 2, 2]).
test(a_table_is_for_one_receiver_under_delegate) :-
    #coin <- (new(One, [n := 1]), new(Two, [n := 2])),
    answers(L-B, ( member(O, [One, Two]), setof(N, O <- ask(worth(N)), L), O <- ask(best(B)) ), [[1, 2, 3]-3, [2, 4]-4]),
    answers(O, ( member(O, [One, Two]), O <- ask(odd) ), [One]).
test(a_hook_is_warned_of, forall(member(Hook, ["term_expansion(a, b).", "attr_unify_hook(_, _)."]))) :-
    gensym(hooked, Unit),
    format(string(Start), ":- unit(#~w).", [Unit]),
    load_lines([Start, Hook, ":- end_unit."], [message(warning, 3, Text)]),
    contains(Text, "no hook in a unit").
test(what_names_its_module_stays_there) :-
    load_text(persisting, [ ":- use_module(library(persistency)).", ":- unit(#persisting).",
                            ":- persistent item(n:integer).", "stored(N) :- item(N).", ":- end_unit."
                          ], []),
    with_directory(Directory,
                   ( directory_file_path(Directory, db, File),
                     forall(member(Goal, [db_attach(File, []), assert_item(1)]), persisting:Goal),
                     answers(N, #persisting <- stored(N), [1]),
                     call(persisting:db_detach)
                   )).

:- end_tests(a_unit_is_plain_prolog).

counter_lines(Seed, More, Lines) :-
    append([ [":- unit(#counter).", ":- dynamic count/1.", Seed,
              "bump :- retract(count(N)), M is N+1, assertz(count(M)), assertz(log(N))."],
             More, [":- end_unit."]
           ], Lines).

:- begin_tests(facts).

test(they_outlast_other_declarations_and_changes_of_the_unit) :-
    counter_lines("count(0).", [], First),
    load_text(counting, First, []),
    #counter <- (bump, bump),
    class(#unrelated, []),
    answers(N, #counter <- count(N), [2]),
    load_lines([":- unit(#counter).", "another.", ":- end_unit."], []),
    counter_lines("count(0).", ["more."], Second),
    load_text(counting, Second, []),
    #counter <- (more, another, bump),
    answers(N, #counter <- count(N), [3]),
    answers(N, #counter <- log(N), [0, 1, 2]),
    counter_lines("count(10).", [], Third),
    load_text(counting, Third, []),
    answers(N, #counter <- count(N), [10, 3]).

:- end_tests(facts).
