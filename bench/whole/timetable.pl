:- module(timetable, [run/2]).
:- use_module(library(oolong)).
:- use_module(library(aggregate)).
:- use_module(library(apply)).
:- use_module(library(lists)).

/** <module> Every timetable for some lessons: methods that leave choices, and keep lists
*/

:- class(#'Bookable', [attributes([busy:list=[]])]).
:- class(#'Room', [extends(#'Bookable'), attributes([seats:integer])]).
:- class(#'Teacher', [extends(#'Bookable'), attributes([hours:integer])]).
:- class(#'Lesson', [attributes([teacher: #'Teacher', pupils:integer, booking=none])]).

#'Bookable' :: book(Period) :-
    self <- getval(busy, Busy),
    \+ memberchk(Period, Busy),
    self <- setval(busy, [Period|Busy]).

#'Teacher' :: teach(Period) :-
    self <- getval(hours, Hours),
    Hours > 0,
    Left is Hours-1,
    self <- (setval(hours, Left), book(Period)).

#'Room' :: seat(Pupils, Period) :-
    self <- getval(seats, Seats),
    Seats >= Pupils,
    self <- book(Period).

#'Lesson' :: place(Rooms) :-
    self <- (getval(teacher, Teacher), getval(pupils, Pupils)),
    between(1, 3, Period),
    Teacher <- teach(Period),
    member(Room, Rooms),
    Room <- seat(Pupils, Period),
    self <- setval(booking, Period-Room).

%!  run(+Size:positive_integer, -Result) is det.

run(Size, Count) :-
    maplist(room, [20, 25, 30], Rooms),
    length(Teachers, 3),
    maplist(teacher, Teachers),
    numlist(1, 7, Numbers),
    maplist(lesson(Teachers), Numbers, Lessons),
    aggregate_all(count, ( between(1, Size, _), place_all(Lessons, Rooms) ), Count).

room(Seats, Room) :-
    #'Room' <- new(Room, [seats := Seats]).

teacher(Teacher) :-
    #'Teacher' <- new(Teacher, [hours := 3]).

lesson(Teachers, N, Lesson) :-
    Index is N mod 3,
    nth0(Index, Teachers, Teacher),
    Pupils is 14+2*N,
    #'Lesson' <- new(Lesson, [teacher := Teacher, pupils := Pupils]).

place_all([], _).
place_all([Lesson|Lessons], Rooms) :-
    Lesson <- place(Rooms),
    place_all(Lessons, Rooms).
