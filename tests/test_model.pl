:- module(test_model, []).
:- use_module(library(plunit)).
:- use_module(library(oolong)).
:- use_module(library(random)).
:- use_module(model).
:- use_module(support).

% A random program does each operation on the world and on the model. The model is passed from
% goal to goal, so Prolog itself takes it back on backtracking.

program(Size, Goal, M0, M) :-
    (   Size =< 1
    ->  random_member(Kind, [ new, set, set, set, set, add, alias, bind, read, read, deactivate,
                              forget, snapshot, snapshot, restore, hash, diff, look, collect, churn
                            ]),
        operation(Kind, Goal, M0, M)
    ;   Most is Size-1,
        random_between(1, Most, Left),
        Right is Size-Left,
        program(Left, A, M0, MA),
        program(Right, B, MB0, MB),
        random_member(Shape, [and, and, and, and, and, and, or, cut, undone, thrown]),
        shape(Shape, A-MA, B-MB0-MB, Goal, M0, M)
    ).

shape(and,    A-MA, B-MA-MB, (A, B), _, MB).
shape(or,     A-MA, B-M0-MB, (A, M = MA ; B, M = MB), M0, M).
shape(cut,    A-MA, B-MA-MB, (call((A, !)), B), _, MB).
shape(undone, A-_,  B-M0-MB, (\+ ( A, fail ), B), M0, MB).
shape(thrown, A-_,  B-M0-MB, (catch(( A, throw(undo) ), undo, true), B), M0, MB).

operation(collect, ( garbage_collect, Atoms ), M, M) :-
    !,
    ( maybe(0.1) -> Atoms = garbage_collect_atoms ; Atoms = true ).
operation(Kind, ( Pick -> ( Goal -> Outcome = yes(Result) ; Outcome = no ), agree(Step, Outcome, M0, M)
                ; M = M0
                ), M0, M) :-
    maplist(random_between(0, 9), [I, J]),
    random_member(Attribute, [a, b]),
    random_member(Value, [1, 2, x, 1.5, "s", g(1), g(_), _]),
    once(operation(Kind, given(I, J, Attribute, Value, M0), Pick, Goal, Result, Step)).

operation(new, _, true, #modelled <- new(O, []), O, new(O)).
operation(set, given(I, _, A, V, M), pick(I, M, O), O <- setval(A, V, D), D, set(O, A, V)).
operation(churn, given(I, _, A, V, M), pick(I, M, O), ( churn(O, A, V), world_date(D) ), D, churn(O, A, V)).
operation(add, given(I, J, A, _, M), pick(I, M, O),
          ( O <- getval(A, V), number(V), O <- getval(A, Old), New is Old+J, O <- setval(A, New), world_date(D) ),
          D, add(O, A, J)).
operation(alias, given(I, J, A, _, M), ( pick(I, M, O), pick(J, M, P) ),
          ( P <- getval(b, V), setval(O, A, f(V)), world_date(D) ), D, alias(P, O, A)).
operation(bind, given(I, J, A, _, M), pick(I, M, O), O <- getval(A, V), V, bind(O, A, V)) :-
    V is J mod 2 + 1.
operation(read, given(I, D, A, _, M), pick(I, M, O), O <- getval(A, V, D), V, read(O, A, D)).
operation(deactivate, given(I, _, _, _, M), pick(I, M, O), O <- deactivate, O, deactivate(O)).
operation(forget, _, true, world_forget, [], forget).
operation(snapshot, _, true, world_snapshot(S), S, snapshot(S)).
operation(restore, given(I, _, _, _, _), picked_snapshot(I, S), world_restore(S), S, restore(S)).
operation(hash, _, true, world_hash(H), H, hash(H)).
operation(diff, given(I, J, _, _, _), ( picked_snapshot(I, S), picked_snapshot(J, T) ),
          ( world_diff(S, T, Changes), findall(C, member(C, Changes), Apart) ), Apart, diff(S, T)).
operation(look, given(_, _, _, _, M), ids(M, Ids), observe(Ids, Seen), Seen, look).

% Enough versions to put a snapshot far from the next, where a restore takes another way.
churn(O, Attribute, Value) :-
    churned(Value, Values),
    maplist(setval(O, Attribute), Values).

ids(world(_, _, Objects), Ids) :-
    findall(Id, member(object(Id, _, _, _), Objects), Ids).

random_program((New, Middle, Look)) :-
    operation(new, New, world(0, 0, []), M1),
    program(30, Middle, M1, M2),
    operation(look, Look, M2, _).

compile_programs(Module, Optimise, Programs) :-
    findall(Line, ( nth1(N, Programs, Goal), format(string(Line), "~k.", [(program(N) :- Goal)]) ), Lines),
    with_flag(optimise, Optimise,
              load_text(Module, [":- set_module(base(test_model)), style_check(-singleton)."|Lines], [])).

solutions(Goal, Count) :-
    forget_saved,
    aggregate_all(count, Goal, Count).

% In a new process: load each file, and compare what is seen with what was expected.
check_saved(Manifest) :-
    read_file_to_terms(Manifest, Cases, []),
    forall(member(case(File, Model), Cases),
           ( world_load(File, Snapshot),
             world_restore(Snapshot),
             ids(Model, Ids),
             observe(Ids, Seen),
             agree(look, yes(Seen), Model, _)
           )),
    length(Cases, Count),
    print(Count).

:- begin_tests(model).

test(random_programs_agree_with_the_model_however_they_are_compiled) :-
    set_random(seed(7)),
    findall(Program, ( between(1, 250, _), random_program(Program) ), Programs),
    compile_programs(plain_programs, false, Programs),
    compile_programs(optimised_programs, true, Programs),
    forall(( nth1(N, Programs, Program), solutions(Program, Count) ),
           ( Count > 0,
             forall(member(Module, [plain_programs, optimised_programs]), solutions(Module:program(N), Count))
           )).
test(and_under_the_flag_occurs_check) :-
    set_random(seed(9)),
    forall(( between(1, 30, _), random_program(Program), solutions(Program, Count) ),
           with_flag(occurs_check, true, solutions(( world_forget, Program ), Count))).
test(and_so_do_their_snapshots_in_a_new_process) :-
    set_random(seed(8)),
    findall(Snapshot-Model,
            ( between(1, 60, _), random_program(Program), solutions(Program, _), saved(N, Snapshot, Model), N < 4 ),
            Saved),
    with_directory(Directory,
                   ( findall(Line,
                             ( nth1(K, Saved, Snapshot-Model),
                               format(atom(File), "~w/~d.world", [Directory, K]),
                               world_save(File, Snapshot),
                               format(string(Line), "~k.", [case(File, Model)])
                             ),
                             Lines),
                     directory_file_path(Directory, 'cases.pl', Manifest),
                     write_text(Manifest, Lines),
                     format(atom(Goal), "~k", [test_model:check_saved(Manifest)]),
                     module_property(test_model, file(Self)),
                     run_prolog(['-g', Goal, '-t', halt, Self], [], Output)
                   )),
    length(Saved, Count),
    Count > 100,
    number_string(Count, Output).

:- end_tests(model).
