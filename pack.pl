name(oolong).
title('Objects that behave logically: versioned state, value objects, linear resources, units').
version('0.1.0').
pack_version(2).
keywords([objects, backtracking, state, versions, inheritance, 'linear logic', search]).
requires(prolog >= '9.0.4').
