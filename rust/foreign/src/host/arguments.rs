//! What a run needs of the host beyond the usual.

use super::calls::{pl, Res, Truth};
use super::term::{Term, Terms};
use swipl_fli::*;

impl Terms {
    #[inline]
    pub fn iter(self) -> impl Iterator<Item = Term> {
        (0..self.len).map(move |at| self.get(at))
    }

    /// Just the one at `at`.
    #[inline]
    pub fn one(self, at: usize) -> Terms {
        assert!(at < self.len);
        Terms { first: self.first + at, len: 1 }
    }

    /// Those after the first `count`.
    #[inline]
    pub fn after(self, count: usize) -> Terms {
        assert!(count <= self.len);
        Terms { first: self.first + count, len: self.len - count }
    }
}

impl Term {
    /// Whether binding it would wake a goal.
    #[inline]
    pub fn is_attributed(self) -> bool {
        pl!(PL_is_attvar(self.0)).holds()
    }
}

/// A point to which bindings can be taken back. Dropping it keeps them. Either way, the handles
/// made since die with it, and frames must end in the reverse of their order.
pub struct Frame(PL_fid_t);

impl Frame {
    #[inline]
    pub fn open() -> Res<Frame> {
        let frame = pl!(PL_open_foreign_frame());
        (frame != 0).or_stop().map(|()| Frame(frame))
    }

    pub fn discard(self) {
        pl!(PL_discard_foreign_frame(self.0));
        std::mem::forget(self);
    }
}

impl Drop for Frame {
    #[inline]
    fn drop(&mut self) {
        pl!(PL_close_foreign_frame(self.0));
    }
}
