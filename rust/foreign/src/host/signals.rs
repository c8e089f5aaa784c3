//! When signals are handled: time limits, Ctrl-C, alarms and `thread_signal/2`.
//!
//! A handler is Prolog code, and may use the world or the resource context. Work that holds one
//! of those has it half changed, so by default a signal waits for the end of the call.

use super::calls::{pl, Res, Truth};
use std::cell::Cell;
use swipl_fli::*;

thread_local!(static INTERRUPTIBLE: Cell<bool> = const { Cell::new(false) });

pub(super) fn with_signals<T>(handled: bool, work: impl FnOnce() -> T) -> T {
    struct Restore(bool);

    impl Drop for Restore {
        fn drop(&mut self) {
            INTERRUPTIBLE.set(self.0);
        }
    }

    let _restore = Restore(INTERRUPTIBLE.replace(handled));
    work()
}

/// Let [`handle_signals`] act during `work`, which must hold no [`Owned`](super::Owned) state.
pub fn interruptible<T>(work: impl FnOnce() -> T) -> T {
    with_signals(true, work)
}

/// Run what waits for this thread, if the work is [`interruptible`].
pub fn handle_signals() -> Res {
    (!INTERRUPTIBLE.get() || with_signals(false, || pl!(PL_handle_signals()) >= 0)).or_stop()
}
