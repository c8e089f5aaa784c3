:- module(test_contexts, []).
:- use_module(library(plunit)).
:- use_module(library(oolong)).
:- use_module(library(modules)).
:- use_module(library(time)).
:- use_module(support).

% What a first send links must serve every later one, whatever the first was inside of.

% Each use has classes and units of its own, so that nothing is linked yet.
pets(Dog, Cat, Module) :-
    maplist(gensym, [dog, cat, kennel, pets], [Dog, Cat, Kennel, Module]),
    format(string(Text),
           ":- class(#~w, [attributes([n=0])]).  :- class(#~w, []).
            #~w :: says(Word) :- self <- getval(n, N), M is N+1, self <- setval(n, M), self <- word(Word).
            #~w :: word(woof).
            #~w :: says(miaow).
            #~w :: stores(L) :- delegate(#~w, stock(L)).
            :- unit(#~w).
            :- dynamic bone/1.  bone(1).  bone(2).
            :- table reach/1.  reach(X) :- reach(X) ; bone(X).
            stock(L) :- setof(X, reach(X), L), findall(X, bone(X), L).
            :- end_unit.",
           [Dog, Cat, Dog, Dog, Cat, Dog, Kennel, Kennel]),
    load_text(Module, [Text], []).

dog_works(Dog) :-
    #Dog <- new(O, []),
    answers(W-N-L, O <- (says(W), getval(n, N), stores(L)), [woof-1-[1, 2]]).

cat_works(Cat) :-
    #Cat <- new(O, []),
    answers(W, O <- says(W), [miaow]).

:- meta_predicate undone(0), committed(0), nested(0), in_temporary(0), tabled(0).
:- table tabled/1.

undone(Goal) :- \+ transaction(( Goal, fail )).
committed(Goal) :- transaction(Goal).
nested(Goal) :- transaction(snapshot(Goal)).
in_temporary(Goal) :- in_temporary_module(Module, true, @(Goal, Module)).
tabled(Goal) :- Goal.

collect :-
    abolish_all_tables,
    garbage_collect,
    garbage_collect_clauses.

:- begin_tests(first_sends).

test(inside_any_context, forall(member(Context, [snapshot, undone, committed, nested, in_temporary, tabled]))) :-
    pets(Dog, Cat, _),
    call(Context, dog_works(Dog)),
    collect,
    cat_works(Cat),
    dog_works(Dog),
    snapshot(dog_works(Dog)).
test(a_depth_limit_only_makes_one_fail) :-
    forall(between(1, 30, Depth),
           ( pets(Dog, _, _),
             ignore(call_with_depth_limit(( #Dog <- new(O, []), O <- says(_) ), Depth, _)),
             dog_works(Dog)
           )).
test(an_inference_limit_does_not_pay_for_linking) :-
    pets(Dog, _, _),
    call_with_inference_limit(( #Dog <- new(O, []), O <- (says(_), stores(_)) ), 3000, Result),
    Result \== inference_limit_exceeded.
test(and_still_holds_after_it, Result == inference_limit_exceeded) :-
    pets(Dog, _, _),
    call_with_inference_limit(( #Dog <- new(O, []), O <- says(_), between(1, 100_000, _), fail ), 3000, Result).
test(a_limit_may_strike_anywhere) :-
    forall(( between(1, 40, N), member(Kind, [inferences, time]) ),
           ( pets(Dog, _, _),
             (   Kind == time
             ->  Seconds is N/10_000,
                 catch(call_with_time_limit(Seconds, dog_works(Dog)), time_limit_exceeded, true)
             ;   Most is N*11,
                 call_with_inference_limit(dog_works(Dog), Most, _)
             ),
             dog_works(Dog)
           )).
test(threads_may_race) :-
    forall(between(1, 10, _),
           ( pets(Dog, Cat, _),
             findall(Id, ( member(G, [dog_works(Dog), cat_works(Cat), dog_works(Dog), dog_works(Dog)]),
                           thread_create(G, Id) ),
                     Ids),
             maplist(thread_join, Ids)
           )).
test(a_value_object_is_not_lost_either) :-
    gensym(label, Label),
    Head =.. [Label, X],
    make_object([Label-all((_::Head :- X = 1))], O),
    snapshot(send(O, Label, 1)),
    collect,
    send(O, Label, 1).
test(an_object_may_be_made_in_a_temporary_module, Y == 2) :-
    in_temporary_module(M, assertz(M:double(1, 2)),
                        ( @(make_object([twice-all((_::twice(A, B) :- double(A, B)))], O), M), send(O, twice(1), Y) )).
test(a_declaration_outlives_its_transaction) :-
    snapshot(( class(#declared_inside, [attributes([v=1])]), #declared_inside <- new(_, []) )),
    #declared_inside <- new(O, []),
    O <- getval(v, 1).
test(with_no_threads) :-
    with_directory(Directory,
                   ( directory_file_path(Directory, 'alone.pl', File),
                     write_text(File, [ ":- use_module(library(oolong)).", ":- class(#c, []).",
                                        "#c :: hello(X) :- #u <- fact(X).",
                                        ":- unit(#u). :- dynamic fact/1. fact(1). :- end_unit.",
                                        "main :- #c <- new(O, []), snapshot(O <- hello(X)), O <- hello(Y), print(X-Y)."
                                      ]),
                     run_prolog(['--no-threads', '--on-warning=status', '-g', main, '-t', halt, File], [], "1-1")
                   )).

:- end_tests(first_sends).

:- begin_tests(changes_under_a_running_method).

test(its_next_message_finds_a_new_method, [First, Second] == [old, new]) :-
    load_text(running, [ ":- class(#runner, []).  :- class(#sprinter, [extends(#runner)]).",
                         "#runner :: run(Goal, A, B) :- self <- pace(A), call(Goal), self <- pace(B).",
                         "#runner :: pace(old)."
                       ], []),
    #sprinter <- new(O, []),
    O <- run(test_contexts:load_text(overriding, ["#sprinter :: pace(new)."], []), First, Second).
test(and_so_it_does_when_its_own_module_is_reloaded, [First, Second] == [1, 2]) :-
    load_text(turning, [":- class(#turner, []).", "#turner :: run(G, A, B) :- self <- v(A), G, self <- v(B)."], []),
    load_text(turns, ["#turner :: v(1).", ":- #turner <- new(O, []), O <- run(true, _, _)."], []),
    #turner <- new(O, []),
    O <- run(test_contexts:load_text(turns, ["#turner :: v(2)."], []), First, Second).
test(and_another_thread_goes_on_through_reloads) :-
    Lines = [ ":- class(#looper, [attributes([n=0])]).",
              "#looper :: loop :- self <- (getval(n, _), pace(P)), ( P == stop -> true ; self <- loop )."
            ],
    load_text(looping, Lines, []),
    load_text(paces, ["#looper :: pace(go)."], []),
    thread_create(( #looper <- new(O, []), O <- loop ), Id),
    forall(between(1, 30, N), ( format(string(Line), "#looper :: extra~d.", [N]), load_lines([Line], []) )),
    load_text(paces, ["#looper :: pace(stop)."], []),
    thread_join(Id).

:- end_tests(changes_under_a_running_method).
