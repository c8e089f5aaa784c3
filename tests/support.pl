:- module(support,
          [ raises/2,
            is_det/1,
            answers/3,
            in_project/2,
            with_directory/2,
            write_text/2,
            load_text/3,
            load_lines/2,
            messages_of/2,
            run_program/5,
            start_program/4,
            await_program/3,
            run_prolog/3,
            prolog_arguments/1,
            contains/2,
            with_flag/3
          ]).
:- use_module(library(filesex)).
:- use_module(library(lists)).
:- use_module(library(option)).
:- use_module(library(process)).
:- use_module(library(readutil)).
:- use_module(library(time)).

:- meta_predicate
    raises(0, +), is_det(0), answers(?, 0, +), with_directory(-, 0), messages_of(0, -),
    with_flag(+, +, 0).

raises(Goal, Expected) :-
    catch(( Goal -> Outcome = succeeded ; Outcome = failed ), error(Outcome, _), true),
    must(subsumes_term(Expected, Outcome), Goal).

is_det(Goal) :-
    call_cleanup(Goal, Exited = true),
    must(Exited == true, left_choicepoint(Goal)).

answers(Template, Goal, Expected) :-
    findall(Template, Goal, Found),
    must(Found =@= Expected, Goal).

contains(Text, Part) :-
    must(sub_string(Text, _, _, _, Part), contains).

must(Test, About) :-
    (   call(Test)
    ->  true
    ;   throw(error(assertion_failed(Test-About), _))
    ).

with_flag(Flag, Value, Goal) :-
    current_prolog_flag(Flag, Old),
    setup_call_cleanup(set_prolog_flag(Flag, Value), once(Goal), set_prolog_flag(Flag, Old)).

in_project(Relative, Path) :-
    module_property(support, file(File)),
    file_directory_name(File, Tests),
    file_directory_name(Tests, Root),
    directory_file_path(Root, Relative, Path).

with_directory(Directory, Goal) :-
    tmp_file(oolong, Directory),
    setup_call_cleanup(make_directory(Directory), once(Goal), delete_directory_and_contents(Directory)).

write_text(File, Text) :-
    (   is_list(Text)
    ->  atomic_list_concat(Text, '\n', Whole)
    ;   Whole = Text
    ),
    setup_call_cleanup(open(File, write, Out, [encoding(utf8)]), format(Out, "~w~n", [Whole]), close(Out)).

% Line 1 is the header, so the Nth of Lines is line N+1.
load_lines(Lines, Messages) :-
    gensym(scratch, Module),
    load_text(Module, Lines, Messages).

% Loading the same Module again is a reload.
load_text(Module, Lines, Messages) :-
    format(string(Header), ":- module(~q, []). :- use_module(library(oolong)).", [Module]),
    atomic_list_concat([Header|Lines], '\n', Text),
    setup_call_cleanup(open_string(Text, In),
                       messages_of(load_files(Module, [stream(In)]), Messages),
                       close(In)).

:- thread_local heard/1.
:- public hear/2.

hear(Kind, Lines) :-
    memberchk(Kind, [error, warning]),
    ( source_location(_, Line) -> true ; Line = 0 ),
    with_output_to(string(Text), print_message_lines(current_output, '', Lines)),
    assertz(heard(message(Kind, Line, Text))).

% Messages are message(Kind, Line, Text).
messages_of(Goal, Messages) :-
    setup_call_cleanup(asserta(( user:thread_message_hook(_, Kind, Lines) :- hear(Kind, Lines) ), Hook),
                       once(Goal),
                       erase(Hook)),
    findall(Message, retract(heard(Message)), Heard),
    Messages = Heard.

prolog_arguments(['-q', '-f', none, '--no-packs', '-p', Library]) :-
    in_project(prolog, Directory),
    atom_concat('library=', Directory, Library).

% Raises unless the process exits with 0.
run_prolog(Arguments, Options, Expected) :-
    current_prolog_flag(executable, Prolog),
    prolog_arguments(Standard),
    append(Standard, Arguments, All),
    run_program(Prolog, All, Options, Status, Output),
    must(Status-Output = exit(0)-Expected, Arguments).

% Output is both standard streams. The options are input/1 and those of process_create/3.
run_program(Program, Arguments, Options, Status, Output) :-
    start_program(Program, Arguments, Options, Running),
    await_program(Running, Status, Output).

start_program(Program, Arguments, Options0, running(Pid, File)) :-
    select_option(input(Input), Options0, Options, ""),
    setup_call_cleanup(
        tmp_file_stream(utf8, File, Out),
        process_create(Program, Arguments,
                       [stdin(pipe(In)), stdout(stream(Out)), stderr(stream(Out)), process(Pid)|Options]),
        close(Out)),
    set_stream(In, encoding(utf8)),
    write(In, Input),
    close(In).

% A process that hangs is killed, so that it fails its test and the rest still run.
await_program(running(Pid, File), Status, Output) :-
    catch(call_with_time_limit(900, process_wait(Pid, Status)), time_limit_exceeded,
          ( process_kill(Pid, kill), process_wait(Pid, Status) )),
    read_file_to_string(File, Output, [encoding(utf8)]),
    delete_file(File).
