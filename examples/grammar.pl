:- module(grammar, [parses/3]).
:- use_module(library(oolong)).

/** <module> A grammar, and a second unit that specialises it

The heir changes two rules, and the inherited ones use them.
*/

:- unit(#english).

sentence(s(Subject, Verb, Object)) --> noun_phrase(Subject), verb(Verb), noun_phrase(Object).

noun_phrase(Noun) --> [the], noun(Noun).

noun(cat) --> [cat].
noun(fish) --> [fish].

verb(eats) --> [eats].

:- end_unit.

:- unit(#nautical, [extends(#english)]).

noun(Noun) --> super <- noun(Noun).
noun(captain) --> [skipper].

verb(eats) --> [scoffs].

:- end_unit.

%!  parses(+Grammar, ?Words:list(atom), ?Tree) is nondet.

parses(Grammar, Words, Tree) :-
    Grammar <- phrase(sentence(Tree), Words).
