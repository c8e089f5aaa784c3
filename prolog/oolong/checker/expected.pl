:- module(oolong_expected, [expects/2]).
:- use_module(library(lists)).
:- set_prolog_flag(generate_debug_info, false).

/** <module> Tests that are meant to go wrong
*/

%!  expects(@Options, -Outcome:oneof([raises,fails])) is nondet.
%
%   The options of a plunit test say that its body does so.

expects(Options, Outcome) :-
    ( is_list(Options) -> member(Option, Options) ; Option = Options ),
    callable(Option),
    functor(Option, Name, _, _),
    (   memberchk(Name, [error, throws])
    ->  Outcome = raises
    ;   memberchk(Name, [fail, all, set, blocked, fixme]),
        Outcome = fails
    ).
