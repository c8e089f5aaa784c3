:- module(links_setarg, [run/2]).
:- use_module(library(aggregate)).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(queens_cover).

/** <module> links.pl in bare setarg/3, on node(Left, Right, Up, Down, Column, Size)
*/

%!  run(+Size:positive_integer, -Result) is det.

run(Size, Count) :-
    queens_cover(Size, Needed, Total, Rows),
    length(Columns, Total),
    maplist(column, [Root|Columns]),
    length(Primary, Needed),
    append(Primary, _, Columns),
    ring([Root|Primary]),
    Table =.. [columns|Columns],
    maplist(row(Table), Rows),
    aggregate_all(count, search(Root), Count).

column(Column) :-
    Column = node(nil, nil, nil, nil, nil, 0),
    setarg(1, Column, Column),
    setarg(2, Column, Column),
    setarg(3, Column, Column),
    setarg(4, Column, Column).

ring(Nodes) :-
    last(Nodes, Last),
    foldl(join, Nodes, Last, _).

join(Node, Left, Node) :-
    setarg(2, Left, Node),
    setarg(1, Node, Left).

row(Table, Numbers) :-
    maplist(node(Table), Numbers, Nodes),
    ring(Nodes).

node(Table, Number, Node) :-
    arg(Number, Table, Column),
    Column = node(_, _, Up, _, _, Size),
    Node = node(nil, nil, Up, Column, Column, 0),
    Larger is Size+1,
    setarg(4, Up, Node),
    setarg(3, Column, Node),
    setarg(6, Column, Larger).

search(Root) :-
    arg(2, Root, First),
    (   same_term(First, Root)
    ->  true
    ;   arg(6, First, Size),
        smallest(First, Root, First, Size, Column),
        cover(Column),
        below(Column, Column, Row),
        cover_others(Row, Row),
        search(Root)
    ).

smallest(Column, Root, Best0, Least, Best) :-
    arg(2, Column, Next),
    (   same_term(Next, Root)
    ->  Best = Best0
    ;   arg(6, Next, Size),
        ( Size < Least -> smallest(Next, Root, Next, Size, Best) ; smallest(Next, Root, Best0, Least, Best) )
    ).

below(Node, Column, Row) :-
    arg(4, Node, Next),
    \+ same_term(Next, Column),
    ( Row = Next ; below(Next, Column, Row) ).

cover_others(Node, Row) :-
    arg(2, Node, Next),
    (   same_term(Next, Row)
    ->  true
    ;   arg(5, Next, Column),
        cover(Column),
        cover_others(Next, Row)
    ).

cover(Column) :-
    Column = node(Left, Right, _, _, _, _),
    setarg(2, Left, Right),
    setarg(1, Right, Left),
    hide_rows(Column, Column).

hide_rows(Node, Column) :-
    arg(4, Node, Row),
    (   same_term(Row, Column)
    ->  true
    ;   hide_nodes(Row, Row),
        hide_rows(Row, Column)
    ).

hide_nodes(Node, Row) :-
    arg(2, Node, Next),
    (   same_term(Next, Row)
    ->  true
    ;   Next = node(_, _, Up, Down, Column, _),
        setarg(4, Up, Down),
        setarg(3, Down, Up),
        arg(6, Column, Size),
        Smaller is Size-1,
        setarg(6, Column, Smaller),
        hide_nodes(Next, Row)
    ).
