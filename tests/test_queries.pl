:- module(test_queries, []).
:- use_module(library(plunit)).
:- use_module(library(oolong)).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(pairs)).
:- use_module(library(random)).
:- use_module(library(yall)).
:- use_module(support).
:- if(exists_source(library(json))).
:- use_module(library(json)).
:- elif(exists_source(library(http/json))).
:- use_module(library(http/json)).
:- endif.

:- class(#customer, [attributes([name:atom=nobody, tags:list(atom)=[], rate:float=1.0, note])]).
:- class(#order, [attributes([status:oneof([open, paid])=open, total=0, client: #customer])]).
:- class(#rush, [extends(#order), attributes([fee:integer=5]), derived([due])]).
:- class(#masked, [extends(#order)]).
:- class(#desk, [attributes([size=0])]).
:- instance(#second_desk, #desk, [size := 2]).
:- instance(#first_desk, #desk, [size := 1]).
:- class(#own_finder, []).

#order :: pay :- self <- setval(status, paid).
#order :: urgent(false).
#rush :: urgent(true).
#rush :: due(Due) :- self <- (getval(total, Total), getval(fee, Fee)), Due is Total+Fee.
#masked :: getval(total, Total) :- !, Total = 1000.
#masked :: getval(Attribute, Value) :- super <- getval(Attribute, Value).
#own_finder :: find(mine, _).

:- unit(#base_unit).
greet(hello).
:- end_unit.
:- unit(#heir_unit, [extends(#base_unit)]).
:- end_unit.

orders(Totals, Orders) :-
    maplist([Total, Order]>>(#order <- new(Order, [total := Total])), Totals, Orders).

found(Conditions, Orders) :-
    answers(O, #order <- find(O, Conditions), Orders).

inferences(Goal, Count) :-
    statistics(inferences, Before),
    once(Goal),
    statistics(inferences, After),
    Count is After-Before.

best_open(Client, Order) :-
    #order <- find(Order, [status = open, client = Client, descending(total)]).

scanned_best_open(Client, Orders) :-
    findall(Total-O, ( #order <- instance(O), O <- (getval(total, Total), getval(status, open), getval(client, Client)) ),
            Pairs),
    sort(1, @>=, Pairs, Sorted),
    pairs_values(Sorted, Orders).

% Each step pays the best open order, and then perhaps changes another one.
trade(Clients, Orders, Step) :-
    Clients = [Client|_],
    scanned_best_open(Client, Expected),
    answers(O, best_open(Client, O), Expected),
    forall(Expected = [Best|_], answers(O, once(best_open(Client, O)), [Best])),
    ( Expected = [First|_] -> First <- pay ; true ),
    random_member(Order, Orders),
    random_member(Other, Clients),
    random_member(Change, [ setval(status, open), setval(status, _), delete(status), setval(client, Other),
                            delete(client), setval(total, Step), getval(client, Other), getval(status, paid)
                          ]),
    ignore(Order <- Change).

:- begin_tests(find).

test(answers_come_oldest_first_or_in_the_order_asked) :-
    orders([30, 10, 20, 10, none], [A, B, C, D, E]),
    C <- pay,
    found([status = open], [A, B, D, E]),
    found([total >= 10, total < 30], [B, C, D]),
    found([total > 2*5], [A, C]),
    found([ascending(total)], [B, D, C, A, E]),
    found([descending(total), total =< 20.0], [C, B, D]),
    found([descending(status), descending(total)], [C, E, A, B, D]),
    found([total(#order) = 10], [B, D]),
    found([total = 10.0], []).
test(any_values_come_in_the_standard_order) :-
    Big is 1<<70,
    Plain = [b, "b", 2, f(2), 1.5, a, [], g(a, 1), f(1), 2.0, "a", [1], 'é', -3, f(a), ab],
    forall(member(Values, [Plain, [Big, 1r3|Plain]]),
           ( orders(Values, _),
             msort(Values, Up),
             reverse(Up, Down),
             answers(V, #order <- find(_, [ascending(total), total = V]), Up),
             answers(V, #order <- find(_, [descending(total), total = V]), Down),
             forall(member(V, Values), answers(x, #order <- find(_, [total = V]), [x]))
           )).
test(a_value_matches_before_and_after_it_is_bound) :-
    orders([X, f(Y), 7], [A, B, C]),
    found([total = 7], [A, C]),
    found([total = f(1)], [A, B]),
    found([total > 0], [C]),
    \+ \+ ( X = 9, Y = 2, found([total = f(1)], []), found([total > 0], [A, C]) ),
    once(#order <- find(_, [total = 3, total > 2])),
    X == 3.
test(a_bound_may_come_from_an_earlier_condition) :-
    #rush <- (new(_, [total := 9]), new(Small, [total := 1])),
    found([total = 1], [Small]),
    answers(O, #rush <- find(O, [fee = Fee, total < Fee]), [Small]).
test(derived_attributes_and_overrides_are_read_by_message) :-
    #rush <- new(Rush, [total := 1]),
    #masked <- new(Masked, []),
    answers(O, #rush <- find(O, [due = 6]), [Rush]),
    found([total = 1000], [Masked]),
    found([descending(total)], [Masked, Rush]),
    found([class = #rush], [Rush]),
    #own_finder <- find(mine, []).
test(named_instances_come_first_as_they_were_declared) :-
    #desk <- new(Third, [size := 1]),
    #first_desk <- setval(size, 2),
    answers(D, #desk <- find(D, []), [#second_desk, #first_desk, Third]),
    answers(D, #desk <- find(D, [ascending(size)]), [Third, #second_desk, #first_desk]).
test(the_past_has_its_own_answers) :-
    orders([2, 1], [A, B]),
    world_date(Then),
    A <- setval(total, 0),
    B <- deactivate,
    found([ascending(total)], [A]),
    world_at(Then, found([ascending(total)], [B, A])).
test(changes_between_answers_are_undone_before_the_next) :-
    numlist(1, 100, Totals),
    orders(Totals, Orders),
    answers(O, ( #order <- find(O, [status = open]), O <- pay, orders([0], _) ), Orders).
test(one_answer_leaves_no_choice) :-
    orders([1, 2], [_, B]),
    is_det(#order <- find(Found, [total = 2])),
    Found == B,
    is_det(#order <- find(B, [total = 2])).
test(values_that_were_bound_late_stop_being_scanned) :-
    length(Totals, 2000),
    orders(Totals, _),
    numlist(1, 2000, Totals),
    foldl([N, _, Count]>>inferences(#order <- find(_, [total = N]), Count), Totals, 0, Last),
    Last < 50.
test(an_order_among_equal_values_stays_right_as_the_others_pile_up) :-
    set_random(seed(1)),
    #customer <- (new(A, []), new(B, [])),
    numlist(1, 100, Steps),
    orders(Steps, Orders),
    maplist({A}/[Order]>>(Order <- setval(client, A)), Orders),
    world_snapshot(Start),
    forall(between(1, 2, _), maplist(trade([A, B], Orders), Steps)),
    maplist(trade([A, B], Orders), Steps),
    world_restore(Start),
    maplist(trade([A, B], Orders), Steps).
test(a_faulty_condition_is_named_though_there_is_no_instance) :-
    raises(#order <- find(_, [totl = 1]), existence_error(attribute, totl)),
    raises(#order <- find(_, [ascending(totl)]), existence_error(attribute, totl)),
    raises(#order <- find(_, [total \= 1]), domain_error(find_condition, total \= 1)),
    raises(#order <- find(_, [total > many]), type_error(evaluable, many/0)),
    raises(#order <- find(_, [3 = 1]), type_error(attribute, 3)),
    raises(#order <- find(_, [_ = 1]), instantiation_error),
    raises(#order <- find(_, [total = 1|_]), instantiation_error),
    raises(#order <- find(_, total), type_error(list, total)).

:- end_tests(find).

:- begin_tests(references_and_history).

test(referrers_are_active_and_refer_now) :-
    #customer <- new(C, []),
    #order <- (new(A, [client := C, total := C]), new(B, [client := Later]), new(D, [client := C])),
    answers(R-Att, C <- referrer(R, Att), [A-total(#order), A-client(#order), D-client(#order)]),
    world_date(Then),
    Later = C,
    D <- deactivate,
    A <- setval(total, [C]),
    answers(R, C <- referrer(R, _), [A, B]),
    answers(Att, C <- referrer(B, Att), [client(#order)]),
    world_at(Then, answers(R, C <- referrer(R, client), [A, B, D])).
test(attributes_are_listed_with_the_derived_ones) :-
    #rush <- new(O, [total := 2]),
    findall(Att, O <- attribute(Att, _), Atts),
    Atts == [status(#order), total(#order), client(#order), fee(#rush), due(#rush)],
    O <- attribute(due(_), 7).
test(the_history_is_in_order) :-
    orders([1], [O]),
    O <- (setval(total, 2), setmethod(m, value(1)), deactivate),
    #first_desk <- setval(size, 5),
    findall(D-C, world_change(D, C), Changes),
    Changes = [ 0-created(O), 1-changed(O, total(#order), 1, 2), 1-changed(O, methods(#'Object'), _, _),
                2-removed(O), 3-changed(#first_desk, size(#desk), 1, 5)
              ],
    answers(C, world_change(2, C), [removed(O)]),
    answers(D, world_at(1, world_change(D, _)), [0, 1, 1]),
    \+ world_change(4, _).
test(forgetting_keeps_what_is_from_its_date_on) :-
    orders([0, 0, 0], [O, Early, Late]),
    O <- setval(total, 1),
    Early <- deactivate,
    O <- (setval(total, f(X)), setval(total, 4), setval(total, 5)),
    Late <- deactivate,
    world_hash(Hash),
    \+ \+ ( world_forget(3), world_at(3, O <- getval(total, f(Y))), Y == X ),
    world_forget(4),
    world_forget(2),
    world_hash(Hash),
    answers(V, O <- getv(total, V), [4, 5]),
    answers(D, world_change(D, _), [4, 5, 6]),
    world_at(4, found([], [O, Late])),
    raises(world_at(3, true), domain_error(between(4, 6), 3)),
    raises(Early <- getv(total, _), existence_error(object, Early)),
    raises(world_forget(7), domain_error(between(4, 6), 7)),
    world_snapshot(Snapshot),
    with_directory(Directory,
                   ( directory_file_path(Directory, window, File),
                     world_save(File, Snapshot),
                     world_load(File, Loaded)
                   )),
    world_restore(Loaded),
    answers(D, world_change(D, _), [4, 5, 6]).

:- end_tests(references_and_history).

:- begin_tests(dicts).

test(a_dict_has_the_bound_attributes_or_the_fields) :-
    #customer <- new(C, [name := ada]),
    object_dict(C, Dict),
    Dict == customer{name:ada, tags:[], rate:1.0},
    make_object([x-value(1), get-all(_::get(1))], Object),
    object_dict(Object, Fields),
    dict_pairs(Fields, _, [x-1]),
    raises(object_dict(#customer, _), type_error(instance, #customer)).
test(a_dict_is_converted_to_the_types) :-
    #customer <- new(C, _{name:"ada", tags:["a", "b"], rate:2, note:"text"}),
    object_dict(C, customer{name:ada, tags:[a, b], rate:2.0, note:"text"}),
    #order <- newObject(O, _{status:"paid", total:null}),
    object_dict(O, order{status:paid, total:0}).
test(a_wrong_value_is_named_and_creates_nothing) :-
    catch(#rush <- new(_, _{fee:"five"}), error(Formal, context(_, Comment)), true),
    Formal == type_error(integer, "five"),
    contains(Comment, "fee"),
    raises(#order <- new(_, _{colour:"red"}), existence_error(attribute, colour)),
    raises(#rush <- new(_, _{due:1}), permission_error(modify, attribute, due)),
    found([], []).
:- if(current_predicate(atom_json_dict/3)).
test(an_id_goes_to_json_and_back) :-
    #customer <- new(C, []),
    #order <- new(O, [client := C]),
    object_dict(O, Dict),
    atom_json_dict(Text, Dict, [as(atom)]),
    atom_json_dict(Text, Read, []),
    get_dict(client, Read, Id),
    string(Id),
    #order <- new(Copy, Read),
    object_dict(Copy, Dict).
:- endif.

:- end_tests(dicts).

:- begin_tests(reflection).

test(a_class_has_its_own_and_inherited_properties) :-
    answers(A, class_property(#rush, ancestor(A)), [#order, #'Object']),
    answers(A, class_property(#rush, parent(A)), [#order]),
    answers(N, class_property(#rush, attribute(N, _)),
            [status(#order), total(#order), client(#order), fee(#rush)]),
    answers(V, class_property(#rush, default(fee(_), V)), [5]),
    answers(M-D, class_property(#rush, method(M, D)), [urgent/1-(#rush), due/1-(#rush), pay/0-(#order)]),
    answers(C, class_property(C, derived(due)), [#rush]),
    is_det(class_property(#rush, kind(class))),
    class_property(#rush, file(File)),
    file_base_name(File, 'test_queries.pl'),
    class_property(#order, line(Line)),
    succ(Line, Next),
    class_property(#rush, line(Next)).
test(a_unit_has_properties_too) :-
    answers(P, ( class_property(#heir_unit, P), P \= file(_), P \= line(_) ),
            [kind(unit), parent(#base_unit), ancestor(#base_unit), method(greet/1, #base_unit)]).
test(what_is_no_class_or_no_property_is_refused) :-
    \+ class_property(#first_desk, _),
    raises(class_property(3, _), type_error(class, 3)),
    raises(class_property(#rush, colour(_)), domain_error(class_property, colour(_))),
    raises(class_dot([#nothing], user_error), existence_error(class, #nothing)).
test(a_description_and_a_diagram_show_the_parts) :-
    with_output_to(string(Text), #rush <- describe),
    forall(member(Part, ["extends #order", "fee: integer = 5", "derived due", "pay/0  (from #order)"]),
           contains(Text, Part)),
    with_output_to(string(Dot), class_dot([#rush], current_output)),
    forall(member(Part, ["\"rush\" -> \"order\"", "\"order\" -> \"customer\" [label=\"client\""]),
           contains(Dot, Part)).

:- end_tests(reflection).
