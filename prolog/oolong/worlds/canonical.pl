:- module(oolong_canonical,
          [ canonical_values/2,
            canonical_term/2,
            values_and_goals/3
          ]).
:- use_module('../base/native').
:- use_module('../classes/types').
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(pairs)).
:- set_prolog_flag(generate_debug_info, false).

/** <module> Ground forms of terms with variables and constraints

Two terms have the same form if they are variants, with the same set of
goals from copy_term/3. A value here is v(Instance, Attribute, Term).
*/

%!  canonical_term(@Term, -Form) is det.
%
%   A term without constraints keeps its variables, as plain(Copy).

canonical_term(Term, Form) :-
    copy_with_goals(Term, =, Copy, Goals),
    ( Goals == [] -> Form = plain(Copy) ; ground_form(Copy, Goals, Form) ).

% The goals of some solvers follow the age of the variables, which a restore changes. So they are
% taken from a first copy, whose variables are made in an order of their own. And copy_term/3 may
% leave attributes on the variables that only the goals have, as it does for dif/2.
:- meta_predicate copy_with_goals(+, 2, -, -).

copy_with_goals(Term, Order, Copy, Goals) :-
    (   term_attvars(Term, [])
    ->  copy_term(Term, Copy),
        Goals = []
    ;   call(Order, Term, Ordered),
        copy_term(Ordered-Term, _-Renewed),
        copy_term(Renewed, Copy, Goals),
        term_attvars(Goals, Left),
        maplist(del_attrs, Left)
    ).

by_place(Values, Sorted) :-
    sort(2, @=<, Values, ByAttribute),
    sort(1, @=<, ByAttribute, Sorted).

%!  canonical_values(+Values:list, -Form) is det.
%
%   A value that is as good as unset leaves no trace in Form, which is
%   `[]` if they all are.

canonical_values(Values, Form) :-
    values_and_goals(Values, Copies, Goals),
    without_unset(Copies, Goals, Set),
    (   Set == [],
        Goals == []
    ->  Form = []
    ;   ground_form(Set, Goals, Form)
    ).

%!  values_and_goals(+Values:list, -Copies:list, -Goals:list) is det.
%
%   As copy_term/3, without the check that each variable has for the type
%   of its attribute.

values_and_goals(Values, Copies, Goals) :-
    copy_with_goals(Values, by_place, Copies, All),
    (   memberchk(oolong:_, All)
    ->  maplist(note_own_type, Copies),
        exclude(is_own_check, All, Goals),
        term_attvars(Copies, Noted),
        maplist(del_attrs, Noted)
    ;   Goals = All
    ).

note_own_type(v(_, Attribute, Term)) :-
    (   var(Term),
        attribute_type(Attribute, Type)
    ->  ( get_attr(Term, oolong_canonical, Types) -> true ; Types = [] ),
        put_attr(Term, oolong_canonical, [Type|Types])
    ;   true
    ).

is_own_check(oolong:typed(Term, Type)) :-
    get_attr(Term, oolong_canonical, Types),
    memberchk(Type, Types).

% Each variable's stand-in is bound to uses(Many), and Many once it is met again.
without_unset(Values, Goals, Set) :-
    partition(is_bare, Values, Bare, Others),
    term_variables(Others-Goals, Elsewhere),
    maplist(arg(3), Bare, Variables),
    copy_term(Variables-Elsewhere, Uses-Used),
    maplist(=(uses(many)), Used),
    maplist(count_use, Uses),
    foldl(if_shared, Bare, Uses, Set, Others).

is_bare(v(_, _, Term)) :-
    var(Term).

count_use(Use) :-
    ( var(Use) -> Use = uses(_) ; Use = uses(many) ).

if_shared(Value, uses(Many), Set, Rest) :-
    ( var(Many) -> Set = Rest ; Set = [Value|Rest] ).

ground_form(Term, Goals, Term-Sorted) :-
    numbervars(Term, 0, _, [functor_name('$oolong variable')]),
    term_variables(Goals, Hidden),
    ( Hidden == [] -> true ; number_hidden(Goals, Hidden) ),
    sort(Goals, Sorted).

% The variables that only the goals have are numbered by the part that they play there.
number_hidden(Goals, Hidden) :-
    sort(Goals, Distinct),
    maplist(shape_and_variables, Distinct, Shapes, Lists),
    length(Hidden, Count),
    Last is Count-1,
    numlist(0, Last, Indices),
    copy_term(Hidden-Lists, Indices-Indexed),
    pairs_keys_values(Pairs, Shapes, Indexed),
    keysort(Pairs, Sorted),
    foldl(rank_shape, Sorted, Ranked, none-0, _),
    number_variables(Ranked, Count, Numbers),
    maplist(name_hidden, Numbers, Hidden).

shape_and_variables(Goal, shape(Shape), Variables) :-
    term_variables(Goal, Variables),
    copy_term(Goal, Shape),
    numbervars(Shape, 0, _, [functor_name('$oolong hidden')]).

rank_shape(Shape-Indices, Rank-Indices, Previous-Before, Shape-Rank) :-
    ( Shape == Previous -> Rank = Before ; Rank is Before+1 ).

name_hidden(Number, '$oolong hidden'(Number)).
