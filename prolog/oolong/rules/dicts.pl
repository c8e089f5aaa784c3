:- module(oolong_dicts,
          [ dict_of/2,
            inits_of/3,
            write_json_id/2
          ]).
:- use_module('../base/native').
:- use_module('../base/syntax').
:- use_module('../classes/attributes').
:- use_module('../classes/receivers').
:- use_module('../classes/types').
:- use_module('../classes/versions').
:- use_module(library(apply)).
:- use_module(library(error)).
:- set_prolog_flag(generate_debug_info, false).

/** <module> Objects as dicts, and so as JSON
*/

%!  dict_of(+Object, -Dict:dict) is det.

dict_of(Object, Dict) :-
    receiver(Object, Kind),
    (   Kind = object(_)
    ->  object_labels(Object, Labels),
        convlist(field_pair(Object), Labels, Pairs)
    ;   current_values(Object, [_-(#Tag)|Values]),
        convlist(attribute_pair(Tag), Values, Pairs)
    ),
    dict_pairs(Found, Tag, Pairs),
    Dict = Found.

field_pair(Object, Label, Label-Value) :-
    object_slot(Object, Label, value(Value)).

% Of two attributes with one short name, it is the one that `<<-` reads.
attribute_pair(Class, FullName-Value, Name-Value) :-
    nonvar(Value),
    functor(FullName, Name, _),
    once(find_attribute(Class, first, Name, field(Meant, _, _))),
    Meant == FullName.

%!  inits_of(+Class:atom, +Dict:dict, -Inits:list) is det.

inits_of(Class, Dict, Inits) :-
    dict_pairs(Dict, _, Pairs),
    convlist(init(Class), Pairs, Inits).

% An unknown key is left for the creation to refuse, or for an override of it to use.
init(Class, Key-Given, Key := Value) :-
    (   atom(Key),
        find_attribute(Class, first, Key, field(_, Type, _))
    ->  Given \== null,
        converted(Type, Given, Value)
    ;   Value = Given
    ).

% What has no reading of the type stays as it is, so that the error shows it as it was given.
converted(Type, Given, Value) :-
    (   Type = list(Element),
        is_list(Given)
    ->  maplist(converted(Element), Given, Value)
    ;   atomic(Given),
        reading(Type, Given, Read)
    ->  Value = Read
    ;   Value = Given
    ).

reading(#_, Text, Id) :-
    !,
    string(Text),
    sub_string(Text, 0, _, _, "#"),
    catch(term_string(Id, Text, [module(oolong_syntax)]), error(syntax_error(_), _), fail),
    is_instance_id(Id).
reading(Type, Given, Read) :-
    (   string(Given)
    ->  atom_string(Read, Given)
    ;   integer(Given),
        catch(Read is float(Given), error(evaluation_error(_), _), fail)
    ),
    \+ is_of_type(Type, Given),
    is_of_type(Type, Read).

%!  write_json_id(@Term, +Stream) is semidet.
%
%   Write an id as a JSON string. Only library(json) asks for this.

write_json_id(Term, Stream) :-
    is_instance_id(Term),
    format(string(Text), '~W', [Term, [quoted(true), module(oolong_syntax)]]),
    current_predicate(json_write, json:Write),
    Write =.. [json_write, Stream, Text],
    !,
    call(json:Write).
