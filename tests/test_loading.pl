:- module(test_loading, []).
:- use_module(library(plunit)).
:- use_module(library(oolong)).
:- use_module(support).

% Lines give exactly one message, at that line of Lines, and what follows them still loads.
one_message(Lines, Kind, N, Part) :-
    gensym(faulty, Module),
    append(Lines, [Last], All),
    format(string(Last), "~q:loaded.", [Module]),
    load_text(Module, All, Messages),
    Line is N+1,
    answers(K-L, member(message(K, L, _), Messages), [Kind-Line]),
    Messages = [message(_, _, Text)],
    contains(Text, Part),
    call(Module:loaded).

:- begin_tests(load_errors).

test(an_inheritance_cycle) :-
    one_message([ ":- class(#hen, [extends([#egg])]).",
                  ":- class(#egg, [extends([#hen])]).",
                  ":- class(#chick, [extends([#egg])]).",
                  "#hen :: lay."
                ], error, 1, "#hen extends #egg extends #hen"),
    raises(#chick <- new(_, []), domain_error(acyclic_inheritance, _)),
    one_message([":- unit(#knot, [extends(#knot)]).", ":- end_unit."], error, 1, "cycle").
test(an_order_that_c3_cannot_linearise) :-
    one_message([ ":- class(#general, []).",
                  ":- class(#special, [extends([#general])]).",
                  ":- class(#muddled, [extends([#general, #special])]).",
                  ":- class(#innocent, [extends([#muddled])])."
                ], error, 3, "C3").
test(an_unknown_parent) :-
    one_message([":- class(#orphan, [extends([#missing])]).", "#orphan :: m."],
                error, 1, "Unknown class #missing"),
    one_message([":- unit(#stray, [extends(#absent)]).", "p.", ":- end_unit."],
                error, 1, "Unknown unit #absent").
test(a_default_of_the_wrong_type) :-
    one_message([ "fact.", ":- class(#mistyped, [attributes([n:integer=one])]).", "#mistyped :: m.",
                  ":- instance(#of_mistyped, #mistyped, [])."
                ], error, 2, "integer"),
    one_message([":- class(#untyped, [attributes([n:intger])])."], error, 1, "intger").
test(a_method_of_an_undeclared_class) :-
    one_message(["fact.", "#typo :: m.", "#typo :: n."], error, 2, "Unknown class #typo").
test(a_missing_end_unit) :-
    one_message(["fact.", ":- unit(#endless).", "p(1)."], error, 2, "end_unit"),
    #endless <- p(1),
    one_message([":- unit(#cut_short).", ":- unit(#next).", ":- end_unit."], error, 1, "end_unit"),
    one_message([":- end_unit."], error, 1, "no unit to end").
test(a_malformed_declaration) :-
    one_message([":- class(#odd, [atributes([])]).", "#odd :: m.", ":- class(#odder, [extends(#odd)])."],
                error, 1, "atributes"),
    one_message([":- class(#fine, []).", ":- instance(#misfit, #fine, [x := 1])."], error, 2, "attribute x"),
    one_message([":- class(#twin, []).", ":- instance(#twin, #twin, [])."], error, 1, "#twin"),
    one_message(["point :: m."], error, 1, "point").
test(a_malformed_definition_or_resource) :-
    one_message(["p(O) :- make_object([x-3], O)."], error, 1, "3 is not a definition"),
    one_message(["p(O, P) :- once(ext(O, m, all(_::n), P))."], error, 1, "head n"),
    one_message(["p(O) :- make_object([x-value(1), x-value(2)], O)."], error, 1, "twice"),
    one_message(["p(X) :- (X, later, 7) -<> true."], error, 1, "7 is not a resource").
test(a_class_may_be_used_before_it_is_declared) :-
    load_lines([ "#young :: m(1).", ":- class(#young, [extends([#old])]).", ":- class(#old, [])." ], []),
    #young <- m(1).

:- end_tests(load_errors).

:- begin_tests(warnings).

test(a_write_that_forall_undoes) :-
    one_message(["p(Os) :- forall(member(O, Os), O <- setval(x, 1))."], warning, 1, "undone"),
    one_message(["p(Os) :- forall(member(O, Os), (setval(O, x, 1), nl))."], warning, 1, "undone"),
    load_lines(["p(Os) :- forall(member(O, Os), O <- (setval(x, 1), is_safe))."], []).
test(an_attribute_that_the_class_lacks) :-
    one_message([":- class(#sized, [attributes([size])]).", "#sized :: m(X) :- self <- getval(sise, X)."],
                warning, 2, "no attribute sise"),
    load_lines([ ":- class(#abstract, []).", "#abstract :: m(X) :- self <- getval(later, X).",
                 ":- class(#concrete, [extends([#abstract]), attributes([later])])."
               ], []).
test(a_variable_of_a_definition_that_is_not_quantified) :-
    one_message(["p(O) :- make_object([id-all(S, (S::id(X, X)))], O)."], warning, 1, "X is not quantified"),
    load_lines(["p(X, O) :- make_object([get-all(S, (S::get(X))), f-value(_)], O)."], []).
test(a_flag_turns_them_off) :-
    with_flag(oolong_warnings, false,
              load_lines([ ":- class(#quiet, []).",
                           "#quiet :: m(O) :- self <- getval(x, _), make_object([m-(_::m)], O),",
                           "    forall(true, O <- delete(x))."
                         ], [])).

:- end_tests(warnings).

many_declarations(_, ":- use_module(library(oolong)).").
many_declarations(Last, Line) :-
    between(1, Last, N),
    format(string(Line), ":- class(#many~d, []). #many~d :: m(~d).", [N, N, N]).
many_declarations(_, ":- unit(#many).").
many_declarations(Last, Line) :-
    between(1, Last, N),
    format(string(Line), "v(~d).", [N]).
many_declarations(_, ":- end_unit.").

:- begin_tests(reloading).

test(heirs_in_other_files_follow_a_class) :-
    load_text(parent_class, [":- class(#parent, [attributes([a=1])]).", "#parent :: m(old).", "#parent :: gone."], []),
    load_text(heir_class, [":- class(#child, [extends([#parent])]).", "#parent :: added(elsewhere)."], []),
    #child <- new(O, []),
    O <- (m(old), gone, setval(a, 2)),
    load_text(parent_class, [":- class(#parent, [attributes([b=3, a=1])]).", "#parent :: m(new)."], []),
    answers(X, O <- m(X), [new]),
    raises(O <- gone, existence_error(method, gone/0)),
    O <- (getval(a, 2), getval(b, 3), setval(b, 4), added(elsewhere)),
    load_text(parent_class, [], []),
    raises(#child <- new(_, []), existence_error(class, #parent)).
test(and_a_unit) :-
    Rest = [":- dynamic seen/1.", "see(X) :- assertz(seen(X)).", ":- end_unit."],
    load_text(parent_unit, [":- unit(#above).", "p(old-X) :- q(X).", "q(above).", "gone."|Rest], []),
    load_text(heir_unit, [":- unit(#under, [extends(#above)]).", "q(under).", ":- end_unit."], []),
    #under <- (p(old-under), see(1)),
    load_text(parent_unit, [":- unit(#above).", "p(new-X) :- q(X)."|Rest], []),
    answers(X, #under <- p(X), [new-under]),
    answers(X, #under <- seen(X), [1]),
    raises(#under <- gone, existence_error(method, gone/0)).
test(an_assumable_predicate_may_gain_and_lose_clauses) :-
    Lines = [":- assumable(p/1).", "all_of(Xs) :- findall(X, p(assumed) =>> p(X), Xs)."],
    forall(member(Module-Extra-Xs, [ gains-[]-[assumed], gains-["p(own)."]-[assumed, own],
                                     gains-["p(other)."]-[assumed, other], gains-[]-[assumed],
                                     gains-[]-[assumed]
                                   ]),
           ( append(Lines, Extra, All),
             load_text(Module, All, []),
             answers(Found, Module:all_of(Found), [Xs])
           )).
test(make_reloads_a_changed_file) :-
    with_directory(Directory,
                   ( directory_file_path(Directory, 'made.pl', File),
                     Start = [":- module(made, []).", ":- use_module(library(oolong)).", ":- class(#made, [])."],
                     append(Start, ["#made :: v(1)."], First),
                     write_text(File, First),
                     set_time_file(File, _, [modified(1000)]),
                     load_files(File, []),
                     #made <- v(1),
                     append(Start, ["#made :: v(2)."], Second),
                     write_text(File, Second),
                     make,
                     answers(X, #made <- v(X), [2])
                   )).
test(a_file_of_many_declarations_reloads_and_compiles) :-
    with_directory(Directory,
                   ( directory_file_path(Directory, 'many.pl', File),
                     forall(member(Last, [400, 300, 3, 400]),
                            ( findall(Line, many_declarations(Last, Line), Lines),
                              write_text(File, Lines),
                              messages_of(load_files(File, []), []),
                              atom_concat(many, Last, Class),
                              answers(X, #Class <- m(X), [Last]),
                              numlist(1, Last, Numbers),
                              answers(X, #many <- v(X), Numbers),
                              ( Last == 400 -> true ; raises(#many400 <- m(_), existence_error(object, _)) )
                            )),
                     format(atom(Compile), "qcompile(~q)", [File]),
                     run_prolog(['-g', Compile, '-t', halt], [], _),
                     file_name_extension(Base, pl, File),
                     format(atom(Run), "load_files('~w.qlf'), send(#(many400), m(X)), send(#(many), v(X)), print(X)",
                            [Base]),
                     run_prolog(['-g', Run, '-t', halt], [], "400")
                   )).
test(included_text_belongs_to_the_file_that_includes_it) :-
    with_directory(Directory,
                   ( maplist(directory_file_path(Directory), ['whole.pl', 'clauses.pl', 'methods.pl'],
                             [Whole, Clauses, Methods]),
                     write_text(Clauses, ["v(1)."]),
                     write_text(Methods, [":- assumable(lent/1).", "#whole :: m(X) :- lent(2) -<> lent(X)."]),
                     Start = [":- module(whole, []).", ":- use_module(library(oolong))."],
                     append(Start, [ ":- unit(#including).", ":- include(clauses).", ":- end_unit.",
                                     ":- include(methods).", ":- class(#whole, [])."
                                   ], Lines),
                     write_text(Whole, Lines),
                     messages_of(load_files(Whole, []), []),
                     answers(X, #including <- v(X), [1]),
                     answers(X, #whole <- m(X), [2]),
                     append(Start, [":- class(#whole, [])."], Fewer),
                     write_text(Whole, Fewer),
                     load_files(Whole, []),
                     raises(#whole <- m(_), existence_error(method, m/1))
                   )).
test(a_unit_may_be_spread_over_modules) :-
    load_text(first_half, [":- unit(#spread).", "a(X-Y) :- b(X), h(Y).", ":- end_unit.", "h(first)."], []),
    load_text(second_half, [":- unit(#spread).", "b(Y) :- h(Y).", ":- end_unit.", "h(second)."], []),
    answers(X, #spread <- a(X), [second-first]).
test(directives_in_a_unit_reach_it) :-
    load_lines([ ":- unit(#started).", ":- use_module(library(dcg/basics)).", ":- assertz(count(0)).",
                 ":- initialization(bump).", "bump :- retract(count(N)), M is N+1, assertz(count(M)).",
                 "parsed(N) :- phrase(integer(N), `12`).", ":- end_unit."
               ], []),
    answers(N-P, #started <- (count(N), parsed(P)), [1-12]).

:- end_tests(reloading).
