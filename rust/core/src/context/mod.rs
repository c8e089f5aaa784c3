//! The resource context: the assumptions in scope, and the connectives that change them.
//!
//! As in a world, each operation is a step that the host can [`unwind`](Context::unwind). A
//! linear resource is visible while its level is the context's, so `bang` and `&` hide
//! resources in O(1) by moving to a new level. `erase` only notes that there is *slack*: what
//! is left over when a scope ends may then be absorbed.

mod index;

pub use index::{Clause, ClauseId, Key, PredicateId, Sole};

use crate::Atom;
use index::{Index, GONE};

const END: u32 = u32::MAX;

/// The step that opened a scope.
#[derive(Clone, Copy, Debug)]
pub struct Mark(pub u32);

/// Everything that a step may change, apart from the levels of resources.
#[derive(Clone, Copy)]
struct State {
    level: u32,
    slack: bool,
    /// The list of resources used in the innermost branch of `&`.
    used: u32,
    clauses: u32,
    links: u32,
    trail: u32,
}

pub struct Context {
    level: u32,
    slack: bool,
    used: u32,
    /// The state before each step.
    steps: Vec<State>,
    index: Index,
    /// The cells of the lists of used resources: a resource and the rest.
    links: Vec<(ClauseId, u32)>,
    /// Each resource whose level changed, with the old level.
    trail: Vec<(ClauseId, u32)>,
}

impl Default for Context {
    fn default() -> Self {
        Context {
            level: 1,
            slack: false,
            used: END,
            steps: Vec::new(),
            index: Index::default(),
            links: Vec::new(),
            trail: Vec::new(),
        }
    }
}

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
        let state = self.steps[steps as usize];
        self.steps.truncate(steps as usize);
        for &(resource, level) in self.trail[state.trail as usize..].iter().rev() {
            self.index.set_level(resource, level);
        }
        self.trail.truncate(state.trail as usize);
        while self.index.len() > state.clauses {
            self.index.pop();
        }
        self.links.truncate(state.links as usize);
        (self.level, self.slack, self.used) = (state.level, state.slack, state.used);
    }

    /// One step: open the scope of the resources that are added before the next step.
    pub fn assume(&mut self) -> Mark {
        let mark = self.step();
        self.slack = false;
        mark
    }

    /// Add a resource, or an alternative of the last one. Later clauses are tried first.
    pub fn add_clause(&mut self, name: Atom, clause: Clause, starts_resource: bool) {
        self.index.push(name, clause, starts_resource, self.level);
    }

    /// One step: close a scope. False if a linear resource is left and nothing absorbs it.
    pub fn discharge(&mut self, mark: Mark) -> bool {
        self.step();
        let (before, after) = (self.state_at(mark), self.state_at(Mark(mark.0 + 1)));
        for id in (before.clauses..after.clauses).map(ClauseId) {
            let entry = &self.index[id];
            if entry.level != GONE {
                if entry.clause.linear && !self.slack {
                    return false;
                }
                self.set_level(id, GONE);
            }
        }
        self.slack |= before.slack;
        true
    }

    #[inline]
    pub fn predicate(&self, name: Atom) -> Option<PredicateId> {
        self.index.predicate(name)
    }

    #[inline]
    pub fn predicate_of(&self, id: ClauseId) -> PredicateId {
        self.index[id].predicate
    }

    /// The newest visible clause before `bound` that may match `key`. O(1), plus the matching
    /// resources that `bang` or `&` hides.
    #[inline(always)]
    pub fn candidate(
        &self,
        predicate: PredicateId,
        key: Option<Key>,
        mut bound: Option<ClauseId>,
    ) -> Option<ClauseId> {
        loop {
            let id = self.index.before(predicate, key, bound)?;
            if self.is_visible(id) {
                return Some(id);
            }
            bound = Some(id);
        }
    }

    /// The visible clause that may match `key`, where it is plain that there is at most one.
    #[inline(always)]
    pub fn sole(&self, predicate: PredicateId, key: Key) -> Sole {
        match self.index.sole(predicate, key) {
            Sole::One(id) if !self.is_visible(id) => Sole::Nothing,
            found => found,
        }
    }

    #[inline]
    pub fn clause(&self, id: ClauseId) -> Clause {
        self.index[id].clause
    }

    /// One step: use up the linear resource of a clause.
    #[inline(always)]
    pub fn consume(&mut self, id: ClauseId) {
        let resource = self.index[id].resource;
        self.step();
        self.set_level(resource, GONE);
        self.note_used(resource);
    }

    /// One step.
    pub fn erase(&mut self) {
        self.step();
        self.slack = true;
    }

    /// One step: hide every linear resource.
    pub fn enter_bang(&mut self) -> Mark {
        let mark = self.step();
        self.level = self.new_level();
        mark
    }

    /// One step.
    pub fn leave_bang(&mut self, mark: Mark) {
        self.step();
        let before = self.state_at(mark);
        (self.level, self.slack, self.used) = (before.level, before.slack, before.used);
    }

    /// One step: start the left branch of `&`.
    pub fn enter_left(&mut self) -> Mark {
        let mark = self.step();
        (self.slack, self.used) = (false, END);
        mark
    }

    /// One step: give the right branch what the left one used and, if the left one has slack,
    /// what it left too. O(resources used).
    pub fn enter_right(&mut self, left: Mark) -> Mark {
        let mark = self.step();
        if !self.slack {
            self.level = self.new_level();
        }
        for resource in self.used_from_outside(self.used, left) {
            self.set_level(resource, self.level);
        }
        (self.slack, self.used) = (false, END);
        mark
    }

    /// One step: end `&`. False if the right branch left something that the left one used,
    /// and cannot absorb it. O(resources used).
    pub fn leave_with(&mut self, left: Mark, right: Mark) -> bool {
        self.step();
        let (before, between) = (self.state_at(left), self.state_at(right));
        let mut used = self.used_from_outside(self.used, left);
        for resource in self.used_from_outside(between.used, left) {
            if self.index[resource].level != GONE {
                if !self.slack {
                    return false;
                }
                self.set_level(resource, GONE);
                used.push(resource);
            }
        }
        (self.level, self.used) = (before.level, before.used);
        self.slack = before.slack || (between.slack && self.slack);
        used.into_iter().for_each(|resource| self.note_used(resource));
        true
    }

    /// The clauses that may hold variables and that a later goal may still reach, each as its
    /// cell and argument.
    pub fn reachable(&self) -> impl Iterator<Item = (u32, u32)> + '_ {
        let open = self.index.live().filter(|clause| !clause.exact);
        open.map(|clause| (clause.cell, clause.argument))
    }

    #[inline(always)]
    fn is_visible(&self, id: ClauseId) -> bool {
        let entry = &self.index[id];
        entry.level == self.level || !entry.clause.linear && entry.level != GONE
    }

    #[inline]
    fn step(&mut self) -> Mark {
        self.steps.push(State {
            level: self.level,
            slack: self.slack,
            used: self.used,
            clauses: self.index.len(),
            links: self.links.len() as u32,
            trail: self.trail.len() as u32,
        });
        Mark(self.steps() - 1)
    }

    fn state_at(&self, mark: Mark) -> State {
        self.steps[mark.0 as usize]
    }

    fn new_level(&self) -> u32 {
        self.steps() + 1
    }

    #[inline]
    fn note_used(&mut self, resource: ClauseId) {
        self.links.push((resource, self.used));
        self.used = self.links.len() as u32 - 1;
    }

    /// The resources of a list that were assumed before `mark`.
    fn used_from_outside(&self, list: u32, mark: Mark) -> Vec<ClauseId> {
        let outside = ClauseId(self.state_at(mark).clauses);
        let link = |at: u32| self.links.get(at as usize);
        let links = std::iter::successors(link(list), |last| link(last.1));
        links.map(|link| link.0).filter(|&resource| resource < outside).collect()
    }

    #[inline(always)]
    fn set_level(&mut self, resource: ClauseId, level: u32) {
        self.trail.push((resource, self.index[resource].level));
        self.index.set_level(resource, level);
    }
}
