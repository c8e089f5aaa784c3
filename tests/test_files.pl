:- module(test_files, []).
:- use_module(library(plunit)).
:- use_module(library(oolong)).
:- use_module(library(readutil)).
:- use_module(fuzz).
:- use_module(sample_world).
:- use_module(support).

:- meta_predicate with_saved(0, -, 0).

with_saved(Build, File, Goal) :-
    with_directory(Directory,
                   ( directory_file_path(Directory, 'saved.world', File),
                     \+ \+ ( Build, world_snapshot(S), world_save(File, S) ),
                     Goal
                   )).

refused(File, Bytes, Cause) :-
    write_bytes(File, Bytes),
    raises(world_load(File, _), domain_error(world_file(Cause), File)).

changing_class(Attributes) :-
    class(#changing, [attributes(Attributes)]).

:- begin_tests(world_files).

test(the_sample_of_format_1_opens_whole) :-
    in_project('tests/data/format_1.world', File),
    world_load(File, S),
    world_date(0),
    world_restore(S),
    is_sample_world.
test(a_world_comes_back_with_its_hash_in_a_new_process) :-
    in_project('tests/sample_world.pl', Classes),
    with_saved(( sample_world, world_hash(Hash), nb_setval(saved_hash, Hash) ), File,
               ( nb_getval(saved_hash, Expected),
                 format(atom(Goal), "~k",
                        [ oolong:( world_load(File, S), world_restore(S), world_hash(Expected),
                                   sample_world:is_sample_world )
                        ]),
                 run_prolog(['-g', Goal, '-t', halt, Classes], [], "")
               )).
test(a_later_creation_reuses_no_id) :-
    in_project('tests/sample_world.pl', Classes),
    with_saved(( #item <- new(Gone, []), Gone <- deactivate, world_forget, nb_setval(gone, Gone) ), File,
               ( nb_getval(gone, #[_, Used]),
                 format(atom(Goal), "~k",
                        [oolong:( world_load(File, _), #item <- new(O, []), O = #[_, N], N > Used )]),
                 run_prolog(['-g', Goal, '-t', halt, Classes], [], "")
               )).
test(constraints_load_their_library) :-
    with_directory(Directory,
                   forall(member(Goal, [ "use_module(library(clpfd)), in(X, '..'(1, 2)), #bare <- new(_, [v := X]), \c
                                          world_snapshot(S), world_save(w, S)",
                                         "world_load(w, S), world_restore(S), #bare <- instance(O), \c
                                          O <- (getval(v, V), \\+ getval(v, 3)), var(V)"
                                       ]),
                          run_prolog([ '-g', 'use_module(library(oolong))', '-g', 'class(#bare, [attributes([v])])',
                                       '-g', Goal, '-t', halt
                                     ],
                                     [cwd(Directory)], ""))).
test(a_damaged_or_newer_file_says_so) :-
    with_saved(sample_world, File,
               ( read_file_to_codes(File, Bytes, [type(binary)]),
                 once(append(Short, [_], Bytes)),
                 refused(File, Short, truncated),
                 refused(File, [], truncated),
                 nth0(40, Bytes, Byte, Rest),
                 Flipped is Byte xor 1,
                 nth0(40, Altered, Flipped, Rest),
                 refused(File, Altered, altered),
                 nth0(8, Bytes, 1, Others),
                 nth0(8, Newer, 2, Others),
                 refused(File, Newer, newer(2)),
                 refused(File, `:- halt.`, not_a_world_file),
                 delete_file(File),
                 raises(world_load(File, _), existence_error(source_sink, File))
               )).
test(a_class_may_gain_attributes_but_not_lose_or_retype_them) :-
    changing_class([a=1]),
    with_saved(#changing <- new(_, [a := 2]), File,
               ( changing_class([b=3, a=1]),
                 world_load(File, S),
                 world_restore(S),
                 answers(A-B, ( #changing <- instance(O), O <- (getval(a, A), getval(b, B, 0)) ), [2-3]),
                 changing_class([b=3]),
                 raises(world_load(File, _), domain_error(world_file(missing_attribute(#changing, a(_))), _)),
                 changing_class([a:atom=x]),
                 raises(world_load(File, _), domain_error(world_file(wrong_type(a(_), atom, 2)), _))
               )).
test(a_save_leaves_out_what_a_class_has_lost_and_keeps_the_clock) :-
    changing_class([a=1, b=2]),
    class(#changed, [extends([#changing]), attributes([c=3]), condition(self <- getval(b, 7))]),
    #changing <- new(O, []),
    O <- (setvalc(b, 7), setval(c, 4), setval(a, 5)),
    world_date(Date),
    changing_class([b=2]),
    with_saved(true, File, world_load(File, S)),
    world_restore(S),
    world_date(Date),
    answers(B-C-Class, O <- (getval(b, B), getval(c, C), getval(class, Class)), [7-4-(#changed)]).
test(a_save_refuses_what_it_could_not_load) :-
    changing_class([a=1]),
    #changing <- new(O, []),
    changing_class([a:atom=x]),
    O <- setval(a, y),
    raises(with_saved(true, _, true), domain_error(savable_world(wrong_type(a(_), atom, 1)), _)),
    with_saved(world_forget, File, world_load(File, _)),
    load_text(passing, [":- class(#passing, [])."], []),
    #passing <- new(_, []),
    world_forget,
    load_text(passing, [], []),
    raises(with_saved(true, _, true), domain_error(savable_world(missing_class(#passing)), _)).
test(a_missing_class_is_named) :-
    load_text(fleeting, [":- class(#fleeting, [])."], []),
    with_saved(#fleeting <- new(_, []), File,
               ( load_text(fleeting, [], []),
                 raises(world_load(File, _), domain_error(world_file(missing_class(#fleeting)), _))
               )).
test(a_failed_save_leaves_the_old_file_whole) :-
    with_saved(sample_world, File,
               ( read_file_to_codes(File, Before, [type(binary)]),
                 current_output(Stream),
                 #first <- setval(value, f(Stream)),
                 world_snapshot(S),
                 raises(world_save(File, S), type_error(portable_term, Stream)),
                 read_file_to_codes(File, Before, [type(binary)]),
                 file_directory_name(File, Directory),
                 directory_files(Directory, Entries),
                 msort(Entries, ['.', '..', 'saved.world'])
               )).
test(the_reader_survives_mutated_files) :-
    fuzz(1500).

:- end_tests(world_files).
