:- module(oolong_job,
          [ new_job/3,
            job_module/2,
            job_clause/2,
            job_expanded/2,
            job_receiver/2,
            job_origin/2,
            job_notes/2,
            auxiliary_job/3,
            is_self/2,
            link_self_send/5,
            claim/2,
            note/2
          ]).
:- use_module('../base/clauses').
:- use_module(library(lists)).
:- set_prolog_flag(generate_debug_info, false).

/** <module> What the passes know of the clause that they compile

A job is a dict. Loading library(record) for it would cost every program more
than loading the compiler does.
*/

%!  new_job(+Module:atom, +Options:dict, -Job) is det.
%
%     - clause: the clause as it is written.
%     - origin: Where:Name or Where::Name. Jobs with the same one share auxiliary clauses.
%     - expanded: `true` if it has had its goal expansion.
%     - receiver: for a method that is compiled for one class,
%       receiver(Self, World, Place, Token, Linker), with the variables of
%       its head. Linker finds a self-send for link_self_send/5.

new_job(Module, Options, Job) :-
    put_dict(Options, job{module:Module, expanded:false, receiver:none, notes:notes([])}, Job).

%!  job_module(+Job, -Module:atom) is det.
%!  job_clause(+Job, -Clause) is det.
%!  job_expanded(+Job, ?Expanded:boolean) is semidet.
%!  job_receiver(+Job, ?Receiver) is semidet.
%!  job_origin(+Job, -Origin) is det.

job_origin(Job, Origin) :- get_dict(origin, Job, Origin).
job_module(Job, Module) :- get_dict(module, Job, Module).
job_clause(Job, Clause) :- get_dict(clause, Job, Clause).
job_expanded(Job, Expanded) :- get_dict(expanded, Job, Expanded).
job_receiver(Job, Receiver) :- get_dict(receiver, Job, Receiver).

%!  auxiliary_job(+Job, +Clause, -Auxiliary) is det.
%
%   Auxiliary is for a clause that is made of a meta-argument. Its goal may
%   run later or elsewhere, so it knows nothing of the receiver.

auxiliary_job(Job, Clause, Auxiliary) :-
    put_dict(_{clause:Clause, receiver:none}, Job, Auxiliary).

%!  is_self(+Job, @Term) is semidet.

is_self(Job, Term) :-
    job_receiver(Job, receiver(Self, _, _, _, _)),
    Self == Term.

%!  link_self_send(+Job, +Start, +Mode, +Message:callable, -Link) is semidet.
%
%   Link is link(Goal, World, Place, Token), where Goal answers Message, and
%   has those of the three that it wants. Notes wanted(Send) for its code.

link_self_send(Job, Start, Mode, Message, Link) :-
    job_receiver(Job, receiver(Self, _, _, _, Linker)),
    call(Linker, Start, Mode, Self, Message, Link, Send),
    note(Job, wanted(Send)).

%!  claim(+Job, +Goal:callable) is det.
%
%   Notes claimed(Name/Arity): the code takes Goal's predicate for Oolong's.

claim(Job, Goal) :-
    selector(Goal, Name, Arity),
    note(Job, claimed(Name/Arity)).

%!  note(+Job, +Note) is det.
%!  job_notes(+Job, -Notes:list) is det.
%
%   What a pass has to tell whoever asked for the job, in order.

note(Job, Note) :-
    get_dict(notes, Job, Holder),
    arg(1, Holder, Notes),
    setarg(1, Holder, [Note|Notes]).

job_notes(Job, Notes) :-
    get_dict(notes, Job, notes(Reversed)),
    reverse(Reversed, Notes).
