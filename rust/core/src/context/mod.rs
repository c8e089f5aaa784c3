//! The resource context: the assumptions in force, and the connectives that change them.
//!
//! As in a world, each operation is a step that the host can [`unwind`](Context::unwind), and
//! each takes O(1) memory beyond the clauses that it adds. `bang` and `&` hide resources by
//! raising a floor, and `&` checks its branches by counting. `erase` only notes that there is
//! *slack*: what is left over when an assumption ends may then be absorbed.

mod branches;
mod index;
mod tables;
#[cfg(test)]
mod tests;

pub use index::{Clause, ClauseId, Key, PredicateId, Usage};

use crate::Atom;
use branches::Branches;
use index::{Chain, Entry, Floors, Index, NONE};
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

/// The `used_at` of a resource that no step has used. Step 0 assumes, so it uses none.
const UNUSED: u32 = 0;
/// The `used_at` of one that was discharged unused.
const DISCHARGED: u32 = NONE;

/// The step at which a connective began. The host may keep one after the step is undone, as
/// tabling does, so its serial number tells it from a later step in the same place.
#[derive(Clone, Copy, Debug)]
pub struct Mark {
    turn: u32,
    serial: u32,
}

impl Mark {
    /// At most 63 bits.
    pub fn bits(self) -> u64 {
        u64::from(self.serial) << 32 | u64::from(self.turn)
    }

    pub fn from_bits(bits: u64) -> Mark {
        Mark { turn: bits as u32, serial: (bits >> 32) as u32 }
    }
}

/// A connective was ended that is not running in this context.
#[derive(Debug)]
pub struct Stale;

/// What [`Context::sole`] finds.
pub enum Sole {
    Nothing,
    One(ClauseId),
    Several,
}

/// What `bang` and `&` have left in sight.
#[derive(Clone, Copy)]
struct Sight {
    floors: Floors,
    /// For each linear [`Usage`], the outermost branch whose resources are not hidden.
    depths: [u32; 2],
}

#[derive(Clone, Copy)]
struct State {
    sight: Sight,
    slack: bool,
    /// For each linear [`Usage`], the resources in force that are yet to be used, hidden or not.
    unused: [u32; 2],
    /// The first clause that was assumed inside the innermost tabled call.
    fence: ClauseId,
}

/// A step that uses a resource, with the `used_at` that it replaces, or else a [`Turn`].
#[derive(Clone, Copy)]
struct Step {
    resource: ClauseId,
    used_before: u32,
}

impl Step {
    const TURN: Step = Step { resource: ClauseId(NONE), used_before: UNUSED };

    #[inline(always)]
    fn used(self) -> Option<ClauseId> {
        (self.resource.0 != NONE).then_some(self.resource)
    }
}

/// A step of a connective, with all that was before it.
#[derive(Clone, Copy)]
struct Turn {
    step: u32,
    serial: u32,
    state: State,
    clauses: ClauseId,
    discharged: u32,
    depth: u32,
}

pub struct Context {
    state: State,
    steps: Vec<Step>,
    turns: Vec<Turn>,
    index: Index,
    branches: Branches,
    /// The resources that were discharged unused.
    discharged: Vec<ClauseId>,
}

impl Default for Context {
    fn default() -> Self {
        let sight = Sight { floors: [ClauseId(0); 3], depths: [0; 2] };
        Context {
            state: State { sight, slack: false, unused: [0; 2], fence: ClauseId(0) },
            steps: Vec::new(),
            turns: Vec::new(),
            index: Index::default(),
            branches: Branches::default(),
            discharged: Vec::new(),
        }
    }
}

/// Steps, and undoing them.
impl Context {
    #[inline]
    pub fn steps(&self) -> u32 {
        self.steps.len() as u32
    }

    /// Undo all but the first `steps` steps. O(what is undone).
    #[inline(always)]
    pub fn unwind(&mut self, steps: u32) {
        if steps < self.steps() {
            self.return_to(steps);
        }
    }

    fn return_to(&mut self, steps: u32) {
        while self.steps() > steps {
            let Some(step) = self.steps.pop() else { return };
            match step.used() {
                Some(resource) => self.undo_use(resource, step.used_before),
                None => self.undo_turn(),
            }
        }
    }

    #[inline(always)]
    fn undo_use(&mut self, resource: ClauseId, used_before: u32) {
        let entry = &mut self.index[resource];
        entry.used_at = used_before;
        self.state.unused[entry.clause.usage as usize] += 1;
        if used_before != UNUSED {
            self.branches.put_back(resource, &self.index);
        } else if !entry.shown {
            self.index.show(resource, true);
        }
    }

    #[inline(never)]
    fn undo_turn(&mut self) {
        let Some(turn) = self.turns.pop() else { return };
        while self.discharged.len() > turn.discharged as usize {
            let Some(resource) = self.discharged.pop() else { break };
            self.index[resource].used_at = UNUSED;
            self.index.show(resource, true);
        }
        while self.index.end() > turn.clauses {
            self.index.pop();
        }
        self.branches.undo(turn.step, turn.depth);
        self.state = turn.state;
    }

    fn turn(&mut self) -> Mark {
        static SERIAL: AtomicU32 = AtomicU32::new(0);
        let mark = Mark { turn: self.turns.len() as u32, serial: SERIAL.fetch_add(2, Relaxed) / 2 };
        self.turns.push(Turn {
            step: self.steps(),
            serial: mark.serial,
            state: self.state,
            clauses: self.index.end(),
            discharged: self.discharged.len() as u32,
            depth: self.branches.depth(),
        });
        self.steps.push(Step::TURN);
        mark
    }

    fn turn_at(&self, mark: Mark) -> Result<Turn, Stale> {
        let turn = self.turns.get(mark.turn as usize);
        turn.filter(|turn| turn.serial == mark.serial).copied().ok_or(Stale)
    }

    /// Whether the step of a mark still counts.
    pub fn has(&self, mark: Mark) -> bool {
        self.turn_at(mark).is_ok()
    }

    /// The turn that began a connective, which can end only in the branch of `&` that it began in.
    fn running(&self, mark: Mark) -> Result<Turn, Stale> {
        let (turn, depth) = (self.turn_at(mark)?, self.branches.depth());
        let began_after = |branch: &branches::Branch| branch.left.end < turn.step;
        let is_here = turn.depth == depth && self.branches.innermost().is_none_or(began_after);
        is_here.then_some(turn).ok_or(Stale)
    }
}

/// The connectives. Each is one step, whatever it returns, and O(1) unless it says otherwise.
impl Context {
    /// Begin the assumption of the resources that are added before the next step.
    pub fn assume(&mut self) -> Mark {
        let mark = self.turn();
        self.state.slack = false;
        mark
    }

    /// Add a resource, or an alternative of the last one. Later clauses are tried first.
    pub fn add_clause(&mut self, name: Atom, clause: Clause, starts_resource: bool) {
        if starts_resource && clause.usage != Usage::Freely {
            self.state.unused[clause.usage as usize] += 1;
        }
        self.index.push(name, clause, starts_resource);
    }

    /// End an assumption. False if a resource is left that must be used, and nothing absorbs it.
    /// O(its clauses).
    pub fn discharge(&mut self, mark: Mark) -> Result<bool, Stale> {
        self.turn();
        let before = self.running(mark)?;
        for resource in self.assumed(mark) {
            let entry = &mut self.index[resource];
            if entry.resource == resource && entry.used_at == UNUSED {
                match entry.clause.usage {
                    Usage::Once if !self.state.slack => return Ok(false),
                    Usage::Freely => {}
                    linear => self.state.unused[linear as usize] -= 1,
                }
                entry.used_at = DISCHARGED;
                self.index.show(resource, false);
                self.discharged.push(resource);
            }
        }
        self.state.slack |= before.state.slack;
        Ok(true)
    }

    /// The clauses that a step assumed.
    fn assumed(&self, mark: Mark) -> impl Iterator<Item = ClauseId> {
        let end = |at: u32| self.turns.get(at as usize).map_or(self.index.end(), |at| at.clauses).0;
        (end(mark.turn)..end(mark.turn + 1)).map(ClauseId)
    }

    /// Use up the linear resource of a clause that is in sight.
    #[inline(always)]
    pub fn consume(&mut self, id: ClauseId) {
        let (resource, step) = (self.index[id].resource, self.steps());
        let entry = &self.index[resource];
        let used_before = entry.used_at;
        self.state.unused[entry.clause.usage as usize] -= 1;
        // A resource with many clauses leaves the lists only when a search meets one of them.
        if used_before != UNUSED {
            self.branches.take(resource, &self.index);
        } else if !entry.has_alternatives {
            self.index.show_clause(resource, false);
        }
        self.index[resource].used_at = step;
        self.steps.push(Step { resource, used_before });
    }

    pub fn erase(&mut self) {
        self.turn();
        self.state.slack = true;
    }

    /// Hide every linear resource.
    pub fn enter_bang(&mut self) -> Mark {
        let mark = self.turn();
        self.hide(Usage::Once);
        self.hide(Usage::AtMostOnce);
        mark
    }

    fn hide(&mut self, usage: Usage) {
        self.state.sight.floors[usage as usize] = self.index.end();
        self.state.sight.depths[usage as usize] = self.branches.depth();
    }

    pub fn leave_bang(&mut self, mark: Mark) -> Result<(), Stale> {
        self.turn();
        let before = self.running(mark)?.state;
        (self.state.sight, self.state.slack) = (before.sight, before.slack);
        Ok(())
    }

    /// Start the left branch of `&`.
    pub fn enter_left(&mut self) -> Mark {
        let mark = self.turn();
        self.state.slack = false;
        mark
    }

    /// Give the right branch what the left one used and, if the left one has slack, what it
    /// left too. What need not be used is given in any case.
    pub fn enter_right(&mut self, left: Mark) -> Result<Mark, Stale> {
        let (step, mark) = (self.steps(), self.turn());
        let before = self.running(left)?;
        let used = [0, 1].map(|at| before.state.unused[at].checked_sub(self.state.unused[at]));
        let [Some(needed), Some(optional)] = used else { return Err(Stale) };
        if !self.state.slack {
            self.hide(Usage::Once);
        }
        self.branches.begin(before.step..step, before.clauses, [needed, optional]);
        (self.state.slack, self.state.unused) = (false, before.state.unused);
        Ok(mark)
    }

    /// End `&`. False if the right branch left something that the left one had to use, and
    /// cannot absorb it.
    pub fn leave_with(&mut self, left: Mark, right: Mark) -> Result<bool, Stale> {
        let step = self.steps();
        self.turn();
        let (before, between) = (self.turn_at(left)?.state, self.turn_at(right)?);
        let branch = self.branches.innermost().filter(|branch| branch.left.end == between.step);
        let unused = branch.ok_or(Stale)?.unused;
        if unused[Usage::Once as usize] > 0 && !self.state.slack {
            return Ok(false);
        }
        self.branches.end(step);
        self.state = State {
            sight: before.sight,
            slack: before.slack || (between.state.slack && self.state.slack),
            unused: [0, 1].map(|at| self.state.unused[at] - unused[at]),
            fence: before.fence,
        };
        Ok(true)
    }
}

/// Whether a running connective has linear resources in its care. If not, it can be begun
/// afresh in another context and mean the same.
impl Context {
    pub fn assumption_has_unused(&self, mark: Mark) -> bool {
        let is_unused = |id: ClauseId| {
            let entry = &self.index[id];
            entry.resource == id && entry.used_at == UNUSED && entry.clause.usage != Usage::Freely
        };
        self.has(mark) && self.assumed(mark).any(is_unused)
    }

    /// For a left branch: whether it has used any of the resources from before it.
    pub fn left_has_used(&self, left: Mark) -> bool {
        let Ok(turn) = self.turn_at(left) else { return false };
        let mut used = self.steps[turn.step as usize..].iter().filter_map(|step| step.used());
        used.any(|resource| resource < turn.clauses)
    }

    /// For a right branch: whether any of what it was given back is left.
    pub fn right_has_unused(&self, right: Mark) -> bool {
        let branch = self.turn_at(right).ok().and_then(|turn| self.branches.at(turn.depth));
        branch.is_some_and(|branch| branch.unused != [0, 0])
    }
}

/// Finding clauses. No search goes through resources that are used or hidden.
impl Context {
    #[inline]
    pub fn predicate(&self, name: Atom) -> Option<PredicateId> {
        self.index.predicate(name)
    }

    #[inline]
    pub fn predicate_of(&self, id: ClauseId) -> PredicateId {
        self.index[id].predicate
    }

    #[inline]
    pub fn clause(&self, id: ClauseId) -> Clause {
        self.index[id].clause
    }

    /// The newest clause in sight that is before `bound` and may match `key`.
    #[inline(always)]
    pub fn candidate(
        &mut self,
        predicate: PredicateId,
        key: Option<Key>,
        bound: Option<ClauseId>,
    ) -> Option<ClauseId> {
        match key {
            None => self.before(Chain::All(predicate), bound),
            Some(key) => self.keyed_candidate(predicate, key, bound),
        }
    }

    fn keyed_candidate(
        &mut self,
        predicate: PredicateId,
        key: Key,
        bound: Option<ClauseId>,
    ) -> Option<ClauseId> {
        let keyed = self.index.first_with(predicate, key).and_then(|first| {
            if self.index.is_repeated(first) {
                return self.before(Chain::Keyed(first), bound);
            }
            (bound.is_none_or(|bound| first < bound) && self.is_in_sight(first)).then_some(first)
        });
        if !self.index.has_unkeyed(predicate) {
            return keyed;
        }
        keyed.max(self.before(Chain::Unkeyed(predicate), bound))
    }

    /// The clause in sight that may match `key`, if there is just one.
    #[inline(always)]
    pub fn sole(&mut self, predicate: PredicateId, key: Key) -> Sole {
        if !self.index.has_unkeyed(predicate) {
            match self.index.first_with(predicate, key) {
                Some(first) if self.index.is_repeated(first) => {}
                Some(only) if self.is_in_sight(only) => return Sole::One(only),
                _ => return Sole::Nothing,
            }
        }
        self.sole_of_many(predicate, key)
    }

    #[inline(never)]
    fn sole_of_many(&mut self, predicate: PredicateId, key: Key) -> Sole {
        match self.keyed_candidate(predicate, key, None) {
            None => Sole::Nothing,
            Some(id) if self.keyed_candidate(predicate, key, Some(id)).is_none() => Sole::One(id),
            Some(_) => Sole::Several,
        }
    }

    /// The clauses in sight that may share a variable with a goal. O(their number).
    pub fn loose_clauses(&mut self) -> Vec<Clause> {
        self.clauses_in(Chain::Loose, |_| true)
    }

    /// The clauses of a chain that are in sight and wanted, newest first.
    fn clauses_in(&mut self, chain: Chain, wanted: impl Fn(&Entry) -> bool) -> Vec<Clause> {
        let (mut clauses, mut bound) = (Vec::new(), None);
        while let Some(id) = self.before(chain, bound) {
            clauses.extend(wanted(&self.index[id]).then(|| self.clause(id)));
            bound = Some(id);
        }
        clauses
    }

    #[inline(always)]
    fn before(&mut self, chain: Chain, bound: Option<ClauseId>) -> Option<ClauseId> {
        let unused = loop {
            let found = self.index.before(chain, bound, &self.state.sight.floors);
            match found.map(|id| &self.index[id]) {
                Some(entry)
                    if entry.has_alternatives && self.index[entry.resource].used_at != UNUSED =>
                {
                    self.index.show(entry.resource, false)
                }
                _ => break found,
            }
        };
        if self.branches.depth() == 0 {
            return unused;
        }
        let (wanted, depths) = ((chain, bound.unwrap_or(ClauseId(NONE))), self.state.sight.depths);
        unused.max(self.branches.before(wanted, depths, &self.index, &self.steps))
    }

    #[inline(always)]
    fn is_in_sight(&self, id: ClauseId) -> bool {
        let resource = self.index[id].resource;
        let (entry, sight) = (&self.index[resource], &self.state.sight);
        let usage = entry.clause.usage as usize;
        if entry.used_at == UNUSED {
            return id >= sight.floors[usage];
        }
        self.branches.depth() > 0
            && self
                .branches
                .owner(resource, entry.used_at)
                .is_some_and(|at| at >= sight.depths[usage])
    }
}
