:- module(test_pack, []).
:- use_module(library(plunit)).
:- use_module(library(filesex)).
:- use_module(library(lists)).
:- use_module(support).

% Each install builds the pack's own copy of the sources, from a copy of this checkout's build tree.

command(Directory, Program, Arguments) :-
    run_program(path(Program), Arguments, [cwd(Directory)], Status, Output),
    answers(Status-Output, true, [exit(0)-Output]).

archive(Directory, Archive) :-
    archive(dist, 'oolong-*.tgz', Directory, Archive).

archive(Target, Name, Directory, Archive) :-
    in_project('.', Root),
    current_prolog_flag(executable, Prolog),
    atom_concat('DIST=', Directory, Where),
    atom_concat('SWIPL=', Prolog, Host),
    command(Root, make, [Target, Where, Host]),
    directory_file_path(Directory, Name, Pattern),
    expand_file_name(Pattern, [Archive]).

binary_archive(Directory, Archive) :-
    archive('dist-binary', '*/oolong-*.tgz', Directory, Archive).

seeded_cargo(Directory, ['CARGO'=Script, 'CARGO_TARGET_DIR'=target]) :-
    current_prolog_flag(version, Version),
    ( getenv('CARGO_TARGET_DIR', Target) -> true ; in_project(target, Target) ),
    directory_file_path(Directory, 'seeded-cargo', Script),
    format(string(Seed), "[ -d target ] || { mkdir target; cp -Rp '~w/swipl-~d' target; }", [Target, Version]),
    % Optimising our own crates again would be most of the time of all the tests.
    write_text(Script, [ "#!/bin/sh", Seed,
                         "exec cargo --config profile.release.package.oolong.opt-level=0 \c
                                     --config profile.release.package.oolong-core.opt-level=0 \"$@\""
                       ]),
    chmod(Script, +x).

% A PATH with no cargo, make or compiler.
no_tools(Directory, ['PATH'=Empty]) :-
    directory_file_path(Directory, empty, Empty),
    make_directory(Empty).

% The Prolog sources alone, with the library of this checkout under each of these versions.
checkout(Directory, Versions) :-
    in_project(prolog, Sources),
    directory_file_path(Directory, prolog, Copy),
    copy_directory(Sources, Copy),
    current_prolog_flag(version, Own),
    in_project('.', Root),
    library_file(Root, Own, Built),
    forall(member(Version, Versions),
           ( library_file(Directory, Version, File),
             file_directory_name(File, Libraries),
             make_directory_path(Libraries),
             copy_file(Built, File)
           )).

library_file(Root, Version, File) :-
    current_prolog_flag(arch, Arch),
    current_prolog_flag(shared_object_extension, Extension),
    format(atom(File), "~w/lib/~w/oolong-~d.~w", [Root, Arch, Version, Extension]).

program_says(Directory, Status, Output) :-
    directory_file_path(Directory, 'program.pl', File),
    write_text(File, [":- use_module(library(oolong)).", ":- class(#a, []).", "main :- #a <- new(_, []), write(ran)."]),
    current_prolog_flag(executable, Prolog),
    run_program(Prolog, ['-q', '-f', none, '--no-packs', '-p', 'library=prolog', '-g', main, '-t', halt, File],
                [cwd(Directory)], Status, Output).

stops_with_the_cure(Directory, Output) :-
    program_says(Directory, exit(1), Output),
    forall(member(Part, ["not built for SWI-Prolog", "\"make SWIPL=", "pack_rebuild(oolong)"]), contains(Output, Part)),
    split_string(Output, "\n", "\n", Lines),
    length(Lines, Count),
    Count =< 5.

repository(Directory, Repository) :-
    archive(Directory, Archive),
    directory_file_path(Directory, oolong, Repository),
    make_directory(Repository),
    command(Repository, tar, ['-xzf', Archive, '--strip-components=1']),
    command(Repository, git, [init, '-q']),
    command(Repository, git, [add, '.']),
    command(Repository, git, ['-c', 'user.name=test', '-c', 'user.email=test@example.invalid',
                              '-c', 'commit.gpgsign=false', commit, '-q', '-m', 'The pack']).

% With no server set, the installer asks no registry about the pack and tells none.
installs(Directory, Specification, Options) :-
    seeded_cargo(Directory, Environment),
    install(Directory, Specification, Options, Environment, Log),
    contains(Log, "Oolong works."),
    installed_pack_works(Directory).

install(Directory, Specification, Options, Environment, Log) :-
    directory_file_path(Directory, packs, Packs),
    make_directory(Packs),
    format(atom(Install), "use_module(library(prolog_pack)), set_setting(prolog_pack:server, ''), ~q",
           [pack_install(Specification, [package_directory(Packs), pack_directory(Packs), interactive(false),
                                         inquiry(false), register(false)|Options])]),
    prolog(Directory, [environment(Environment)], [Install], Log).

installed_pack_works(Directory) :-
    directory_file_path(Directory, packs, Packs),
    directory_file_path(Packs, 'oolong/target', Tree),
    \+ exists_directory(Tree),
    directory_file_path(Directory, elsewhere, Elsewhere),
    make_directory(Elsewhere),
    directory_file_path(Packs, 'oolong/examples/demo.pl', Demo),
    format(atom(Load), "~q, ~q", [attach_packs(Packs), use_module(Demo)]),
    prolog(Elsewhere, [], [Load, demo, 'forall(current_foreign_library(L, _), (absolute_file_name(L, F, \c
                                        [file_type(executable), access(read)]), writeln(F)))'], Output),
    contains(Output, "pour(big,small)       4      3"),
    contains(Output, "object{x:3+2, move/2, col:blue}"),
    contains(Output, "/packs/oolong/lib/").

prolog(Directory, Options, Goals, Output) :-
    current_prolog_flag(executable, Prolog),
    findall(Argument, ( member(Goal, Goals), member(Argument, ['-g', Goal]) ), Arguments),
    run_program(Prolog, ['-f', none, '--no-packs', '--on-error=status', '-t', halt|Arguments],
                [cwd(Directory)|Options], Status, Output),
    answers(Status-Output, true, [exit(0)-Output]).

:- begin_tests(pack).

test(make_names_what_is_missing_and_installs_nothing) :-
    in_project('.', Root),
    run_program(path(make), ['SWIPL=no-such-prolog', 'CARGO=no-such-cargo'], [cwd(Root)], exit(2), Output),
    contains(Output, "apt-get install -y swi-prolog-nox"),
    contains(Output, "needs cargo"),
    \+ sub_string(Output, _, _, _, "Installing").
test(it_installs_from_a_git_repository, condition(exists_source(library(prolog_pack)))) :-
    with_directory(Directory,
                   ( repository(Directory, Repository),
                     installs(Directory, oolong, [pack(oolong), url(Repository), git(true)])
                   )).
test(it_installs_from_an_archive, condition(exists_source(library(prolog_pack)))) :-
    with_directory(Directory, ( archive(Directory, Archive), installs(Directory, Archive, []) )).
test(the_binary_archive_installs_with_no_tools, condition(exists_source(library(prolog_pack)))) :-
    with_directory(Directory,
                   ( binary_archive(Directory, Archive),
                     no_tools(Directory, Environment),
                     install(Directory, Archive, [], Environment, _),
                     installed_pack_works(Directory)
                   )).
test(the_binary_archive_runs_and_passes_its_check_where_it_is_unpacked) :-
    with_directory(Directory,
                   ( binary_archive(Directory, Archive),
                     command(Directory, tar, ['-xzf', Archive, '--strip-components=1']),
                     current_prolog_flag(executable, Prolog),
                     atom_concat('SWIPL=', Prolog, Host),
                     command(Directory, make, [distclean, check, Host, 'CARGO=no-such-cargo']),
                     program_says(Directory, exit(0), "ran")
                   )).

:- end_tests(pack).

:- begin_tests(versions).

test(a_checkout_that_is_not_built_says_so_once) :-
    with_directory(Directory, ( checkout(Directory, []), stops_with_the_cure(Directory, _) )).
test(a_library_of_another_version_is_not_loaded) :-
    with_directory(Directory, ( checkout(Directory, [80403]), stops_with_the_cure(Directory, Output) )),
    contains(Output, "only for 8.4.3").
test(libraries_of_several_versions_stand_side_by_side) :-
    current_prolog_flag(version, Own),
    with_directory(Directory,
                   ( checkout(Directory, [80403, Own]),
                     library_file(Directory, 80403, Other),
                     write_text(Other, "no library"),
                     program_says(Directory, exit(0), "ran")
                   )).
test(a_library_under_the_wrong_name_refuses_to_run, condition(other_library(_))) :-
    other_library(Other),
    current_prolog_flag(version, Own),
    with_directory(Directory,
                   ( checkout(Directory, [Own]),
                     library_file(Directory, Own, File),
                     copy_file(Other, File),
                     program_says(Directory, exit(1), Output)
                   )),
    contains(Output, "not built for SWI-Prolog").

other_library(File) :-
    in_project('lib/*/oolong-*.*', Pattern),
    expand_file_name(Pattern, Files),
    current_prolog_flag(version, Own),
    member(File, Files),
    file_base_name(File, Base),
    \+ sub_atom(Base, _, _, _, Own),
    !.

:- end_tests(versions).
