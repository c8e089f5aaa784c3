:- module(test_types, []).
:- use_module(library(plunit)).
:- use_module(library(oolong)).
:- use_module(library(oolong/types)).
:- use_module(library(filesex)).
:- use_module(support).
:- use_module('../examples/class_objects').
:- use_module('../examples/numerals').
:- use_module('../examples/points').
:- use_module('../examples/typed_points').

:- object_type(numeral, [is_zero(boolean), pred(self), succ(-self)]).
:- object_type(person, [name(atom), salary(number)]).
:- object_type(employee, [object(person), manager(object(person)), check(-oneof([ok, suspect]))]).
:- object_type(person_class, [new(+atom, +number, -object(person))]).
:- object_type(employee_class, [new(+atom, +number, +object(person), -object(employee))]).
:- object_type(tree, [size(nonneg), kids(list(self))]).
:- object_type(ring, [next(self)]).
:- object_type(owned, [owner(#'Sprite')]).
:- object_type(stateful, [getval(+atom, -any), display]).

:- class(#linked, [attributes([next:object(stateful)= #first_link])]).
:- instance(#first_link, #linked, []).

:- unit(#origin, [implements([point])]).
x(0).
move(_, #origin).
:- end_unit.

% Lines give one message, an error at line N of them, and what follows still loads.
one_error(Lines, N, Part) :-
    gensym(typed, Module),
    append([":- use_module(library(oolong/types))."|Lines], ["loaded."], All),
    load_text(Module, All, Messages),
    Line is N+2,
    answers(Kind-At, member(message(Kind, At, _), Messages), [error-Line]),
    Messages = [message(_, _, Text)],
    contains(Text, Part),
    call(Module:loaded).

doubled(_, Kid, Tree) :-
    make_object([size-value(1), kids-value([Kid, Kid])], Tree).

:- begin_tests(having_a_type).

test(the_papers_point_has_the_papers_type) :-
    point(Point),
    is_det(object_has_type(Point, point)),
    \+ object_has_type(Point, coloured),
    make_cpt(Point, blue, Coloured),
    object_has_type(Coloured, coloured),
    object_has_type(Coloured, point).
test(a_method_must_have_the_arity_and_a_field_the_type) :-
    point(Point),
    make_2dpt(Point, 1, Planar),
    \+ object_has_type(Planar, point),
    make_cpt(Point, 7, Numbered),
    \+ object_has_type(Numbered, coloured).
test(numerals_have_a_recursive_type) :-
    forall(member(N, [0, 1, 5000]), ( numeral(N, Numeral), object_has_type(Numeral, numeral) )),
    numeral(0, Zero),
    over(Zero, pred, value(none), Broken),
    send(Broken, succ, One),
    \+ object_has_type(One, numeral).
test(classes_as_objects_have_types) :-
    person_class(People),
    employee_class(Employees),
    send(People, new(boss, 5000), Boss),
    send(Employees, new(clerk, 4500, Boss), Clerk),
    answers(Type, ( member(Object, [People, Employees, Boss, Clerk]),
                    member(Type, [person_class, employee_class, person, employee]),
                    object_has_type(Object, Type)
                  ),
            [person_class, employee_class, person, person, employee]),
    send(Employees, new(stray, 1, People), Stray),
    \+ object_has_type(Stray, employee).
test(so_have_instances_and_units) :-
    sprite(0, Sprite),
    object_has_type(Sprite, point),
    object_has_type(Sprite, stateful),
    object_has_type(#origin, point),
    \+ object_has_type(Sprite, coloured),
    \+ \+ ( Sprite <- setmethod(col, value(red)), object_has_type(Sprite, coloured) ),
    \+ ( Sprite <- setmethod(col, value(7)), object_has_type(Sprite, coloured) ),
    make_object([owner-value(Sprite)], Owned),
    object_has_type(Owned, owned),
    Sprite <- deactivate,
    \+ object_has_type(Sprite, point).
test(nothing_else_has, forall(member(Term, [_, 3, point, f(_), #_, #nobody, #'Sprite', #[#'Sprite', 99999]]))) :-
    \+ object_has_type(Term, point).
test(no_method_runs_and_nothing_is_bound) :-
    make_object([x-value(X), move-all((_::move(_, _) :- throw(ran)))], Object),
    object_has_type(Object, point),
    \+ attvar(X).
test(cyclic_and_shared_objects_end) :-
    make_object([next-value(Second)], First),
    make_object([next-value(First)], Second),
    object_has_type(First, ring),
    send(First, next, Next),
    Next == Second,
    make_object([size-value(0), kids-value([])], Leaf),
    numlist(1, 200, Levels),
    foldl(doubled, Levels, Leaf, Tree),
    object_has_type(Tree, tree),
    sprite(0, Sprite),
    Sprite <- setmethod(next, value(Sprite)),
    object_has_type(Sprite, ring).
test(an_unknown_type_is_an_error) :-
    raises(object_has_type(#origin, pointt), existence_error(type, object(pointt))),
    raises(object_has_type(#origin, _), instantiation_error),
    raises(must_be(object(pointt), #origin), existence_error(type, object(pointt))).

:- end_tests(having_a_type).

:- begin_tests(as_a_type).

test(must_be_says_what_is_missing) :-
    slider(0, Slider),
    is_det(must_be(object(point), Slider)),
    is_of_type(list(object(point)), [Slider, #origin]),
    catch(must_be(object(coloured), Slider), Error, true),
    subsumes_term(error(type_error(object(coloured), Slider), _), Error),
    text_of(Error, Text),
    contains(Text, "it has no method col/1").
test(on_a_variable_it_waits) :-
    must_be(object(point), Point),
    copy_term(Point, Copy, [Goal]),
    Goal == oolong:typed(Copy, object(point)),
    raises(Point = 3, type_error(object(point), 3)),
    slider(0, Point).
test(and_so_it_does_in_a_field) :-
    make_object([size-value(Size), kids-value([Kid|More])], Inner),
    make_object([size-value(1), kids-value([Inner])], Outer),
    must_be(object(tree), Outer),
    raises(Size = -1, type_error(nonneg, -1)),
    raises(Kid = leaf, type_error(object(tree), leaf)),
    raises(More = [leaf], type_error(object(tree), leaf)),
    Kid = Outer.
test(an_attribute_takes_what_has_the_type) :-
    canvas(Cursor, Canvas),
    raises(Cursor = #first_link, type_error(object(point), #first_link)),
    answers(X, ( ( slider(4, Cursor) ; sprite(7, Cursor) ), nudge(Canvas, X) ), [5, 8]),
    raises(canvas(pointer, _), type_error(object(point), pointer)).
test(a_default_may_be_an_instance_of_the_class_itself) :-
    #first_link <- getval(next, #first_link).
test(a_waiting_type_is_saved_with_the_world) :-
    with_directory(Directory,
                   ( directory_file_path(Directory, world, File),
                     canvas(_, Canvas),
                     world_snapshot(Snapshot),
                     world_save(File, Snapshot),
                     world_load(File, Loaded),
                     world_restore(Loaded),
                     Canvas <- getval(cursor, Cursor),
                     raises(Cursor = 3, type_error(object(point), 3))
                   )).
test(a_moved_coloured_point_has_its_colour, Colour == blue) :-
    colour_after_move(Colour).

text_of(Error, Text) :-
    messages_of(print_message(error, Error), [message(_, _, Text)]).

:- end_tests(as_a_type).

:- begin_tests(declaring_types).

test(an_unknown_type_is_one_error) :-
    one_error(["fact.", ":- object_type(t1, [x(intger)]).", ":- object_type(t2, [object(t1)])."], 2, "intger"),
    one_error([":- object_type(t3, [x(list(object(nowhere)))])."], 1, "nowhere"),
    one_error([":- object_type(t4, [x(+ #nowhere)])."], 1, "#nowhere"),
    one_error([ ":- object_type(t5, [object(nowhere)]).", ":- object_type(t6, [object(t5)]).",
                ":- class(#has_t6, [implements([t6]), attributes([a:object(t6)])])."
              ], 1, "nowhere"),
    one_error([":- class(#has_unknown, [attributes([a:object(nowhere)])])."], 1, "nowhere"),
    one_error([":- class(#is_unknown, [implements([nowhere])])."], 1, "nowhere").
test(a_malformed_one_too,
     forall(member(Members-Part, [ "x"-"list", "[3]"-"callable", "[x/1]"-"move(+integer, -self)", "[x(_)]"-"instantiated",
                                   "[x(3)]"-"callable", "[x(atom), x(integer)]"-"x/1 is given twice",
                                   "[object(f(x))]"-"atom", "[x(oneof(a))]"-"list", "[x(list(between(a, 9)))]"-"a/0"
                                 ]))) :-
    gensym(bad, Name),
    format(string(Type), ":- object_type(~w, ~w).", [Name, Members]),
    format(string(Class), ":- class(#~w, [implements([~w]), attributes([a:object(~w)])]).", [Name, Name, Name]),
    one_error([Type, Class], 1, Part),
    raises(object_has_type(#origin, Name), _).
test(and_a_malformed_name_or_option) :-
    one_error([":- object_type(#t, [])."], 1, "atom"),
    one_error([":- class(#oddly, [implements([3])])."], 1, "implements").
test(and_a_cycle_of_inclusions) :-
    one_error([":- object_type(hen, [object(egg)]).", ":- object_type(egg, [object(hen)])."], 2,
              "egg includes hen includes egg").
test(a_missing_method_is_an_error_at_the_declaration) :-
    one_error(["fact.", ":- class(#still, [implements([coloured])]).", "#still :: x(0)."], 2,
              "Unknown method move/2 (it implements coloured, and lacks col/1 too)"),
    one_error([":- unit(#still_unit, [implements([point])]).", "x(0).", "move(_).", ":- end_unit."], 1, "move/2").
test(a_method_may_be_inherited_and_a_type_declared_later) :-
    load_lines([ ":- use_module(library(oolong/types)).",
                 ":- class(#painted, [extends([#'Sprite']), implements([later])]).", "#painted :: col(red).",
                 ":- object_type(later, [object(coloured), mate(object(latest))]).",
                 ":- object_type(latest, [mate(object(later))]).", "#painted :: mate(_)."
               ], []).
test(a_reload_replaces_a_type) :-
    Import = ":- use_module(library(oolong/types)).",
    load_text(retyped, [Import, ":- object_type(changing, [x(any)])."], []),
    object_has_type(#origin, changing),
    load_text(retyped, [Import, ":- object_type(changing, [y(any)])."], []),
    \+ object_has_type(#origin, changing),
    load_text(retyped, [], []),
    raises(object_has_type(#origin, changing), existence_error(type, _)).
test(a_type_may_be_declared_at_run_time) :-
    object_type(made, [x(any)]),
    raises(object_type(made, [x(intger)]), existence_error(type, intger)),
    object_has_type(#origin, made),
    object_type(made, [y(any)]),
    \+ is_of_type(object(made), #origin),
    raises(class(#made_class, [implements([made])]), existence_error(method, y/1)).
test(types_survive_qcompile_and_a_saved_state, condition(\+ current_prolog_flag(optimise, true))) :-
    with_directory(Directory,
                   ( directory_file_path(Directory, 'kept.pl', File),
                     write_text(File, [ ":- use_module(library(oolong)).", ":- use_module(library(oolong/types)).",
                                        ":- object_type(t, [x(integer)]).",
                                        "main :- make_object([x-value(1)], O), must_be(object(t), O),",
                                        "    check_objects([problem(Kind, _, _)]), print(Kind).",
                                        "wrong :- make_object([], O), must_be(object(t), O)."
                                      ]),
                     run_prolog(['-g', 'qcompile(kept), qsave_program(state, [goal(main), toplevel(halt)])', '-t', halt],
                                [cwd(Directory)], _),
                     run_prolog(['-g', 'load_files(\'kept.qlf\')', '-g', main, '-t', halt], [cwd(Directory)], "wrong_type"),
                     current_prolog_flag(executable, Prolog),
                     run_program(Prolog, ['-x', state], [cwd(Directory)], Status, Output),
                     answers(Status-Output, true, [exit(0)-"wrong_type"])
                   )).

:- end_tests(declaring_types).
