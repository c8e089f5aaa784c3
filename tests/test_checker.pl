:- module(test_checker, []).
:- use_module(library(plunit)).
:- use_module(library(oolong/types)).
:- use_module(library(filesex)).
:- use_module(library(readutil)).
:- use_module(support).
:- use_module('../examples/points', []).
:- use_module('../examples/numerals', []).
:- use_module('../examples/class_objects', []).
:- use_module('../bench/misspell', [slips_found/3]).

% The programs are text, since the checker reads this file too. In one, a line that must be
% reported ends in a comment: `% Kind-Culprit`.

prelude("\c
:- use_module(library(oolong)). :- use_module(library(oolong/types)). :- style_check(-singleton). \c
:- object_type(movable, [x(integer), move(+integer, -self)]). \c
:- class(#cup, [attributes([ml:nonneg=0, state:oneof([full, empty]), twin: #cup, held:object(movable)])]). \c
:- instance(#my_cup, #cup, []). #cup :: sip(Self) :- self(Self). \c
point(P) :- points:point(P).").

:- meta_predicate with_program(+, -, 0).

with_program(Lines, File, Goal) :-
    prelude(Prelude),
    format(string(First), ":- module(checked, []). ~w", [Prelude]),
    with_directory(Directory,
                   ( directory_file_path(Directory, 'checked.pl', File),
                     write_text(File, [First|Lines]),
                     call_cleanup(( with_flag(oolong_warnings, false, messages_of(load_files(File, []), Messages)),
                                    answers(Messages, true, [[]]),
                                    Goal
                                  ),
                                  unload_file(File))
                   )).

checks(Lines) :-
    findall(Line-Expected,
            ( nth1(N, Lines, Text), split_string(Text, "%", " ", [_, Comment]),
              term_string(Expected, Comment, [module(oolong_syntax)]), Line is N+1
            ),
            All),
    with_program(Lines, File, check_objects(Problems)),
    answers(Line-(Kind-Culprit), member(problem(Kind, Culprit, File:Line), Problems), All).

% Reports has the problems of each of Programs, which are lists of files.
reports(Programs, Reports) :-
    in_project('tests/checked_apart.pl', Driver),
    format(atom(Goal), "use_module(~q), print_problems_of(~q)", [Driver, Programs]),
    run_prolog(['-g', Goal, '-t', halt], [], Output),
    split_string(Output, "\n", "\n", Lines),
    (   same_length(Programs, Lines)
    ->  maplist(term_string, Reports, Lines)
    ;   throw(format("Not a line for each program:~n~w", [Output]))
    ).

has_no_problem(Programs) :-
    reports(Programs, Reports),
    answers(Problem, ( member(Problems, Reports), member(Problem, Problems) ), []).

:- begin_tests(finding).

test(a_moved_point_keeps_its_type) :-
    checks([ "good(C) :- point(P), ext(P, col, value(blue), Q), send(Q, move(1), M), send(M, col, C).",
             "bad(C) :-",
             "    point(P), send(P, move(1), M),",
             "    send(M, x, _),",
             "    send(M, col, C).  % no_method-col/1"
           ]).
test(numerals_and_classes_as_objects) :-
    checks([ "a :- numerals:numeral(9, N), send(N, pred, M), M <- (succ(_), is_zero(_)).",
             "b :- numerals:numeral(9, N), send(N, succ, M), M <- is_one(_).  % no_method-is_one/1",
             "c :- class_objects:employee_class(C), send(C, new(a, 1, _), E), E <- (salary(_), check(_)).",
             "d :- class_objects:person_class(C), send(C, new(a, 1), P), P <- check(_).  % no_method-check/1"
           ]).
test(labels) :-
    checks([ "a :- point(P), ext(P, x, value(1), _).  % has_label-x",
             "b :- point(P), over(P, y, value(1), _).  % no_label-y",
             "c(O) :- ext(O, y, value(1), P), ext(P, y, value(2), _).  % has_label-y",
             "d :- point(P), object_put(P, y, value(1), Q), over(Q, y, value(2), R), R <- y(_).",
             "e :- point(P), P <- move(1).  % no_method-move/1"
           ]).
test(attributes) :-
    checks([ "a :- #cup <- new(_, [mil := 1]).  % no_attribute-mil",
             "b :- getval(#my_cup, twin, T), setval(T, mil, 1).  % no_attribute-mil",
             "c :- #cup <- instance(C), C <- (getv(ml(_), _), getval(class, _), delete(ml(#cup))).",
             "#cup :: d :- self <- (getval(ml, _),",
             "    getval(mil, _)).  % no_attribute-mil",
             "e :- #cup <- getval(ml, _).  % no_method-getval/2",
             "#cup :: make(C) :- self <- new(C, []), C <- sipp(_).  % no_method-sipp/1"
           ]).
test(queries_and_derived_attributes) :-
    checks([ ":- class(#tray, [attributes([cup: #cup]), derived([load])]). #tray :: load(1).",
             "a :- #tray <- (describe, find(T, [load > 0, cup = C, descending(load)])),",
             "    T <- (why(load, _), attribute(cup, _), getval(load, _)), C <- (referrer(_, cup), sip(_)).",
             "b :- #tray <- find(_, [cup = _,", "    ascending(lod)]).  % no_attribute-lod",
             "c :- #cup <- find(_, [state = ful]).  % wrong_type-ful",
             "d :- #tray <- find(_, [cup = C]), C <- sipp(_).  % no_method-sipp/1",
             "e :- #cup <- new(_, _{state:\"full\", ml:null}), #cup <- new(_, _{mil:1}).  % no_attribute-mil",
             "f :- #my_cup <- referrer(_, cpu).  % no_attribute-cpu",
             "g :- world_batch(#my_cup <- why(load, _)).  % no_attribute-load"
           ]).
test(values) :-
    checks([ "a :- #my_cup <- setval(ml, lots).  % wrong_type-lots",
             "b :- X = -1, #cup <- new(_, [ml := X]).  % wrong_type- -1",
             "c :- #my_cup <- getval(state, ful).  % wrong_type-ful",
             "d :- #my_cup <- setval(twin, #cup).  % wrong_type- #cup",
             "e :- #cup <- new(C, []), C <- setval(held, C).  % wrong_type- #[#cup, _]",
             "f(X) :- point(P), #my_cup <- (setval(held, P), setval(ml, X), setval(twin, #my_cup)).",
             "g(N) :- #my_cup <- setval(ml, N+1).  % wrong_type-(_+1)"
           ]).
test(arguments) :-
    checks([ ":- class(#pen, [implements([movable])]). #pen :: x(0). #pen :: move(_, S) :- self(S).",
             "a :- #pen <- new(P, []), P <- move(far, _).  % wrong_type-far",
             "b :- #my_cup <- getval(held, H), H <- (move(1, M), anything),",
             "    M <- move(near, _).  % wrong_type-near",
             "c :- point(P), must_be(object(movable), P), send(P, move(1.5), _).  % wrong_type-1.5",
             "d :- must_be(object(movable), #my_cup).  % wrong_type- #my_cup"
           ]).
test(units_super_and_conditions) :-
    checks([ ":- unit(#tea). brew :- self <- steep, pour(#my_cup). steep. pour(C) :- C <- sip(_). :- end_unit.",
             ":- unit(#chai, [extends(#tea)]).",
             "brew :- super <- brew,",
             "    super <- spice.  % no_method-spice/0",
             "spice. :- end_unit.",
             "a :- #tea <- spice.  % no_method-spice/0",
             ":- class(#mug, [extends([#cup]), condition(self <- is_big)]).  % no_method-is_big/0",
             "b :- #my_cup <- #cup:gulp.  % no_method-gulp/0"
           ]).
test(a_call_is_blamed_for_the_object_that_it_passes) :-
    checks([ "colour(P, C) :- send(P, col, C).",
             "a :- point(P), ext(P, col, value(red), Q), colour(Q, _).",
             "b :- point(P),",
             "    colour(P, _).  % no_method-col/1",
             "c :- b.",
             "shade(P, C) :- colour(P, C).", "shade(_, none).",
             "d :- point(P), shade(P, _)."
           ]).
test(but_a_name_that_nothing_has_is_blamed_where_it_is_written) :-
    checks([ "act(C) :- ( C <- sip(_)",
             "    ; C <- sipp(_) ).  % no_method-sipp/1",
             "a :- act(#my_cup).",
             "b(O) :- make_object([f-value(1), g-all((S::g(X) :-",
             "    S <- ff(X)))], O).  % no_method-ff/1"
           ]).
test(and_so_is_a_value_that_nothing_takes) :-
    checks([ "make(Class, O) :- Class <- new(O, [ml := lots]).  % wrong_type-lots",
             "a :- make(#cup, _).", "b :- make(#cup, _)."
           ]),
    checks([ ":- class(#jug, [attributes([ml:atom])]).", "make(Class, O) :- Class <- new(O, [ml := lots]).",
             "a :- make(#jug, _).", "b :- make(#cup, _).  % wrong_type-lots"
           ]).
test(objects_are_followed_through_terms_and_closures) :-
    checks([ "cups(0, []). cups(N, [N-C|Cs]) :- #cup <- new(C, []), M is N-1, cups(M, Cs).",
             "a :- cups(3, Cs), reverse(Cs, Rs), forall(member(_-C, Rs), C <- a).  % no_method-a/0",
             "b :- findall(C, #cup <- instance(C), Cs), maplist([X]>>(X <- b), Cs).  % no_method-b/0",
             "c :- world_at(0, #my_cup <- sip(S)), once(S <- c).  % no_method-c/0",
             "d --> [x], { point(P), P <- d }.  % no_method-d/0",
             "e(X), X > 0 => #my_cup <- e.  % no_method-e/0"
           ]).
test(and_through_rules_with_single_sided_unification) :-
    checks([ "thing(cup, T) => T = #my_cup.", "thing(N, T), integer(N) => point(T).",
             "#cup :: mate(N, T), N > 0 => thing(N, T).", "#cup :: mate(_, T) => self(T).",
             "a(K) :- thing(K, T), T <- sip(_).", "b(K) :- #my_cup <- mate(K, T), T <- x(_).",
             "c(K) :- #my_cup <- mate(K, T), T <- y(_).  % no_method-y/1"
           ]).
test(the_same_with_no_compiler) :-
    with_flag(oolong_expansion, false,
              checks([ "#cup :: a :- self <- b.  % no_method-b/0",
                       "c :- point(P), send(P, col, _).  % no_method-col/1"
                     ])).
test(check_prints_each_with_its_cure) :-
    with_directory(Directory,
                   ( directory_file_path(Directory, 'checked.pl', File),
                     write_text(File, [ ":- use_module(library(oolong)). :- class(#cup, []). #cup :: sip(_).",
                                        "a :- #cup <- spi(_).", "b :- #cup <- display.", "#cup :: fill :- super <- fill."
                                      ]),
                     run_prolog(['--on-warning=print', '-g', check, '-t', halt, File], [], Output)
                   )),
    contains(Output, "checked.pl:2: No method spi/1 is found in the class #cup: did you mean sip/1?"),
    contains(Output, "checked.pl:3: No method display/0 is found in the class #cup: only its instances answer that"),
    contains(Output, "checked.pl:4: No method fill/0 is found in the class #cup, which has one, but not where").

:- end_tests(finding).

:- begin_tests(passing).

test(a_method_that_only_heirs_define) :-
    checks([ "#cup :: a :- self <- (wash, getval(handle, _)).",
             ":- class(#mug, [extends([#cup]), attributes([handle])]). #mug :: wash.",
             "b :- #my_cup <- getval(twin, T), T <- wash.",
             "c :- #my_cup <- wash.  % no_method-wash/0"
           ]).
test(one_that_setmethod_may_add) :-
    checks([ "a :- #my_cup <- wash.", "teach(C) :- lesson(M), C <- M.", "lesson(setmethod(wash, all(_::wash))).",
             "b :- #my_cup <- dry.  % no_method-dry/0"
           ]),
    checks(["a :- #my_cup <- wash.", "teach(C, Label, Definition) :- C <- setmethod(Label, Definition)."]).
test(a_receiver_that_classification_may_move) :-
    checks([ ":- class(#big, [extends([#cup, #heavy]), attributes([lid]), condition(true)]). #big :: gulp.",
             ":- class(#heavy, []). #heavy :: drop.", ":- class(#tiny, [extends([#cup])]). #tiny :: lose.",
             "a :- #cup <- new(C, []), C <- (gulp, drop, getval(lid, _)).",
             "b :- #cup <- new(C, []), C <- lose.  % no_method-lose/0"
           ]).
test(an_object_of_unknown_origin) :-
    checks([ ":- dynamic kept/1. kept(#my_cup).", ":- assumable(lent/1). lent(#my_cup).",
             "a(O) :- O <- (anything, getval(nothing, _)), over(O, y, value(1), P), P <- z.",
             "b :- kept(O), O <- anything.", "c :- lent(O), O <- anything.",
             "d :- #my_cup <- getval(state, O), O <- anything.", "e :- #undeclared <- anything.",
             "f(L) :- point(P), ext(P, L, value(1), Q), Q <- anything(_)."
           ]).
test(a_send_that_is_a_test) :-
    checks([ "a :- point(P), \\+ send(P, col, _), ignore(send(P, hook)), findall(C, send(P, col, C), []).",
             "b(C) :- point(P), ( send(P, col, _) -> P <- col(C) ; C = none ).",
             "c :- point(P), send(P, col, _), !. c.",
             "is_red(P) :- send(P, col, red).", "d :- point(P), include(is_red, [P], _), \\+ is_red(P).",
             "e :- point(P), ( object_has_type(P, movable), \\+ ext(P, x, value(1), _) -> true ; true ).",
             "f :- point(P), \\+ P <- col(_).  % no_method-col/1"
           ]).
test(a_call_that_is_a_test_though_it_holds_a_goal_that_raises) :-
    checks([ "colour(P) :- catch(P <- col(_), error(_, _), fail).",
             "red(P) :- is_object(P), P <- col(red).",
             "a :- point(P), ext(P, col, value(red), _), \\+ colour(P), include(red, [#my_cup], _).",
             "b :- red(#my_cup).  % no_method-col/1"
           ]).
test(a_branch_that_is_chosen_by_asking_about_the_object) :-
    checks([ ":- class(#mug, [extends([#cup])]). #mug :: wash.",
             "a :- ( #my_cup <- getval(class, #mug) -> #my_cup <- wash ; true ).",
             "a :- #my_cup <- ( getval(class, #mug) -> wash ; true ).",
             "b :- #cup <- new(C, []), ( is_of_type(#mug, C) -> C <- wash ; true ).",
             "c(Q) :- point(P), ( send(P, x, _) -> Q = P ; ext(P, x, value(0), Q) ).",
             "d :- #my_cup <- sip(C), is_object(C), !, C <- wash. d.",
             "e :- ( is_of_type(#cup, #my_cup) -> #my_cup <- wahs ; true ).  % no_method-wahs/0",
             "f :- ( #my_cup <- getval(ml, 0) -> #my_cup <- wash ; true ).  % no_method-wash/0",
             "g :- ( is_of_type(#cup, #my_cup) -> #my_cup <- setval(ml, a) ; true ).  % wrong_type-a"
           ]).
test(a_value_that_a_test_keeps_out) :-
    checks([ "setting(none).",
             "a :- setting(S), ( S == none -> true ; #my_cup <- (setval(ml, S), getval(S, _)) ).",
             "b :- setting(S), integer(S), #my_cup <- setval(ml, S).",
             "c :- setting(S), \\+ S = none, #my_cup <- setval(ml, S).",
             "d :- setting(S), #my_cup <- setval(ml, S).  % wrong_type-none"
           ]).
test(a_list_with_another_tail) :-
    checks(["a :- point(P), append([x], end, [_|T]), ( T == end -> O = #my_cup ; O = P ), O <- display."]).
test(what_a_closure_or_a_built_goal_may_add,
     forall(member(Lines,
                   [ ["a :- M =.. [setmethod, wash, all(_::wash)], #my_cup <- M, #my_cup <- wash."],
                     ["a(P) :- make_object([f-all((S::f :- S <- g(_)))], O), call(ext(O, g), value(1), P)."],
                     [ ":- class(#mixin, []). #mixin :: drain :- self <- setval(ml, 0).",
                       "#cup :: a :- maplist(delegate(#mixin), [drain])."
                     ],
                     [":- unit(#notes). a :- maplist(assertz, [seen]). :- end_unit. b :- #notes <- (a, seen)."],
                     [":- unit(#notes). a :- assertz(seen, _), dynamic(lost/0). :- end_unit.",
                      "b :- #notes <- (a, seen, \\+ lost).", "c :- #notes <- found.  % no_method-found/0"
                     ],
                     [ ":- unit(#pad). a :- self <- jotted(_). :- end_unit.",
                       ":- unit(#diary, [extends(#pad)]). :- maplist(assertz, [jotted(1)]). :- end_unit."
                     ]
                   ]))) :-
    checks(Lines).
test(an_error_that_is_expected) :-
    checks([ "a :- catch(#my_cup <- gulp, error(_, _), true).",
             ":- meta_predicate expect(0). expect(G) :- catch(G, _, true).", "b :- expect(#my_cup <- gulp).",
             "c :- catch(#my_cup <- gulp, stop, true).  % no_method-gulp/0"
           ]).
test(a_receiver_that_is_one_of_several) :-
    checks([ "thing(#my_cup). thing(P) :- point(P). thing(none).",
             "a :- thing(T), T <- x(_).", "b :- thing(T), T <- sip(_).",
             "d :- point(P), ( #cup <- instance(P) -> P <- sip(_) ; P <- x(_) ).",
             "c :- thing(T), T <- y(_).  % no_method-y/1"
           ]).
test(a_method_that_is_lent) :-
    checks([ ":- class(#mixin, []). #mixin :: drain :- self <- setval(ml, 0).",
             "#cup :: a :- delegate(#mixin, drain).",
             "#mixin :: keep :- self <- setval(ml, 1).  % no_attribute-ml"
           ]).
test(what_the_program_changes_as_it_runs) :-
    checks([ ":- unit(#notes). note(X) :- assertz(seen(X)). :- end_unit.", "a :- #notes <- seen(_).",
             "b :- S = box(#my_cup), point(P), setarg(1, S, P), S = box(O), O <- x(_).",
             "c :- plug_in(washing), #my_cup <- wash.", "plug_in(File) :- once(consult(File))."
           ]),
    checks([ "#cup :: a :- self <- getval(extra, _).",
             "b(Name) :- class(Name, [extends([#cup]), attributes([extra])])."
           ]).
test(a_class_that_overrides_a_built_in_message) :-
    checks([ ":- class(#bag, []). #bag :: getval(_, 0). #bag :: newObject(P, _) :- point(P).",
             "#bag :: a :- self <- getval(anything, _).", "b :- #bag <- new(P, [any := 1]), P <- x(_)."
           ]).
test(recursion_ends) :-
    checks([ "wrap(O, O). wrap(O, W) :- make_object([in-value(O)], P), wrap(P, W).",
             "odd(O, R) :- even(f(O), R). even(O, O). even(O, [R]) :- odd([O], R).",
             "a :- wrap(#my_cup, W), W <- (sip(I) ; in(I)), odd(I, _).",
             "c(M, G) :- phrase(M:G, []), phrase((c, M:G), []).",
             "b :- make_object([next-value(O)], O), O <- next(N), N <- next(_),",
             "    O <- last(_).  % no_method-last/1"
           ]).

:- end_tests(passing).

page_program(Page, Lines) :-
    read_file_to_string(Page, Text, [encoding(utf8)]),
    atomic_list_concat([_|Parts], '```prolog\n', Text),
    findall(Block,
            ( member(Part, Parts), atomic_list_concat([Block|_], '```', Part), \+ sub_atom(Block, 0, _, _, '?- ') ),
            Lines).

page_file(Directory, File) :-
    member(Pattern, ['README.md', 'docs/*.md']),
    project_files(Pattern, Pages),
    member(Page, Pages),
    page_program(Page, [First|Rest]),
    file_base_name(Page, Base),
    format(atom(File), '~w/~w.pl', [Directory, Base]),
    write_text(File, [":- use_module(library(oolong)).", First|Rest]).

suspect(Reports, File) :-
    member(Problems, Reports),
    member(problem(_, _, File:_), Problems).

project_files(Pattern, Files) :-
    in_project(Pattern, Path),
    expand_file_name(Path, Files).

:- begin_tests(the_project, [condition(\+ current_prolog_flag(optimise, true))]).

test(no_example_or_benchmark_has_a_problem) :-
    maplist(project_files, ['examples/*.pl', 'bench/whole/*.pl'], Programs),
    has_no_problem(Programs).
% A few at a time, since what any loaded file may do makes the checker less sure of the rest.
% Files may use one name for different classes, so what is reported is checked again alone.
test(nor_has_a_test) :-
    project_files('tests/test_*.pl', All),
    findall(Files, ( between(0, 3, Group), findall(File, ( nth0(N, All, File), N mod 4 =:= Group ), Files) ), Programs),
    reports(Programs, Reports),
    (   setof([Suspect], suspect(Reports, Suspect), Suspects)
    ->  has_no_problem(Suspects)
    ;   true
    ).
test(nor_has_a_page_but_for_the_line_that_shows_one) :-
    with_directory(Directory,
                   ( findall([File], page_file(Directory, File), Programs),
                     reports(Programs, Reports)
                   )),
    answers(Page-Kind-Culprit,
            ( member(Problems, Reports), member(problem(Kind, Culprit, File:_), Problems), file_base_name(File, Page) ),
            ['types.md.pl'-no_method-col/1]).
test(each_misspelling_in_the_jugs_is_found, Missed == []) :-
    in_project('examples/jugs.pl', File),
    slips_found(File, [_|_], Missed).

:- end_tests(the_project).
