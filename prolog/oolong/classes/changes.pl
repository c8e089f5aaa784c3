:- module(oolong_changes,
          [ before_change/2,
            after_change/2,
            carry_on/3,
            begin_batch/1,
            end_batch/1,
            react/6,
            take_as_it_is/1,
            owe_outer_world/1,
            updated_value/3,
            derived_value/3,
            derived_value/4,
            dict_inits/3
          ]).
:- use_module('../base/current').
:- use_module('../base/native').
:- use_module(rule_options).
:- use_module('../base/syntax').
:- set_prolog_flag(generate_debug_info, false).

/** <module> What a change owes to the rules

Every change that Prolog makes stands between before_change/2 and
after_change/2, or in a batch. The rules themselves are run by the files in
`rules/`, which define the hooks here, and are loaded when first needed.
*/

%!  carry_on(+Task, +World, +Mark) is semidet.
%
%   Go on with a check of the invariants from the Task that the core gave,
%   or from the `start`.

%!  updated_value(+World, +Node:nonneg, ?Value) is semidet.
%!  derived_value(+Instance, +FullName:compound, ?Value) is semidet.
%!  derived_value(+Instance, +FullName:compound, ?Value, +Date:nonneg) is semidet.
%!  dict_inits(+Class:atom, +Dict:dict, -Inits:list) is det.

:- multifile carry_on/3, updated_value/3, derived_value/3, derived_value/4, dict_inits/3.

%!  owe_outer_world(+Check:callable) is semidet.
%
%   Have the qualified Check called in the caller's world when the goal of a
%   shared world ends. It fails outside such a goal.

:- multifile owe_outer_world/1.

%!  before_change(+World, -Mark) is det.
%
%   Mark is `none` if the change will need no check of its own.

before_change(World, Mark) :-
    change_mark(World, Found),
    (   Found == unlinked
    ->  ( has_watching_rules -> before_change(World, Mark) ; Mark = none )
    ;   Found == unready
    ->  carry_on(start, World, accept),
        mark_now(Mark)
    ;   Mark = Found
    ).

%!  after_change(+World, +Mark) is semidet.
%
%   No invariant has been broken since Mark.

after_change(World, Mark) :-
    (   Mark == none
    ->  true
    ;   carry_on(start, World, Mark)
    ).

%!  begin_batch(-IsOutermost:boolean) is det.
%!  end_batch(+IsOutermost:boolean) is semidet.
%
%   The changes between them are checked as one. The world may be another
%   by then, as after world_forget/0.

begin_batch(IsOutermost) :-
    current_world(World),
    before_change(World, Mark),
    (   Mark == none
    ->  IsOutermost = false
    ;   IsOutermost = true,
        defer_checks(World, true)
    ).

end_batch(false).
end_batch(true) :-
    current_world(World),
    defer_checks(World, Mark),
    after_change(World, Mark).

%!  react(+World, ?Mark, +Instance, +Names:list(atom), ?Old, ?New) is semidet.
%
%   End a write: send its reactions, and then check it if Mark is a number.

react(World, Mark, Instance, Names, Old, New) :-
    (   integer(Mark)
    ->  defer_checks(World, true),
        send_reactions(Names, Instance, Old, New),
        end_batch(true)
    ;   send_reactions(Names, Instance, Old, New)
    ).

send_reactions(Names, Instance, Old, New) :-
    (   Old == New
    ->  true
    ;   send_each(Names, Instance, Old, New)
    ).

send_each([], _, _, _).
send_each([Name|Names], Instance, Old, New) :-
    Message =.. [Name, Old, New],
    oolong_dispatch:(Instance <- Message),
    !,
    ( Names \== [], is_active(Instance) -> send_each(Names, Instance, Old, New) ; true ).

is_active(Instance) :-
    current_world(World),
    world_state(World, _, Now, _),
    instance_state(World, Instance, Now, _, Active, _),
    Active == true.

%!  take_as_it_is(+World) is det.
%
%   World was restored. Its invariants are looked at now, so that their
%   variables are watched, and what it breaks is no later change's fault.

take_as_it_is(World) :-
    (   are_checks_deferred(World),
        \+ is_in_rule(World),
        has_watching_rules
    ->  carry_on(start, World, accept),
        defer_checks(World, true)
    ;   before_change(World, _)
    ).
