:- module(oolong_native,
          [ % classes.rs
            define_layout/5, define_route/4, forget_links/0, route/4,
            % instances.rs
            quick_get/5, quick_get/6, quick_set/5, quick_set/6, quick_new/5,
            placed_get/6, placed_set/6, quick_add/5, quick_subtract/5,
            % objects.rs
            object_make/3, object_ext/5, object_over/5, object_ext_or_over/5,
            object_labels/2, object_slot/3, select_slot/3, select_field/4,
            lift_definition/5, slot_definition/2, slot_compiled/2, add_result/3,
            % resources.rs
            new_context/1, context_assume/4, context_discharge/2, context_take/4,
            quick_take/4, context_erase/1, enter_bang/2, leave_bang/2, enter_left/2,
            enter_right/3, leave_with/3, context_terms/2,
            % search.rs
            search_new/3, search_wants/4, search_add/5, search_visit/3, search_path/2,
            % terms.rs
            unify_binders/2, match_head/2, substitute/4, mentions_any/2, is_closed/1,
            write_term_file/2, read_term_file/3,
            % versions.rs
            take_snapshot/2, restore_snapshot/2, snapshot_depths/4, date_depth/3,
            rewind/2, touched_since/3, open_values/2, open_terms/2, state_hash/4,
            forgotten/2,
            % worlds.rs
            new_world/2, world_state/4, set_view/3, named_count/2, next_number/1,
            create_instance/5, instance_state/6, instance_birth/4,
            instance_values/4, next_instance/5,
            read_version/6, nth_version/6, write_advances/3, write_version/5,
            log_entry/3, native_memory/1, collection_due/0, collected/0
          ]).

/** <module> The foreign predicates

Each is documented, with its modes, in rust/foreign/src/predicates.
*/

% The library beside this source comes first, so that a checkout works as a pack does.
:- module_property(oolong_native, file(File)),
   current_prolog_flag(arch, Arch),
   atom_concat('../../../lib/', Arch, Relative),
   absolute_file_name(Relative, Directory, [relative_to(File)]),
   asserta(user:file_search_path(foreign, Directory)).

:- use_foreign_library(foreign(oolong), install_oolong).
