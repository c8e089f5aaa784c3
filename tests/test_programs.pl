:- module(test_programs, []).
:- use_module(library(plunit)).
:- use_module(library(oolong)).
:- use_module(library(modules)).
:- use_module(library(random)).
:- use_module(library(solution_sequences)).
:- use_module(library(terms)).
:- use_module(library(time)).
:- use_module(programs, [random_program/2, program_lines/3]).
:- use_module(small_methods).
:- use_module(support).

% Each program is loaded twice, with expansion and without. The tuned one first meets each goal in
% some context, so that is where its methods are linked. Where the context may cut the goal
% short, only the later runs are compared.

contexts([plain, snapshot, transaction, tabling, thread, temporary, inferences, depth_cut, inferences_cut, time_cut]).

:- table tabled/2.

tabled(Goal, Outcome) :-
    outcome(Goal, Outcome).

in_context(plain, Goal, Outcome) :-
    outcome(Goal, Outcome).
in_context(snapshot, Goal, Outcome) :-
    snapshot(outcome(Goal, Outcome)).
in_context(transaction, Goal, Outcome) :-
    catch(transaction(( outcome(Goal, Found), throw(undo(Found)) )), undo(Outcome), true).
in_context(tabling, Goal, Outcome) :-
    once(tabled(Goal, Outcome)).
in_context(thread, Goal, Outcome) :-
    thread_self(Me),
    findall(Id, ( between(1, 2, _), thread_create(( outcome(Goal, Own), thread_send_message(Me, Own) ), Id) ), Ids),
    maplist(thread_join, Ids),
    maplist(thread_get_message, [Outcome, Outcome]).
in_context(temporary, Goal, Outcome) :-
    in_temporary_module(Module, true, test_programs:in_module(Module, Goal, Outcome)).
in_context(inferences, Goal, Outcome) :-
    call_with_inference_limit(outcome(Goal, Outcome), 5_000_000, _).
in_context(depth_cut, Module:Goal, _) :-
    random_between(1, 25, Depth),
    cut_short(call_with_depth_limit(Module:Goal, Depth, _)).
in_context(inferences_cut, Module:Goal, _) :-
    random_between(1, 300, Inferences),
    cut_short(call_with_inference_limit(Module:Goal, Inferences, _)).
in_context(time_cut, Module:Goal, _) :-
    cut_short(catch(call_with_time_limit(0.0005, Module:Goal), time_limit_exceeded, true)).

:- public in_module/3.

in_module(Module, Goal, Outcome) :-
    @(outcome(Goal, Outcome), Module).

cut_short(Goal) :-
    \+ \+ ignore(catch(Goal, error(_, _), true)).

% The answers with the worlds that they leave, and the error that ends them, as text.
outcome(Module:Goal, Outcome) :-
    findall(Answer,
            limit(20, catch(( Module:Goal, seen(Module, Goal, Answer) ), error(Formal, _), Answer = Formal)),
            Answers),
    copy_term_nat(Answers, Copies),
    maplist([Copy, Finite]>>( acyclic_term(Copy) -> Finite = Copy ; Finite = cyclic ), Copies, Plain),
    mapsubterms(anonymous(Module), Plain, Anonymous),
    format(atom(Outcome), "~k", [Anonymous]).

seen(Module, Goal, Goal-Date-Count-Histories) :-
    world_date(Date),
    atom_concat(Module, '_base', Base),
    aggregate_all(count, #Base <- instance(_), Count),
    findall(Att-V-D,
            ( member(Name, [i, j, k]), atomic_list_concat([Module, Name], '_', Full),
              member(Att, [class, a, b, c, peer]), #Full <- getv(Att, V, D)
            ),
            Histories).

anonymous(Module, Term, Anonymous) :-
    (   subsumes_term(#[_, _], Term)
    ->  Anonymous = instance
    ;   blob(Term, oolong_snapshot)
    ->  Anonymous = snapshot
    ;   atom(Term),
        atom_concat(Module, Anonymous, Term)
    ).

load_program(Prefix, Seed-Case, Terms, Goals0, Goals) :-
    atomic_list_concat([Prefix, Seed, Case], '_', Module),
    program_lines(Module, Terms, Lines),
    with_flag(oolong_warnings, false, load_text(Module, Lines, Messages)),
    answers(Message, ( member(Message, Messages), Message \= message(warning, _, _) ), []),
    findall(Module:Goal,
            ( member(_-Written, Goals0), program_lines(Module, [Written], [Line]), term_string(Goal, Line) ),
            Goals).

% Gives the outcomes, so that the caller can see that they are varied.
agrees(Generator, Case, Outcomes) :-
    call(Generator, Terms, Queries),
    random_member(Optimise, [true, false]),
    with_flag(optimise, Optimise,
              ( with_flag(oolong_expansion, false, load_program(plain, Case, Terms, Queries, PlainGoals)),
                load_program(tuned, Case, Terms, Queries, TunedGoals)
              )),
    maplist(same_outcome, PlainGoals, TunedGoals, Outcomes),
    !.

same_outcome(Plain, Tuned, Expected) :-
    outcome(Plain, Expected),
    contexts(Contexts),
    random_member(First, Contexts),
    forall(member(Context, [First, plain, plain]),
           ( in_context(Context, Tuned, Found),
             ( var(Found) -> true ; answers(Tuned-Context-Found, true, [Tuned-Context-Expected]) )
           )).

share(Outcomes, Part, Share) :-
    aggregate_all(count, ( member(Outcome, Outcomes), once(sub_atom(Outcome, _, _, _, Part)) ), Count),
    length(Outcomes, All),
    Share is Count/All.

:- meta_predicate agree(2, +, +).
:- public agree/3.

agree(Generator, Seed, Programs) :-
    set_random(seed(Seed)),
    % No findall/3 around them: it loses answers when a limit stops another inside it.
    findall(Seed-Case, between(1, Programs, Case), Cases),
    maplist(agrees(Generator), Cases, Lists),
    append(Lists, Outcomes),
    maplist(share(Outcomes), ['-(class,', '_error'], [Answered, Raised]),
    Answered > 0.25,
    Raised > 0.05.

:- begin_tests(programs).

test(tuned_programs_answer_as_written_ones_whatever_context_they_are_linked_in) :-
    agree(random_program, 1, 60).
test(and_so_do_methods_that_the_core_does_alone) :-
    agree(random_small_program, 2, 100).

:- end_tests(programs).
