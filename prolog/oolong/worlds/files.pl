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
:- use_module(library(error)).
:- use_module(library(lists)).
:- set_prolog_flag(generate_debug_info, false).

/** <module> Snapshots as files

A file holds world(Horizon, NextNumber, Entries, Constraints), as
docs/file-format.md specifies. Loading replays the entries in an empty
world, and checks each against the classes as they are now.
*/

%!  world_save(+File:text, +Snapshot) is det.
%
%   Write Snapshot, with its history, to File. A save that fails leaves
%   the old file whole.
%
%   @error type_error(portable_term, T) for a stream or another blob.

world_save(File, Snapshot) :-
    must_be_snapshot(Snapshot),
    file_name(File, Name),
    \+ \+ ( empty_world(0, World),
            restore_snapshot(World, Snapshot),
            world_state(World, Horizon, _, _),
            world_log(World, Log),
            copy_term(Log, Entries, Constraints),
            next_number(Number),
            write_term_file(Name, world(Horizon, Number, Entries, Constraints))
          ).

file_name(File, Name) :-
    (   compound(File)
    ->  must_be(acyclic, File),
        absolute_file_name(File, Name)
    ;   must_be(atomic, File),
        Name = File
    ).

empty_world(Date, World) :-
    make_room,
    new_world(Date, World),
    set_current_world(World).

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
    maplist(constrain, Constraints),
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
      maplist(stored_or_default(Pairs), Fields, Values),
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

stored_or_default(Pairs, Field, Stored) :-
    arg(1, Field, FullName),
    (   memberchk(FullName-Stored, Pairs)
    ->  true
    ;   default_value(Field, Value),
        Stored = value(Value)
    ).

complete(World, Instance) :-
    world_state(World, _, Now, _),
    (   instance_state(World, Instance, Now, Class, true, _)
    ->  complete_instance(Instance, Class)
    ;   true
    ).

% A constraint may be of a library that this process has not loaded yet.
constrain(Constraint) :-
    well_formed(( strip_module(user:Constraint, Module, Goal), callable(Goal), Goal \= [_|_] )),
    (   \+ predicate_property(Module:Goal, defined),
        exists_source(library(Module))
    ->  use_module(library(Module), [])
    ;   true
    ),
    (   call(Module:Goal)
    ->  true
    ;   throw(unfit(failed_constraint(Constraint)))
    ).
