//! Calling Prolog.

use super::calls::{pl, Res, Truth};
use super::signals::with_signals;
use super::term::Term;
use std::ptr::null_mut;
use swipl_fli::*;

/// Call `Module:Goal` once, out of the tracer's sight. Signals wait, so the caller may hold
/// [`Owned`](super::Owned) state. Goals that the caller's bindings have woken do run.
pub fn call(goal: Term) -> Res {
    let atomic = pl!(PL_predicate(c"sig_atomic".as_ptr(), 1, c"system".as_ptr()));
    let (context, flags): (module_t, _) = (null_mut(), PL_Q_PASS_EXCEPTION | PL_Q_NODEBUG);
    with_signals(false, || pl!(PL_call_predicate(context, flags, atomic, goal.0)).or_stop())
}
