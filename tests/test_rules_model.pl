:- module(test_rules_model, []).
:- use_module(library(plunit)).
:- use_module(library(oolong)).
:- use_module(library(aggregate)).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(pairs)).
:- use_module(library(random)).
:- use_module(support).

% Random histories. After each step, what the indexes and the rules say is compared with a model
% that reads stored attributes one by one, and uses no index and nothing remembered.

:- class(#crew, [ attributes([limit=30, boss=none]), derived([load, size, heaviest, reach]),
                  invariants([within_limit, is_small])
                ]).
:- class(#hand, [ attributes([weight=1, crew=none, tag, changes=0]), derived([double]),
                  reactions([weight-count_change]), invariants([is_not_the_limit])
                ]).
:- class(#heavy, [extends(#hand), attributes([helper=none]), condition(self <- is_heavy), invariants([is_tagged])]).
:- instance(#first_crew, #crew, []).
:- instance(#first_hand, #hand, [crew := #first_crew]).

#crew :: load(Load) :-
    self(Crew),
    aggregate_all(sum(W), ( #hand <- find(H, [crew = Crew]), H <- getval(double, W) ), Load).
#crew :: size(Size) :- aggregate_all(count, self <- referrer(_, crew(_)), Size).
#crew :: heaviest(H) :- self(Crew), #hand <- find(H, [crew = Crew, weight > 1, descending(weight)]).
#crew :: reach([Load|Loads]) :-
    self <- (getval(load, Load), getval(boss, Boss)),
    ( Boss \== none, #crew <- instance(Boss) -> Boss <- getval(reach, Loads) ; Loads = [] ).
#crew :: within_limit :- self <- (getval(load, Load), getval(limit, Limit)), Load =< Limit.
#crew :: is_small :- self(Crew), aggregate_all(count, #heavy <- find(_, [crew = Crew]), N), N < 3.

#hand :: double(Double) :- self <- getval(weight, Weight), Double is 2*Weight.
#hand :: count_change(_, _) :- self <- getval(changes, Old), New is Old+1, self <- setval(changes, New).
#hand :: is_heavy :- self <- getval(weight, Weight), number(Weight), Weight > 4.
#hand :: is_not_the_limit :-
    self <- (getval(crew, Crew), getval(weight, Weight)),
    ( nonvar(Crew), #crew <- instance(Crew) -> Crew <- getval(limit, Limit), Weight*5 =\= Limit ; true ).
#heavy :: is_tagged :- self <- getval(tag, Tag), Tag \== light.

% The model

scanned(Class, O, Conditions) :-
    findall(Key-O,
            ( Class <- instance(O),
              ( order(Conditions, Attribute, _) -> stored(O, Attribute, Key) ; true ),
              \+ \+ maplist(holds(O), Conditions)
            ),
            Found),
    copy_term_nat(Found, Pairs),
    term_variables(Pairs, Variables),
    maplist(=(_), Variables),
    ( order(Conditions, _, Order) -> sort(1, Order, Pairs, Sorted) ; Sorted = Pairs ),
    member(_-O, Sorted),
    maplist(holds(O), Conditions).

order(Conditions, Attribute, @=<) :- memberchk(ascending(Attribute), Conditions).
order(Conditions, Attribute, @>=) :- memberchk(descending(Attribute), Conditions).

holds(O, Condition) :-
    (   Condition = (Attribute = Value)
    ->  stored(O, Attribute, Value)
    ;   Condition =.. [Test, Attribute, Bound]
    ->  stored(O, Attribute, Value),
        number(Value),
        call(Test, Value, Bound)
    ;   true
    ).

stored(O, Attribute, Value) :-
    O <- getval(Attribute, Value).

refers(R, FullName, O) :-
    #'Object' <- instance(R),
    R <- getval(class, Class),
    class_property(Class, attribute(FullName, _)),
    stored(R, FullName, Value),
    Value == O.

fresh(double, H, Double) :-
    stored(H, weight, Weight),
    Double is 2*Weight.
fresh(load, Crew, Load) :-
    aggregate_all(sum(W), ( scanned(#hand, H, [crew = Crew]), fresh(double, H, W) ), Load).
fresh(size, Crew, Size) :-
    aggregate_all(count, refers(_, crew(_), Crew), Size).
fresh(heaviest, Crew, H) :-
    once(scanned(#hand, H, [crew = Crew, weight > 1, descending(weight)])).
fresh(reach, Crew, [Load|Loads]) :-
    findall(Own, fresh(load, Crew, Own), [Load]),
    stored(Crew, boss, Boss),
    ( Boss \== none, #crew <- instance(Boss) -> fresh(reach, Boss, Loads) ; Loads = [] ).

keeps(within_limit, Crew) :-
    fresh(load, Crew, Load),
    stored(Crew, limit, Limit),
    Load =< Limit.
keeps(is_small, Crew) :-
    aggregate_all(count, scanned(#heavy, _, [crew = Crew]), N),
    N < 3.
keeps(is_not_the_limit, H) :-
    H <- is_not_the_limit.
keeps(is_tagged, H) :-
    H <- is_tagged.

broken(Broken) :-
    findall(O-Name,
            ( #'Object' <- instance(O),
              O <- getval(class, Class),
              class_property(Class, invariant(Name)),
              \+ catch(keeps(Name, O), error(instantiation_error, _), true)
            ),
            All),
    sort(All, Broken).

% Comparing. The model runs in a batch that never exits, as what it binds is no change.

outcome(Template, Goal, Outcome) :-
    catch(findall(Template, Goal, Found), error(instantiation_error, _), Found = undecided),
    copy_term_nat(Found, Outcome).

unchecked(Template, Goal, Outcome) :-
    world_violations(( outcome(Template, Goal, Found), nb_setval(model_outcome, Found) ), _),
    nb_getval(model_outcome, Outcome).

same(Template, Goal, Model) :-
    outcome(Template, Model, Expected),
    outcome(Template, Goal, Found),
    ( Found =@= Expected -> true ; throw(error(differs(Goal, Found, Expected), _)) ).

agrees :-
    \+ world_batch(( compare_all, fail )).

% Half is left out each time, so that changes also pile up behind an index or a rule.
compare_all :-
    forall(( query(Class, Conditions), maybe ),
           same(O, Class <- find(O, Conditions), scanned(Class, O, Conditions))),
    forall(( #crew <- instance(Crew), maybe(0.3) ),
           same(R-Name, Crew <- referrer(R, Name), refers(R, Name, Crew))),
    forall(( #'Object' <- instance(O),
             O <- getval(class, Class),
             class_property(Class, derived(Name)),
             maybe
           ),
           same(Value, O <- getval(Name, Value), fresh(Name, O, Value))).

query(#hand, Conditions) :-
    random_between(0, 7, N),
    value(tag, Tag),
    value(crew, Crew),
    member(Conditions,
           [ [weight = N], [tag = Tag], [crew = Crew, weight =< N], [weight >= N, weight < 6],
             [ascending(weight)], [descending(tag)], [weight > N, descending(weight)],
             [tag = Tag, ascending(weight)], [weight < N, ascending(weight)]
           ]).
query(#heavy, [helper = none, ascending(changes)]).
query(#'Object', []).

% Steps

pick(Class, O) :-
    findall(Each, Class <- instance(Each), All),
    random_member(O, All).

value(weight, Value) :- random_member(Value, [0, 1, 2, 2, 3, 3.0, 4, 5, 5, 6, 7, _]).
value(limit, Value) :- random_member(Value, [5, 10, 20, 30, 41, 41, 61, _]).
value(tag, Value) :- random_member(Value, [light, dark, "dark", f(1), f(2), f(_), [a], 3, _]).
value(crew, Value) :- ( maybe(0.8), pick(#crew, Value) -> true ; random_member(Value, [none, none, _]) ).

change(Change) :-
    random_member(Kind, [create, create, create, crew, write, write, write, write, classify, classify,
                         bind, bind, bind, limit, boss, delete, deactivate, batch]),
    ( change(Kind, Change) -> true ; Change = true ).

change(create, #hand <- Message) :-
    maplist(value, [weight, crew], [Weight, Crew]),
    random_member(Name, [new, newCObject]),
    Message =.. [Name, _, [weight := Weight, crew := Crew]].
change(crew, #crew <- new(_, [limit := Limit])) :-
    value(limit, Limit).
change(write, setval(H, Attribute, Value)) :-
    pick(#hand, H),
    random_member(Attribute, [weight, crew, tag]),
    value(Attribute, Value).
change(classify, H <- setvalc(weight, Weight)) :-
    pick(#hand, H),
    value(weight, Weight).
change(bind, O <- getval(Attribute, Value)) :-
    findall(O-Attribute,
            ( member(Class-Attribute, [#hand-weight, #hand-crew, #hand-tag, #crew-limit]),
              Class <- instance(O), stored(O, Attribute, Old), \+ ground(Old)
            ),
            Open),
    random_member(O-Attribute, Open),
    value(Attribute, Value).
change(limit, Crew <- setval(limit, Limit)) :-
    pick(#crew, Crew),
    value(limit, Limit).
change(boss, Crew <- setval(boss, Boss)) :-
    findall(Each, #crew <- instance(Each), Crews),
    random_member(Crew, Crews),
    once(append(Older, [Crew|_], Crews)),
    random_member(Boss, Older).
change(delete, H <- delete(Attribute)) :-
    pick(#hand, H),
    random_member(Attribute, [weight, tag]).
change(deactivate, O <- deactivate) :-
    pick(#'Object', O).
change(batch, world_batch(( First, Second ))) :-
    change(write, First),
    random_member(Kind, [write, limit, create, classify]),
    change(Kind, Second).

% A change succeeds exactly if it can be made, and all invariants hold after it.
make(Change) :-
    unchecked(Broken, ( Change, broken(Broken) ), Expected),
    (   Change
    ->  flag(changes_made, Made, Made+1),
        answers(x, Expected == [[]], [x])
    ;   ( Expected = [[_|_]] -> flag(changes_refused, Refused, Refused+1) ; true ),
        answers(x, Expected \== [[]], [x])
    ).

steps(0, _) :-
    !.
steps(Count, File) :-
    random_member(Step, [change, change, change, change, change, change, change, change, change, change,
                         change, change, branch, raise, snapshot, restore, forget, reload, violations]),
    step(Step, Count, File),
    agrees,
    Left is Count-1,
    steps(Left, File).

step(change, _, _) :-
    change(Change),
    make(Change).
step(branch, Count, File) :-
    Few is min(4, Count//8),
    ( steps(Few, File), fail ; true ).
step(raise, Count, File) :-
    Few is min(3, Count//8),
    catch(( steps(Few, File), throw(undone) ), undone, true).
step(snapshot, _, _) :-
    world_snapshot(Snapshot),
    nb_getval(model_snapshots, Others),
    nb_setval(model_snapshots, [Snapshot|Others]).
step(restore, _, _) :-
    nb_getval(model_snapshots, Snapshots),
    ( random_member(Snapshot, Snapshots) -> world_restore(Snapshot) ; true ).
step(forget, _, _) :-
    world_date(Now),
    random_between(0, 3, Back),
    Date is Now-Back,
    world_forget(Date).
step(reload, _, File) :-
    world_snapshot(Snapshot),
    world_save(File, Snapshot),
    world_load(File, Loaded),
    world_restore(Loaded).
step(violations, _, _) :-
    change(Change),
    unchecked(Broken, ( Change, broken(Broken) ), Expected),
    findall(Names, ( world_violations(Change, Broken), pairs_values(Broken, Names) ), Found),
    maplist(pairs_values, Expected, Found).

history(Seed, Length) :-
    set_random(seed(Seed)),
    nb_setval(model_snapshots, []),
    with_directory(Directory, ( directory_file_path(Directory, world, File), steps(Length, File) )).

:- begin_tests(rules_model).

test(indexes_and_rules_agree_with_the_model, forall(between(1, 12, Seed))) :-
    history(Seed, 70).
test(the_histories_had_changes_that_were_made_and_changes_that_were_refused) :-
    flag(changes_made, Made, Made),
    flag(changes_refused, Refused, Refused),
    Made > 200,
    Refused > 10.

:- end_tests(rules_model).
