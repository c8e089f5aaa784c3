//! Undo without a hook. Native state is paired with an incomplete structure on the Prolog
//! stacks, in which each of its steps binds one more cell. Backtracking and exceptions unbind
//! cells, so the number still bound says how many steps still count.
//!
//! The structure is `'$cells'(Blob, T1, T2, T3, T4)`, where tree `Tn` has `n` levels. Nodes
//! come into being by unification too, so nothing is ever assigned destructively.

use crate::ffi::{Res, Term, Truth};
use crate::memory::check_limit;
use crate::names::NAMES;

const SMALL: u32 = 32;
const WIDE: u32 = 256;

/// Where a cell is: the levels of its tree, and its number in that tree.
#[inline]
fn place(cell: u32) -> (u32, u32) {
    const SECOND: u32 = SMALL + WIDE * WIDE;
    const THIRD: u32 = SECOND + WIDE * WIDE * WIDE;
    match cell {
        0..SMALL => (1, cell),
        SMALL..SECOND => (2, cell - SMALL),
        SECOND..THIRD => (3, cell - SECOND),
        _ => (4, cell - THIRD),
    }
}

/// The argument that leads to cell `number` in a node that is `level` above the leaves.
#[inline]
fn argument(number: u32, level: u32) -> usize {
    (number >> (8 * level)) as usize % WIDE as usize + 1
}

pub struct Cells {
    root: Term,
    leaf: Term,
    /// The first cell of the leaf in `leaf`, if it holds one.
    first: u32,
}

impl Cells {
    /// `scratch` is a handle for this to use.
    #[inline]
    pub fn new(root: Term, scratch: Term) -> Cells {
        Cells { root, leaf: scratch, first: u32::MAX }
    }

    /// A structure with no cell bound.
    pub fn create(blob: Term) -> Res<Term> {
        let root = Term::new()?;
        root.unify_compound(NAMES.cells)?;
        root.unify_arg(1, blob).map(|()| root)
    }

    /// Whether binding this cell takes a new leaf: a good moment for periodic checks.
    #[inline]
    pub fn starts_leaf(cell: u32) -> bool {
        cell % WIDE == SMALL
    }

    /// Put the content of a cell in `into`. False if its leaf is not there.
    #[inline]
    pub fn get(&mut self, cell: u32, into: Term) -> bool {
        let (levels, number) = place(cell);
        let first = cell - number % WIDE;
        if self.first != first {
            let leaf = self.leaf;
            let found = self.root.get_arg(levels as usize + 1, leaf)
                && (1..levels).rev().all(|level| leaf.get_arg(argument(number, level), leaf));
            self.first = if found { first } else { u32::MAX };
        }
        self.first == first && self.leaf.get_arg(argument(number, 0), into)
    }

    /// How many of the first `steps` cells are still bound. O(log of those that are not).
    #[inline]
    pub fn bound(&mut self, steps: u32, scratch: Term) -> u32 {
        let mut reaches =
            |count: u32| count == 0 || self.get(count - 1, scratch) && !scratch.is_variable();
        let (mut low, mut high, mut stride) = (steps, steps + 1, 1);
        while !reaches(low) {
            (low, high, stride) = (low.saturating_sub(stride), low, stride * 2);
        }
        while high - low > 1 {
            let middle = low + (high - low) / 2;
            *(if reaches(middle) { &mut low } else { &mut high }) = middle;
        }
        low
    }

    /// Bind the first unbound cell to `content`, which must not be a variable.
    #[inline]
    pub fn bind(&mut self, cell: u32, content: Term) -> Res {
        let (levels, number) = place(cell);
        if self.first != cell - number % WIDE || number % WIDE == 0 {
            self.grow(cell, levels, number)?;
        }
        self.leaf.unify_arg(argument(number, 0), content)
    }

    fn grow(&mut self, cell: u32, levels: u32, number: u32) -> Res {
        if Cells::starts_leaf(cell) {
            check_limit()?;
        }
        self.first = u32::MAX;
        self.root.get_arg(levels as usize + 1, self.leaf).or_stop()?;
        for level in (1..levels).rev() {
            self.leaf.unify_compound(NAMES.leaf)?;
            self.leaf.get_arg(argument(number, level), self.leaf).or_stop()?;
        }
        self.leaf.unify_compound(if levels == 1 { NAMES.small_leaf } else { NAMES.leaf })?;
        self.first = cell - number % WIDE;
        Ok(())
    }
}
