:- module(oolong_copies,
          [ copied_method/5,
            send_body/2,
            copy_head/3
          ]).
:- use_module('../../base/apart').
:- use_module('../../base/clauses').
:- use_module('../../base/registry').
:- use_module('../../base/syntax').
:- use_module('../../classes/hierarchy').
:- use_module('../bodies').
:- use_module('../compile').
:- use_module('../plans').
:- use_module(answers).
:- use_module(methods).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(pairs)).
:- set_prolog_flag(generate_debug_info, false).

/** <module> A method compiled for one class

The first send of a method that uses objects compiles a _copy_ of it for the
receiver's class. A copy gets the world, the receiver's place and a token from
its caller, and calls other copies for its messages to `self`. Whatever may
change a receiver binds the token, and from then on they are sent as written.

When methods change, a new _epoch_ starts, and each copy so far gets a wrapper
that sends its message anew. So a method that is running, in any thread, sees
the change at its next message.
*/

:- multifile
    copy/2,                             % Name, a dict
    copied_in/2,                        % Epoch, Name
    known_body/3.                       % Version, Module, Body
:- public self_send/7.

%!  copied_method(+Send, ?Self, +Message:callable, -Link, -Wants:list) is semidet.
%
%   Link is link(Goal, World, Place, Token), and Wants has `place` and
%   `token` if Goal uses them. Fails if a copy would gain nothing.

copied_method(Send, Self, Message, Link, Wants) :-
    shape(Send, full, _),
    make_copies([Send]),
    link(Send, Self, Message, Link),
    copy_name(Send, Name),
    copy(Name, Copy),
    !,
    get_dict(wants, Copy, Wants).

%!  send_body(+Send, -Body) is semidet.
%
%   Body is as in method_body/4, if the core can answer Send alone.

send_body(Send, Body) :-
    Send = send(instance(_), _, _, Selector),
    (   shape(Send, _, clauses(Class, Module, Version))
    ->  ( known_body(Version, Module, Known) -> true ; find_body(Class, Module, Selector, Version, Known) ),
        Body = Known,
        Body \== none
    ;   Selector == deactivate/0,
        send_definitions(Send, []),
        body_text([Self], [deactivate(Self)], oolong, Text),
        Body = body(Text, [])
    ).

find_body(Class, Module, Name/Arity, Version, Body) :-
    sources(Class, Module, Name/Arity, Sources),
    findall(Clause, member(_-source(_, _, _, Clause), Sources), Clauses),
    Count is Arity+1,
    ( \+ nth0(16, Clauses, _), method_body(Module, Count, Clauses, Found) -> Body = Found ; Body = none ),
    add_static(oolong_copies:known_body(Version, Module, Body), 'oolong copies', none).

%!  copy_head(@Goal, -Class:atom, -Message:callable) is semidet.
%
%   Goal calls a copy of that method of Class.

copy_head(Goal, Class, Message) :-
    compound(Goal),
    compound_name_arguments(Goal, Name, All),
    atom(Name),
    copy(Name, Copy),
    _{class:Class, send:send(_, _, _, Selector/Arity)} :< Copy,
    length(Arguments, Arity),
    append(Arguments, _, All),
    !,
    Message =.. [Selector|Arguments].

% A `leaf` has no use for anything but Self. Its code is clauses(Class, Module, Version),
% either(Sends) for several methods, or `forward` to the methods as they were written.
shape(Send, Shape, Code) :-
    linked(shape(Send), Shape-Code, find_shape(Send, Shape, Code)).

find_shape(Send, Shape, Code) :-
    Send = send(Owner, _, _, Selector),
    memberchk(Owner, [instance(_), class(_)]),
    send_definitions(Send, Definitions),
    pairs_keys(Definitions, Classes),
    forall(member(Class, Classes), declared_kind(Class, class)),
    (   Definitions = [Class-Module],
        sources(Class, Module, Selector, Sources),
        (   memberchk(_-source(_, objects, _, _), Sources)
        ->  Shape = full
        ;   \+ nth0(16, Sources, _),
            Shape = leaf
        )
    ->  variant_sha1(Sources, Version),
        Code = clauses(Class, Module, Version)
    ;   Classes = [_, _|_],
        is_set(Classes)
    ->  findall(send(Owner, from(Class), first, Selector), member(Class, Classes), Sends),
        Shape-Code = full-either(Sends)
    ;   Shape-Code = leaf-forward
    ).

% The sources stand for the predicate only while they are all that there is to it.
% They are read once, as another thread may be loading others.
sources(Class, Module, Selector, Sources) :-
    linked(sources(Class, Module, Selector), Sources, find_sources(Class, Module, Selector, Sources)).

find_sources(Class, Module, Name/Arity, Sources) :-
    functor(Message, Name, Arity),
    method_goal(Class, Message, _, Head),
    \+ module_property(Module, class(temporary)),
    \+ ( member(Property, [dynamic, spying, wrapped(_), det, transparent]),
         predicate_property(Module:Head, Property)
       ),
    findall(Origin-Source,
            ( Source = source(Arity, _, _, _), method_clause(Name, Class, Module, Source, Origin) ),
            Sources),
    length(Sources, Count),
    predicate_property(Module:Head, number_of_clauses(Count)).

copy_name(Send, Name) :-
    get_flag('$oolong_copies', Epoch),
    shape(Send, _, Code),
    variant_sha1(Send-Code, Hash),
    Send = send(_, _, _, Selector/_),
    atomic_list_concat([$, Selector, ' ', Epoch, ' ', Hash], Name).

link(Send, Self, Message, link(Module:Goal, World, Place, Token)) :-
    shape(Send, Shape, Code),
    ( Code = clauses(_, Module, _) -> true ; Module = oolong_copies ),
    ( Shape == full -> Hidden = [Self, World, Place, Token] ; Hidden = [Self] ),
    copy_name(Send, Name),
    renamed(Message, Name, Renamed),
    with_arguments(Renamed, Hidden, Goal).

% A built-in message has a route of its own, which `super` lacks.
self_send(Owner, Start, Mode, Self, Message, Link, Send) :-
    arg(1, Owner, Class),
    (   Start = after(Above)
    ->  inherits(Class, Above),
        From = after(Above, Class)
    ;   From = from(Class)
    ),
    selector(Message, Name, Arity),
    Send = send(Owner, From, Mode, Name/Arity),
    \+ send_modes(Send, _),
    (   send_definitions(Send, [])
    ->  Start \== own,
        \+ \+ answer(Send, Self, Message, _)
    ;   true
    ),
    link(Send, Self, Message, Link).

% All are compiled before any is added, so that no copy calls one that is missing.
make_copies(Sends) :-
    compile_copies(Sends, [], Copies),
    forall(member(_-Made, Copies), add_copy(Made)).

compile_copies([], Copies, Copies).
compile_copies([Send|Sends], Copies0, Copies) :-
    copy_name(Send, Name),
    (   ( copy(Name, _) ; memberchk(Name-_, Copies0) )
    ->  compile_copies(Sends, Copies0, Copies)
    ;   shape(Send, _, Code),
        findall(Compiled, copy_clause(Code, Send, Compiled), Clauses),
        findall(Wanted, noted(Clauses, wanted(Wanted)), More, Sends),
        compile_copies(More, [Name-made(Name, Send, Code, Clauses)|Copies0], Copies)
    ).

noted(Clauses, Note) :-
    member(Clause, Clauses),
    get_dict(notes, Clause, Notes),
    member(Note, Notes).

copy_clause(clauses(Class, Module, _), Send, Compiled) :-
    Send = send(Owner, _, _, Name/Arity),
    sources(Class, Module, Name/Arity, Sources),
    functor(Message, Name, Arity),
    method_goal(Class, Message, Self, Written),
    link(Send, Self, Message, link(_:Head, World, Place, Token)),
    (   member(Origin-source(_, _, Optimise, Source), Sources),
        clause_parts(Source, Written, Goals, Head, Goals, Clause0),
        Receiver = receiver(Self, World, Place, Token, oolong_copies:self_send(Owner)),
        compiled_clause(Module, _{origin:Class::Name, expanded:true, receiver:Receiver}, Clause0, Clause, Notes),
        clause_parts(Clause, _, Bodies, _, _, _),
        findall(wants(What), ( member(What-Used, [place-Place, token-Token]), occurs_in(Bodies, Used) ), All, Notes),
        Compiled = _{clause:Module:Clause, origin:Origin, optimise:Optimise, notes:All}
    ;   Sources = [Origin-source(_, _, _, (_ => _))|_],
        Compiled = _{clause:Module:(Head => oolong_copies:no_rule(Module:Written)), origin:Origin,
                     optimise:false, notes:[]}
    ).
copy_clause(Code, Send, _{clause:Module:(Head :- Body), origin:none, optimise:false, notes:Notes}) :-
    Send = send(_, _, _, Name/Arity),
    functor(Message, Name, Arity),
    link(Send, Self, Message, link(Module:Head, World, Place, Token)),
    (   Code = either(Sends)
    ->  maplist(alternative(Self, Message, link(_, World, Place, Token)), Sends, Goals),
        disjunction(Goals, Body),
        findall(wanted(Wanted), member(Wanted, Sends), Notes, [wants(place), wants(token)])
    ;   Code == forward,
        answer(Send, Self, Message, Body),
        Notes = []
    ).

alternative(Self, Message, link(_, World, Place, Token), Send, Goal) :-
    link(Send, Self, Message, link(Goal, World, Place, Token)).

occurs_in(Term, Variable) :-
    term_variables(Term, Variables),
    member(Other, Variables),
    Other == Variable,
    !.

:- public no_rule/1.

no_rule(Module:Head) :-
    functor(Head, Name, Arity),
    (   Module == user
    ->  throw(error(existence_error(matching_rule, Head), context(Name/Arity, _)))
    ;   throw(error(existence_error(matching_rule, Module:Head), context(Module:Name/Arity, _)))
    ).

add_copy(made(Name, Send, Code, Clauses)) :-
    forall(member(Compiled, Clauses), add_clause('oolong methods', Compiled)),
    Clauses = [First|_],
    get_dict(clause, First, Module:Clause),
    clause_parts(Clause, Head, _, _, _, _),
    functor(Head, _, Arity),
    (   Code = clauses(Class, _, _)
    ->  '$set_predicate_attribute'(Module:Head, hide_childs, false),
        '$set_predicate_attribute'(Module:Head, trace, true)
    ;   Send = send(_, From, _, _),
        arg(1, From, Class)
    ),
    findall(What, noted(Clauses, wants(What)), All),
    sort(All, Wants),
    add_static(oolong_copies:copy(Name, _{send:Send, class:Class, predicate:Module:Name/Arity, wants:Wants}),
               'oolong copies', none),
    get_flag('$oolong_copies', Epoch),
    add_static(oolong_copies:copied_in(Epoch, Name), 'oolong copies', none).

add_clause(File, Compiled) :-
    _{clause:Module:Clause, origin:Origin, optimise:Optimise, notes:Notes} :< Compiled,
    with_optimise(Optimise,
                  ( forall(member(Note, Notes), add_note(Note, Module, Origin)),
                    add_rule(Module, Clause, File, Origin)
                  )).

add_rule(Module, Clause, File, Origin) :-
    (   subsumes_term((_, _ => _), Clause)
    ->  Clause = (Head, Guard => Body),
        add_static(Module: ?=>(Head, (Guard, !, Body)), File, Origin)
    ;   add_static(Module:Clause, File, Origin)
    ).

add_note(auxiliary(Clause, Head, Goal), Module, Origin) :-
    \+ ( current_predicate(_, Module:Head), predicate_property(Module:Head, implementation_module(Module)) ),
    !,
    add_static(Module:Clause, 'oolong goals', Origin),
    '$set_predicate_attribute'(Module:Head, hide_childs, false),
    add_static(oolong_registry:written_goal(Head, Goal), 'oolong goals', none).
add_note(claimed(Predicate), Module, _) :-
    \+ claimed(Module, Predicate, Module),
    !,
    add_static(oolong_registry:claimed(Module, Predicate, Module), 'oolong goals', none).
add_note(_, _, _).

oolong_registry:retire_code :-
    get_flag('$oolong_copies', Epoch),
    \+ \+ copied_in(Epoch, _),
    apart(retire_copies(Epoch)).

% With no threads, a transaction would leave a wrapper half there.
retire_copies(Epoch) :-
    Next is Epoch+1,
    set_flag('$oolong_copies', Next),
    (   can_leave_transaction
    ->  outside_transaction(_, forall(copied_in(Epoch, Name), retire_copy(Name)))
    ;   true
    ).

retire_copy(Name) :-
    copy(Name, Copy),
    _{send:Send, predicate:Module:Name/Arity} :< Copy,
    Send = send(_, _, _, Selector/Given),
    length(Arguments, Given),
    functor(Head, Name, Arity),
    Head =.. [_|All],
    once(append(Arguments, [Self|_], All)),
    Message =.. [Selector|Arguments],
    resent(Send, Self, Message, Goal),
    '$wrap_predicate'(Module:Head, oolong, _, _, Goal),
    '$set_predicate_attribute'(Module:Head, trace, false).
