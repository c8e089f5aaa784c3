:- module(object_programs, [write_program/1, run_entries/1, reached/1, passed/1, mark/2]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(random)).

% Random programs over classes, units and value objects. Each goal starts a line, and stands
% between reached(Line) and passed(Line). They are written as text, so that the checker does not
% take this file's own terms for something that the program may do.

:- dynamic mark/2.                      % reached or passed, Line

reached(Line) :- note(reached, Line).
passed(Line) :- note(passed, Line).

note(What, Line) :-
    ( mark(What, Line) -> true ; assertz(mark(What, Line)) ).

% Every entry and helper, and each method of each named object. An error ends only its own run.
run_entries(Module) :-
    retractall(mark(_, _)),
    forall(Module:entry(Goal),
           catch(call_with_inference_limit(forall(Module:Goal, true), 20_000, _), error(_, _), true)).

write_program(Module) :-
    format(":- module(~q, []).~n:- use_module(library(oolong)).~n", [Module]),
    module_property(object_programs, file(File)),
    format(":- use_module(~q, [reached/1, passed/1]).~n:- style_check(-singleton).~n", [File]),
    findall(Feature, ( member(Feature, [conditions, setmethod, lending, setarg]), maybe(0.4) ), Features),
    b_setval(features, Features),
    forall(between(1, 4, N), class(N)),
    forall(between(1, 2, N), unit(N)),
    forall(( between(1, 3, N), between(1, 2, K), ( K =:= 1 ; K =:= 2, maybe(0.4) ) ),
           ( format("p~d(In, Out) :-~n", [N]), rule_body(plain, ['In']) )),
    forall(between(1, 24, N), ( format("go(~d, Out) :-~n", [N]), rule_body(plain, []) )),
    format("entry(go(N, _)) :- between(1, 24, N).~n\c
            entry(Goal) :- member(O, [#ri1, #ri2, #ri3, #ri4, #rc2, #ru1, #ru2]), member(M, [m, n, o]),~n\c
            member(Goal, [p1(O, _), p2(O, _), p3(O, _), send(O, M, _)]).~n").

has(Feature) :-
    b_getval(features, Features),
    memberchk(Feature, Features).

class(N) :-
    Before is N-1,
    findall(Parent, ( between(1, Before, K), maybe(0.4), format(atom(Parent), '#rc~d', [K]) ), Rising),
    reverse(Rising, Parents),
    findall(Attribute,
            ( member(Name, [a, b, c]), maybe(0.4),
              random_member(Type, ['', ':integer=0', ':atom=z', ': #rc1', '=1']),
              atom_concat(Name, Type, Attribute)
            ),
            Attributes),
    (   has(conditions), N > 1, maybe(0.7)
    ->  random_member(Test, [true, true, fail, '(self <- getval(class, _), maybe_one(self <- getval(a, 1)))']),
        format(atom(Condition), ', condition(~w)', [Test])
    ;   Condition = ''
    ),
    format(":- class(#rc~d, [extends(~w), attributes(~w)~w]).~n", [N, Parents, Attributes, Condition]),
    format(":- instance(#ri~d, #rc~d, []).~n", [N, N]),
    ( N =:= 1 -> format(":- meta_predicate maybe_one(0).~nmaybe_one(G) :- catch(G, _, fail).~n") ; true ),
    forall(( member(Name, [m, n, o]), maybe(0.35) ),
           ( format("#rc~d :: ~w(Out) :- self(Self),~n", [N, Name]), rule_body(method, ['Self']) )).

unit(N) :-
    random_member(Binding, [dynamic, static]),
    ( N =:= 1 -> Options = '' ; format(atom(Options), 'extends(#ru1), inheritance(~w)', [Binding]) ),
    format(":- unit(#ru~d, [~w]).~n", [N, Options]),
    forall(( member(Name, [m, n, o]), maybe(0.5) ),
           ( format("~w(Out) :- self(Self),~n", [Name]), rule_body(method, ['Self']) )),
    format(":- end_unit.~n").

% Half of the methods and helpers just succeed, so that what follows a call is reached.
rule_body(Place, Known) :-
    ( Known = [Given], maybe(0.5) -> format("Out = ~w", [Given]) ; body(Place, 2, Known, 'Out') ),
    format(".~n").

% Known are the variables that have been given a value, and the body gives one to Out.
body(Place, Depth, Known0, Out) :-
    (   Known0 == []
    ->  Plans = [[featured, send], [featured, send], [usual, send], [usual, usual, send], [featured, usual, send]]
    ;   Plans = [[send], [send], [usual], [usual, send], [send, usual], [featured, send]]
    ),
    random_member(Groups, Plans),
    foldl(goal(Place, Depth), Groups, Known0, Known),
    pick(Known, Last),
    format("~w = ~w", [Out, Last]).

% The newest most often, so that one object goes through several goals.
pick(Known, Variable) :-
    (   Known == []
    ->  random_member(Variable, ['#ri1', '#ri4', '#ru2'])
    ;   Known = [Variable|_], maybe(0.75)
    ->  true
    ;   random_member(Variable, Known)
    ).

goal(Place, Depth, Group, Known0, Known) :-
    gensym('V', New),
    line_count(current_output, Line),
    (   findall(Form, form(Group, Place, Depth, Known0, Form), [First|Others])
    ->  Forms = [First|Others]
    ;   findall(Form, form(usual, Place, Depth, Known0, Form), Forms)
    ),
    random_member(Form, Forms),
    (   Form = control(Template)
    ->  written(Template, Place, Depth, Known0, New)
    ;   format("reached(~d), ", [Line]),
        written(Form, Place, Depth, Known0, New),
        format(", passed(~d)", [Line]),
        Template = Form
    ),
    format(",~n"),
    ( sub_atom(Template, _, _, _, '$V') -> Known = [New|Known0] ; Known = Known0 ).

form(usual, _, _, _, Form) :-
    member(Form, [ '$C <- new($V, [])', '$C <- new($V, [$A := $X])', '$C <- instance($V)', '$V = $N',
                   'make_object([m-value($X), n-value($R)], $V)',
                   'make_object([m-value($R)], $W), ext($W, $M, value($X), $V)',
                   'make_object([m-value($R), n-value(0)], $W), over($W, $M, value($X), $V)'
                 ]).
form(usual, _, Depth, _, 'make_object([m-value($X), $l-$D], $V)') :-
    Depth > 0.
form(usual, _, _, [_|_], Form) :-
    member(Form, [ '$R <<- $M($V)', '$R <- $M($X)', '$R <- getval($A, $V)',
                   '$R <- getval($A, $X)', '$R <- setval($A, $X)',
                   '$R <- (setval($A, $R), getval($A, $V))', '$R <- new($V, [])', 'ext($R, $M, value($X), $V)',
                   'over($R, $M, value($X), $V)', 'object_put($R, $M, value($R), $V)', '$P($R, $V)', '$P($R, $V)',
                   'member($V, [$R, $R])', 'maplist($P, [$R, $R], [_, $V])', 'k($R, 1)- $N = k($V, _)-_',
                   'findall($W, $P($R, $W), $L), last($L, $V)', 'call([$W, $L]>>$P($W, $L), $R, $V)',
                   control('\\+ send($R, $M, _)')
                 ]).
form(usual, _, Depth, [_|_], Form) :-
    Depth > 0,
    member(Form, [ 'object_put($R, $l, $D, $V)', control('( $B\n; $B\n)'), control('( send($R, $M, _) ->\n$B\n; $B\n)'),
                   control('catch((\n$B\n), error(_, _), $V = $N)')
                 ]).
form(send, _, _, [_|_], Form) :-
    member(Form, ['$R <- $M($V)', 'send($R, $M, $V)', '$R <- getval($A, _)']).
form(send, method, _, _, Form) :-
    member(Form, ['self <- $M($V)', 'self <- getval($A, _)', 'super <- $M($V)', 'super <<- $M($V)']).
form(featured, Place, _, _, Form) :-
    member(Feature-Place-Form,
           [ conditions-_-'$C <- new($V, []), $V <- setvalc($A, _)',
             conditions-_-'$C <- newCObject($V, [])', conditions-_-'#rc1 <- newCObject($V, [])',
             setmethod-_-'$V = $R, $V <- setmethod($M, value($X))', lending-_-'$N <- $C:$M($V)',
             lending-method-'delegate($N, $M($V))', setarg-_-'$W = f($N), setarg(1, $W, $N), $W = f($V)'
           ]),
    has(Feature).

written(Template, Place, Depth, Known, New) :-
    atomic_list_concat([First|Parts], $, Template),
    write(First),
    random_member(Label, [n, o]),
    forall(member(Part, Parts),
           ( sub_atom(Part, 0, 1, After, Letter),
             hole(Letter, at(Place, Depth, Known, New, Label)),
             sub_atom(Part, 1, After, _, Rest),
             write(Rest)
           )).

hole('V', at(_, _, _, New, _)) :- write(New).
hole('W', at(_, _, _, New, _)) :- format("W~w", [New]).
hole('L', at(_, _, _, New, _)) :- format("L~w", [New]).
hole('R', at(_, _, Known, _, _)) :- pick(Known, Variable), write(Variable).
hole('C', _) :- one_of(['#rc1', '#rc2', '#rc3', '#rc4']).
hole('N', _) :- one_of(['#ri1', '#ri2', '#ri3', '#ri4', '#rc2', '#ru1', '#ru2']).
hole('A', _) :- one_of([a, a, b, b, c, c, d]).
hole('M', _) :- one_of([m, m, m, n, n, n, o, o, q]).
hole('P', _) :- one_of([p1, p2, p3]).
hole('X', At) :- ( maybe(0.6) -> one_of([0, 1, z]) ; hole('R', At) ).
hole(l, at(_, _, _, _, Label)) :- write(Label).
hole('B', at(Place, Depth, Known, New, _)) :-
    Deeper is Depth-1,
    body(Place, Deeper, Known, New).
hole('D', at(_, Depth, Known, New, Label)) :-
    Deeper is Depth-1,
    atom_concat('S', New, Self),
    atom_concat('O', New, Out),
    format("all((~w::~w(~w) :-~n", [Self, Label, Out]),
    body(plain, Deeper, [Self|Known], Out),
    write('))').

one_of(Words) :-
    random_member(Word, Words),
    write(Word).
