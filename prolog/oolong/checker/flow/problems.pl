:- module(oolong_flow_problems,
          [ found_problems/1,
            print_problems/0
          ]).
:- use_module('../../base/syntax').
:- use_module('../../classes/spelling').
:- use_module('../../compiler/linking/selectors').
:- use_module(memory).
:- use_module(sites).
:- use_module(sources).
:- use_module(survey).
:- use_module(walk).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(pairs)).
:- set_prolog_flag(generate_debug_info, false).

/** <module> The problems of the loaded program, and their messages
*/

%!  found_problems(-Problems:list) is det.
%!  print_problems is det.
%
%   In the order of files and lines.

found_problems(Problems) :-
    explained_problems(Pairs),
    pairs_keys(Pairs, Problems).

print_problems :-
    explained_problems(Pairs),
    forall(member(Problem-Why, Pairs), print_message(warning, oolong(Problem, Why))).

% Each is Problem-why(About, Cause), and Cause is the line of the fault if Problem is a call.
explained_problems(Pairs) :-
    findall(Found, with_memory(explained_findings(Found)), [Pairs]).

explained_findings(Pairs) :-
    program_findings(Findings),
    forall(member(finding([Site|_], _, _, _), Findings), remember(reported(Site), true)),
    convlist(explained, Findings, Keyed),
    sort(1, @<, Keyed, Sorted),
    pairs_values(Sorted, Pairs).

program_findings(Findings) :-
    findall(Routine, routine(Routine), Routines),
    with_survey(Routines,
                findall(Finding,
                        ( member(Routine, Routines), routine_findings(Routine, Some), member(Finding, Some) ),
                        Findings)).

% A call is not to blame for a goal that is reported itself.
explained(finding([Site|Inner], _, _, fault(Kind, Culprit, About)),
          Key-(problem(Kind, Culprit, Line)-why(About, Cause))) :-
    \+ ( member(Other, Inner), recall(reported(Other), _) ),
    site_line(Site, Line),
    ( last(Inner, Last), site_line(Last, Found) -> Cause = Found ; Cause = none ),
    copy_term(Line-Kind-Culprit, Key),
    numbervars(Key, 0, _).

:- multifile prolog:message//1.

prolog:message(oolong(problem(Kind, Culprit, Line), why(About, Cause))) -->
    [ url(Line), ': ' ],
    fault(Kind, Culprit, About),
    ( { Cause == none } -> [] ; [ nl, 'This call cannot succeed, because of the goal at ', url(Cause) ] ).

fault(no_method, Selector, about(_, Case)) -->
    { findall(Known, case_selector(Case, Known), Selectors),
      functor(Case, Side, _),
      method_suggestion(Side, Selectors, Selector, Suggestion)
    },
    [ 'No method ~q is found in '-[Selector] ], case(Case), [ '~w'-[Suggestion] ].
fault(no_attribute, Attribute, about(_, instance(Class, _))) -->
    prolog:message(oolong(unknown_attribute(#Class, Attribute))).
fault(has_label, Label, _) -->
    [ 'The object has the label ~q already, so ext/4 fails: use over/4 or object_put/4'-[Label] ].
fault(no_label, Label, about(_, object(_, Slots))) -->
    { pairs_keys(Slots, Labels),
      suggestion(Label, Labels, Suggestion)
    },
    [ 'over/4 fails, since there is no label ~q in the object~w'-[Label, Suggestion] ].
fault(wrong_type, Value, as(Type, about(Word, _))) -->
    { Options = [quoted(true), portray(true), max_depth(10), spacing(next_argument), module(oolong_syntax)] },
    [ '~W is not of the type ~W, which ~q wants'-[Value, Options, Type, Options, Word] ].

case_selector(object(_, Slots), Label/Arity) :-
    member(Label-Slot, Slots),
    ( Slot = method(_, Arities, _) -> member(Arity, Arities) ; Arity = 1 ).
case_selector(Family, Selector) :-
    Family \= object(_, _),
    arg(1, Family, Owner),
    own_selector(class(Owner), Selector).

case(object(_, _)) --> [ 'the object' ].
case(instance(Class, _)) --> [ 'the class #~q'-[Class] ].
case(class(Class, _)) --> [ 'the class #~q'-[Class] ].
case(unit(Unit, _)) --> [ 'the unit #~q'-[Unit] ].
