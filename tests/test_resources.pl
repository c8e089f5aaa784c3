:- module(test_resources, []).
:- use_module(library(plunit)).
:- use_module(library(oolong)).
:- use_module(library(aggregate)).
:- use_module(library(random)).
:- use_module(library(terms)).
:- use_module(support).

:- assumable([a/0, b/0, c/0, p/1, q/1, r/2, own/1, gap//0]).

own(clause).

proofs(Goal, Count) :-
    aggregate_all(count, Goal, Count).

lolli_cases(Cases) :-
    in_project('tests/data/linear_proof_counts.txt', File),
    setup_call_cleanup(open(File, read, In), read_cases(In, Cases), close(In)).

% check/0 of SWI-Prolog 10 refuses the option module/1 to read_file_to_terms/3.
read_cases(In, Cases) :-
    read_term(In, Case, [module(test_resources)]),
    ( Case == end_of_file -> Cases = [] ; Cases = [Case|More], read_cases(In, More) ).

% Each goal becomes the body of compiled(N), in a module with assumables of its own.
compile_goals(Module, Goals) :-
    findall(Line,
            ( nth1(N, Goals, Goal), format(string(Line), "~k.", [(compiled(N) :- Goal)]) ),
            Lines),
    load_text(Module, [":- assumable([a/0, b/0, c/0, p/1])."|Lines], []).

% A reference prover. Its context is a list of linear(R), used and reusable(R), and Slack says
% whether erase may absorb what is left.
reference(true, In, In, false).
reference(erase, In, In, true).
reference((G, H), In, Out, Slack) :-
    reference(G, In, Mid, First),
    reference(H, Mid, Out, Second),
    ( First == true -> Slack = true ; Slack = Second ).
reference((G ; H), In, Out, Slack) :-
    ( reference(G, In, Out, Slack) ; reference(H, In, Out, Slack) ).
reference((G & H), In, Out, Slack) :-
    reference(G, In, Left, First),
    reference(H, In, Right, Second),
    maplist(joined(First, Second), Left, Right, Out),
    ( First == true -> Slack = Second ; Slack = false ).
reference(bang(G), In, In, false) :-
    include(\=(linear(_)), In, Reusable),
    reference(G, Reusable, _, _).
reference((R -<> G), In, Out, Slack) :-
    (   R = (R1, R2)
    ->  reference((R2 -<> R1 -<> G), In, Out, Slack)
    ;   reference(G, [linear(R)|In], [Left|Out], Slack),
        once(( Left == used ; Slack == true ; is_optional(R) ))
    ).
reference((R =>> G), In, Out, Slack) :-
    reference(G, [reusable(R)|In], [_|Out], Slack).
reference(Atom, In, Out, Slack) :-
    memberchk(Atom, [a, b, c, p(_)]),
    ( select(linear(R), In, used, Mid) ; member(reusable(R), In), Mid = In ),
    premise(R, Atom, G),
    reference(G, Mid, Out, Slack).

joined(LeftSlack, RightSlack, Left, Right, Out) :-
    (   Left == Right
    ->  Out = Left
    ;   Out = used,
        (   member(linear(R), [Left, Right]),
            is_optional(R)
        ->  true
        ;   Left == used
        ->  RightSlack == true
        ;   LeftSlack == true
        )
    ).

is_optional(true).
is_optional((R & S)) :-
    once(( is_optional(R) ; is_optional(S) )).

made_optional(Resource -<> Goal, Optional -<> Changed) :-
    Resource \= (_, _),
    random_member(Optional, [Resource, (Resource & true), (true & Resource)]),
    mapsubterms(made_optional, Goal, Changed).

premise(Atom, Atom, true).
premise((Atom :- G), Atom, G).
premise((R & S), Atom, G) :-
    ( premise(R, Atom, G) ; premise(S, Atom, G) ).
premise((G -<> R), Atom, (G, H)) :-
    premise(R, Atom, H).

random_goal(0, Goal) :-
    !,
    random_member(Goal, [a, a, b, b, c, true, erase, erase]).
random_goal(Depth, Goal) :-
    Less is Depth-1,
    random_between(0, Less, Other),
    maplist(random_goal, [Less, Other], [G, H]),
    maplist(random_resource, [Other, 0, -1], [R, S, Fact]),
    random_member(Goal, [(G, H), (H, G), (G ; H), (G & H), (H & G), bang(G), (R -<> G), (S -<> G),
                         ((R, S) -<> G), (Fact =>> G)]).

random_resource(Depth, Resource) :-
    random_member(A, [a, b, c]),
    random_member(B, [a, b]),
    (   Depth > 0
    ->  Less is Depth-1,
        random_goal(Less, G),
        random_member(Resource, [A, (A :- G), (G -<> (A & B)), (B & (A :- G))])
    ;   random_member(Resource, [A, B, (A & B)])
    ).

with_argument(Atom, p(Argument)) :-
    atom(Atom),
    memberchk(Atom-Arguments, [a-[1], b-[1, k, k, _], c-[f(1), f(_), 1.0, _]]),
    random_member(Argument, Arguments).

agree_with_reference(Module, Change) :-
    findall(Goal,
            ( between(1, 1500, _), random_goal(4, G), random_resource(1, R), random_resource(0, S),
              call(Change, (R -<> S -<> G), Goal)
            ),
            Goals),
    compile_goals(Module, Goals),
    findall(Count,
            ( nth1(N, Goals, Goal),
              proofs(reference(Goal, [], [], _), Count),
              answers(C, ( member(G, [Goal, Module:compiled(N)]), proofs(G, C) ), [Count, Count])
            ),
            Counts),
    exclude(==(0), Counts, Provable),
    length(Provable, Many),
    Many > 200.

:- begin_tests(proof_counts).

test(lollis_counts_hold_called_compiled_and_for_the_reference) :-
    lolli_cases(Cases),
    length(Cases, 300),
    findall(Goal, member(proofs(Goal, _), Cases), Goals),
    compile_goals(lolli_cases, Goals),
    forall(( nth1(N, Cases, proofs(Goal, Count)), member(Module, [lolli_cases]) ),
           answers(C, ( member(G, [Goal, Module:compiled(N), reference(Goal, [], [], _)]), proofs(G, C) ),
                   [Count, Count, Count])).
test(random_goals_agree_with_the_reference) :-
    set_random(seed(94)),
    agree_with_reference(random_cases, =).
test(so_do_goals_with_repeated_and_unbound_first_arguments) :-
    set_random(seed(95)),
    agree_with_reference(keyed_cases, mapsubterms(with_argument)).
test(and_goals_with_resources_that_may_go_unused) :-
    set_random(seed(96)),
    agree_with_reference(optional_cases, mapsubterms(made_optional)).
test(true_is_the_resource_that_holds_nothing) :-
    forall(member(Goal-Count,
                  [ (true -<> true)-1, (true =>> a)-0, ((true, a, true) -<> a)-1, ((true & true) -<> erase)-1,
                    ((a & true) -<> true)-1, ((a & true) -<> a)-1, ((a & true) -<> (a, a))-0,
                    ((a & true) -<> erase)-1, ((a & true) -<> bang(a))-0, ((a & true) =>> (a, a))-1,
                    ((a & true) -<> (true & a))-1, ((a & true) -<> ((true & a), a))-0,
                    (all(X, p(X) & true) -<> (p(1) & p(2)))-1, (((b -<> a) & true) -<> b -<> a)-1,
                    (((a, b) & true) -<> true)-1, (((a, b) & true) -<> (b, a))-1, (((a, b) & true) -<> a)-0,
                    (((a, b) & true) -<> erase)-1, (((a, b) & true) -<> (a, erase))-1,
                    (((a & true, b & true) & c) -<> true)-1, (((a, (b & true)) & c) -<> true)-0,
                    (((a, (b & true)) & c) -<> a)-1, (((a, (b & true)) & true) -<> b)-0,
                    (((((a, b) & true), (c & true)) & p(1)) -<> true)-1, (((((a, b) & true), c) & p(1)) -<> c)-1,
                    ((c -<> (a, (b & true))) -<> c -<> a)-1
                  ]),
           answers(C, proofs(Goal, C), [Count])).
test(a_tensor_under_another_connective_acts_as_one_resource) :-
    forall(member(Goal-Count,
                  [ (((a, b) & c) -<> (b, a))-1, (((a, b) & c) -<> c)-1, (((a, b) & c) -<> a)-0,
                    (((a, b) & c) -<> (b, c, erase))-0, (((a, b) & c) -<> (c & (a, b)))-1,
                    (((a, b) & (b, c)) -<> (a, c, erase))-0, (((a, b) & c) -<> erase)-1,
                    ((c -<> (a, b)) -<> c -<> (b, a))-1, ((c -<> (a, b)) -<> (b, erase))-0,
                    ((b -<> (a, b)) -<> a)-0, ((c -<> ((a, b) & a)) -<> c -<> a)-1,
                    ((a, b) =>> (a, a, b))-1
                  ]),
           answers(C, proofs(Goal, C), [Count])).

:- end_tests(proof_counts).

:- begin_tests(assumptions).

test(the_newest_comes_first_and_then_own_clauses, all(X == [2, 1, clause])) :-
    own(1) =>> own(2) =>> own(X).
test(own_clauses_count_though_they_follow_the_caller, all(X == [1, 1, 2])) :-
    load_text(late_clauses,
              [ ":- assumable(s/1).", "uses(X) :- s(1) =>> (s(X), s(X)).", "s(1).", "s(2)." ], []),
    member(Module, [late_clauses]),
    findall(Y, Module:uses(Y), [1, 1, 1, 1, 2]),
    Module:(s(1) =>> s(X)).
test(free_variables_are_shared, X == 1) :-
    p(X) -<> p(1).
test(quantified_variables_are_fresh_at_each_use, A/B/Shared == 1/2/s) :-
    all(X, r(X, X-Shared)) =>> (r(1, A-s), r(2, B-_)),
    var(X).
test(a_use_leaves_no_choicepoint) :-
    is_det(p(1) -<> p(2) -<> (p(1), p(2))),
    is_det(all(X, (q(X) :- X > 0)) =>> q(1)).
test(a_cut_is_local_to_the_goal_and_commits_to_a_rule, all(K-X == [k-1, l-1])) :-
    member(K, [k, l]),
    ((p(Y) :- member(Y, [1, 2]), !) & p(3)) -<> (!, p(X)).
test(an_exception_gives_resources_back) :-
    a -<> ( catch(( a, throw(stop) ), stop, true), a ),
    catch(b -<> throw(stop), stop, true),
    \+ b.
test(any_predicate_passes_the_context_on) :-
    (p(1), p(2)) -<> ( findall(X, p(X), [1, 2]), \+ p(3), maplist(p, [2, 1]) ).
test(a_gap_is_threaded_through_a_grammar) :-
    gap(S, S) -<> phrase(([saw], gap), [saw]).
test(heads_match_up_to_renaming_where_there_is_a_binder) :-
    p(all(X, f(X))) -<> p(all(Y, f(Y))),
    X \== Y,
    make_object([k-value(1), l-value(2)], KL),
    make_object([l-value(2), k-value(1)], LK),
    p(KL) -<> p(LK).
test(a_predicate_can_be_made_assumable_at_run_time, all(X == [assumed, asserted])) :-
    Goal =.. [late, X],
    assumable([late/1, late/1, p/1]),
    assertz(late(asserted)),
    late(assumed) =>> Goal.
test(a_thread_starts_with_no_context) :-
    a =>> ( thread_create(\+ a, Id), thread_join(Id) ).
test(bad_resources_are_refused) :-
    raises(lists:append(_, _, _) -<> true, permission_error(assume, procedure, append/3)),
    raises((a ; b) -<> true, permission_error(assume, procedure, (;)/2)),
    raises(_ -<> true, instantiation_error),
    raises((a & 1) -<> true, type_error(resource, 1)),
    raises((a :- b, 1) -<> true, type_error(callable, 1)),
    raises([a, b] -<> true, type_error(resource, [a, b])),
    raises([] =>> true, type_error(resource, [])),
    raises((b -<> (a & true)) -<> true, domain_error(payable_premise, _)),
    raises(all(x, a) -<> true, type_error(variables, x)),
    raises(assumable(foo), type_error(predicate_indicator, foo)),
    raises(assumable(atom/1), permission_error(assume, procedure, atom/1)),
    Cyclic = (a & Cyclic),
    raises(Cyclic -<> true, domain_error(acyclic_term, _)).
test(a_predicate_whose_one_clause_uses_a_resource_can_be_assumed) :-
    gensym(relaying, Module),
    load_text(Module, [":- assumable([inner/1, outer/1]).", "outer(X) :- inner(X)."], []),
    answers(X, Module:outer(1) =>> Module:inner(2) =>> Module:outer(X), [1, 2]).
test(check_accepts_a_goal_that_only_an_assumption_matches) :-
    load_lines([":- assumable(s/1).", "s(1).", "t(1).", "go :- s(2) -<> s(2), t(2)."], []),
    messages_of(list_trivial_fails, Messages),
    findall(Text, member(message(_, _, Text), Messages), Texts),
    atomic_list_concat(Texts, All),
    contains(All, ":t(2)"),
    \+ sub_atom(All, _, _, _, ':s(2)').
test(a_list_is_refused_at_load_time_with_the_cure) :-
    load_lines([":- assumable(s/1).", "go :- [s(1), s(2)] -<> true."], [message(error, 3, Text)]),
    contains(Text, "The list [s(1), s(2)] is not a resource."),
    contains(Text, "Join resources with commas").

:- end_tests(assumptions).

:- begin_tests(quantifiers).

test(a_fresh_constant_escapes_into_no_older_variable) :-
    \+ ( p(_) -<> all(X, p(X)) ),
    \+ all(X, _ = f(X)),
    \+ all(X, some(Y, ( _ = f(Y), Y = X ))),
    \+ ( p(_) -<> all(X, via_intermediate(X)) ),
    \+ all(X, some(Y, all(Z, ( Y = Z ; X = Z )))).
test(nor_into_a_value_of_the_world) :-
    class(#holder, [attributes([v])]),
    #holder <- new(O, []),
    \+ all(X, O <- getval(v, X)).
test(a_newer_variable_may_take_it) :-
    all(X, some(Y, Y = X)),
    all(Z, p(Z)) -<> all(X, p(X)),
    all([X, Y], X \== Y).
test(older_variables_may_be_bound_and_are_left_plain) :-
    all(X, ( atom(X), Old = f(New) )),
    Old == f(New),
    term_attvars(Old-X, []).
test(some_renames_its_variables) :-
    some(X, X = 1),
    var(X).

via_intermediate(X) :-
    p(f(Y)),
    Y = X.

:- end_tests(quantifiers).
