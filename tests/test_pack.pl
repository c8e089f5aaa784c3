:- module(test_pack, []).
:- use_module(library(plunit)).
:- use_module(library(filesex)).
:- use_module(library(lists)).
:- use_module(support).

% Each install builds the pack's own copy of the sources. Only cargo's cache is shared.

command(Directory, Program, Arguments) :-
    run_program(path(Program), Arguments, [cwd(Directory)], Status, Output),
    answers(Status-Output, true, [exit(0)-Output]).

archive(Directory, Archive) :-
    in_project('.', Root),
    atom_concat('DIST=', Directory, Where),
    command(Root, make, [dist, Where]),
    directory_file_path(Directory, 'oolong-*.tgz', Pattern),
    expand_file_name(Pattern, [Archive]).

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
    directory_file_path(Directory, packs, Packs),
    make_directory(Packs),
    in_project('target/pack-test', Cache),
    format(atom(Install), "use_module(library(prolog_pack)), set_setting(prolog_pack:server, ''), ~q",
           [pack_install(Specification, [package_directory(Packs), pack_directory(Packs), interactive(false),
                                         inquiry(false), register(false)|Options])]),
    prolog(Directory, [environment(['CARGO_TARGET_DIR'=Cache])], [Install], Log),
    contains(Log, "Oolong works."),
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

:- end_tests(pack).
