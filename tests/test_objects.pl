:- module(test_objects, []).
:- use_module(library(plunit)).
:- use_module(library(oolong)).
:- use_module(library(random)).
:- use_module(support).
:- use_module('../examples/points').

one(Label, Definition, Object) :-
    make_object([Label-Definition], Object).

adder(K, Object) :-
    make_object([add-all([S, X, Y], (S::add(X, Y) :- Y is X+K))], Object).

:- table tabled_point/1.
tabled_point(P) :- point(P).

:- begin_tests(value_objects).

:- dynamic kept/1.

test(ext_adds_over_replaces_and_put_does_either) :-
    make_object([], Empty),
    ext(Empty, a, value(1), A),
    ext(A, b, value(2), AB),
    \+ ext(AB, a, value(3), _),
    \+ over(A, b, value(3), _),
    over(AB, a, value(3), New),
    object_put(New, b, value(4), Put),
    object_put(Put, c, value(5), Last),
    answers(L-D, object_method(Last, L, D), [a-value(3), b-value(4), c-value(5)]),
    send(AB, a, 1).
test(alternatives_go_left_first_and_leave_no_choicepoint_after_the_last) :-
    one(m, all((_::m(0, zero) & _::m(1, one) & (_::m(N, many) :- N > 0) & value(field))), O),
    answers(X, send(O, m(1), X), [one, many]),
    is_det(send(O, m(2, many))),
    is_det(send(O, m, field)).
test(a_cut_in_a_definition_is_its_own, all(K-X == [a-1, b-1])) :-
    one(m, all(((_::m(1) :- !) & _::m(2))), O),
    member(K, [a, b]),
    send(O, m, X).
test(a_free_variable_is_shared, Later/Y == 5/7) :-
    one(get, all(S, S::get(X)), O),
    X = 5,
    send(O, get, Later),
    one(set, all(S, S::set(Y)), P),
    send(P, set, 7).
test(a_quantified_variable_is_fresh_at_each_send) :-
    one(id, all([S, X], S::id(X, X)), O),
    X = bound_later,
    send(O, id(1, 1)),
    send(O, id(2, 2)).
test(all_takes_only_what_is_still_unbound, A == 1) :-
    open_or_closed(1, A),
    open_or_closed(Open, 2),
    var(Open).
test(quantifiers_shadow) :-
    one(m, all([S, X], (S::m(X, Inner) :- one(n, all([S, X], S::n(X)), Inner))), O),
    send(O, m(1, P)),
    send(P, n, 2).
test(a_body_runs_in_the_module_that_wrote_it, X == here) :-
    make_object([m-all((_::m(Y) :- local(Y)))], O),
    user:(oolong:send(O, m, X)).
test(a_missing_method_or_arity_fails_or_raises) :-
    point(P),
    \+ send(P, y, _),
    \+ send(P, x),
    \+ send(P, x(_, _)),
    raises(P <- move(1), existence_error(method, move/1)).
test(equal_definitions_make_equal_objects) :-
    adder(1, A),
    Goal = make_object([add-all([T, U, V], (T::add(U, V) :- V is U+1))], B),
    test_objects:Goal,
    A == B.
test(objects_pass_through_copies) :-
    point(P),
    findall(P, true, [Found]),
    copy_term(P, Copy),
    assertz(kept(P)),
    retract(kept(Asserted)),
    tabled_point(Tabled),
    thread_self(Me),
    thread_create(( send(P, move(1), Q), thread_send_message(Me, moved(Q)) ), Id),
    thread_get_message(moved(Moved)),
    thread_join(Id),
    maplist(==(P), [Found, Copy, Asserted, Tabled]),
    send(Moved, x, 3+1).
test(a_definition_goes_back_in_as_it_came_out, Again == O) :-
    adder(2, O),
    object_method(O, add, Definition),
    Definition = all(_, (_::add(_, _) :- _ is _)),
    test_objects:over(O, add, Definition, Again).
test(is_object_knows_only_objects) :-
    point(P),
    make_object([], Empty),
    maplist(is_object, [P, Empty]),
    P =.. [Name, _|Slots],
    Forged =.. [Name, junk|Slots],
    \+ ( member(Term, [_, foo, 1, #foo, Forged]), is_object(Term) ).
test(bad_input_names_the_offending_part) :-
    point(P),
    raises(make_object([a-value(1), a-value(2)], _), domain_error(unique_label, a)),
    raises(make_object([a], _), type_error(pair, a)),
    raises(make_object([a-value(1)|_], _), instantiation_error),
    raises(ext(P, 1, value(1), _), type_error(atom, 1)),
    raises(ext(P, m, _, _), instantiation_error),
    raises(ext(P, m, (value(1) & oops), _), type_error(definition, oops)),
    raises(ext(P, m, all(_::n(_)), _), domain_error(head_of_label, n(_))),
    raises(ext(P, m, all([a], _::m), _), type_error(variables, [a])),
    raises(ext(P, m, all((_::m :- true, 1)), _), type_error(callable, 1)),
    raises(over(nothing, m, value(1), _), type_error(object, nothing)),
    raises(object_method(_, _, _), instantiation_error),
    raises(send(nothing, m), type_error(object, nothing)).
test(printing_shows_fields_to_a_limited_depth, Text == "object{v:object{v:object{v:object{...}}}, add/2}") :-
    foldl([_, Inner, Outer]>>one(v, value(Inner), Outer), [1, 2, 3, 4, 5], 0, Deep),
    ext(Deep, add, all(_::add(_, _)), O),
    format(string(Text), "~p", [O]).

open_or_closed(Given, Answer) :-
    make_object([m-all(_::m(Given))], O),
    send(O, m, Answer).

local(here).
test(asking_about_an_atom_does_not_keep_it) :-
    make_object([x-value(1)], Object),
    make_object([], Empty),
    is_object(Empty),
    Ask = [Atom]>>( \+ is_object(Atom),
                    functor(Object, Shape, 1),
                    Forged =.. [Shape, Atom],
                    \+ is_object(Forged),
                    raises(over(Object, x, Atom, _), type_error(definition, _)),
                    raises(ext(Atom, x, value(1), _), type_error(object, _))
                  ),
    call(Ask, first),
    statistics(functors, Before),
    forall(( between(1, 1000, N), atom_concat(passing_, N, Atom) ), call(Ask, Atom)),
    statistics(functors, After),
    assertion(After-Before < 100).

:- end_tests(value_objects).

:- begin_tests(alpha_unify).

test(binders_are_equal_up_to_renaming, F == a) :-
    alpha_unify(all([X, Y], f(X, Y, F)), all([U, V], f(U, V, a))),
    maplist(var, [X, Y, U, V]),
    X \== U,
    \+ alpha_unify(all([X, Y], f(X, Y)), all([U, V], f(V, U))),
    alpha_unify(all([X, Y], f(X, Y)), all(U, all(V, f(U, V)))).
test(there_is_an_occurs_check) :-
    \+ alpha_unify(X, f(X)),
    \+ alpha_unify(f(X, Y), f(g(Y), g(X))).
test(no_bound_variable_escapes) :-
    \+ alpha_unify(all(X, p(X)), all(_, p(_))),
    \+ alpha_unify(all(X, p(f(X), Z)), all(_, p(Z, _))).
test(objects_unify_in_any_label_order, X/K == 1/3) :-
    adder(K, A0),
    ext(A0, x, value(X), A),
    one(x, value(1), B0),
    test_objects:ext(B0, add, all((_::add(P, Q) :- Q is P+3)), B),
    alpha_unify(A, B),
    \+ alpha_unify(A, B0).
test(constraints_are_respected) :-
    dif(X, a),
    \+ alpha_unify(f(X), f(a)).

:- end_tests(alpha_unify).

% The 1996 paper's primitives, over lists of Label-Definition.

list_select([M-D|_], M, D).
list_select([N-_|O], M, D) :- M \== N, list_select(O, M, D).

list_send(O, Message) :-
    functor(Message, M, _),
    list_select(O, M, D),
    D -<> O::Message.

list_ext([], M, D, [M-D]).
list_ext([N-E|O], M, D, [N-E|O1]) :- M \== N, list_ext(O, M, D, O1).

list_over([M-_|O], M, D, [M-D|O]).
list_over([N-E|O], M, D, [N-E|O1]) :- M \== N, list_over(O, M, D, O1).

% Methods send only to earlier labels, so every send ends.
random_definition(Depth, Label, Native, Listed) :-
    random_between(0, 3, K),
    Head =.. [Label, R],
    Fact =.. [Label, K],
    findall(L, ( member(L, [a, b, c, d]), L @< Label ), Earlier),
    random_between(0, Depth, Kind),
    (   Kind =:= 1,
        random_member(Other, Earlier)
    ->  Message =.. [Other, V],
        Native = all([S, R, V], (S::Head :- send(S, Message), R = V+K)),
        Listed = all([S, R, V], (S::Head :- list_send(S, Message), R = V+K))
    ;   Kind =:= 2
    ->  Native = all(S, S::Fact),
        Listed = Native
    ;   Kind >= 3
    ->  Less is Depth-1,
        random_definition(Less, Label, N1, L1),
        random_definition(Less, Label, N2, L2),
        Native = (N1 & N2),
        Listed = (L1 & L2)
    ;   Native = value(K),
        Listed = Native
    ).

agree_after_operation(_, Object0-List0, Object-List) :-
    random_member(Label, [a, b, c, d]),
    random_definition(4, Label, Native, Listed),
    random_member(Operation-Reference, [ext-list_ext, over-list_over]),
    (   call(Operation, Object0, Label, Native, Object)
    ->  once(call(Reference, List0, Label, Listed, List))
    ;   \+ call(Reference, List0, Label, Listed, _),
        Object-List = Object0-List0
    ),
    findall(L, member(L-_, List), Labels),
    answers(L, object_method(Object, L, _), Labels),
    forall(member(L, [a, b, c, d]),
           ( Message =.. [L, X],
             findall(X, list_send(List, Message), Expected),
             answers(X, send(Object, L, X), Expected),
             answers(X, ( object_method(Object, L, D), D -<> Object::Message ), Expected)
           )).

:- begin_tests(the_papers_primitives).

test(agree_with_the_native_ones_on_random_objects) :-
    set_random(seed(1996)),
    numlist(1, 12, Operations),
    make_object([], Empty),
    forall(between(1, 150, _), foldl(agree_after_operation, Operations, Empty-[], _)).

:- end_tests(the_papers_primitives).
