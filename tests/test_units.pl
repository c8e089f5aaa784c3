:- module(test_units, []).
:- use_module(library(plunit)).
:- use_module(library(oolong)).
:- use_module(library(random)).
:- use_module(support).

:- dynamic logged/1.

helper(from_the_module).
name(from_the_module).

:- unit(#base).

name(base).
greeting(hello(Name)) :- name(Name).
helped(X) :- helper(X).
in_meta_calls(Xs, Y, Z) :- findall(X, name(X), Xs), Goal = name(Y), call(Goal), maplist(name, [Z]).
me(S) :- self(S).
by_message(X) :- self <- name(X).
log(X) :- assertz(logged(X)).
field(Dict, Value) :- Value = Dict.key.

:- dynamic item/1.
item(first).
add(X) :- assertz(item(X)).

:- table path/2.
path(X, Y) :- path(X, Z), edge(Z, Y).
path(X, Y) :- edge(X, Y).
edge(a, b).
edge(b, a).

:- table least(min).
least(X) :- member(X, [3, 1, 2]).

sign(N, S), N < 0 => S = minus.
sign(_, S) => S = plus.

digits([D|Ds]) --> digit(D), ( digits(Ds) -> [] ; { Ds = [] } ).
digit(D) --> [D], { integer(D) }.

reverse([], []).
reverse([X|Xs], Ys) :- reverse(Xs, Zs), append(Zs, [X], Ys).

:- assumable(token/1).
spend(X) :- token(1) -<> token(X).

:- end_unit.

:- unit(#heir, [extends(#base)]).
name(heir).
inherited_name(X) :- super <- name(X).
edge(X, Y) :- super <- edge(X, Y).
edge(b, c).
lent(X) :- delegate(#lender, whose(X)).
:- end_unit.

:- unit(#fixed, [extends(#heir), inheritance(static)]).
name(fixed).
own_name(X) :- name(X).
:- end_unit.

:- unit(#below, [extends(#fixed)]).
name(below).
:- end_unit.

:- unit(#lender).
name(lender).
private(kept).
whose(Name-Self-Private) :- name(Name), self(Self), private(Private).
:- end_unit.

:- unit(#both, [extends([#heir, #lender])]).
:- end_unit.

:- class(#borrower, []).
#borrower :: lent(X) :- delegate(#lender, whose(X)).

:- begin_tests(units).

test(a_goal_is_looked_up_in_the_hierarchy_and_then_in_the_module) :-
    answers(X, ( member(U, [#base, #heir]), U <- greeting(hello(X)) ), [base, heir]),
    #heir <- helped(from_the_module),
    #heir <- in_meta_calls([heir], heir, heir),
    raises(#heir <- helper(_), existence_error(method, helper/1)).
test(self_super_and_delegate) :-
    answers(A-B-C-D, #heir <- (me(A), by_message(B), inherited_name(C), lent(D)),
            [#heir-heir-base-(heir-(#heir)-kept)]),
    answers(X, #heir <- #base:greeting(X), [hello(heir)]),
    #borrower <- new(O, []),
    answers(X, O <- lent(X), [lender-O-kept]).
test(static_inheritance_closes_only_what_is_above_it) :-
    answers(A-B-C, #below <- (greeting(hello(A)), me(B), own_name(C)), [heir-(#heir)-below]).
test(parents_in_conflict_are_each_tried) :-
    answers(X, #both <- greeting(hello(X)), [heir, lender]),
    answers(X, #both <<- name(X), [heir]).
test(each_receiver_has_its_own_tables) :-
    setof(Y, #base <- path(a, Y), [a, b]),
    setof(Y, #heir <- path(a, Y), [a, b, c]),
    answers(X, #heir <- least(X), [1]).
test(and_its_own_dynamic_clauses) :-
    #heir <- add(second),
    answers(X, #heir <- item(X), [first, second]),
    answers(X, #base <- item(X), [first]).
test(a_dynamic_predicate_of_the_module_is_the_modules) :-
    #heir <- log(entry),
    logged(entry).
test(ordinary_prolog_works_inside) :-
    is_det(#heir <- reverse([1, 2, 3], [3, 2, 1])),
    #heir <- (sign(-1, minus), field(_{key:1}, 1), spend(1)),
    answers(Ds, #heir <- phrase(digits(Ds), [1, 2]), [[1, 2]]).

:- end_tests(units).

random_unit(Prefix, N, Lines) :-
    unit_name(Prefix, N, Unit),
    findall(Parent, ( between(1, N, P), P < N, maybe(0.4), unit_name(Prefix, P, Parent) ), Earlier),
    reverse(Earlier, Parents),
    random_member(Binding, [dynamic, dynamic, static]),
    findall(Name, ( member(Name, [p, q, r]), once(( Parents == [] ; maybe(0.5) )) ), Names),
    findall(Term,
            ( member(Name, Names),
              ( Term = (:- table(Name/1)) ; between(1, 3, _), random_clause(Prefix, Parents, Name, Term) )
            ),
            Terms),
    append([(:- unit(Unit, [extends(Parents), inheritance(Binding)]))|Terms], [(:- end_unit)], All),
    maplist([Term, Line]>>format(string(Line), "~k.", [Term]), All, Lines).

unit_name(Prefix, N, #Name) :-
    atomic_list_concat([Prefix, N], '_', Name).

random_clause(Prefix, Parents, Name, Clause) :-
    random_member(Constant, [1, 2, 3, 4]),
    Fact =.. [Name, Constant],
    Head =.. [Name, X],
    maplist(random_literal(Prefix, Parents), [X, X, Constant], [A, B, C]),
    random_member(Clause, [Fact, (Head :- A), (Head :- A, B), (Head :- C, A), (Fact :- C)]).

random_literal(Prefix, Parents, Argument, Literal) :-
    random_member(Name, [p, q, r]),
    Atom =.. [Name, Argument],
    random_between(1, 4, N),
    unit_name(Prefix, N, Unit),
    ( Parents == [] -> Up = Atom ; Up = (super <- Atom) ),
    random_member(Literal, [Atom, Atom, Unit <- Atom, self <- Atom, Up]).

:- unit(#empty).
:- end_unit.

:- begin_tests(unit_model).

test(tabled_messages_prove_exactly_the_least_model) :-
    set_random(seed(42)),
    findall(Size,
            ( between(1, 60, Case),
              atom_concat(random, Case, Prefix),
              maplist(random_unit(Prefix), [1, 2, 3, 4], Sources),
              append(Sources, Lines),
              load_lines([":- style_check(-singleton)."|Lines], []),
              maplist(unit_name(Prefix), [1, 2, 3, 4], Units),
              unit_model(Units, Steps),
              last(Steps, Model),
              member(Unit-Atoms, Model),
              findall(Atom, ( member(Atom, [p(_), q(_), r(_)]), Unit <- Atom ), Proved),
              answers(Set, sort(Proved, Set), [Atoms]),
              length(Atoms, Size)
            ),
            Sizes),
    length(Sizes, 240),
    sum_list(Sizes, Total),
    Total > 500.
test(what_has_no_finite_ground_model_is_refused) :-
    load_lines([ ":- unit(#cutting).  p :- q, !.  q.  :- end_unit.",
                 ":- unit(#negating).  p :- \\+ q.  q.  :- end_unit.",
                 ":- unit(#open).  p(_).  :- end_unit.",
                 ":- unit(#infinite).  n(0).  n(s(X)) :- n(X).  :- end_unit."
               ], []),
    raises(unit_model([#cutting], _), domain_error(horn_clause, (p :- q, !))),
    raises(unit_model([#negating], _), domain_error(horn_clause, _)),
    raises(unit_model([#open], _), domain_error(ground_atom, p(_))),
    raises(unit_model([#infinite], _), resource_error(oolong_model_limit)),
    raises(unit_model([#nobody], _), existence_error(unit, #nobody)).
test(an_empty_unit_has_one_step, Steps == [[#empty-[]]]) :-
    unit_model([#empty], Steps).

:- end_tests(unit_model).
