:- module(test_costs, []).
:- use_module(library(plunit)).
:- use_module(library(oolong)).
:- use_module(library(random)).
:- use_module(library(terms)).
:- use_module(support).

% The structures behind docs/costs.md give the right answers, and their work shows in bytes.

:- class(#ware, [attributes([n=0, v, t:integer])]).
:- class(#large_ware, [extends([#ware]), condition(( self <- getval(n, N), N > 5 ))]).
:- class(#clock, [attributes([ticks=0])]).
:- instance(#second_ware, #ware, []).
:- instance(#first_ware, #ware, []).

times(N, Goal) :-
    (   N =:= 0
    ->  true
    ;   call(Goal, N),
        Less is N-1,
        times(Less, Goal)
    ).

new_ware(Inits, _) :-
    #ware <- new(_, Inits).

new_pair(N) :-
    #ware <- new(_, [v := pair(N, [x])]).

new_and_written(N) :-
    #ware <- new(O, [v := pair(N, [x])]),
    O <- setval(n, N).

overwrite(O, _) :-
    O <- (setval(v, f(_)), setval(v, 0)).

% The native bytes that snapshots of 50 branches hold, after a first one.
bytes_of_branches(Setup, Size, Bytes) :-
    thread_self(Me),
    thread_create(( call(Setup, Size),
                    branches(1, _),
                    oolong_native:native_memory(Before),
                    branches(50, Snapshots),
                    oolong_native:native_memory(After),
                    length(Snapshots, 50),
                    Used is After-Before,
                    thread_send_message(Me, bytes(Used))
                  ), Id),
    thread_join(Id),
    thread_get_message(bytes(Bytes)),
    garbage_collect_atoms.

branches(Count, Snapshots) :-
    findall(S, ( between(1, Count, N), #first_ware <- setval(n, N), world_snapshot(S) ), Snapshots).

unset(Size) :-
    times(Size, new_ware([])).

pairs(Size) :-
    times(Size, new_pair).

overwritten(Size) :-
    times(Size, overwrite(#second_ware)),
    world_hash(_).

request(N) :-
    nb_getval(latest, Before),
    world_restore(Before),
    #first_ware <- (getval(v, count(Old)), setval(v, count(N))),
    Old =:= N-1,
    world_snapshot(After),
    nb_setval(latest, After).

random_change(Wares0, Wares) :-
    random_member(O, Wares0),
    random_between(0, 9, N),
    random_member(Change-Wares,
                  [ (#ware <- newCObject(New, [n := N]))-More, (O <- setvalc(n, N))-Wares0,
                    (O <- deactivate)-Wares0, ( \+ \+ ( O <- setvalc(n, N), has_its_members(Wares0) ) )-Wares0,
                    ( world_snapshot(S), O <- deactivate, has_its_members(Wares0), world_restore(S) )-Wares0
                  ]),
    append(Wares0, [New], More),
    catch(Change, error(existence_error(object, O), _), true),
    has_its_members(Wares).

has_its_members(Wares) :-
    forall(member(Class, [#ware, #large_ware]),
           ( include({Class}/[O]>>(Class <- instance(O)), Wares, Expected),
             answers(O, Class <- instance(O), Expected),
             world_date(Now),
             answers(O, world_at(Now, Class <- instance(O)), Expected)
           )).

% The write ends the date, which a creation or a change of class may share with others.
dated_change(Date-Members, Wares0, Wares) :-
    random_change(Wares0, Wares),
    #clock <- new(Clock, []),
    world_date(Date),
    members(Members),
    Clock <- setval(ticks, 1).

members(All-Large) :-
    findall(O, #ware <- instance(O), All),
    findall(O, #large_ware <- instance(O), Large).

read_table(N) :-
    #second_ware <- getval(v, [1|_]),
    #first_ware <- getval(n, Old),
    N is Old+1,
    #first_ware <- setval(n, N).

% The occurs check walks a term but for the attributes of its variables.
is_quick_to_check(Variable) :-
    b_getval(Variable, Cells),
    copy_term_nat(Cells, Walked),
    term_size(Walked, Size),
    Size < 100.

write_number(N) :-
    #first_ware <- setval(v, n(N)).

:- assumable(token/1).

with_tokens(0, Goal) :-
    !,
    call(Goal).
with_tokens(N, Goal) :-
    Less is N-1,
    token(N) =>> with_tokens(Less, Goal).

:- begin_tests(costs).

test(the_occurs_check_stops_walking_a_world_that_is_older_than_the_flag, forall(member(Mode, [true, error]))) :-
    times(10_000, write_number),
    with_flag(occurs_check, Mode,
              ( \+ \+ times(600, write_number),
                times(600, write_number),
                is_quick_to_check('$oolong_world')
              )),
    \+ \+ times(600, write_number),
    findall(N, ( #first_ware <- getv(v, V), nonvar(V), V = n(N) ), Written),
    findall(N, ( member(Last, [10_000, 600]), between(1, Last, I), N is Last+1-I ), Written).
test(nor_does_it_walk_a_new_world_or_a_context) :-
    with_flag(occurs_check, true,
              ( world_forget,
                is_quick_to_check('$oolong_world'),
                with_tokens(1000, ( token(700), is_quick_to_check('$oolong_context') ))
              )).

% A world of this size takes several megabytes to copy once.
test(a_snapshot_holds_what_changed_whatever_else_the_world_has) :-
    forall(member(Setup, [unset, pairs, overwritten]),
           ( bytes_of_branches(Setup, 20_000, Bytes), Bytes < 1_000_000 )).
test(requests_carry_on_from_each_other_and_leave_the_thread_as_it_was) :-
    times(100, new_pair),
    #first_ware <- setval(v, count(0)),
    world_hash(Hash),
    world_snapshot(First),
    nb_setval(latest, First),
    forall(between(1, 500, N), ( \+ \+ request(N), world_hash(Hash) )),
    nb_getval(latest, Last),
    world_diff(First, Last, [changed(#first_ware, v(#ware), count(0), count(500))]),
    world_restore(Last),
    findall(N, #first_ware <- getv(v, count(N)), [0, 0|Counts]),
    numlist(1, 500, Counts).
test(diffs_across_forgetting_are_right_when_they_go_by_an_earlier_one) :-
    set_random(seed(4)),
    times(300, new_ware([v := f(x)])),
    findall(O, #ware <- instance(O), Wares),
    length(Turns, 30),
    foldl({Wares}/[S-Values, _, _]>>
          ( random_member(O, Wares),
            random_between(0, 2, N),
            O <- setval(n, N),
            ( maybe(0.2) -> world_forget ; true ),
            world_snapshot(S),
            findall(I-V, ( member(I, Wares), I <- getval(n, V) ), Values)
          ), Turns, _, _),
    forall(( between(1, 100, _), random_member(A-Olds, Turns), random_member(B-News, Turns) ),
           ( foldl([I-Old, I-New, Cs0, Cs]>>( Old == New -> Cs0 = Cs ; Cs0 = [changed(I, n(#ware), Old, New)|Cs] ),
                   Olds, News, Unsorted, []),
             sort(Unsorted, Expected),
             world_diff(A, B, Changes),
             Changes == Expected
           )).
test(the_index_of_instances_follows_classes_backtracking_and_restores) :-
    set_random(seed(6)),
    forall(between(1, 10, _),
           ( length(Turns, 80), foldl([_]>>random_change, Turns, [#second_ware, #first_ware], _) )).
test(a_file_has_compound_values_that_are_older_than_a_forgetting) :-
    times(100, new_and_written),
    world_forget,
    world_snapshot(Saved),
    with_directory(Directory,
                   ( directory_file_path(Directory, 'wares.world', File),
                     world_save(File, Saved),
                     world_load(File, Loaded)
                   )),
    world_diff(Saved, Loaded, []).
test(the_past_has_the_instances_that_it_had_then) :-
    set_random(seed(7)),
    forall(between(1, 10, _),
           ( length(Turns, 60),
             foldl(dated_change, Turns, [#second_ware, #first_ware], _),
             forall(member(Date-Expected, Turns), world_at(Date, members(Expected)))
           )).
test(a_value_is_hashed_anew_when_its_variable_is_bound_otherwise) :-
    times(40, new_pair),
    #first_ware <- setval(v, f(X)),
    times(40, new_pair),
    findall(Hash, ( member(X, [1, 1, 2]), world_hash(Hash) ), [One, One, Two]),
    One \== Two.
test(a_search_in_a_restored_world_reads_a_large_value_from_one_copy) :-
    numlist(1, 100_000, Table),
    findall(S, ( times(100, new_pair), #second_ware <- setval(v, Table), world_snapshot(S) ), [Far]),
    \+ \+ world_restore(Far),
    world_restore(Far),
    world_search(read_table, #first_ware <- getval(n, 50), Path, []),
    numlist(1, 50, Path),
    statistics(globalused, Before),
    #second_ware <- getval(v, _),
    statistics(globalused, After),
    After-Before < 10_000.

:- end_tests(costs).
