:- module(test_checker_programs, []).
:- use_module(library(plunit)).
:- use_module(library(oolong/types)).
:- use_module(library(aggregate)).
:- use_module(library(filesex)).
:- use_module(object_programs).
:- use_module(support).

% Outcome is whether a reported goal `passed`, was only `reached`, or was `unreached`.
verdict(Seed, Kind, Line, Outcome) :-
    set_random(seed(Seed)),
    atom_concat(random_objects_, Seed, Module),
    with_directory(Directory,
                   ( directory_file_path(Directory, 'random.pl', File),
                     with_output_to(string(Text), write_program(Module)),
                     write_text(File, Text),
                     messages_of(load_files(File, []), Messages),
                     answers(Error, ( member(message(error, _, Error), Messages), \+ sub_string(Error, _, _, _, "C3") ), []),
                     check_objects(Problems),
                     run_entries(Module),
                     unload_file(File)
                   )),
    member(problem(Kind, _, File:Line), Problems),
    ( mark(passed, Line) -> Outcome = passed ; mark(reached, Line) -> Outcome = reached ; Outcome = unreached ).

:- begin_tests(checker_programs).

test(whatever_is_reported_fails_or_raises_when_it_runs) :-
    findall(Seed-Kind-Line-Outcome, ( between(1, 30, Seed), verdict(Seed, Kind, Line, Outcome) ), All),
    answers(Seed-Kind-Line, member(Seed-Kind-Line-passed, All), []),
    aggregate_all(count, member(_-reached, All), Reached),
    answers(Reached, Reached >= 200, [Reached]),
    aggregate_all(set(Kind), member(_-Kind-_-reached, All), Kinds),
    answers(Kinds, true, [[has_label, no_attribute, no_label, no_method, wrong_type]]).

:- end_tests(checker_programs).
