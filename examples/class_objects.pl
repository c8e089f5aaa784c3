:- module(class_objects, [person_class/1, employee_class/1, grant_extras/3]).
:- use_module(library(oolong)).

/** <module> Classes as value objects, and one exceptional employee

A class is an object with one method, `new`. A subclass extends what its
superclass makes.
*/

%!  person_class(-Class) is det.
%
%   Class answers new(Name, Salary, Person).

person_class(Class) :-
    make_object([ new-all((_::new(Name, Salary, Person) :-
                               make_object([name-value(Name), salary-value(Salary)], Person)))
                ],
                Class).

%!  employee_class(-Class) is det.
%
%   Class answers new(Name, Salary, Manager, Employee). An employee's
%   check(Verdict) is `ok` if the manager earns more, and else `suspect`.

employee_class(Class) :-
    person_class(Super),
    make_object([ new-all((_::new(Name, Salary, Manager, Employee) :-
                               send(Super, new(Name, Salary), Person),
                               ext(Person, manager, value(Manager), Managed),
                               ext(Managed, check,
                                   all((Self::check(Verdict) :-
                                            send(Self, salary, Pay),
                                            verdict(Self, Pay, Verdict))),
                                   Employee)))
                ],
                Class).

%!  grant_extras(+Employee, +Extras:number, -Exceptional) is semidet.
%
%   Exceptional has one more field, and a check that counts it.

grant_extras(Employee, Extras, Exceptional) :-
    ext(Employee, extras, value(Extras), Granted),
    over(Granted, check,
         all((Self::check(Verdict) :-
                  Self <- (salary(Salary), extras(More)),
                  verdict(Self, Salary+More, Verdict))),
         Exceptional).

:- public verdict/3.

verdict(Employee, Pay, Verdict) :-
    send(Employee, manager, Manager),
    send(Manager, salary, Limit),
    ( Limit > Pay -> Verdict = ok ; Verdict = suspect ).
