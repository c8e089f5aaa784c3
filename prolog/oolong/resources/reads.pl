:- module(oolong_reads,
          [ table_reads/2
          ]).
:- use_module('../base/clauses').
:- use_module('../base/native').
:- use_module('../base/syntax').
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(occurs)).
:- use_module(library(ordsets)).
:- set_prolog_flag(generate_debug_info, false).

/** <module> Which assumptions a tabled predicate can read

This follows the calls in the user's clauses. A node is Module:Name/Arity,
or `unknown` for a message or a goal that is built at run time. A call is
_covered_ by the predicates that its clause assumes around it, and by `any`
where the clause does not show which those are.
*/

%!  table_reads(+Tables:list, -Reads:list) is det.
%
%   For each Module:Head in Tables, reads(Seen, Bare, Extent). Seen are the
%   names in the context of the assumable predicates that it calls. Bare are
%   those that it, or a table in the same recursion, calls uncovered. Extent
%   is `open` if it may call others, and otherwise `closed`.

table_reads(Tables, Reads) :-
    maplist(node, Tables, Nodes),
    sort(Nodes, Tabled),
    setup_call_cleanup(trie_new(Memo), maplist(reads(Memo, Tabled), Nodes, Reads), trie_destroy(Memo)).

reads(Memo, Tabled, Node, reads(Seen, Bare, Extent)) :-
    reached(Memo, nothing, Node, Reached),
    include(is_assumable, Reached, Assumables),
    ord_intersection(Reached, Tabled, Called),
    include(reaches(Memo, nothing, Node), Called, Recursion),
    include(is_bare(Memo, Recursion), Assumables, Uncovered),
    names(Assumables, Seen),
    names(Uncovered, Bare),
    ( memberchk(unknown, Reached) -> Extent = open ; Extent = closed ).

is_bare(Memo, Tables, Assumable) :-
    member(Table, Tables),
    reaches(Memo, Assumable, Assumable, Table),
    !.

reaches(Memo, Avoided, To, From) :-
    reached(Memo, Avoided, From, Reached),
    memberchk(To, Reached).

is_assumable(Node) :-
    once(name_of(Node, _)).

names(Nodes, Names) :-
    findall(Name, ( member(Node, Nodes), name_of(Node, Name) ), Names).

name_of(oolong_resources:(::)/2, ::).
name_of(Module:Functor/Arity, Name) :-
    functor(Head, Functor, Arity),
    assumables(Head, Homes),
    memberchk(v(Module, Sealed), Homes),
    ( Name = Sealed ; atom_concat('wrapped ', Sealed, Name) ).

% The nodes that one or more calls lead to, with none that Avoided covers.
reached(Memo, Avoided, From, Reached) :-
    remembered(Memo, reached(Avoided, From), Reached,
               setup_call_cleanup(trie_new(Met),
                                  ( findall(Node, beyond(Memo, Met, Avoided, From, Node), Found),
                                    sort(Found, Reached)
                                  ),
                                  trie_destroy(Met))).

beyond(Memo, Met, Avoided, From, Node) :-
    remembered(Memo, calls(From), Calls, calls(From, Calls)),
    member(Cover-Next, Calls),
    \+ ( Avoided \== nothing, ( memberchk(Avoided, Cover) ; memberchk(any, Cover) ) ),
    trie_insert(Met, Next),
    ( Node = Next ; beyond(Memo, Met, Avoided, Next, Node) ).

remembered(Memo, Key, Value, Goal) :-
    (   trie_lookup(Memo, Key, Value)
    ->  true
    ;   once(Goal),
        trie_insert(Memo, Key, Value)
    ).

calls(unknown, []).
calls(Module:Name/Arity, Calls) :-
    functor(Head, Name, Arity),
    (   \+ is_ours(Module),
        '$get_predicate_attribute'(Module:Head, number_of_rules, Rules),
        Rules > 0
    ->  catch(findall(Call, ( clause(Module:Head, Body), called(Body, Module, [], Call) ), Found),
              error(permission_error(_, _, _), _),
              Found = [[]-unknown]),
        sort(Found, Calls)
    ;   Calls = []
    ).

is_ours(Module) :-
    sub_atom(Module, 0, _, _, oolong_),
    module_property(oolong_reads, file(Here)),
    module_property(Module, file(File)),
    file_directory_name(Here, Folder),
    file_directory_name(Folder, Root),
    sub_atom(File, 0, _, _, Root).

node(Module:Goal, Home:Name/Arity) :-
    selector(Goal, Name, Arity),
    ( predicate_property(Module:Goal, implementation_module(Home)) -> true ; Home = Module ).

called(Goal0, Module0, Cover, Call) :-
    strip_module(Module0:Goal0, Module, Goal),
    (   ( var(Goal) ; Goal = _:_ )
    ->  Call = Cover-unknown
    ;   callable(Goal),
        Goal \== true,
        node(Module:Goal, Node),
        called(Node, Goal, Module, Cover, Call)
    ).

called(oolong_resources:Name/Arity, Goal, Module, Cover, Call) :-
    memberchk(Name, [-<>, =>>]),
    !,
    Goal =.. [_, Resource, Inner|_],
    findall(Node, part(Resource, Module, head(Node)), Assumed),
    append(Assumed, Cover, Covered),
    (   ( Arity == 2 -> Spec = 0 ; Spec = (//) ),
        argument_call(Spec, Inner, Module, Covered, Call)
    ;   findall(Node, assumed_inside(Inner, Module, Node), InUse, Covered),
        part(Resource, Module, body(Spec, Body)),
        argument_call(Spec, Body, Module, InUse, Call)
    ).
called(Node, Goal, Module, Cover, Call) :-
    Node = Home:_,
    (   is_opaque(Node, Goal)
    ->  Call = Cover-unknown
    ;   is_users(Node)
    ->  ( Call = Cover-Node ; meta_call(Goal, Module, [any], Call) )
    ;   Home \== oolong_native,
        meta_call(Goal, Module, Cover, Call)
    ).

% A rule's body runs where the rule is used, which may be under further assumptions.
assumed_inside(Goal, Module, Node) :-
    sub_term(Part, Goal),
    nonvar(Part),
    ( Part = (Resource -<> _) ; Part = (Resource =>> _) ),
    part(Resource, Module, head(Node)).

is_users(oolong_resources:(::)/2).
is_users(Home:_) :-
    module_property(Home, class(user)),
    \+ is_ours(Home).

is_opaque(yall:_, _).
is_opaque(_:apply/2, _).
is_opaque(Home:Name/_, Goal) :-
    is_ours(Home),
    \+ memberchk(Home, [oolong_assumable, oolong_cuts, oolong_native, oolong_resources]),
    \+ memberchk(Name, [getval, world_date, world_hash]),
    \+ ( Goal = (_ <- Message), callable(Message), selector(Message, getval, _) ).

meta_call(Goal, Module, Cover, Call) :-
    predicate_property(Module:Goal, meta_predicate(Specs)),
    arg(At, Specs, Spec),
    arg(At, Goal, Argument),
    argument_call(Spec, Argument, Module, Cover, Call).

argument_call(Spec, Argument0, Module0, Cover, Call) :-
    ( integer(Spec) ; Spec == (^) ; Spec == (//) ),
    !,
    strip_module(Module0:Argument0, Module, Argument),
    (   ( var(Argument) ; Argument = _:_ )
    ->  Call = Cover-unknown
    ;   Spec == (//)
    ->  % A variable in a body becomes a call of phrase/3, which ends above.
        catch(dcg_translate_rule((body --> Argument), (_ :- Goal)), error(_, _), fail),
        called(Goal, Module, Cover, Call)
    ;   Spec == (^)
    ->  (   Argument = _^Goal
        ->  argument_call(^, Goal, Module, Cover, Call)
        ;   called(Argument, Module, Cover, Call)
        )
    ;   callable(Argument),
        length(More, Spec),
        with_arguments(Argument, More, Goal),
        called(Goal, Module, Cover, Call)
    ).

% Part is head(Node) or body(Spec, Goal), for each in a resource.
part(Resource0, Module0, Part) :-
    strip_module(Module0:Resource0, Module, Resource),
    (   ( var(Resource) ; Resource = _:_ )
    ->  ( Part = head(any) ; Part = body(0, _) )
    ;   ( Resource = (Left, Right) ; Resource = (Left & Right) )
    ->  ( part(Left, Module, Part) ; part(Right, Module, Part) )
    ;   ( Resource = (Head :- Body) ; Resource = (Body -<> Head) )
    ->  ( part(Head, Module, Part) ; Part = body(0, Module:Body) )
    ;   ( Resource = all(Inner) ; Resource = all(_, Inner) )
    ->  part(Inner, Module, Part)
    ;   Resource = (Left --> Body)
    ->  (   Part = body(//, Module:Body)
        ;   catch(dcg_translate_rule((Left --> []), (Head :- _)), error(_, _), true),
            part(Head, Module, Part)
        )
    ;   callable(Resource),
        node(Module:Resource, Node),
        Part = head(Node)
    ).
