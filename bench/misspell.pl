:- module(misspell, [main/0, slips_found/3]).
:- use_module(library(oolong)).
:- use_module(library(oolong/types)).
:- use_module(library(aggregate)).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(readutil)).

/** <module> How many misspellings the checker finds

Each message and attribute name that an example uses is misspelt in turn. The
example is then loaded with no caller, and the slip counts as found if
check_objects/1 names it. With the argument `missed`, the others are listed.

    swipl -p library=prolog -g main -t halt bench/misspell.pl
*/

%!  main is det.

main :-
    module_property(misspell, file(Here)),
    absolute_file_name('../examples', Directory, [relative_to(Here)]),
    directory_file_path(Directory, '*.pl', Pattern),
    expand_file_name(Pattern, Files),
    format("| Example | Slips | Found |~n| --- | --: | --: |~n"),
    maplist(example_row, Files, Counts),
    aggregate_all(total(sum(F), sum(S)), member(F/S, Counts), total(Found, Slips)),
    format("| All | ~d | ~d (~1f%) |~n", [Slips, Found, 100*Found/Slips]).

example_row(File, Count/Slips) :-
    slips_found(File, Found, Missed),
    length(Found, Count),
    length(Missed, Others),
    Slips is Count+Others,
    file_base_name(File, Base),
    ( Slips > 0 -> format("| ~w | ~d | ~d |~n", [Base, Slips, Count]) ; true ),
    current_prolog_flag(argv, Arguments),
    forall(( memberchk(missed, Arguments), member(Name-Line, Missed) ),
           format("    ~w:~d: ~w~n", [Base, Line, Name])).

%!  slips_found(+File:atom, -Found:list(pair), -Missed:list(pair)) is det.
%
%   Each slip is Name-Line. File is left unloaded.

slips_found(File, Found, Missed) :-
    read_file_to_string(File, Text, [encoding(utf8)]),
    load_text(File, Text),
    module_property(Module, file(File)),
    setup_call_cleanup(open_string(Text, In), findall(Use, use_in(In, Module, Use), Uses), close(In)),
    partition(is_found(File, Text), Uses, Seen, Unseen),
    maplist(maplist(with_line(Text)), [Seen, Unseen], [Found, Missed]),
    load_text(File, "").

with_line(Text, Name-End, Name-Line) :-
    sub_string(Text, 0, End, _, Before),
    split_string(Before, "\n", "", Lines),
    length(Lines, Line).

% The slip is a doubled last letter.
is_found(File, Text, Name-End) :-
    sub_atom(Name, _, 1, 0, Letter),
    atom_concat(Name, Letter, Slip),
    sub_string(Text, 0, End, _, Before),
    sub_string(Text, End, _, 0, After),
    atomics_to_string([Before, Letter, After], Misspelt),
    load_text(File, Misspelt),
    check_objects(Problems),
    member(problem(_, Culprit, File:_), Problems),
    ( Culprit = Slip/_ ; callable(Culprit), functor(Culprit, Slip, _) ),
    !.

load_text(File, Text) :-
    setup_call_cleanup(( open_string(Text, In), asserta(user:thread_message_hook(_, _, _), Quiet) ),
                       load_files(File, [stream(In), imports([])]),
                       ( erase(Quiet), close(In) )).

% A use is Name-End, with the offset at which the name ends.
use_in(In, Module, Use) :-
    repeat,
    read_term(In, Term, [module(Module), subterm_positions(Layout)]),
    (   Term == end_of_file
    ->  !,
        fail
    ;   part(Term-Layout, Part),
        use(Part, Use)
    ).

part(Laid, Laid).
part(Laid, Part) :-
    argument(_, Laid, Argument),
    part(Argument, Part).

argument(N, Term-Layout, Argument-Bare) :-
    (   Layout = term_position(_, _, _, _, Layouts),
        Term =.. [_|Arguments]
    ;   Layout = list_position(_, _, Layouts, _),
        Arguments = Term
    ;   Layout = brace_term_position(_, _, Only),
        Term = {Goal},
        Arguments-Layouts = [Goal]-[Only]
    ),
    nth1(N, Layouts, Inner),
    nth1(N, Arguments, Argument),
    bare(Inner, Bare).

bare(Layout, Bare) :-
    ( Layout = parentheses_term_position(_, _, Inner) -> bare(Inner, Bare) ; Bare = Layout ).

use(Goal-Layout, Use) :-
    compound(Goal),
    compound_name_arity(Goal, Name, Arity),
    (   memberchk(Name/Arity, [(<-)/2, (<<-)/2, send/2, send/3, delegate/2])
    ->  argument(2, Goal-Layout, Messages),
        message(Messages, Message),
        ( named(Message, Use) ; attribute(Message, Attribute), named(Attribute, Use) )
    ;   memberchk(Name, [getval, setval]),
        Arity >= 3,
        arg(1, Goal, Receiver),
        \+ atom(Receiver)
    ->  argument(2, Goal-Layout, Attribute),
        named(Attribute, Use)
    ).

message(Laid, Message) :-
    Laid = Term-_,
    callable(Term),
    (   memberchk(Term, [(_, _), (_ ; _), (_ -> _), (_ *-> _), \+ _])
    ->  argument(_, Laid, Part),
        message(Part, Message)
    ;   Term = _:_
    ->  argument(2, Laid, Part),
        message(Part, Message)
    ;   Message = Laid
    ).

attribute(Message-Layout, Attribute) :-
    compound(Message),
    compound_name_arity(Message, Name, _),
    (   memberchk(Name, [getval, getv, setval, setvalc, delete, why])
    ->  argument(1, Message-Layout, Attribute)
    ;   memberchk(Name, [new, newObject, newCObject, find]),
        argument(2, Message-Layout, List),
        argument(_, List, Item),
        argument(1, Item, Attribute)
    ).

named(Term-Layout, Name-End) :-
    (   atom(Term)
    ->  Name-(_-End) = Term-Layout
    ;   compound(Term),
        compound_name_arity(Term, Name, _),
        Layout = term_position(_, _, _, End, _)
    ).
