:- module(oolong_facts,
          [ source_seeds/2,
            sow_once/5,
            carry_facts/4,
            stored_facts/2,
            show_to_transaction/1
          ]).
:- use_module('../base/apart').
:- use_module('../base/clauses').
:- use_module(composition).
:- use_module(database).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- set_prolog_flag(generate_debug_info, false).

/** <module> Keeping the dynamic clauses of a unit that is composed again

The clauses that the source gives a dynamic predicate are its _seeds_. If they
are as they were, or have only gained more, the predicate goes on from where it
is: what was retracted stays away. Otherwise it has the new seeds and what the
program asserted, as after reloading a module.

A part is the dict of compose.pl.
*/

%!  source_seeds(+Source:dict, -Seeds:list) is det.
%
%   A seeds(Selector, Count, Hash) for each dynamic predicate.

source_seeds(Source, Seeds) :-
    get_dict(terms, Source, Terms),
    findall(Selector, member(_-declare(dynamic, Selector, _), Terms), All),
    sort(All, Selectors),
    maplist(seeds(Terms), Selectors, Seeds).

seeds(Terms, Selector, seeds(Selector, Count, Hash)) :-
    findall(Clause, ( member(Term, Terms), is_seed(Selector, Term, Clause) ), Clauses),
    length(Clauses, Count),
    variant_sha1(Clauses, Hash).

is_seed(Name/Arity, _-clause(Clause), Clause) :-
    clause_parts(Clause, Head, _, _, _, _),
    selector(Head, Name, Arity).

%!  sow_once(+Old:list(dict), +Part:dict, +Terms0:list, -Terms:list, -Continued:list) is det.
%
%   Terms lack the seeds that Part's predecessor among Old has had, and
%   Continued are the selectors of their predicates.

sow_once(Old, Part, Terms0, Terms, Continued) :-
    (   predecessor(Old, Part, Before)
    ->  get_dict(seeds, Before, Sown),
        get_dict(seeds, Part, Seeds),
        foldl(without_sown(Seeds), Sown, Terms0-Continued, Terms-[])
    ;   Terms-Continued = Terms0-[]
    ).

predecessor(Old, Part, Before) :-
    get_dict(key, Part, Key),
    member(Before, Old),
    get_dict(key, Before, Key),
    !.

without_sown(Seeds, seeds(Selector, Count, Hash), Terms0-Continued, Terms-Rest) :-
    (   memberchk(seeds(Selector, _, _), Seeds),
        first_seeds(Count, Selector, Terms0, Clauses, Others),
        variant_sha1(Clauses, Hash)
    ->  Terms-Continued = Others-[Selector|Rest]
    ;   Terms-Continued = Terms0-Rest
    ).

first_seeds(0, _, Terms, [], Terms) :-
    !.
first_seeds(Count, Selector, [Term|Terms], Clauses, Others) :-
    (   is_seed(Selector, Term, Clause)
    ->  Clauses = [Clause|More],
        Left is Count-1,
        first_seeds(Left, Selector, Terms, More, Others)
    ;   Others = [Term|Rest],
        first_seeds(Count, Selector, Terms, Clauses, Rest)
    ).

%!  carry_facts(+Which:oneof([continued,other]), +Old:list(dict), +Part:dict, +Continued:list) is det.
%
%   Copy to Part the clauses of the Continued predicates, which come before
%   its new seeds, or what was asserted in the others, which comes after.

carry_facts(Which, Old, Part, Continued) :-
    forall(( predecessor(Old, Part, Before),
             own_dynamic(Before, Selector, Stored),
             ( memberchk(Selector, Continued) -> Which == continued ; Which == other ),
             successor(Part, Selector, Stored, Head)
           ),
           forall(clause(Stored, Body, Reference), carry_clause(Which, Part, Head, Body, Reference))).

own_dynamic(Part, Name/Arity, Module:Head) :-
    _{key:Unit-_, module:Module, hidden:Hidden} :< Part,
    current_predicate(Local, Module:Head),
    undeclared_predicate(Module, Head, Module),
    \+ sub_atom(Local, 0, _, _, $),
    functor(Head, _, Arity),
    (   member(Name/Arity, Hidden),
        local_name(Unit, Hidden, Name/Arity, Local)
    ->  true
    ;   Name = Local
    ).

successor(Part, Name/Arity, _:Stored, Home:Head) :-
    _{key:Unit-_, module:Module, hidden:Hidden} :< Part,
    local_name(Unit, Hidden, Name/Arity, Local),
    renamed(Stored, Local, Head),
    predicate_home(dynamic, Module, Head, Found),
    ( Found == [] -> Home = Module ; Home = Found ),
    predicate_property(Home:Head, dynamic).

carry_clause(Which, Part, Home:Head, Body, Reference) :-
    get_dict(module, Part, Module),
    (   clause_property(Reference, file(File))
    ->  (   Which == continued
        ->  clause_property(Reference, line_count(Line)),
            add_static(Module:(Head :- Body), Module, File:Line)
        ;   true
        )
    ;   assertz(Module:(Home:Head :- Body))
    ).

%!  stored_facts(+Parts:list(dict), -Facts:list(pair)) is det.
%!  show_to_transaction(+Facts:list(pair)) is det.
%
%   A transaction does not see clauses that were added outside it after it
%   began. So it replaces each by a copy, whether it then commits or not.

stored_facts(Parts, Facts) :-
    findall(Reference-(Module:(Head :- Body)),
            ( member(Part, Parts), own_dynamic(Part, _, Module:Head), clause(Module:Head, Body, Reference) ),
            Facts).

show_to_transaction(Facts) :-
    forall(member(Reference-Clause, Facts), ( ignore(erase(Reference)), assertz(Clause) )).
