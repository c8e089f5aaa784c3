//! Terms that were at rest when a travel began, and that the way to its present version woke.
//!
//! That version has copies of them, so the host must join those to the variables that the program
//! knows. On a way that didn't wake them, they are at rest as before.

use super::{Location, TermId, World};
use crate::Host;

/// Each with the length of log that woke it, and its home. Shortest first.
#[derive(Default)]
pub(super) struct Parted(Vec<(u32, TermId, Location)>);

impl Parted {
    /// A term leaves the stacks for as long as the log keeps its first `len` entries.
    pub fn note(&mut self, id: TermId, home: Option<Location>, len: u32) {
        self.0.extend(home.map(|home| (len, id, home)));
    }

    pub fn terms(&self) -> Vec<(TermId, Location)> {
        self.0.iter().map(|&(_, id, home)| (id, home)).collect()
    }
}

impl<H: Host> World<H> {
    /// Only the first `len` entries are about to be kept.
    pub(super) fn put_back(&mut self, parted: &mut Parted, len: u32) {
        while let Some((_, id, home)) = parted.0.pop_if(|last| last.0 > len) {
            self.terms.relocate(id, home.toggled());
        }
    }
}
