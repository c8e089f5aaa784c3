:- module(test_docs, []).
:- use_module(library(plunit)).
:- use_module(library(apply)).
:- use_module(library(filesex)).
:- use_module(library(lists)).
:- use_module(library(readutil)).
:- use_module(support).
:- use_module('../examples/ledger').

% A page's `prolog` blocks are one program, but for the transcripts, which start with `?-`. Those
% are typed into a real toplevel that has loaded the program. Layout and backtraces are ignored.

page(Page) :-
    member(Pattern, ['README.md', 'docs/*.md']),
    in_project(Pattern, Path),
    expand_file_name(Path, Pages),
    member(Page, Pages).

block(Page, Language, Block) :-
    read_file_to_string(Page, Text, [encoding(utf8)]),
    split_string(Text, "\n", "", Lines),
    string_concat("```", Language, Fence),
    append(_, [Fence|After], Lines),
    once(append(Block, ["```"|_], After)).

page_with_transcripts(Page) :-
    page(Page),
    once(( block(Page, prolog, Block), is_transcript(Block) )).

is_transcript([First|_]) :-
    string_concat("?- ", _, First).

exchanges([], []).
exchanges([""|Lines], Exchanges) :-
    !,
    exchanges(Lines, Exchanges).
exchanges(Lines, [exchange(Query, Answer)|Exchanges]) :-
    once(( append(Start, [Last|After], Lines), string_concat(_, ".", Last) )),
    append(Start, [Last], QueryLines),
    atomic_list_concat(QueryLines, '\n', Prompted),
    string_concat("?- ", Query, Prompted),
    once(( append(Answer, Rest, After), ( Rest == [] ; is_transcript(Rest) ) )),
    exchanges(Rest, Exchanges).

% What is typed for an exchange: the query, a key at each pause, and a query that marks its end.
typed(exchange(Query, Answer)) -->
    [Query],
    foldl(key, Answer),
    ["nl, writeln('=8=')."].

key(Line) -->
    ( { pause(Line, _, Key) } -> [Key] ; [] ).

pause(Line, Shown, Key) :-
    member(Key, [";", "."]),
    string_concat(" ", Key, End),
    string_concat(Shown, End, Line).

% A toplevel that is not on a terminal does not echo the keys.
shown(Line, Shown) :-
    ( pause(Line, Shown, _) -> true ; Shown = Line ).

essence(Lines, Essence) :-
    once(( append(Kept, Dropped, Lines), ( Dropped = ["ERROR: In:"|_] ; Dropped == [] ) )),
    atomic_list_concat(Kept, ' ', Text),
    string_codes(Text, Codes),
    phrase(tokens(Tokens), Codes),
    string_codes(Essence, Tokens).

tokens(Codes) --> [C], { code_type(C, space) }, !, tokens(Codes).
tokens([0'_|Codes]) --> ( "_G" ; "_" ), digit, !, digits, tokens(Codes).
tokens([C|Codes]) --> [C], !, tokens(Codes).
tokens([]) --> [].

digits --> ( digit -> digits ; [] ).
digit --> [C], { code_type(C, digit) }.

outputs(Program, Exchanges, Outputs) :-
    once(phrase(foldl(typed, Exchanges), Typed)),
    atomic_list_concat(Typed, '\n', Keys),
    string_concat(Keys, "\n", Input),
    with_directory(Directory,
                   ( directory_file_path(Directory, 'page.pl', File),
                     write_text(File, Program),
                     run_prolog(['--on-warning=print', '--on-error=print', File],
                                [cwd(Directory), input(Input)], Output)
                   )),
    atomic_list_concat(Outputs, '=8=\ntrue.\n', Output).

differs(Answer, Output) :-
    maplist(shown, Answer, Expected),
    split_string(Output, "\n", "", Found),
    essence(Expected, Essence),
    \+ essence(Found, Essence).

:- begin_tests(docs).

test(each_transcript_is_what_the_toplevel_prints,
     forall(page_with_transcripts(Page))) :-
    findall(Lines, block(Page, prolog, Lines), Blocks),
    partition(is_transcript, Blocks, Transcripts, Sources),
    append(Sources, Program),
    append(Transcripts, Session),
    once(exchanges(Session, Exchanges)),
    outputs([":- use_module(library(oolong))."|Program], Exchanges, Outputs),
    answers(Query-Output,
            ( nth1(N, Exchanges, exchange(Query, Answer)),
              ( nth1(N, Outputs, Output) -> differs(Answer, Output) ; Output = missing )
            ),
            []).
test(no_transcript_stands_where_it_would_not_be_run) :-
    answers(Page-Line,
            ( page(Page), member(Language, [text, sh, prolog]), block(Page, Language, Block),
              \+ ( Language == prolog, is_transcript(Block) ),
              member(Line, Block), is_transcript([Line])
            ),
            []).
test(each_link_leads_to_a_file) :-
    findall(Page-Target,
            ( page(Page),
              read_file_to_string(Page, Text, [encoding(utf8)]),
              atomic_list_concat([_|Links], '](', Text),
              member(Link, Links),
              split_string(Link, ")#", "", [Target|_]),
              \+ sub_string(Target, _, _, _, "://")
            ),
            Targets),
    Targets = [_|_],
    answers(Target,
            ( member(Page-Target, Targets), file_directory_name(Page, Directory),
              directory_file_path(Directory, Target, Path), \+ access_file(Path, exist)
            ),
            []).
test(the_picture_of_branches_is_the_ledgers) :-
    in_project('docs/branches.dot', File),
    read_file_to_string(File, Drawn, [encoding(utf8)]),
    with_output_to(string(Text), draw_branches(current_output)),
    answers(Text, true, [Drawn]).

:- end_tests(docs).
