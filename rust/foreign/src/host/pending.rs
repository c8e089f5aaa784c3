//! No call succeeds with an exception pending.
//!
//! Making a handle or a binding can overflow the stacks, and a fast path that reads every [`Stop`]
//! as "not my case" would hide that. Asking Prolog after each call is too slow, so an exception is
//! noted where it is first seen, and the entry looks only if there is such a note.

use super::calls::{pl, Res, Stop};
use std::cell::Cell;
use std::ffi::c_void;
use std::ptr::null_mut;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use swipl_fli::*;

thread_local!(static NOTED: Cell<bool> = const { Cell::new(false) });

/// How many threads have a note. It is cheaper to read than a thread's own.
static NOTES: AtomicUsize = AtomicUsize::new(0);

pub fn is_raising() -> bool {
    pl!(PL_exception(null_mut::<c_void>())) != 0
}

/// For a function of the interface that returned false.
#[cold]
pub(super) fn stop() -> Stop {
    if is_raising() && !NOTED.replace(true) {
        NOTES.fetch_add(1, Relaxed);
    }
    Stop
}

/// For the end of a call.
#[inline(always)]
pub(super) fn check() -> Res {
    if NOTES.load(Relaxed) == 0 {
        return Ok(());
    }
    take_note()
}

#[cold]
fn take_note() -> Res {
    if NOTED.replace(false) {
        NOTES.fetch_sub(1, Relaxed);
        if is_raising() {
            return Err(Stop);
        }
    }
    Ok(())
}
