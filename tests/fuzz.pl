:- module(fuzz, [fuzz/1, write_bytes/2]).
:- use_module(library(oolong)).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(random)).
:- use_module(library(readutil)).
:- use_module(sample_world, []).
:- use_module(support).

% Mutate the body of the sample file and give it a right length and checksum, so that the damage
% reaches the parser and the replay. Each load must give a usable world or an ISO error.

fuzz(Runs) :-
    set_random(seed(1)),
    in_project('tests/data/format_1.world', Sample),
    read_file_to_codes(Sample, Bytes, [type(binary)]),
    length(Header, 12),
    length(Length, 8),
    length(Checksum, 4),
    once(append([Header, Length, Body, Checksum], Bytes)),
    with_directory(Directory,
                   ( directory_file_path(Directory, 'mutated.world', File),
                     findall(Outcome, ( between(1, Runs, _), try_mutant(File, Header, Body, Outcome) ), All)
                   )),
    msort(All, Sorted),
    clumped(Sorted, Counts),
    format("~w~n", [Counts]),
    length(All, Runs),
    memberchk(loaded-_, Counts),
    memberchk(malformed-_, Counts).

try_mutant(File, Header, Body0, Outcome) :-
    random_between(1, 3, Changes),
    length(Times, Changes),
    foldl(mutate, Times, Body0, Body),
    length(Body, Size),
    little_endian(8, Size, Length),
    append([Header, Length, Body], Checked),
    foldl(crc, Checked, 0xffffffff, Inverted),
    Crc is Inverted xor 0xffffffff,
    little_endian(4, Crc, Checksum),
    append(Checked, Checksum, Bytes),
    write_bytes(File, Bytes),
    catch(( world_load(File, Snapshot), use(Snapshot), Outcome = loaded ),
          error(Formal, _),
          outcome(Formal, Outcome)).

outcome(domain_error(world_file(Cause), _), Name) :-
    !,
    functor(Cause, Name, _),
    \+ memberchk(Name, [altered, truncated]).
outcome(Formal, Name) :-
    functor(Formal, Name, _),
    Name \== system_error.

use(Snapshot) :-
    world_snapshot(Empty),
    world_diff(Empty, Snapshot, _),
    world_restore(Snapshot),
    world_forget,
    forall(#'Object' <- instance(O), with_output_to(string(_), O <- display)),
    world_hash(_).

mutate(_, Bytes0, Bytes) :-
    length(Bytes0, Size),
    random_between(1, Size, At),
    nth1(At, Bytes0, Old, Rest),
    random_between(0, 255, Any),
    random_between(0, 7, Small),
    Next is (Old+1) /\ 255,
    Previous is (Old-1) /\ 255,
    random_member(New, [[Any], [Small], [Small], [Next], [Next], [Previous], [], [Old, Any],
                        [0xff, 0xff, 0xff, 0xff, 0x07]]),
    Before is At-1,
    length(Start, Before),
    append(Start, End, Rest),
    append([Start, New, End], Bytes).

little_endian(Width, N, Bytes) :-
    findall(Byte, ( between(1, Width, At), Byte is N >> (8*(At-1)) /\ 255 ), Bytes).

term_expansion(crc_table, Table) :-
    findall(crc_entry(Byte, Entry),
            ( between(0, 255, Byte), foldl(crc_shift, [1, 2, 3, 4, 5, 6, 7, 8], Byte, Entry) ),
            Table).

crc_shift(_, In, Out) :-
    Out is (In >> 1) xor (0xedb88320 * (In /\ 1)).

crc_table.

crc(Byte, In, Out) :-
    Index is (In xor Byte) /\ 255,
    crc_entry(Index, Entry),
    Out is (In >> 8) xor Entry.

write_bytes(File, Bytes) :-
    setup_call_cleanup(open(File, write, Out, [type(binary)]), format(Out, "~s", [Bytes]), close(Out)).
