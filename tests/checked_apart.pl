:- module(checked_apart, [print_problems_of/1]).
:- use_module(library(oolong/types)).
:- use_module(library(plunit)).
:- use_module(library(unix)).

/** <module> Checking programs that must not see each other

Each is loaded in a fork of this process, so Oolong and the checker are loaded once for all.
*/

% Prints a term for each program, which is a list of files.
print_problems_of(Programs) :-
    set_test_options([load(always)]),
    check_objects([]),
    maplist(print_in_fork, Programs).

print_in_fork(Files) :-
    fork(Pid),
    (   Pid == child
    ->  load_files(user:Files, [imports([])]),
        check_objects(Problems),
        format("~q.~n", [Problems]),
        halt
    ;   wait(Pid, Status),
        Status == exited(0)
    ).
