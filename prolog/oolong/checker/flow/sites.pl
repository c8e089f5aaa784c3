:- module(oolong_flow_sites,
          [ site/3,
            site_line/2
          ]).
:- use_module(memory).
:- use_module(sources).
:- use_module(library(lists)).
:- use_module(library(solution_sequences)).
:- set_prolog_flag(generate_debug_info, false).

/** <module> The line of a goal

A loaded clause knows only where it starts. So a _site_ is site(File:Line,
Module, Word, N), for the Nth term that is named Word in the body of that clause.
The source is read only for a site that is reported.
*/

%!  site(+At:dict, +Word, -Site) is det.
%
%   Site is that of Word in the goal that the walk is at, or else of that goal.

site(At, Wanted, site(Line, Module, Word, N)) :-
    _{origin:Origin, module:Module, text:Text, goal:Goal} :< At,
    ( origin_line(Origin, Found) -> Line = Found ; Line = none ),
    ( atom(Wanted), part(Goal, Part), is_named(Part, Wanted) -> Word = Wanted ; functor(Goal, Word, _, _) ),
    findall(Mark, ( part(Text, Each), mark(Each, Goal, Word, Mark) ), Marks),
    ( append(Before, [goal|_], Marks) -> length(Before, Passed) ; Passed = 0 ),
    N is Passed+1.

mark(Part, Goal, Word, Mark) :-
    ( same_term(Part, Goal) -> Mark = goal ; is_named(Part, Word), Mark = word ).

part(Term, Term).
part(Term, Part) :-
    compound(Term),
    arg(_, Term, Argument),
    part(Argument, Part).

is_named(Term, Word) :-
    ( compound(Term) -> compound_name_arity(Term, Word, _) ; Term == Word ).

%!  site_line(+Site, -Line) is semidet.
%
%   Line is File:Number: that of the clause, if the source does not show the
%   word. Fails for a clause that no file has.

site_line(site(File:First, Module, Word, N), File:Line) :-
    (   atom(Word),
        catch(lines_before(File:First, Module, Word, N, Before), error(_, _), fail)
    ->  Line is First+Before
    ;   Line = First
    ).

lines_before(File:First, Module, Word, N, Count) :-
    clause_text(File:First, Module, Text),
    setup_call_cleanup(open_string(Text, Stream),
                       read_term(Stream, Clause, [module(Module), subterm_positions(Layout)]),
                       close(Stream)),
    Layout = term_position(_, _, _, _, Layouts),
    last(Layouts, BodyLayout),
    compound_name_arguments(Clause, _, Parts),
    last(Parts, Body),
    call_nth(( laid_out(Body, BodyLayout, Part, Offset), is_named(Part, Word) ), N),
    sub_string(Text, 0, Offset, _, Passed),
    split_string(Passed, "\n", "", [_|Lines]),
    length(Lines, Count).

% From the start of its line.
clause_text(File:Line, Module, Text) :-
    setup_call_cleanup(open(File, read, In, [encoding(utf8)]),
                       ( holds(lines(File), index_lines(In, File, 1)),
                         recall(line(File, Line), Start),
                         seek(In, Start, bof, _),
                         character_count(In, Before),
                         read_term(In, _, [module(Module)]),
                         character_count(In, After),
                         seek(In, Start, bof, _),
                         Length is After-Before,
                         read_string(In, Length, Text)
                       ),
                       close(In)).

index_lines(In, File, Line) :-
    (   at_end_of_stream(In)
    ->  true
    ;   seek(In, 0, current, Start),
        remember(line(File, Line), Start),
        skip(In, 0'\n),
        Next is Line+1,
        index_lines(In, File, Next)
    ).

laid_out(Term, Layout, Part, Offset) :-
    (   Layout = parentheses_term_position(_, _, Inner)
    ->  laid_out(Term, Inner, Part, Offset)
    ;   Part = Term,
        arg(1, Layout, Offset)
    ;   inner_layout(Layout, Term, Argument, Inner),
        laid_out(Argument, Inner, Part, Offset)
    ).

inner_layout(term_position(_, _, _, _, Layouts), Term, Argument, Layout) :-
    nth1(N, Layouts, Layout),
    arg(N, Term, Argument).
inner_layout(brace_term_position(_, _, Layout), {Argument}, Argument, Layout).
inner_layout(list_position(_, _, Layouts, _), List, Element, Layout) :-
    nth1(N, Layouts, Layout),
    nth1(N, List, Element).
