:- module(oolong_syntax,
          [ op(150, fx, #),
            op(600, xfy, ::),
            op(700, xfx, <-),
            op(700, xfx, <<-),
            op(950, xfy, -<>),
            op(950, xfy, =>>),
            op(1025, xfy, &)
          ]).

/** <module> Oolong's operators
*/
