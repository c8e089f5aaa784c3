:- module(gaps, [reading/2]).
:- use_module(library(oolong)).

/** <module> The gap of a relative clause, as a linear resource

In "the cat that Mary feeds", the clause "Mary feeds" lacks a noun phrase.
The rule for "that" assumes an empty one, which must be used exactly once.
No other rule has an argument for the gap.

```
?- reading([the, cat, that, mary, feeds, sleeps], Tree).
Tree = sleeps(the(X, and(cat(X), feeds(mary, X)))).
```
*/

:- assumable(noun_phrase//1).

%!  reading(+Words:list(atom), -Tree) is nondet.

reading(Words, Tree) :-
    phrase(sentence(Tree), Words).

sentence(Tree) -->
    subject(Subject),
    verb_phrase(Subject, Tree).

% The subject may be the gap, but may not have it inside: a subject is an island.
subject(Subject) -->
    (   gap(Subject)
    ;   bang(noun_phrase(Subject))
    ).

gap(X, Words, Words) :-
    noun_phrase(X, [], []).

% Both halves of a coordination have the same gap, or neither has one.
verb_phrase(Subject, Tree) -->
    simple_verb_phrase(Subject, Tree).
verb_phrase(Subject, and(First, Second), S0, S) :-
    simple_verb_phrase(Subject, First, S0, [and|S1]) & verb_phrase(Subject, Second, S1, S).

simple_verb_phrase(Subject, sleeps(Subject)) -->
    [sleeps].
simple_verb_phrase(Subject, Tree) -->
    [Verb],
    { memberchk(Verb, [feeds, likes]) },
    noun_phrase(Object),
    { Tree =.. [Verb, Subject, Object] }.
simple_verb_phrase(Subject, thinks(Subject, Thought)) -->
    [thinks],
    sentence(Thought).

noun_phrase(Name) -->
    [Name],
    { memberchk(Name, [john, mary]) }.
noun_phrase(the(X, Property)) -->
    [the, Noun],
    { memberchk(Noun, [cat, dog]),
      Kind =.. [Noun, X]
    },
    relative(X, Kind, Property).

relative(_, Kind, Kind) -->
    [].
relative(X, Kind, and(Kind, Clause)) -->
    [that],
    (noun_phrase(X) --> []) -<> sentence(Clause).
