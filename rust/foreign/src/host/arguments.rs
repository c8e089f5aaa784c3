//! What a run needs of its arguments beyond the usual.

use super::calls::{pl, Truth};
use super::term::{Term, Terms};
use swipl_fli::*;

impl Terms {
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
