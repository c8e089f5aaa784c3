//! What a tabled call needs to know of the assumptions that it is made under.

use super::index::Chain;
use super::{Clause, ClauseId, Context, Mark, PredicateId, Stale, Usage};
use crate::Atom;

impl Context {
    /// Begin a tabled call: what is in force now is outside it.
    pub fn enter_table(&mut self) -> Mark {
        let mark = self.turn();
        self.state.fence = self.index.end();
        mark
    }

    pub fn leave_table(&mut self, mark: Mark) -> Result<(), Stale> {
        self.turn();
        self.state.fence = self.running(mark)?.state.fence;
        Ok(())
    }

    /// Whether a tabled call is running that began after this clause was assumed.
    #[inline(always)]
    pub fn is_outside_table(&self, id: ClauseId) -> bool {
        id < self.state.fence
    }

    /// The predicates that have had a clause in this context, in no order.
    pub fn names(&self) -> impl Iterator<Item = Atom> + '_ {
        self.index.names()
    }

    /// The step that assumed the newest reusable clause of a predicate, of all or of those before
    /// another step. Assumptions nest, so the same step means the same reusable clauses. O(log steps).
    pub fn newest_reusable(&self, predicate: PredicateId, before: Option<Mark>) -> Option<Mark> {
        let bound = match before {
            Some(mark) => self.turn_at(mark).ok()?.clauses,
            None => self.index.end(),
        };
        let step = self.clause(self.index.newest_reusable(predicate, bound)?).cell;
        let turn = self.turns.binary_search_by_key(&step, |turn| turn.step).ok()?;
        Some(Mark { turn: turn as u32, serial: self.turns[turn].serial })
    }

    /// The clauses of a predicate that a step assumed, but for the loose ones.
    pub fn firm_clauses(&self, predicate: PredicateId, mark: Mark) -> Vec<Clause> {
        let entries = self.assumed(mark).map(|id| &self.index[id]);
        let firm = entries.filter(|entry| entry.predicate == predicate && !entry.clause.loose);
        firm.map(|entry| entry.clause).collect()
    }

    /// The loose reusable clauses of a predicate. O(the loose clauses in sight).
    pub fn loose_reusable_clauses(&mut self, predicate: PredicateId) -> Vec<Clause> {
        self.clauses_in(Chain::Loose, |entry| {
            entry.predicate == predicate && entry.clause.usage == Usage::Freely
        })
    }

    /// The linear clauses of a predicate that are in sight. O(1) if it has had none.
    pub fn linear_clauses(&mut self, predicate: PredicateId) -> Vec<Clause> {
        if !self.index.has_linear(predicate) {
            return Vec::new();
        }
        self.clauses_in(Chain::All(predicate), |entry| entry.clause.usage != Usage::Freely)
    }
}
