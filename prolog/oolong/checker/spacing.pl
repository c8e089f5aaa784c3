:- module(oolong_spacing, [spaced/3]).
:- use_module(library(lists)).
:- use_module(library(readutil)).

/** <module> Syntax errors that a space would cure

Prolog reads a run of symbol characters as one token, so `x=#p` has the
token `=#` where two operators were meant.
*/

%!  spaced(+Where, +Module:atom, -Operators:pair) is semidet.
%
%   The syntax error whose context is Where is at a token that is no operator
%   in Module, and is one followed by a prefix operator.

spaced(Where, Module, Left-Right) :-
    catch(text_at(Where, Chars, Position), error(_, _), fail),
    symbols(Chars, 0, Start, Token),
    atom_length(Token, Length),
    Start =< Position+2,
    Start+Length >= Position,
    \+ current_op(_, _, Module:Token),
    member(Right, [#, -, +, \+]),
    atom_concat(Left, Right, Token),
    current_op(_, _, Module:Left),
    !.

text_at(string(String, Position), Chars, Position) :-
    string_chars(String, Chars).
text_at(file(File, Line, Column, _), Chars, Column) :-
    setup_call_cleanup(open(File, read, In, [encoding(utf8)]),
                       ( forall(between(2, Line, _), skip(In, 0'\n)),
                         read_line_to_string(In, String)
                       ),
                       close(In)),
    string_chars(String, Chars).

symbols([Char|Chars], Offset, Start, Token) :-
    symbol_run([Char|Chars], Run, After),
    length(Run, Length),
    (   Run == []
    ->  Next is Offset+1,
        symbols(Chars, Next, Start, Token)
    ;   Start = Offset,
        atom_chars(Token, Run)
    ;   Next is Offset+Length,
        symbols(After, Next, Start, Token)
    ).

symbol_run(Chars, Run, After) :-
    (   Chars = [Char|Later],
        char_type(Char, prolog_symbol)
    ->  Run = [Char|More],
        symbol_run(Later, More, After)
    ;   Run-After = []-Chars
    ).
