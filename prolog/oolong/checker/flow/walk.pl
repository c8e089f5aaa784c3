:- module(oolong_flow_walk, [routine_findings/2]).
:- use_module('../../base/syntax').
:- use_module('../../compiler/goals').
:- use_module('../expected').
:- use_module(descriptions).
:- use_module(families).
:- use_module(findings).
:- use_module(memory).
:- use_module(sends).
:- use_module(slots).
:- use_module(sources).
:- use_module(steps).
:- use_module(survey).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(pairs)).
:- set_prolog_flag(generate_debug_info, false).
:- set_prolog_flag(optimise, true).

/** <module> Running a clause on descriptions

The walk takes the compiler's tree of goals, and puts a _step_ in the place of
each leaf when it gets there. It fails where the clause could not go on.

  | is(Term, Description)        | Term is so |
  | may_be(Term, Description)    | The same, unless that is known to be false |
  | same(A, B), fail             | |
  | body(Goal), made(Goal)       | A goal of the source, or one that is made of a closure |
  | closure(Closure, Extra)      | |
  | message(Missing, Mode, R, M) | See message_step/5 |
  | call(Routine, Terms)         | A call that is taken to tell Routine nothing |
  | call(Routine, Terms, More)   | More describes the arguments after Terms |
  | read(Routine, Descriptions, Which) | Take `all` its findings, or the `sure` ones |
  | defined(Label, Definition)   | |
  | problem(Kind, Culprit, Outcome, About) | |
  | cases(Steps)                 | One of them. There is a problem only if each has one |
  | tested(Step), caught(Step)   | Step may be expected to fail, or also to raise |
  | passed(Step, Asks)           | A condition, which sets Asks if it asks about an object |
  | chosen(Asks, Step)           | A branch of that condition |
  | after_test(Step)             | Step has failed |
  | apart(Step)                  | Step binds nothing, and need not succeed |
  | collect(Terms, Step, Lists)  | The same, and Lists hold what Terms are after it |
  | scoped(Fresh, Kept, Step)    | Step has new variables for Fresh, and binds none of Kept |

After a problem the walk goes on, to find more, but the path is _doomed_.

The place of the walk, At, is a dict: the `module`, `routine`, `origin` and
`text` of the clause, the `goal` being read, the `guard` and `asked` of findings.pl, and `notes`.
In a `condition`, that key has its Asks.
*/

%!  routine_findings(+Routine, -Findings:list) is det.
%
%   What cannot succeed in Routine, whoever calls it.

routine_findings(Routine, Findings) :-
    (   Routine = predicate(Module, Name, Arity),
        functor(Head, Name, Arity),
        '$get_predicate_attribute'(Module:Head, number_of_rules, 0)
    ->  Findings = []
    ;   any_arguments(Routine, Descriptions),
        summary(Routine, Descriptions, summary(_, Findings))
    ).

any_arguments(Routine, Descriptions) :-
    ( Routine = condition(_) -> Arity = 0 ; functor(Routine, _, Last), arg(Last, Routine, Arity) ),
    ( routine_self(Routine, Self) -> Rest = [Self] ; Rest = [] ),
    anything(Arity, Descriptions, Rest).

anything(Count, Descriptions, Rest) :-
    (   Count =:= 0
    ->  Descriptions = Rest
    ;   Descriptions = [any|More],
        Fewer is Count-1,
        anything(Fewer, More, Rest)
    ).

% A summary is summary(Exit, Findings), and Exit is `none` or exit(Doom, Descriptions). A call
% that meets itself at once is read again until nothing changes. One that does so through others
% learns nothing from itself, so no summary ever rests on another's guess.
summary(Routine, Descriptions, Summary) :-
    Key = Routine-Descriptions,
    (   recall(Key, Known)
    ->  (   Known = reading(Guess)
        ->  (   b_getval('$oolong_reading', Key-Met)
            ->  nb_setarg(1, Met, true),
                Summary = summary(Guess, [])
            ;   Summary = summary(exit(none, Descriptions), [])
            )
        ;   Summary = Known
        )
    ;   settled(Key, none, 5, Summary),
        remember(Key, Summary)
    ).

settled(Key, Guess, Tries, Summary) :-
    remember(Key, reading(Guess)),
    Key = Routine-Descriptions,
    Met = met(false),
    new_notes(Notes),
    findall(Doom-Results,
            ( b_setval('$oolong_reading', Key-Met), clause_exit(Routine, Descriptions, Notes, Doom, Results) ),
            Exits),
    ( joined(Exits, Doom, Results) -> Exit = exit(Doom, Results) ; Exit = none ),
    (   arg(1, Met, true),
        Tries >= 0,
        widened(Guess, Exit, Wider),
        Wider \== Guess
    ->  Fewer is Tries-1,
        ( Fewer < 0 -> Next = exit(none, Descriptions) ; Next = Wider ),
        settled(Key, Next, Fewer, Summary)
    ;   noted_findings(Notes, Findings),
        Summary = summary(Exit, Findings)
    ).

widened(Guess, Exit, Wider) :-
    (   Exit = exit(_, New)
    ->  ( Guess = exit(_, Old) -> joined([none-Old, none-New], _, Both) ; Both = New ),
        Wider = exit(none, Both)
    ;   Wider = Guess
    ).

clause_exit(Routine, Descriptions, Notes, Doom, Results) :-
    findall(Clause, source(Routine, Clause), Clauses),
    append(_, [clause(Arguments, Body, Module, Origin, Text)|Later], Clauses),
    trust(Module),
    maplist(narrow, Arguments, Descriptions),
    (   Body == true
    ->  true
    ;   ( test_guard(Routine, Arguments, Expected) -> Guard = Expected ; Guard = open ),
        control_tree(Body, Tree),
        ( Later \== [], guarded(Tree, Step) -> true ; Step = Tree ),
        run(Step, at{module:Module, routine:Routine, origin:Origin, text:Text, goal:Body, guard:Guard,
                     asked:false, deferred:false, notes:Notes})
    ),
    doom(Notes, Doom),
    maplist(shallow_description, Arguments, Results).

source(Routine, clause(Arguments, Body, Module, Origin, Text)) :-
    (   Routine = definition(_, _)
    ->  definition_clause(Routine, Arguments, Body, Module, Origin, Text)
    ;   routine_clause(Routine, Arguments, Body, Module, Origin),
        Text = Body
    ).

trust(Module) :-
    (   \+ program_may(mutate(_))
    ->  set_trust(all)
    ;   program_may(mutate(Module))
    ->  set_trust(none)
    ;   set_trust(usual)
    ).

test_guard(predicate(Module, 'unit body', 2), [Id, _], Guard) :-
    Test = Module:'unit test'(_, _, Options, _:'unit body'(Id, _)),
    catch(Test, error(_, _), fail),
    ( expects(Options, raises) -> Guard = caught ; expects(Options, fails), Guard = tested ).

% What stands before a cut chooses among the clauses.
guarded(all(Trees), if(->, all(Before), all(After), none)) :-
    append(Before, [goal(Cut)|After], Trees),
    Cut == !,
    !.

shallow_description(Term, Shallow) :-
    description(Term, Description),
    shallow(3, Description, Shallow).

% Doomed exits count only if there is no other.
joined([First|Others], Doom, Descriptions) :-
    (   Others == []
    ->  First = Doom-Descriptions
    ;   Exits = [First|Others],
        (   findall(Sound, member(none-Sound, Exits), [Row|Rows])
        ->  Doom = none
        ;   pairs_keys_values(Exits, Dooms, [Row|Rows]),
            joined_doom(Dooms, Doom)
        ),
        columns(Row, Rows, Descriptions)
    ).

columns([], _, []).
columns([First|Row], Rows, [Description|Descriptions]) :-
    maplist(first_of, Rows, Others, Rests),
    either_of([First|Others], Description),
    columns(Row, Rests, Descriptions).

first_of([First|Rest], First, Rest).

run(goal(Goal), At) :-
    note_question(Goal, At),
    (   callable(Goal),
        goal_step(Goal, At, Step)
    ->  put_dict(goal, At, Goal, Here),
        run(Step, Here)
    ;   forget_plain_values(Goal)
    ).
run(made(Goal), At) :-
    ( goal_step(Goal, At, Step) -> run(Step, At) ; true ).
run(body(Body), At) :-
    control_tree(Body, Tree),
    run(Tree, At).
run(closure(Closure, Extra), At) :-
    ( closure_step(Closure, Extra, Step) -> run(Step, At) ; true ).
run(meta(Name, Arguments), At) :-
    tree_goal(meta(Name, Arguments), Goal),
    run(goal(Goal), At).
run(all(Steps), At) :-
    run_all(Steps, At).
run(either(Left, Right), At) :-
    branches([Left, Right], At).
run(if(_, If, Then, Else), At) :-
    duplicate_term(asks(false), Asks),
    Taken = all([passed(If, Asks), chosen(Asks, Then)]),
    ( Else == none -> run(Taken, At) ; branches([Taken, all([after_test(If), chosen(Asks, Else)])], At) ).
run(after_test(Test), _) :-
    forget_plain_values(Test).
run(chosen(asks(Asked), Step), At) :-
    ( Asked == true -> put_dict(asked, At, true, Here) ; Here = At ),
    run(Step, Here).
run(passed(Step, Asks), At) :-
    get_dict(notes, At, Notes),
    doom(Notes, Before),
    set_doom(Notes, none),
    put_dict(condition, At, Asks, Here),
    run(tested(Step), Here),
    doom(Notes, none),
    set_doom(Notes, Before).
run(not(Step), At) :-
    run(apart(tested(Step)), At),
    forget_plain_values(Step).
run(in(Module, Step), At) :-
    (   atom(Module),
        current_module(Module),
        is_program_module(Module)
    ->  put_dict(_{module:Module, routine:none}, At, There),
        run(Step, There)
    ;   true
    ).
run(tested(Step), At) :-
    ( get_dict(guard, At, open) -> put_dict(guard, At, tested, Here) ; Here = At ),
    run(Step, Here).
run(caught(Step), At) :-
    put_dict(guard, At, caught, Here),
    run(Step, Here).
run(apart(Step), At) :-
    \+ \+ ignore(run(Step, At)).
run(collect(Terms, Step, Lists), At) :-
    (   findall(Found, ( run(Step, At), maplist(shallow_description, Terms, Found) ), [Descriptions])
    ->  maplist(narrow_list, Lists, Descriptions)
    ;   maplist(narrow_empty, Lists)
    ).
run(scoped(Fresh, Kept, Step), At) :-
    term_variables(Kept, Variables),
    maplist(description, Variables, Before),
    term_variables(Fresh, New),
    maplist(forget, New),
    run(Step, At),
    maplist(describe_as, Variables, Before).
run(is(Term, Description), _) :-
    narrow(Term, Description).
run(may_be(Term, Description), _) :-
    ignore(narrow(Term, Description)).
run(same(A, B), _) :-
    same(A, B).
run(message(Missing, Mode, Receiver, Message), At) :-
    note_question(Receiver <- Message, At),
    message_step(Missing, Mode, Receiver, Message, Step),
    run(Step, At).
run(defined(Label, Definition), At) :-
    definition_step(Label, Definition, At, Step),
    run(Step, At).
run(problem(Kind, Culprit, Outcome, About), At) :-
    note_problem(Kind, Culprit, Outcome, About, At).
run(cases(Steps), At) :-
    get_dict(notes, At, Notes),
    doom(Notes, Before),
    set_doom(Notes, none),
    put_dict(deferred, At, true, Here),
    branches(Steps, Here),
    doom(Notes, Doom),
    set_doom(Notes, Before),
    ( Doom == none -> true ; note_finding(Doom, At) ).
run(read(Routine, Descriptions0, Which), At) :-
    context(Routine, Descriptions0, Descriptions, _),
    summary(Routine, Descriptions, summary(_, Findings)),
    pass_findings(Which, Findings, At).
run(call(Routine, Terms, More), At) :-
    maplist(shallow_description, Terms, Given),
    maplist(shallow(3), More, Shallow),
    append(Given, Shallow, Descriptions0),
    context(Routine, Descriptions0, Descriptions, Which),
    called(Routine, Descriptions, Which, Terms, At).
run(call(Routine, Terms), At) :-
    any_arguments(Routine, Descriptions),
    called(Routine, Descriptions, none, Terms, At).

note_question(Goal, At) :-
    ( get_dict(condition, At, Asks), asks_about_an_object(Goal) -> nb_setarg(1, Asks, true) ; true ).

called(Routine, Descriptions, Which, Terms, At) :-
    summary(Routine, Descriptions, summary(Exit, Findings)),
    pass_findings(Which, Findings, At),
    Exit = exit(Doom, Results),
    ( ( Doom == none ; Which == none ) -> inherit_doom(Doom, At) ; note_call(Doom, Routine, At) ),
    narrow_each(Terms, Results).

run_all([], _).
run_all([Step|Steps], At) :-
    run(Step, At),
    !,
    run_all(Steps, At).

narrow_each([], _).
narrow_each([Term|Terms], [Description|Descriptions]) :-
    narrow(Term, Description),
    narrow_each(Terms, Descriptions).

narrow_list(List, Elements) :-
    shallow(2, Elements, Shallow),
    narrow(List, [list(Shallow)]).

narrow_empty(List) :-
    narrow(List, [list([])]).

forget(Variable) :-
    describe_as(Variable, any).

% A test that the walk cannot decide may be there to keep just this value out, as in `Limit \== none`.
forget_plain_values(Test) :-
    term_attvars(Test, Variables),
    maplist(forget_if_plain, Variables).

forget_if_plain(Variable) :-
    description(Variable, Description),
    ( has_objects(Description) -> true ; forget(Variable) ).

same(A, B) :-
    description(A, OfA),
    narrow(B, OfA),
    description(B, OfB),
    narrow(A, OfB).

branches(Steps, At) :-
    get_dict(notes, At, Notes),
    doom(Notes, Before),
    term_variables(Steps, Variables),
    findall(Doom-Descriptions,
            ( member(Step, Steps),
              set_doom(Notes, none),
              once(run(Step, At)),
              doom(Notes, Doom),
              maplist(description, Variables, Descriptions)
            ),
            Exits),
    joined(Exits, Doom, Descriptions),
    maplist(describe_as, Variables, Descriptions),
    ( Before == none -> set_doom(Notes, Doom) ; true ).

% A routine is read again for what a call tells of its arguments, but only so many times. Which
% is `none` if this call tells nothing, and then the findings are the routine's own.
context(Routine, Given, Descriptions, Which) :-
    (   Routine = definition(_, _)
    ->  same_length(Given, Any),
        maplist(=(any), Any)
    ;   any_arguments(Routine, Any)
    ),
    (   Given == Any
    ->  Descriptions = Any
    ;   recall(Routine-Given, _)
    ->  Descriptions = Given
    ;   ( recall(readings(Routine), Count) -> true ; Count = 0 ),
        maplist(only_objects, Given, Objects),
        (   Count < 8
        ->  Descriptions = Given
        ;   ( Count < 100 ; recall(Routine-Objects, _) )
        ->  Descriptions = Objects
        ;   Descriptions = Any
        ),
        ( recall(Routine-Descriptions, _) -> true ; More is Count+1, remember(readings(Routine), More) )
    ),
    ( Descriptions == Any -> Which = none ; Which = sure ).

only_objects(Description0, Description) :-
    ( has_objects(Description0) -> Description = Description0 ; Description = any ).
