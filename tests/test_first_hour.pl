:- module(test_first_hour, []).
:- use_module(library(plunit)).
:- use_module(library(oolong)).
:- use_module(library(aggregate)).
:- use_module(library(filesex)).
:- use_module(support).

:- class(#kettle, [attributes([litres:integer=0, colour])]).
:- instance(#my_kettle, #kettle, []).
:- unit(#manual).
page(1).
:- end_unit.

#kettle :: fill(More) :- self <- getval(litres, Old), New is Old+More, self <- setval(litres, New).
#kettle :: report :- self <- (setval(litres, 1), getval(litres, L)), format(atom(_), "~w", [L]).

% Line has one message, and it has each of Parts.
told(Line, Kind, Parts) :-
    load_lines([Line], Messages),
    answers(K-L, member(message(K, L, _), Messages), [Kind-2]),
    Messages = [message(_, _, Text)],
    forall(member(Part, Parts), contains(Text, Part)).

% What a new process prints when it loads Lines from a file, and is then typed Input.
session(Lines, Input, Output) :-
    with_directory(Directory,
                   ( directory_file_path(Directory, 'first.pl', File),
                     write_text(File, [":- use_module(library(oolong))."|Lines]),
                     run_prolog(['--on-error=print', '--on-warning=print', 'first.pl'],
                                [cwd(Directory), input(Input)], Output)
                   )).

comment_of(Goal, Formal, Comment) :-
    catch(Goal, error(Formal, context(_, Comment)), true),
    nonvar(Comment).

frames(Output, Frames) :-
    split_string(Output, "\n", "", Lines),
    findall(Frame, ( member(Line, Lines), split_string(Line, "]", " ", [Start, Frame|_]),
                     sub_string(Start, 0, _, _, "ERROR: "), sub_string(Start, _, _, _, " [") ),
            Frames).

:- begin_tests(spellings).

test(symbols_that_run_together_are_told_apart) :-
    session([ ":- class(#a, [attributes([a:#'P'])]).", ":- class(#b, [attributes([x=#p])]).",
              ":- class(#c, [attributes([y,", "\tx:integer=-1])]).", "p :- \\+#a <- m.", "q('=#', a b)."
            ],
            "X=#p.\n", Output),
    forall(member(Part, ["first.pl:2:", "in it: : #", "first.pl:3:", "in it: = -", "first.pl:5:", "in it: \\+ #"]),
           contains(Output, Part)),
    aggregate_all(count, sub_string(Output, _, _, _, "Put a space"), Hints),
    aggregate_all(count, sub_string(Output, _, _, _, "Operator expected"), Others),
    answers(Hints-Others, true, [5-1]).
test(with_a_space_they_load) :-
    load_lines([":- class(#spaced, [attributes([a: #spaced, b= #my_kettle, c:integer= -1])])."], []).
test(a_name_without_its_mark,
     forall(member(Line, [ ":- class(point, []). #point :: m.", ":- instance(point, #kettle, []).",
                           ":- instance(#i, point, []).", ":- unit(point). :- end_unit.",
                           ":- class(#c, [extends(point)]).", ":- unit(#u, [extends([point])]). :- end_unit.",
                           "point :: m.", ":- class(\"point\", [])."
                         ]))) :-
    told(Line, error, ["write #point"]).
test(a_name_that_is_a_variable_has_one_message) :-
    Lines = [ ":- class(#Point, []).", ":- class(Point, []).", ":- instance(#Point, #Kettle, []).",
              ":- unit(#Point). :- end_unit.", ":- class(#c, [extends([#Point])]).", "#Point :: m.",
              ":- class(#d, [attributes([next: #Point])])."
            ],
    session(Lines, "", Output),
    aggregate_all(count, sub_string(Output, _, _, _, "Point is a variable: write #'Point'"), Count),
    length(Lines, Count),
    \+ sub_string(Output, _, _, _, "Singleton").
test(other_singletons_are_still_warned_of) :-
    session([":- class(#c, []).", "#c :: m(Lonely)."], "", Output),
    contains(Output, "Singleton variables: [Lonely]").
test(a_default_written_as_an_initialisation) :-
    told(":- class(#c, [attributes([x:=1])]).", error, ["write x = 1"]),
    told(":- class(#c, [attributes([x:integer:=1])]).", error, ["write x:integer = 1"]).
test(the_formal_terms_are_those_of_iso) :-
    raises(class(point, []), type_error(class, point)),
    raises(class(#_, []), instantiation_error),
    raises(class(_, []), instantiation_error),
    raises(class(#c, [attributes([x:=1])]), type_error(atom, x:=1)).

:- end_tests(spellings).

:- begin_tests(misplaced).

test(self_or_super_outside_a_method,
     forall(member(Line, [ "p :- self <- m.", "p :- once(super <<- m).", "p(S) :- self(S).",
                           "p --> { self <- m }.", "p(O) :- delegate(O, m).",
                           "p(O) :- make_object([m-all((_::m :- self <- n))], O)."
                         ]))) :-
    told(Line, warning, ["outside a method", "#Class :: Head"]).
test(self_as_an_argument) :-
    told("#kettle :: wrong :- send(self, fill(1)).", warning, ["self <- Message"]).
test(self_in_its_places) :-
    load_lines([ "p(O) :- O <- setmethod(m, all((_::m :- self <- fill(1)))).", "q(S) :- self(S).", "self(own).",
                 ":- unit(#placed).", "r :- self <- s, super <- r.", "s.", ":- end_unit."
               ], []).
test(a_message_as_a_head_is_left_out) :-
    load_text(headed, ["#kettle <- boil(X) :- X = 1.", "p(L) :- #my_kettle <- getval(litres, L)."],
              [message(error, 2, Text)]),
    contains(Text, "write #kettle :: boil(_)"),
    Module = headed,
    Module:p(0).
test(a_connective_as_a_head) :-
    told("a & b :- c.", warning, ["a clause for each side", "except([(&)/2])"]),
    told("R <- m :- atom(R).", warning, ["#Class :: Head", "except([(<-)/2])"]).
test(a_definition_as_a_message) :-
    told("p(X) :- #my_kettle :: fill(X).", warning, ["Receiver <- Message"]),
    told("p(K) :- K :: fill(1).", warning, ["Receiver <- Message"]),
    load_lines(["p(D, O) :- D -<> q(O).", "q(O) :- O :: m.", "r :- (#a :: m) -<> #a :: m."], []),
    session([], "#a :: m.\n", Output),
    contains(Output, "Receiver <- Message").
test(a_write_in_a_directive,
     forall(member(Line, [ ":- #my_kettle <- setval(litres, 1).", ":- #kettle <- new(_, []).",
                           ":- initialization(setval(#my_kettle, litres, 1)).", ":- #my_kettle <- fill(1).",
                           "set_up :- #my_kettle <- fill(1). :- set_up."
                         ]))) :-
    told(Line, warning, ["undone at once", "instance/3"]).
test(a_directive_may_use_what_it_writes) :-
    load_lines([ ":- #my_kettle <- (setval(litres, 1), getval(litres, 1)).", ":- #my_kettle <- report.",
                 ":- #kettle <- new(_, []), world_snapshot(_)."
               ], []).

:- end_tests(misplaced).

:- begin_tests(unknown_names).

test(an_attribute, forall(member(Message, [getval(liters, _), setval(liters, 1), getv(liters, _), delete(liters)]))) :-
    comment_of(#my_kettle <- Message, existence_error(attribute, liters), Comment),
    contains(Comment, "class #kettle: did you mean litres?").
test(one_with_no_near_name) :-
    comment_of(#kettle <- new(_, [weight := 1]), existence_error(attribute, weight), Comment),
    contains(Comment, "class #kettle, which has litres, colour").
test(one_in_a_method_at_load_time) :-
    told("#kettle :: shade(C) :- self <- getval(color, C).", warning, ["#kettle", "did you mean colour?"]).
test(a_method) :-
    make_object([move-all(_::move(_))], Object),
    forall(member((Receiver <- Message)-Part,
                  [ (#my_kettle <- fil(1))-"class #kettle: did you mean fill/1?",
                    (#my_kettle <- fill)-"did you mean fill/1?",
                    (#my_kettle <- getvla(litres, _))-"did you mean getval/2?",
                    (#my_kettle <- new(_, []))-"only the class itself",
                    (#kettle <- getval(litres, _))-"only its instances",
                    (#manual <- pgae(_))-"a unit: did you mean page/1?",
                    (Object <- mvoe(1))-"did you mean move/1?",
                    (Object <- paint)-"which has move/1"
                  ]),
           ( comment_of(Receiver <- Message, existence_error(method, _), Comment),
             contains(Comment, Part)
           )).
test(a_backtrace_starts_at_the_users_goal,
     forall(member(Query-First, [ "peek"-"peek at ", "#k <- spill"-"#kk::spill at ",
                                  "debug, set_prolog_flag(debug_on_error, false), peek"-"#k<-getval(",
                                  "world_load(missing, _)"-"world_load(missing,", "#k <- sum"-"_"
                                ]))) :-
    string_concat(Query, ".\n", Input),
    session([ ":- class(#kk, [attributes([n:integer])]).", ":- instance(#k, #kk, []).",
              "peek :- #k <- getval(m, _), nl.",
              "#kk :: spill :- self <- setval(n, a), nl.", "#kk :: sum :- _ is foo+1, nl."
            ],
            Input, Output),
    frames(Output, [Frame|_]),
    answers(Frame, string_concat(First, _, Frame), [Frame]).

:- end_tests(unknown_names).
