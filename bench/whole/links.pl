:- module(links, [run/2]).
:- use_module(library(oolong)).
:- use_module(library(aggregate)).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(queens_cover).

/** <module> Knuth's dancing links: linked nodes under backtracking, in plain predicates

Backtracking puts the links back, so there is no code for that.
*/

:- class(#'Node', [attributes([left, right, up, down, column])]).
:- class(#'Column', [extends(#'Node'), attributes([size:nonneg=0])]).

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
    #'Column' <- new(Column, []),
    Column <- (setval(left, Column), setval(right, Column), setval(up, Column), setval(down, Column)).

ring(Nodes) :-
    last(Nodes, Last),
    foldl(join, Nodes, Last, _).

join(Node, Left, Node) :-
    Left <- setval(right, Node),
    Node <- setval(left, Left).

row(Table, Numbers) :-
    maplist(node(Table), Numbers, Nodes),
    ring(Nodes).

node(Table, Number, Node) :-
    arg(Number, Table, Column),
    Column <- (getval(up, Up), getval(size, Size)),
    #'Node' <- new(Node, [up := Up, down := Column, column := Column]),
    Larger is Size+1,
    Up <- setval(down, Node),
    Column <- (setval(up, Node), setval(size, Larger)).

search(Root) :-
    Root <- getval(right, First),
    (   First == Root
    ->  true
    ;   First <- getval(size, Size),
        smallest(First, Root, First, Size, Column),
        cover(Column),
        below(Column, Column, Row),
        cover_others(Row, Row),
        search(Root)
    ).

smallest(Column, Root, Best0, Least, Best) :-
    Column <- getval(right, Next),
    (   Next == Root
    ->  Best = Best0
    ;   Next <- getval(size, Size),
        ( Size < Least -> smallest(Next, Root, Next, Size, Best) ; smallest(Next, Root, Best0, Least, Best) )
    ).

below(Node, Column, Row) :-
    Node <- getval(down, Next),
    Next \== Column,
    ( Row = Next ; below(Next, Column, Row) ).

cover_others(Node, Row) :-
    Node <- getval(right, Next),
    (   Next == Row
    ->  true
    ;   Next <- getval(column, Column),
        cover(Column),
        cover_others(Next, Row)
    ).

cover(Column) :-
    Column <- (getval(left, Left), getval(right, Right)),
    Left <- setval(right, Right),
    Right <- setval(left, Left),
    hide_rows(Column, Column).

hide_rows(Node, Column) :-
    Node <- getval(down, Row),
    (   Row == Column
    ->  true
    ;   hide_nodes(Row, Row),
        hide_rows(Row, Column)
    ).

hide_nodes(Node, Row) :-
    Node <- getval(right, Next),
    (   Next == Row
    ->  true
    ;   Next <- (getval(up, Up), getval(down, Down), getval(column, Column)),
        Up <- setval(down, Down),
        Down <- setval(up, Up),
        Column <- getval(size, Size),
        Smaller is Size-1,
        Column <- setval(size, Smaller),
        hide_nodes(Next, Row)
    ).
