:- module(oolong_diagram,
          [ draw_classes/2
          ]).
:- use_module(hierarchy).
:- use_module(reflection).
:- use_module('../base/registry').
:- use_module('../base/syntax').
:- use_module(library(apply)).
:- use_module(library(error)).
:- use_module(library(lists)).
:- set_prolog_flag(generate_debug_info, false).

/** <module> Drawing classes in Graphviz DOT
*/

%!  draw_classes(+Classes:list, +Stream) is det.
%
%   A class that is only referred to is drawn by its name alone.

draw_classes(Classes, Stream) :-
    ( subsumes_term(#_, Classes) -> Given = [Classes] ; must_be(list, Classes), Given = Classes ),
    maplist(owner_name, Given, Names),
    maplist(linearisation, Names, Lines),
    append(Lines, All),
    list_to_set(All, Drawn),
    findall(Line, line(Drawn, Line), Statements),
    format(Stream, "digraph classes {~n    rankdir=BT;~n    node [shape=record];~n", []),
    forall(member(Statement, Statements), format(Stream, "    ~w;~n", [Statement])),
    format(Stream, "}~n", []).

line(Drawn, Line) :-
    member(Name, Drawn),
    findall(Text, compartment(Name, Text), Compartments),
    in_record(Name, Title),
    atomic_list_concat([Title|Compartments], '|', Label),
    quoted(Name, Node),
    format(string(Line), "~w [label=\"{~w}\"]", [Node, Label]).
line(Drawn, Line) :-
    setof(To, From^Name^( member(From, Drawn), reference(From, Name, To), \+ memberchk(To, Drawn) ), Others),
    member(Other, Others),
    quoted(Other, Node),
    format(string(Line), "~w [shape=box, style=dashed]", [Node]).
line(Drawn, Line) :-
    member(Name, Drawn),
    parents(Name, Parents),
    member(Parent, Parents),
    maplist(quoted, [Name, Parent], Nodes),
    format(string(Line), "~w -> ~w [arrowhead=empty]", Nodes).
line(Drawn, Line) :-
    member(Name, Drawn),
    reference(Name, Attribute, To),
    maplist(quoted, [Name, To, Attribute], Parts),
    format(string(Line), "~w -> ~w [label=~w, arrowhead=vee, style=dashed]", Parts).

compartment(Name, Text) :-
    member(Part, [attributes, rules, methods]),
    own_lines(Name, Part, [First|Rest]),
    findall(Piece, ( member(Line, [First|Rest]), ( in_record(Line, Piece) ; Piece = "\\l" ) ), Pieces),
    atomic_list_concat(Pieces, Text).

reference(Class, Attribute, To) :-
    declared_class(Class, _, Fields, _),
    member(field(FullName, Type, _), Fields),
    functor(FullName, Attribute, _),
    referred(Type, To).

referred(#Class, Class).
referred(list(Type), Class) :-
    referred(Type, Class).

quoted(Text, Quoted) :-
    escaped(Text, "\"\\", Inner),
    format(string(Quoted), "\"~w\"", [Inner]).

in_record(Text, Escaped) :-
    escaped(Text, "\"\\{}|<>", Escaped).

escaped(Text, Special, Escaped) :-
    atom_chars(Text, Chars),
    string_chars(Special, Specials),
    findall(Each, ( member(Char, Chars), ( memberchk(Char, Specials), Each = (\) ; Each = Char ) ), All),
    string_chars(Escaped, All).
