:- module(oolong_importers,
          [ imports_oolong/1,
            forget_importers/0
          ]).
:- use_module('../../base/syntax').
:- use_module('../../units/database').
:- set_prolog_flag(generate_debug_info, false).

/** <module> The modules whose source Oolong may rewrite
*/

:- thread_local known/2.                % Module, true or false

%!  imports_oolong(+Module:atom) is semidet.
%
%   Module loaded library(oolong), or a module that re-exports it, or it
%   stands on such a module as a test unit does. Seeing Oolong through
%   `user`, as every module can, does not count.

imports_oolong(Module) :-
    (   known(Module, Imports)
    ->  true
    ;   ( is_importer(Module) -> Imports = true ; Imports = false ),
        assertz(known(Module, Imports))
    ),
    Imports == true.

%!  forget_importers is det.
%
%   A directive may have changed what a module imports.

forget_importers :-
    retractall(known(_, _)).

is_importer(Module) :-
    is_part_module(Module).
is_importer(Module) :-
    module_property(oolong, file(File)),
    loaded_into(File, Module, [File]).
% With no threads, SWI-Prolog 9 keeps no record of where a file was loaded.
is_importer(Module) :-
    current_prolog_flag(threads, false),
    '$c_current_predicate'(_, Module:(_ <- _)),
    '$get_predicate_attribute'(Module:(_ <- _), imported, oolong_dispatch),
    '$local_op'(_, _, Module:(<<-)).
is_importer(Module) :-
    import_module(Module, Base),
    (   Base == user
    ->  sub_atom(Module, 0, _, _, plunit_)
    ;   Base \== system
    ),
    is_importer(Base).

loaded_into(File, Module, Seen) :-
    source_file_property(File, load_context(Into, _, Options)),
    (   Into == Module
    ;   memberchk(reexport(true), Options),
        module_property(Into, file(Provider)),
        \+ memberchk(Provider, Seen),
        loaded_into(Provider, Module, [Provider|Seen])
    ).
