:- module(check_all, [main/0]).
:- use_module(imports).
:- use_module(support).
:- use_module(library(check)).
:- use_module(library(lists)).

% Load all the Prolog of the project and run check/0 and the check of imports.
% The exit status counts each warning.

main :-
    forall(( member(Pattern, ['prolog/*.pl', 'examples/*.pl', 'bench/*.pl', 'bench/whole/*.pl', 'tests/*.pl']),
             in_project(Pattern, Path),
             expand_file_name(Path, Files),
             member(File, Files)
           ),
           load_files(File, [if(not_loaded), imports([])])),
    check,
    in_project(prolog, Root),
    import_faults(Root, Faults),
    forall(member(Fault, Faults), print_message(warning, format("Imports must point one way: ~q", [Fault]))).
