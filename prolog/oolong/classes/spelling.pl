:- module(oolong_spelling,
          [ nearest/3,
            suggestion/3,
            attribute_suggestion/3,
            unknown_attribute/2
          ]).
:- use_module('../base/registry').
:- use_module('../base/syntax').
:- use_module(hierarchy).
:- use_module(rule_options).
:- use_module(library(lists)).
:- set_prolog_flag(generate_debug_info, false).

/** <module> What a name that is not found may have meant

A name is an atom or Name/Arity.
*/

%!  nearest(+Wrong, +Names:list, -Name) is semidet.
%
%   Name is the fewest slips away from Wrong, and no more than two. A slip
%   is a letter added, dropped or changed, or two that have changed places.

nearest(Wrong, Names, Name) :-
    letters(Wrong, Letters, Arity),
    length(Letters, Length),
    Most is min(2, (Length+1)//3),
    between(0, Most, Slips),
    ( Wanted = Arity ; true ),
    member(Name, Names),
    Name \== Wrong,
    letters(Name, Others, Wanted),
    within(Slips, Letters, Others),
    !.

letters(Name, Letters, Arity) :-
    ( Name = Atom/Given -> Arity = Given ; Atom = Name ),
    atom(Atom),
    downcase_atom(Atom, Lower),
    atom_codes(Lower, Letters).

within(Slips, As, Bs) :-
    (   As = [Same|As1],
        Bs = [Same|Bs1]
    ->  within(Slips, As1, Bs1)
    ;   As == Bs
    ->  true
    ;   succ(Fewer, Slips),
        slip(As, Bs, As1, Bs1),
        within(Fewer, As1, Bs1)
    ).

slip([_|As], Bs, As, Bs).
slip(As, [_|Bs], As, Bs).
slip([_|As], [_|Bs], As, Bs).
slip([X, Y|As], [Y, X|Bs], As, Bs).

%!  suggestion(+Wrong, +Names:list, -Text:atom) is det.
%
%   Text ends a sentence about the owner of Names. If none of them is near,
%   it lists a few.

suggestion(Wrong, Names, Text) :-
    (   nearest(Wrong, Names, Name)
    ->  format(atom(Text), ': did you mean ~q?', [Name])
    ;   Names == []
    ->  Text = ', which has none'
    ;   findall(Word, ( nth1(N, Names, Name), N =< 7, listed(N, Name, Word) ), Words),
        atomic_list_concat(Words, ', ', List),
        atom_concat(', which has ', List, Text)
    ).

listed(N, Name, Word) :-
    ( N =:= 7 -> Word = ... ; format(atom(Word), '~q', [Name]) ).

attribute_name(Class, Name) :-
    linearisation(Class, Line),
    member(Owner, Line),
    Owner \== 'Object',
    declared_class(Owner, _, Fields, _),
    member(field(FullName, _, _), Fields),
    functor(FullName, Name, 1).
attribute_name(Class, Name) :-
    class_rule(Class, derived, Name).

%!  attribute_suggestion(+Class:atom, +Attribute:callable, -Text:atom) is det.
%
%   As suggestion/3, among the attributes of Class.

attribute_suggestion(Class, Attribute, Text) :-
    ( compound(Attribute) -> compound_name_arity(Attribute, Short, _) ; Short = Attribute ),
    linked(attribute_suggestion(Class, Short), Text, short_suggestion(Class, Short, Text)).

short_suggestion(Class, Short, Text) :-
    findall(Name, attribute_name(Class, Name), All),
    list_to_set(All, Names),
    (   memberchk(Short, Names)
    ->  format(atom(Text), ': did you mean ~q?', [Short])
    ;   suggestion(Short, Names, Text)
    ).

%!  unknown_attribute(+Class:atom, +Attribute:callable)
%
%   @error existence_error(attribute, Attribute), which names Class.

unknown_attribute(Class, Attribute) :-
    attribute_suggestion(Class, Attribute, Suggestion),
    format(atom(Comment), 'of the class #~q~w', [Class, Suggestion]),
    throw(error(existence_error(attribute, Attribute), context(_, Comment))).
