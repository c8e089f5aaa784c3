//! Large values that are copied to the stacks again and again.
//!
//! A read of a term that a restore left in its record is undone by backtracking. One that keeps
//! being read is *hot*: the next restore copies it at once, and a search starts over to do so.

use oolong_core::world::TermId;
use rustc_hash::FxHashMap;
use std::time::Duration;

/// A copy that takes this long is worth counting.
const LARGE: Duration = Duration::from_micros(2);
const OFTEN: u32 = 3;
const MOST_HOT: usize = 64;

#[derive(Default)]
pub struct Refetches {
    /// The copies of each of the first `terms` terms, since counting began.
    counts: FxHashMap<TermId, u32>,
    terms: u32,
    pub hot: Vec<TermId>,
    /// Whether a term has become hot since then.
    pub grew: bool,
}

impl Refetches {
    pub fn begin_counting(&mut self, terms: u32, hot: Vec<TermId>) {
        *self = Refetches { terms, hot, ..Refetches::default() };
    }

    pub fn note(&mut self, id: TermId, took: Duration) {
        if took >= LARGE && id.0 < self.terms && self.hot.len() < MOST_HOT {
            let count = self.counts.entry(id).or_default();
            *count += 1;
            if *count == OFTEN && !self.hot.contains(&id) {
                self.hot.push(id);
                self.grew = true;
            }
        }
    }
}
