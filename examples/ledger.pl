:- module(ledger, [open_account/3, transfer/3, what_if/2, audit/2, draw_branches/1]).
:- use_module(library(oolong)).
:- use_module(library(aggregate)).

/** <module> A ledger with what-if branches, and an audit of its past
*/

:- class(#'Account', [attributes([owner:atom, balance:nonneg=0])]).
:- class(#'Journal', [attributes([entry=opened])]).
:- instance(#journal, #'Journal', []).

#'Account' :: add(Amount) :-
    self <- getval(balance, Old),
    New is Old+Amount,
    New >= 0,
    self <- setval(balance, New).

%!  open_account(+Owner:atom, +Balance:nonneg, -Account) is det.

open_account(Owner, Balance, Account) :-
    #'Account' <- new(Account, [owner := Owner, balance := Balance]).

%!  transfer(+From, +To, +Amount:nonneg) is semidet.
%
%   Fails, and so changes nothing, if From would be overdrawn.

transfer(From, To, Amount) :-
    To <- add(Amount),
    From <- add(-Amount),
    #journal <- setval(entry, paid(Amount)).

%!  what_if(:Goal, -Branch) is semidet.
%
%   Branch is a snapshot of the world after Goal, which is then undone.

:- meta_predicate what_if(0, -).

what_if(Goal, Branch) :-
    findall(Snapshot, ( once(Goal), world_snapshot(Snapshot) ), [Branch]).

%!  audit(-Entry, -Total:nonneg) is multi.
%
%   Total is the sum of all balances just after each entry of the journal.

audit(Entry, Total) :-
    #journal <- getv(entry, Entry, Date),
    world_at(Date,
             aggregate_all(sum(Balance),
                           ( #'Account' <- instance(Account), Account <- getval(balance, Balance) ),
                           Total)).

%!  draw_branches(+Stream) is det.
%
%   Write a small tree of what-if branches in Graphviz DOT.

draw_branches(Stream) :-
    open_account(shop, 100, Shop),
    open_account(bank, 500, Bank),
    world_snapshot(Today),
    what_if(transfer(Shop, Bank, 40), Repay),
    transfer(Bank, Shop, 200),
    world_snapshot(Borrow),
    what_if(transfer(Shop, Bank, 210), Settle),
    world_dot([today-Today, repay-Repay, borrow-Borrow, settle-Settle], Stream).
