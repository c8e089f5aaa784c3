:- module(oolong_compile,
          [ compiled_clause/5,
            shortened_clause/3,
            is_auxiliary/1,
            auxiliary_of/2,
            is_transparent/1,
            expansion_is_on/0
          ]).
:- use_module('../base/clauses').
:- use_module('../base/syntax').
:- use_module(emit).
:- use_module(fetches).
:- use_module(goals).
:- use_module(job).
:- use_module(recognise).
:- use_module(runs).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- set_prolog_flag(generate_debug_info, false).

/** <module> The compiler: a clause, a tree of goals, three passes, and code

It is only an optimisation, and the flag `oolong_expansion` turns it off.
*/

:- create_prolog_flag(oolong_expansion, true, [type(boolean), keep(true)]).

%!  expansion_is_on is semidet.

expansion_is_on :-
    current_prolog_flag(oolong_expansion, true).

%!  compiled_clause(+Module:atom, +Options:dict, +Clause0, -Clause, -Notes:list) is det.
%
%   Options are those of new_job/3. Beside what the passes note, Notes has
%   auxiliary(Clause, Head, Goal) for each clause that Clause needs, whose
%   Head stands for the meta-argument Goal.

compiled_clause(Module, Options, Clause0, Clause, Notes) :-
    (   clause_has_work(Module, Clause0)
    ->  put_dict(clause, Options, Clause0, All),
        new_job(Module, All, Job),
        compiled(Job, Clause),
        job_notes(Job, Notes)
    ;   Clause-Notes = Clause0-[]
    ).

compiled(Job, Clause) :-
    job_clause(Job, Clause0),
    clause_parts(Clause0, Head, Bodies0, Head, Bodies, Clause),
    (   Bodies0 = [Guard0, Body0]
    ->  Bodies = [Guard, Body],
        compiled_body(Job, Head, Body0, Guard0, Guard),
        compiled_body(Job, Head-Guard0, [], Body0, Body)
    ;   maplist(compiled_body(Job, Head, []), Bodies0, Bodies)
    ).

compiled_body(Job, Before, After, Body0, Body) :-
    job_module(Job, Module),
    goal_tree(Module, Body0, Read),
    recognised(Job, Read, Recognised),
    flat_tree(Recognised, Flat),
    gathered(Job, Before, After, Flat, Gathered),
    fetched(Job, Gathered, Fetched),
    with_auxiliaries(Job, Fetched, Tree),
    (   subtree(Tree, Node),
        is_tuned(Node)
    ->  emitted(Job, Tree, Body)
    ;   Body = Body0
    ).

is_tuned(run(_, _, _, _, _)).
is_tuned(direct(_, _, _)).
is_tuned(take(_, _, _, _, _)).
is_tuned(object(_, _, _)).
is_tuned(goal(Goal)) :-
    is_auxiliary(Goal).

with_auxiliaries(Job, auxiliary(Variables, Goal), goal(Call)) :-
    !,
    copy_term_nat(Variables-Goal, Parameters-Body),
    job_origin(Job, Origin),
    variant_sha1(t(Origin, Parameters, Body), Hash),
    arg(2, Origin, Writer),
    atomic_list_concat(['$oolong goal', Hash, Writer], ' ', Name),
    Head =.. [Name|Parameters],
    auxiliary_job(Job, (Head :- Body), Inner),
    compiled(Inner, Clause),
    (   Clause == (Head :- Body)
    ->  Call = Goal
    ;   note(Job, auxiliary(Clause, Head, Body)),
        Call =.. [Name|Variables]
    ).
with_auxiliaries(Job, Tree0, Tree) :-
    map_subtrees(with_auxiliaries(Job), Tree0, Tree).

%!  is_auxiliary(@Goal) is semidet.
%!  auxiliary_of(@Goal, -Writer:atom) is semidet.
%
%   Goal stands for a meta-argument in a predicate or method named Writer.

is_auxiliary(Goal) :-
    auxiliary_of(Goal, _).

auxiliary_of(Goal, Writer) :-
    callable(Goal),
    selector(Goal, Name, _),
    atom(Name),
    sub_atom(Name, 0, _, _, '$oolong goal '),
    sub_atom(Name, 54, _, 0, Writer).   % After the hash.

%!  is_transparent(+Predicate:compound) is semidet.
%
%   The goals of Module:Head mean what they do in its caller's module, so they must stay as they are.

is_transparent(Predicate) :-
    '$c_current_predicate'(_, Predicate),
    '$get_predicate_attribute'(Predicate, transparent, 1),
    \+ '$get_predicate_attribute'(Predicate, meta_predicate, _).

%!  shortened_clause(+Module:atom, +Clause0, -Clause) is det.
%
%   For a dynamic predicate, whose clauses programs read. A read or a write
%   becomes the plain predicate that a user could have written, and no more.

shortened_clause(Module, Clause0, Clause) :-
    clause_parts(Clause0, Head, Bodies0, Head, Bodies, Clause),
    maplist(shortened_body(Module), Bodies0, Bodies).

shortened_body(Module, Body0, Body) :-
    goal_tree(Module, Body0, Tree0),
    map_leaves(shortened(Module), Tree0, Tree),
    ( Tree == Tree0 -> Body = Body0 ; tree_goal(Tree, Body) ).

shortened(Module, Goal, goal(Short)) :-
    (   subsumes_term(_ <- _, Goal),
        Goal = (Receiver <- Message),
        compound(Message),
        access(Message, Receiver, Plain),
        is_oolong_goal(Module, Goal)
    ->  Short = oolong:Plain
    ;   Short = Goal
    ).
