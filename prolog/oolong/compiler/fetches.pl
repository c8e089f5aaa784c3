:- module(oolong_fetches,
          [ fetched/3
          ]).
:- use_module(goals).
:- use_module(job).
:- use_module(steps).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- set_prolog_flag(generate_debug_info, false).

/** <module> The third pass: fetching the world, and finding each instance, once

Fetching the world and taking an id apart are most of what an access costs.
This pass follows what a clause has in hand, as known(World, Context, Places):

  - World is `none`, world(Variable), or passed(Variable) for the argument of
    a method, whose caller may have had none.
  - Context is `none` or context(Variable, Used), for the resources.
  - Places has place(Variable, Certainty, Place, Used) for each receiver so far.
    Used is bound when a later goal wants it, and only then is it passed on.

Neither the world nor the context is kept across a goal that calls Prolog,
since tabling may copy the frame that holds them. A place is a number that the
core checks, so it is good anywhere.
*/

%!  fetched(+Job, +Tree0, -Tree) is det.
%
%   Adds fetch(From, World) and fetch_context(Context), and gives run/3,
%   part/3, direct/2 and take/2 what they need.

fetched(Job, Tree0, Tree) :-
    (   job_receiver(Job, receiver(Self, World, Place, _, _))
    ->  Known = known(passed(World), none, [place(Self, sure, Place, _)])
    ;   Known = known(none, none, [])
    ),
    follow(Job, Tree0, Tree, Known, _).

follow(Job, Tree0, Tree, Known0, Known) :-
    (   node(Tree0, Job, Node, Known0, Known)
    ->  Tree = Node
    ;   Tree = Tree0,
        after_prolog(Known0, Known)
    ).

after_prolog(known(_, _, Places), known(none, none, Places)).

node(inert(Goal), _, inert(Goal), known(World, Context, Places0), known(World, Context, Places)) :-
    (   Goal = (Known = Alias),
        var(Alias),
        place_of(Places0, Known, place(_, sure, Place, Used))
    ->  Places = [place(Alias, sure, Place, Used)|Places0]
    ;   Places = Places0
    ).
node(object(Operation, IsNew, Written), _, object(Operation, IsNew, Written), Known, Known) :-
    Operation \= send(_, _).
node(all(Trees0), Job, all(Trees), Known0, Known) :-
    foldl(follow(Job), Trees0, Trees, Known0, Known).
node(not(Tree0), Job, all([Fetch, not(Tree)]), Known0, Known) :-
    fetch_ahead(Tree0, Fetch, Known0, Known),
    follow(Job, Tree0, Tree, Known, _).
node(either(A0, B0), Job, all([Fetch, either(A, B)]), Known0, Known) :-
    fetch_ahead(A0, Fetch, Known0, Start),
    follow(Job, A0, A, Start, Left),
    follow(Job, B0, B, Start, Right),
    joined(Start, Left, Right, Known).
node(if(Arrow, If0, Then0, Else0), Job, all([Fetch, if(Arrow, If, Then, Else)]), Known0, Known) :-
    fetch_ahead(If0, Fetch, Known0, Start),
    foldl(follow(Job), [If0, Then0], [If, Then], Start, Left),
    (   Else0 == none
    ->  Else-Known = none-Left
    ;   follow(Job, Else0, Else, Start, Right),
        joined(Start, Left, Right, Known)
    ).
node(took(Flag), _, took(Flag), Known, Known).
node(part(Key, Written, Send), _, part(Key, Written, Send, World), Known0, Known) :-
    arg(1, Known0, world(World)),
    ( Send == none -> Known = Known0 ; after_prolog(Known0, Known) ).
node(run(Key, Steps, Plan), _, all([Fetch, Run]), Known0, known(Held, Context, Places)) :-
    Run = run(Key, Plan, World, Hints, Found),
    with_world(Fetch, World, Known0, known(Held, Context, Places0)),
    maplist(step_instances, Steps, UsedLists, FoundLists),
    maplist(append, [UsedLists, FoundLists], [Used, Learnt]),
    convlist(hint(Places0), Used, Repeated),
    list_to_set(Repeated, Hints),
    foldl(learn, Learnt, Places0, Places),
    append(Found, Older, Places),
    Older == Places0,
    !.
node(direct(link(Goal, World, Place, Token), Written), Job, direct(Token, Goal, Written), Known0, Known) :-
    job_receiver(Job, receiver(_, _, Place, Token, _)),
    arg(1, Known0, Held),
    ( Held == none -> World = '$oolong no world' ; arg(1, Held, World) ),
    after_prolog(Known0, Known).
node(take(Name, Goal), _, all([Fetch, take(Context, Name, Goal, Next, Used)]),
     known(_, Held, Places), known(none, context(Next, Used), Places)) :-
    (   Held = context(Context, true)
    ->  Fetch = all([])
    ;   Fetch = fetch_context(Context)
    ).

% What a branch fetches is lost when it fails, so it is fetched before the choice.
fetch_ahead(Tree, Fetch, Known0, Known) :-
    (   starts_with_run(Tree)
    ->  with_world(Fetch, _, Known0, Known)
    ;   Fetch = all([]),
        Known = Known0
    ).

starts_with_run(run(_, _, _)).
starts_with_run(all([First|_])) :-
    starts_with_run(First).

with_world(Fetch, World, known(Held, Context, Places), known(world(World), Context, Places)) :-
    (   Held = world(World)
    ->  Fetch = all([])
    ;   Fetch = fetch(Held, World)
    ).

joined(known(_, _, Places), known(Left, _, _), known(Right, _, _), known(World, none, Places)) :-
    ( Left == Right -> World = Left ; World = none ).

place_of(Places, Term, Place) :-
    member(Place, Places),
    arg(1, Place, Variable),
    Variable == Term,
    !.

% A value that may as well be a number is not worth the look.
hint(Places, Term-Wanted, Term-Place) :-
    place_of(Places, Term, Known),
    Known = place(_, Certainty, Place, true),
    ( Wanted == sure -> true ; Certainty == sure ).

learn(Term-Certainty, Places0, Places) :-
    (   var(Term),
        \+ ( place_of(Places0, Term, Known), arg(2, Known, Had), memberchk(Had, [sure, Certainty]) )
    ->  Places = [place(Term, Certainty, _, _)|Places0]
    ;   Places = Places0
    ).
