:- module(oolong_flow_memory,
          [ with_memory/1,
            remembered/3,
            holds/2,
            recall/2,
            remember/2
          ]).
:- set_prolog_flag(generate_debug_info, false).

/** <module> What one run of the checker has worked out

Keys are ground. Backtracking takes nothing back.
*/

:- meta_predicate with_memory(0), remembered(+, -, 0), holds(+, 0).

%!  with_memory(:Goal) is semidet.

with_memory(Goal) :-
    setup_call_cleanup(trie_new(Trie),
                       once(( b_setval('$oolong_checker', Trie), Goal )),
                       trie_destroy(Trie)).

%!  remembered(+Key, -Value, :Goal) is det.
%
%   Value is what Goal, which must succeed, binds it to the first time.

remembered(Key, Value, Goal) :-
    b_getval('$oolong_checker', Trie),
    (   trie_lookup(Trie, Key, Known)
    ->  Value = Known
    ;   call(Goal)
    ->  remember(Key, Value)
    ).

%!  holds(+Key, :Goal) is semidet.
%
%   Goal succeeded the first time.

holds(Key, Goal) :-
    b_getval('$oolong_checker', Trie),
    (   trie_lookup(Trie, Key, Known)
    ->  true
    ;   ( \+ Goal -> Known = false ; Known = true ),
        trie_update(Trie, Key, Known)
    ),
    Known == true.

%!  recall(+Key, ?Value) is semidet.
%!  remember(+Key, +Value) is det.

recall(Key, Value) :-
    b_getval('$oolong_checker', Trie),
    trie_lookup(Trie, Key, Known),
    Value = Known.

% trie_update/3 of one compound value by another corrupts memory in SWI-Prolog 9.0.4.
remember(Key, Value) :-
    b_getval('$oolong_checker', Trie),
    ignore(trie_delete(Trie, Key, _)),
    trie_insert(Trie, Key, Value).
