:- module(oolong_object_types, []).
:- use_module('../oolong', []).
:- reexport(checker/types/declarations, [object_type/2]).
:- reexport(checker/types/conformance, [object_has_type/2]).
:- reexport(checker/check, [check_objects/1]).

/** <module> Object types, and a checker that needs none

A type says which methods an object has. It is structural, and may be recursive.

```
:- object_type(point,    [x(integer), move(+integer, -self)]).
:- object_type(coloured, [object(point), col(atom)]).

:- class(#'Canvas', [attributes([cursor:object(point)])]).
```

The manual's page is `docs/types.md`.
*/
