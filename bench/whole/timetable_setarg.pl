:- module(timetable_setarg, [run/2]).
:- use_module(library(aggregate)).
:- use_module(library(apply)).
:- use_module(library(lists)).

/** <module> timetable.pl in bare setarg/3

    room(Busy, Seats)
    teacher(Busy, Hours)
    lesson(Teacher, Pupils, Booking)
*/

book(Resource, Period) :-
    arg(1, Resource, Busy),
    \+ memberchk(Period, Busy),
    setarg(1, Resource, [Period|Busy]).

teach(Teacher, Period) :-
    arg(2, Teacher, Hours),
    Hours > 0,
    Left is Hours-1,
    setarg(2, Teacher, Left),
    book(Teacher, Period).

seat(Room, Pupils, Period) :-
    arg(2, Room, Seats),
    Seats >= Pupils,
    book(Room, Period).

place(Lesson, Rooms) :-
    Lesson = lesson(Teacher, Pupils, _),
    between(1, 3, Period),
    teach(Teacher, Period),
    member(Room, Rooms),
    seat(Room, Pupils, Period),
    setarg(3, Lesson, Period-Room).

%!  run(+Size:positive_integer, -Result) is det.

run(Size, Count) :-
    maplist(room, [20, 25, 30], Rooms),
    length(Teachers, 3),
    maplist(teacher, Teachers),
    numlist(1, 7, Numbers),
    maplist(lesson(Teachers), Numbers, Lessons),
    aggregate_all(count, ( between(1, Size, _), place_all(Lessons, Rooms) ), Count).

room(Seats, room([], Seats)).

teacher(Teacher) :-
    Teacher = teacher([], 3).

lesson(Teachers, N, lesson(Teacher, Pupils, none)) :-
    Index is N mod 3,
    nth0(Index, Teachers, Teacher),
    Pupils is 14+2*N.

place_all([], _).
place_all([Lesson|Lessons], Rooms) :-
    place(Lesson, Rooms),
    place_all(Lessons, Rooms).
