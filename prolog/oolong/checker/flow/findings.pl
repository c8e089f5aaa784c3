:- module(oolong_flow_findings,
          [ new_notes/1,
            noted_findings/2,
            doom/2,
            set_doom/2,
            inherit_doom/2,
            joined_doom/2,
            note_problem/5,
            note_call/3,
            note_finding/2,
            pass_findings/3
          ]).
:- use_module(families).
:- use_module(loaders).
:- use_module(sites).
:- use_module(library(lists)).
:- set_prolog_flag(generate_debug_info, false).

/** <module> What a walk finds

A finding is finding(Sites, Outcome, Sure, Fault), and Fault is
fault(Kind, Culprit, About). The first of Sites is the goal that cannot succeed.
If that is a call, the others lead to the goal in the routine that has the fault.

A fault that depends on the arguments belongs to the caller, and only if the
call as a whole cannot succeed. But it is _sure_ if no object of the program has
the name that it asks for, or takes the value that it spells out. Then it
belongs where it is written, however it is reached.

A guard says what the clause expects of a goal: `open` for nothing, `tested` if
it may fail, and `caught` if it may also raise. A goal is `asked` if it is in a
branch that was chosen by asking about an object. Then what an object has or lacks
may be the reason that the branch is never taken, so only a sure fault counts.
*/

%!  new_notes(-Notes) is det.
%!  noted_findings(+Notes, -Findings:list) is det.
%!  doom(+Notes, ?Doom) is semidet.
%!  set_doom(+Notes, +Doom) is det.
%
%   Findings outlast backtracking. The doom of a path, its first finding or `none`, does not.

new_notes(Notes) :-
    Notes = notes(_, _),
    nb_setarg(1, Notes, []),
    nb_setarg(2, Notes, none).

noted_findings(notes(Findings, _), Findings).

doom(notes(_, Doom), Doom).

set_doom(Notes, Doom) :-
    setarg(2, Notes, Doom).

%!  joined_doom(+Dooms:list, -Doom) is det.
%
%   The doom of a choice among doomed paths. It fails if one of them does.

joined_doom(Dooms, finding(Sites, Outcome, Sure, Fault)) :-
    ( memberchk(finding(_, fails, _, _), Dooms) -> Outcome = fails ; Outcome = raises ),
    % `self` may be the class too, which says least about a message that is meant for an instance.
    once(( member(Unlike, [fault(no_method, _, _), fault(no_method, _, about(_, class(_, _))), none]),
           member(finding(Sites, _, Sure, Fault), Dooms),
           Fault \= Unlike
         )).

%!  note_problem(+Kind:atom, +Culprit, +Outcome:atom, +About, +At:dict) is det.

note_problem(Kind, Culprit, Outcome, Given, At) :-
    ( Given = sure(About) -> true ; About = Given ),
    ( About = as(_, about(Word, _)) -> true ; About = about(Word, _) ),
    site(At, Word, Site),
    ( ( Given = sure(_) ; Word \== [], is_unknown_everywhere(Kind, Culprit) ) -> Sure = true ; Sure = false ),
    note_finding(finding([Site], Outcome, Sure, fault(Kind, Culprit, About)), At).

%!  note_call(+Doom, +Routine, +At:dict) is det.
%
%   Each way through the call of Routine is doomed. But it may fail before it gets
%   to a goal that raises, or catch the error, so it is only known not to succeed.

note_call(Doom, Routine, At) :-
    (   Doom = finding(Sites, _, false, Fault)
    ->  ( functor(Routine, _, Last), Before is Last-1, arg(Before, Routine, Word) -> true ; Word = [] ),
        site(At, Word, Site),
        note_finding(finding([Site|Sites], fails, false, Fault), At)
    ;   inherit_doom(Doom, At)
    ).

%!  inherit_doom(+Doom, +At:dict) is det.
%
%   The path is doomed by what has been noted elsewhere.

inherit_doom(Doom, At) :-
    (   Doom \== none,
        get_dict(notes, At, Notes),
        doom(Notes, none)
    ->  set_doom(Notes, Doom)
    ;   true
    ).

%!  note_finding(+Finding, +At:dict) is det.

note_finding(Finding, At) :-
    ( get_dict(deferred, At, true) -> true ; keep(At, Finding) ),
    inherit_doom(Finding, At).

%!  pass_findings(+Which:oneof([all,sure,none]), +Findings:list, +At:dict) is det.
%
%   Keep these of the findings of another routine.

pass_findings(Which, Findings, At) :-
    (   ( Findings == [] ; Which == none )
    ->  true
    ;   forall(( member(Finding, Findings), ( Which == all -> true ; arg(3, Finding, true) ) ),
               keep(At, Finding))
    ).

keep(At, Finding) :-
    _{guard:Guard, asked:Asked, notes:Notes, module:Module, text:Text} :< At,
    arg(1, Notes, Findings),
    (   ( Guard == open ; Guard == tested, arg(2, Finding, raises) ),
        ( Asked == false ; arg(3, Finding, true) ),
        \+ ( member(Known, Findings), Known =@= Finding ),
        \+ may_load_code(Module, Text)
    ->  nb_setarg(1, Notes, [Finding|Findings])
    ;   true
    ).
