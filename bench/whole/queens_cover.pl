:- module(queens_cover, [queens_cover/4]).

/** <module> N queens as a problem of exact cover, for links.pl and its twins
*/

%!  queens_cover(+N:positive_integer, -Needed:nonneg, -Total:nonneg, -Rows:list(list)) is det.
%
%   Each row is a square, with the numbers of its rank, file and diagonals.
%   The first Needed of the Total numbers must be covered.

queens_cover(N, Needed, Total, Rows) :-
    Needed is 2*N,
    Total is 6*N,
    findall([Rank, File, Rising, Falling],
            ( between(1, N, Rank),
              between(1, N, Across),
              File is N+Across,
              Rising is 2*N+Rank+Across-1,
              Falling is 5*N+Rank-Across
            ),
            Rows).
