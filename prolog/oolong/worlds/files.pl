:- module(oolong_files,
          [ world_save/2,
            world_load/2
          ]).
:- use_module('../classes/attributes').
:- use_module('../base/current').
:- use_module('../base/native').
:- use_module('../base/registry').
:- use_module('../base/syntax').
:- use_module('../classes/types').
:- use_module('../classes/versions').
:- use_module(world_term).
:- use_module(worlds).
:- use_module(library(apply)).
:- use_module(library(assoc)).
:- use_module(library(error)).
:- use_module(library(lists)).
:- set_prolog_flag(generate_debug_info, false).

/** <module> Snapshots as files

A file holds world(Horizon, NextNumber, Entries, Constraints), as
docs/file-format.md specifies. Loading replays the entries in an empty
world, and checks each against the classes as they are now. Saving makes
the same checks, so that the program that wrote a file can load it.

The same bytes stand for a snapshot in a saved program or a `.qlf` file.
*/

:- meta_predicate in_world(+, 0), aside(?, 0).
:- public saved_snapshot/2, revived_snapshot/2.

%!  world_save(+File:text, +Snapshot) is det.
%
%   Write Snapshot, with its history, to File. A save that fails leaves
%   the old file whole. Values of attributes that their class has since
%   lost are left out.
%
%   @error type_error(portable_term, T) for a stream or another blob.
%   @error domain_error(savable_world(Cause), File) if a class is gone, or
%   a stored value is no longer of its attribute's type.

world_save(File, Snapshot) :-
    must_be_snapshot(Snapshot),
    file_name(File, Name),
    \+ \+ ( file_term(Snapshot, File, Term),
            write_term_file(Name, Term)
          ).

file_term(Snapshot, Culprit, world(Horizon, Number, Entries, Constraints)) :-
    empty_world(0, World),
    restore_snapshot(World, Snapshot),
    world_state(World, Horizon, _, _),
    world_log(World, Log),
    empty_assoc(Classes),
    catch(foldl(loadable, Log, Loadable, Classes, _),
          unfit(Cause),
          domain_error(savable_world(Cause), Culprit)),
    copy_term(Loadable, Entries, Constraints),
    next_number(Number).

% Classes has each instance whose id does not tell its class, as Birth-Current. A write of a lost
% attribute stays, without its value, because it may have advanced the clock.
loadable(create(Date, Instance, Class, Pairs), create(Date, Instance, Class, Kept), Classes0, Classes) :-
    fields(Class, Fields),
    include(still_fits(Class, Fields), Pairs, Kept),
    (   Instance = #[_|_]
    ->  Classes = Classes0
    ;   put_assoc(Instance, Classes0, Class-Class, Classes)
    ).
loadable(write(Date, Instance, Pair), write(Date, Instance, Kept), Classes0, Classes) :-
    (   get_assoc(Instance, Classes0, Birth-Class)
    ->  true
    ;   Instance = #[#Birth, _],
        Class = Birth
    ),
    Pair = Attribute-Stored,
    (   Attribute == class
    ->  ( Stored = value(New) -> fields(New, _) ; New = Birth ),
        put_assoc(Instance, Classes0, Birth-New, Classes)
    ;   Classes = Classes0
    ),
    (   ( atom(Attribute) ; fields(Class, Fields), still_fits(Class, Fields, Pair) )
    ->  Kept = Pair
    ;   Kept = Attribute-absent
    ).

still_fits(Class, Fields, Pair) :-
    Pair = FullName-_,
    memberchk(field(FullName, _, _), Fields),
    \+ \+ fits(Class, Fields, Pair).

% The foreign library calls these two, perhaps while it holds the current world. SWI-Prolog 9
% cannot stop a save, so a snapshot that cannot be saved is reported, and raises when it is used.
saved_snapshot(Snapshot, Saved) :-
    catch(aside(Saved, ( file_term(Snapshot, Snapshot, Term), term_saved_form(Term, Saved) )),
          error(Formal, Context),
          ( print_message(error, oolong(snapshot_not_saved(Snapshot, error(Formal, Context)))),
            term_saved_form(unsaved(snapshot), Saved)
          )).

revived_snapshot(Saved, Snapshot) :-
    catch(aside(Snapshot, load(Saved, Snapshot)), unfit(Cause), domain_error(world_file(Cause), Saved)).

aside(Template, Goal) :-
    findall(Template, ( new_world(0, World), in_world(World, Goal) ), [Template]).

file_name(File, Name) :-
    (   compound(File)
    ->  must_be(acyclic, File),
        absolute_file_name(File, Name)
    ;   must_be(atomic, File),
        Name = File
    ).

empty_world(Date, World) :-
    make_room,
    new_world(Date, World).

% A signal handler must find the caller's world, so another is current only in short, atomic steps.
in_world(World, Goal) :-
    sig_atomic(( current_world(Own),
                 b_setval('$oolong_world', World),
                 Goal,
                 b_setval('$oolong_world', Own)
               )).

%!  world_load(+File:text, -Snapshot) is det.
%
%   Read a snapshot that world_save/2 wrote. The current world stays as
%   it is. The file can hold code, so trust it as you would a source file.
%
%   @error domain_error(world_file(Cause), File) if the file is damaged
%   or too new, or its classes are missing or no longer fit.

world_load(File, Snapshot) :-
    file_name(File, Name),
    catch(findall(Loaded, load(Name, Loaded), [Found]),
          Ball,
          ( Ball = unfit(Cause) -> domain_error(world_file(Cause), File) ; throw(Ball) )),
    Snapshot = Found.

load(File, Snapshot) :-
    read_term_file(File, Term, Dicts),
    ( Term == unsaved(snapshot) -> throw(unfit(not_saved)) ; true ),
    well_formed(( maplist(rebuild_dict, Dicts),
                  subsumes_term(world(_, _, _, _), Term),
                  Term = world(Horizon, Number, Entries, Constraints),
                  maplist(integer, [Horizon, Number]),
                  is_list(Entries),
                  is_list(Constraints),
                  empty_world(Horizon, World),
                  foldl(replay(World), Entries, Moved0, [])
                )),
    sort(Moved0, Moved),
    maplist(complete(World), Moved),
    maplist(constrain(World), Constraints),
    well_formed(next_number(Number)),
    take_snapshot(World, Snapshot).

well_formed(Goal) :-
    (   catch(Goal, error(Formal, Context), unless_malformed(Formal, Context))
    ->  true
    ;   throw(unfit(malformed))
    ).

% Faults of the machine and of the classes are not the file's.
unless_malformed(Formal, Context) :-
    ( Formal = resource_error(_) ; subsumes_term(context(#_, _), Context) ),
    throw(error(Formal, Context)).

rebuild_dict(Dict-Stored) :-
    compound_name_arguments(Stored, _, [Tag|Flat]),
    dict_entries(Flat, Pairs),
    dict_pairs(Dict, Tag, Pairs).

dict_entries([], []).
dict_entries([Value, Key|Flat], [Key-Value|Pairs]) :-
    dict_entries(Flat, Pairs).

% The list is of the instances that changed class.
replay(World, Entry) -->
    { compound(Entry),
      compound_name_arguments(Entry, Kind, [Date, Instance|Details]),
      integer(Date),
      is_instance_id(Instance)
    },
    replay(Kind, Details, World, Instance, Date).

replay(create, [Class, Pairs], World, Instance, Date) -->
    { fields(Class, Fields),
      is_list(Pairs),
      maplist(fits(Class, Fields), Pairs),
      maplist(stored_or_default(World, Pairs), Fields, Values),
      (   Instance = #[_, Number]
      ->  Next is Number+1,
          next_number(Next)
      ;   true
      ),
      create_instance(World, Instance, Class, Values, Date)
    }.
replay(write, [Pair], World, Instance, Date) -->
    { is_stored_pair(Pair),
      Pair = Attribute-Stored,
      instance_state(World, Instance, Date, Class, _, _),
      (   atom(Attribute)
      ->  hidden_fits(Attribute, Stored)
      ;   fields(Class, Fields),
          fits(Class, Fields, Pair)
      ),
      write_version(World, Instance, Attribute, Stored, Date)
    },
    ( { Attribute == class } -> [Instance] ; [] ).

is_stored_pair(Pair) :-
    ( subsumes_term(_-value(_), Pair) ; subsumes_term(_-absent, Pair) ),
    arg(1, Pair, Attribute),
    ground(Attribute),
    !.

hidden_fits(status, Stored) :-
    Stored == value(off).
hidden_fits(methods, value(Object)) :-
    object_labels(Object, _).
hidden_fits(class, Stored) :-
    ( Stored = value(Class) -> fields(Class, _) ; true ).

fields(Class, Fields) :-
    atom(Class),
    (   declared_kind(Class, class)
    ->  class_fields(Class, Fields)
    ;   throw(unfit(missing_class(#Class)))
    ).

fits(Class, Fields, Pair) :-
    is_stored_pair(Pair),
    (   Pair = FullName-value(Value)
    ->  (   memberchk(field(FullName, Type, _), Fields)
        ->  catch(has_stored_type(Type, Value),
                  error(_, _),
                  throw(unfit(wrong_type(FullName, Type, Value))))
        ;   throw(unfit(missing_attribute(#Class, FullName)))
        )
    ;   true
    ).

% What a reference points to may be forgotten, or have moved on.
has_stored_type(Type, Value) :-
    (   nonvar(Value),
        Type = #_
    ->  ( is_instance_id(Value) -> true ; typed(Value, Type) )
    ;   is_list(Value),
        Type = list(Element)
    ->  maplist(has_stored_type(Element), Value)
    ;   typed(Value, Type)
    ).

stored_or_default(World, Pairs, Field, Stored) :-
    arg(1, Field, FullName),
    (   memberchk(FullName-Stored, Pairs)
    ->  true
    ;   in_world(World, default_value(Field, Value)),
        Stored = value(Value)
    ).

complete(World, Instance) :-
    world_state(World, _, Now, _),
    (   instance_state(World, Instance, Now, Class, true, _)
    ->  in_world(World, complete_instance(Instance, Class))
    ;   true
    ).

% A constraint may be of a library that this process has not loaded yet.
constrain(World, Constraint) :-
    well_formed(( strip_module(user:Constraint, Module, Goal), callable(Goal), Goal \= [_|_] )),
    (   \+ predicate_property(Module:Goal, defined),
        exists_source(library(Module))
    ->  use_module(library(Module), [])
    ;   true
    ),
    (   in_world(World, Module:Goal)
    ->  true
    ;   throw(unfit(failed_constraint(Constraint)))
    ).
