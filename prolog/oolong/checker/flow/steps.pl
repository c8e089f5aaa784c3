:- module(oolong_flow_steps,
          [ goal_step/3,
            closure_step/3,
            asks_about_an_object/1
          ]).
:- use_module('../../base/clauses').
:- use_module('../../base/syntax').
:- use_module('../../compiler/goals').
:- use_module('../../compiler/recognise').
:- use_module(descriptions).
:- use_module(memory).
:- use_module(sends).
:- use_module(slots).
:- use_module(sources).
:- use_module(values).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(occurs)).
:- set_prolog_flag(generate_debug_info, false).

/** <module> What a goal does, as a step

A goal that is none of those here tells nothing. Nor is it looked into, since an
unknown meta-predicate may be there to catch what its goal raises.
*/

%!  goal_step(+Goal:callable, +At:dict, -Step) is semidet.

goal_step(Goal, At, Step) :-
    _{module:Module, routine:Routine} :< At,
    (   ( Goal = _:_ ; Goal = '|'(_, _) )
    ->  goal_tree(Module, Goal, Step)
    ;   Routine = in_unit(_, _, _, _),
        unit_goal_step(Routine, Goal, Own)
    ->  Step = Own
    ;   selector(Goal, Name, Arity),
        remembered(goal(Module, Name, Arity), Author, author(Module, Name, Arity, Author)),
        authors_step(Author, Goal, At, Step)
    ).

author(Module, Name, Arity, Author) :-
    functor(Head, Name, Arity),
    (   \+ \+ is_macro(Module, Head)
    ->  Author = macro
    ;   predicate_property(Module:Head, implementation_module(Home))
    ->  (   is_program_module(Home)
        ->  program_author(Home, Head, Author)
        ;   sub_atom(Home, 0, _, _, oolong_)
        ->  Author = oolong
        ;   Author = prolog
        )
    ;   Author = unknown
    ).

program_author(Home, Head, Author) :-
    (   is_closed_predicate(Home, Head)
    ->  ( predicate_property(Home:Head, meta_predicate(Spec)) -> Spec =.. [_|Modes] ; Modes = [] ),
        Author = program(Home, Modes)
    ;   Author = unknown
    ).

authors_step(program(Home, Modes), Goal, _, call(predicate(Home, Name, Arity), Arguments, [])) :-
    selector(Goal, Name, Arity),
    ( Arity =:= 0 -> Given = [] ; Goal =.. [_|Given] ),
    ( Modes == [] -> Arguments = Given ; maplist(unqualified, Modes, Given, Arguments) ).
authors_step(oolong, Goal, At, Step) :-
    ( oolong_step(Goal, Step) ; building_step(Goal, At, Step) ; meta_step(Goal, At, Step) ),
    !.
authors_step(prolog, Goal, _, Step) :-
    once(prolog_step(Goal, Step)).

% A meta-argument arrives with a module.
unqualified(Mode, Given, Argument) :-
    ( ( integer(Mode) ; memberchk(Mode, [:, ^, //]) ) -> true ; Argument = Given ).

oolong_step(Receiver <- Messages, Step) :-
    messages_step(all, Receiver, Messages, Step).
oolong_step(Receiver <<- Messages, Step) :-
    messages_step(first, Receiver, Messages, Step).
oolong_step(send(Receiver, Message), message(fails, all, Receiver, Message)).
oolong_step(send(Receiver, Message, Result), message(fails, all, Receiver, Longer)) :-
    with_result(Message, Result, Longer).
oolong_step(Goal, Step) :-
    access(Message, Receiver, Goal),
    messages_step(all, Receiver, Message, Step).
oolong_step(object_has_type(Object, Name), Step) :-
    atom(Name),
    type_step(object(Name), Object, fails, Step).
oolong_step(object_method(Object, Label, _), fail) :-
    atom(Label),
    description(Object, [Case|Cases]),
    forall(member(Each, [Case|Cases]), ( Each = object(closed, Slots), \+ memberchk(Label-_, Slots) )).
oolong_step(all(Variables, Goal), scoped(Variables, Variables, body(Goal))).
oolong_step(some(Variables, Goal), scoped(Variables, Variables, body(Goal))).
oolong_step(Left & Right, body((Left, Right))).
oolong_step(Goal, body(Called)) :-
    runs(Goal, Called).

% These have the answers of their goal, or some of them.
runs(_ -<> Goal, Goal).
runs(_ =>> Goal, Goal).
runs(bang(Goal), Goal).
runs(world_at(_, Goal), Goal).
runs(world_closed(Goal), Goal).
runs(world_batch(Goal), Goal).
runs(world_minimize(Goal, _, _), Goal).
runs(world_transaction(_, Goal), Goal).
runs(world_read(_, Goal), Goal).

messages_step(Mode, Receiver, Messages, Step) :-
    ( current_prolog_flag(oolong_unknown, fail) -> Missing = fails ; Missing = raises ),
    (   nonvar(Messages),
        is_control(Messages)
    ->  control_tree(Messages, Tree),
        map_leaves(sent(Missing, Mode, Receiver), Tree, Step)
    ;   sent(Missing, Mode, Receiver, Messages, Step)
    ).

sent(Missing, Mode, Receiver, Message, message(Missing, Mode, Receiver, Message)).

with_result(Message, Result, Longer) :-
    callable(Message),
    (   Message = Where:Plain
    ->  Longer = Where:Inner,
        with_result(Plain, Result, Inner)
    ;   \+ has_dict_call(Message),
        with_arguments(Message, [Result], Longer)
    ).

type_step(Type, Term, Outcome, Step) :-
    (   wrong_value(Term, Type, Value)
    ->  (   Outcome == raises
        ->  Step = problem(wrong_type, Value, raises, as(Type, about(must_be, none)))
        ;   Step = fail
        )
    ;   type_description(Type, Description),
        Step = may_be(Term, Description)
    ).

% Any other of Oolong's may call its goals at some time, to see if they hold.
meta_step(Goal, At, all(Steps)) :-
    get_dict(module, At, Module),
    goal_tree(Module, Goal, Tree),
    Tree = meta(_, Arguments),
    convlist(argument_step, Arguments, Steps).

argument_step(called(Tree), apart(tested(Tree))).
argument_step(closure(More, Closure), apart(tested(closure(Closure, Extra)))) :-
    length(Extra, More).

prolog_step(fail, fail).
prolog_step(false, fail).
prolog_step(throw(_), fail).
prolog_step(A = B, same(A, B)).
prolog_step(A == B, same(A, B)).
prolog_step(must_be(Type, Term), Step) :-
    is_object_type(Type),
    type_step(Type, Term, raises, Step).
prolog_step(is_of_type(Type, Term), Step) :-
    is_object_type(Type),
    type_step(Type, Term, fails, Step).
prolog_step(once(Goal), body(Goal)).
prolog_step(time(Goal), body(Goal)).
prolog_step(_^Goal, body(Goal)).
prolog_step(limit(_, Goal), body(Goal)).
prolog_step(distinct(Goal), body(Goal)).
prolog_step(distinct(_, Goal), body(Goal)).
prolog_step(order_by(_, Goal), body(Goal)).
prolog_step(with_mutex(_, Goal), body(Goal)).
prolog_step(with_output_to(_, Goal), body(Goal)).
prolog_step(call_with_time_limit(_, Goal), body(Goal)).
prolog_step(call_cleanup(Goal, Cleanup), all([body(Goal), apart(tested(body(Cleanup)))])).
prolog_step(setup_call_cleanup(Setup, Goal, Cleanup), all([body((Setup, Goal)), apart(tested(body(Cleanup)))])).
prolog_step(ignore(Goal), if(->, body(Goal), all([]), all([]))).
prolog_step(not(Goal), not(body(Goal))).
prolog_step(forall(Condition, Action), apart(if(->, body(Condition), body(Action), none))).
prolog_step(freeze(_, Goal), apart(body(Goal))).
prolog_step(when(_, Goal), apart(body(Goal))).
prolog_step(catch(Goal, Catcher, Recovery), either(Step, body(Recovery))) :-
    ( unifiable(Catcher, error(_, _), _) -> Step = caught(body(Goal)) ; Step = body(Goal) ).
prolog_step(findall(Template, Goal, List), collect([Template], tested(body(Goal)), [List])).
prolog_step(bagof(Template, Goal, List), collect([Template], tested(body(Goal)), [List])).
prolog_step(setof(Template, Goal, List), collect([Template], tested(body(Goal)), [List])).
prolog_step(findall(_, Goal, _, _), apart(tested(body(Goal)))).
prolog_step(aggregate_all(Spec, Goal, Result), Step) :- aggregate_step(Spec, Goal, Result, Step).
prolog_step(aggregate(Spec, Goal, Result), Step) :- aggregate_step(Spec, Goal, Result, Step).
prolog_step(aggregate_all(_, _, Goal, _), apart(tested(body(Goal)))).
prolog_step(include(Closure, List, Kept), collect([X], Step, [Kept])) :-
    on_elements(Closure, [List], [X], [], tested, Step).
prolog_step(exclude(Closure, List, Kept), all([apart(Step), Subset])) :-
    on_elements(Closure, [List], _, [], tested, Step),
    subset_step([List], Kept, Subset).
prolog_step(partition(Closure, List, Kept, Dropped), all([Included, Subset])) :-
    prolog_step(include(Closure, List, Kept), Included),
    subset_step([List], Dropped, Subset).
prolog_step(convlist(Closure, List, Results), collect([Y], Step, [Results])) :-
    on_elements(Closure, [List], _, [Y], tested, Step).
prolog_step(append(A, B, C), all([is(A, Parts), is(B, Parts), Whole])) :-
    description(B, Tail),               % It need not be a list.
    ( Tail == any -> true ; forall(member(Case, Tail), memberchk(Case, [list(_), compound('[|]', _)])) ),
    elements_of(C, Elements),
    ( Elements == any -> Parts = any ; Parts = [list(Elements)] ),
    subset_step([A, B], C, Whole).
prolog_step(append(Lists, List), Step) :-
    elements_of(Lists, Inner),
    describe_as(Any, Inner),
    subset_step([Any], List, Step).
prolog_step(Goal, all([is(Element, Elements), Step])) :-
    takes(Goal, List, Element, Rest),
    elements_of(List, Elements),
    subset_step([List], Rest, Step).
prolog_step(Goal, Step) :-
    reorders(Goal, List, Other),
    subset_step([List], Other, Step).
prolog_step(Goal, Step) :-
    compound(Goal),
    compound_name_arguments(Goal, Name, [Closure|Arguments]),
    calling_step(Name, Closure, Arguments, Step).

is_object_type(Type) :-
    ground(Type),
    ( Type = object(_) -> true ; Type = list(Element), is_object_type(Element) ).

aggregate_step(Spec, Goal, Result, Step) :-
    (   nonvar(Spec),
        memberchk(Spec, [bag(Template), set(Template)])
    ->  Step = collect([Template], tested(body(Goal)), [Result])
    ;   Step = apart(tested(body(Goal)))
    ).

takes(member(X, List), List, X, _).
takes(memberchk(X, List), List, X, _).
takes(nth0(_, List, X), List, X, _).
takes(nth1(_, List, X), List, X, _).
takes(last(List, X), List, X, _).
takes(min_member(X, List), List, X, _).
takes(max_member(X, List), List, X, _).
takes(random_member(X, List), List, X, _).
takes(select(X, List, Rest), List, X, Rest).
takes(selectchk(X, List, Rest), List, X, Rest).

reorders(reverse(A, B), A, B).
reorders(permutation(A, B), A, B).
reorders(sort(A, B), A, B).
reorders(sort(_, _, A, B), A, B).
reorders(msort(A, B), A, B).
reorders(keysort(A, B), A, B).
reorders(predsort(_, A, B), A, B).
reorders(list_to_set(A, B), A, B).
reorders(subtract(A, _, B), A, B).

subset_step(Lists, List, is(List, Description)) :-
    maplist(elements_of, Lists, All),
    either_of(All, Elements),
    ( Elements == any -> Description = any ; Description = [list(Elements)] ).

calling_step(call, Closure, Extra, closure(Closure, Extra)).
calling_step(>>, Parameters, [Body|Extra], closure(Parameters>>Body, Extra)).
calling_step(maplist, Closure, Lists, collect(Xs, Step, Lists)) :-
    on_elements(Closure, Lists, Xs, [], as_it_is, Step).
calling_step(concurrent_maplist, Closure, Lists, Step) :-
    calling_step(maplist, Closure, Lists, Step).
calling_step(foldl, Closure, Arguments, collect(Xs, Step, Lists)) :-
    append(Lists, [_, _], Arguments),
    on_elements(Closure, Lists, Xs, [_, _], as_it_is, Step).
calling_step(phrase, Body, [_|_], Step) :-
    callable(Body),
    catch(dcg_translate_rule((any --> Body), (_ :- Goal)), error(_, _), fail),
    Goal \= phrase(_, _, _),            % Body is known only at run time.
    Step = body(Goal).

on_elements(Closure, Lists, Xs, More, How, all(Steps)) :-
    maplist(element_step, Lists, Xs, Given),
    append(Xs, More, Extra),
    ( How == tested -> Call = tested(closure(Closure, Extra)) ; Call = closure(Closure, Extra) ),
    append(Given, [Call], Steps).

element_step(List, X, is(X, Elements)) :-
    elements_of(List, Elements).

%!  closure_step(@Closure, +Extra:list, -Step) is semidet.
%
%   A lambda is copied for each call, so it binds only its arguments.

closure_step(Closure, Extra, Step) :-
    callable(Closure),
    (   Extra == [],
        Closure \= _>>_
    ->  Step = body(Closure)
    ;   Closure = Module:Inner
    ->  Step = in(Module, closure(Inner, Extra))
    ;   Closure = Left>>Body
    ->  nonvar(Left),
        ( Left = _/Parameters -> true ; Parameters = Left ),
        is_list(Parameters),
        same_length(Parameters, Taken),
        append(Taken, Later, Extra),
        maplist(same_step, Parameters, Taken, Same),
        Step = scoped(Parameters, Closure, all([all(Same), closure(Body, Later), all(Same)]))
    ;   with_arguments(Closure, Extra, Goal),
        Step = made(Goal)
    ).

same_step(A, B, same(A, B)).

%!  asks_about_an_object(@Goal) is semidet.
%
%   Goal may tell what kind of object a known one is. A message that would
%   raise if it had no method does not, unless it reads the class.

asks_about_an_object(Term) :-
    (   ( var(Term) ; Term = #_ )
    ->  description(Term, Description),
        is_of_an_object(Description)
    ;   ( Term = (_ <- Read) ; Term = (_ <<- Read) ; Term = getval(_, Read, _) )
    ->  sub_var(class, Read)
    ;   compound(Term),
        arg(_, Term, Argument),
        asks_about_an_object(Argument)
    ->  true
    ).
