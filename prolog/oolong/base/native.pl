:- module(oolong_native, []).

/** <module> The foreign predicates

This module exports them all. Each is documented, with its modes, in
rust/foreign/src/predicates.
*/

% The library beside this source comes first, so that a checkout works as a pack does.
:- module_property(oolong_native, file(File)),
   current_prolog_flag(arch, Arch),
   atom_concat('../../../lib/', Arch, Relative),
   absolute_file_name(Relative, Directory, [relative_to(File)]),
   asserta(user:file_search_path(foreign, Directory)).

:- use_foreign_library(foreign(oolong), install_oolong).

:- forall(( current_predicate(Name, oolong_native:Head),
            predicate_property(Head, foreign),
            predicate_property(Head, implementation_module(oolong_native))
          ),
          ( functor(Head, Name, Arity), export(Name/Arity) )).
