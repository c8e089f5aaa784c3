//! The resource context: the assumptions in scope, indexed by predicate and first argument.
//!
//! As in a world, each operation is a step that the host can [`unwind`](Context::unwind). A
//! linear resource is visible while its level is the context's, so `bang` and `&` hide
//! resources in O(1) by moving to a new level. `erase` only notes that there is *slack*: what
//! is left over when a scope ends may then be absorbed.

use crate::bitset::BitSet;
use crate::Atom;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use std::ops::Range;

/// The level of a resource that is used up or out of scope.
const GONE: u32 = 0;
const END: u32 = u32::MAX;

/// What a first argument is indexed by.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Key {
    Int(i64),
    Atom(Atom),
    Functor(u64),
    Other,
}

/// The step that opened a scope.
#[derive(Clone, Copy, Debug)]
pub struct Mark(pub u32);

#[derive(Clone, Copy, Debug)]
pub struct PredicateId(u32);

/// One way of using a resource.
#[derive(Clone, Copy)]
pub struct Clause {
    /// `None` if the first argument could be anything.
    pub key: Option<Key>,
    /// Whether the key is all that there is to this clause.
    pub exact: bool,
    /// The step whose cell holds the clause, and its place there.
    pub cell: u32,
    pub argument: u32,
    resource: u32,
}

/// Positions of clauses that are not gone, in order.
type Positions = SmallVec<[u32; 2]>;

#[derive(Default)]
struct Predicate {
    clauses: Vec<Clause>,
    live: BitSet,
    keyed: FxHashMap<Key, Positions>,
    unkeyed: Positions,
}

impl Predicate {
    fn set_live(&mut self, position: u32, live: bool) {
        let list = match self.clauses[position as usize].key {
            Some(key) => self.keyed.entry(key).or_default(),
            None => &mut self.unkeyed,
        };
        let at = list.partition_point(|&other| other < position);
        if live {
            list.insert(at, position);
            self.live.insert(position);
        } else {
            list.remove(at);
            self.live.remove(position);
        }
    }

    #[inline]
    fn below(&self, key: Option<Key>, bound: u32) -> Option<u32> {
        let Some(key) = key else { return self.live.below(bound) };
        let last =
            |list: &Positions| list[..list.partition_point(|&at| at < bound)].last().copied();
        self.keyed.get(&key).and_then(last).max(last(&self.unkeyed))
    }
}

struct Resource {
    level: u32,
    linear: bool,
    /// Its part of `Context::members`.
    members: Range<u32>,
}

/// Everything that a step may change, apart from the levels of resources.
#[derive(Clone, Copy)]
struct State {
    level: u32,
    slack: bool,
    /// The list of resources used in the innermost branch of `&`.
    used: u32,
    resources: u32,
    links: u32,
    trail: u32,
}

pub struct Context {
    level: u32,
    slack: bool,
    used: u32,
    /// The state before each step.
    steps: Vec<State>,
    resources: Vec<Resource>,
    members: Vec<(PredicateId, u32)>,
    names: FxHashMap<Atom, PredicateId>,
    predicates: Vec<Predicate>,
    /// The cells of the lists of used resources: a resource and the rest.
    links: Vec<(u32, u32)>,
    /// Each resource whose level changed, with the old level.
    trail: Vec<(u32, u32)>,
}

impl Default for Context {
    fn default() -> Self {
        Context {
            level: 1,
            slack: false,
            used: END,
            steps: Vec::new(),
            resources: Vec::new(),
            members: Vec::new(),
            names: FxHashMap::default(),
            predicates: Vec::new(),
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
    pub fn unwind(&mut self, steps: u32) {
        let Some(&state) = self.steps.get(steps as usize) else { return };
        self.steps.truncate(steps as usize);
        for at in (state.trail as usize..self.trail.len()).rev() {
            let (resource, level) = self.trail[at];
            self.store_level(resource, level);
        }
        self.trail.truncate(state.trail as usize);
        for resource in (state.resources..self.resources.len() as u32).rev() {
            self.pop_resource(resource);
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

    pub fn add_resource(&mut self, linear: bool) {
        let end = self.members.len() as u32;
        self.resources.push(Resource { level: self.level, linear, members: end..end });
    }

    /// Add an alternative to the last resource. Later ones are tried first.
    pub fn add_clause(&mut self, name: Atom, key: Option<Key>, exact: bool, argument: u32) {
        let id = *self.names.entry(name).or_insert_with(|| {
            self.predicates.push(Predicate::default());
            PredicateId(self.predicates.len() as u32 - 1)
        });
        let (cell, resource) = (self.steps() - 1, self.resources.len() as u32 - 1);
        let predicate = &mut self.predicates[id.0 as usize];
        let position = predicate.clauses.len() as u32;
        predicate.clauses.push(Clause { key, exact, cell, argument, resource });
        predicate.set_live(position, true);
        self.members.push((id, position));
        self.resources[resource as usize].members.end += 1;
    }

    /// One step: close a scope. False if a linear resource is left and nothing absorbs it.
    pub fn discharge(&mut self, mark: Mark) -> bool {
        self.step();
        let (before, after) = (self.state_at(mark), self.state_at(Mark(mark.0 + 1)));
        for id in before.resources..after.resources {
            let resource = &self.resources[id as usize];
            if resource.level != GONE {
                if resource.linear && !self.slack {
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
        self.names.get(&name).copied()
    }

    /// The position of the newest visible clause below `bound` that may match `key`. O(1),
    /// plus the matching resources that `bang` or `&` hides.
    #[inline]
    pub fn candidate(&self, id: PredicateId, key: Option<Key>, mut bound: u32) -> Option<u32> {
        let predicate = &self.predicates[id.0 as usize];
        loop {
            bound = predicate.below(key, bound)?;
            let resource = &self.resources[predicate.clauses[bound as usize].resource as usize];
            if !resource.linear || resource.level == self.level {
                return Some(bound);
            }
        }
    }

    #[inline]
    pub fn clause(&self, id: PredicateId, position: u32) -> Clause {
        self.predicates[id.0 as usize].clauses[position as usize]
    }

    #[inline]
    pub fn is_linear(&self, clause: &Clause) -> bool {
        self.resources[clause.resource as usize].linear
    }

    /// One step: use up the linear resource of a clause.
    #[inline]
    pub fn consume(&mut self, clause: &Clause) {
        self.step();
        self.set_level(clause.resource, GONE);
        self.note_used(clause.resource);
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
            if self.resources[resource as usize].level != GONE {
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
        let clauses = self.predicates.iter().flat_map(|predicate| {
            let live = |&bound: &u32| predicate.live.below(bound);
            let positions = std::iter::successors(live(&END), live);
            positions.map(|position| &predicate.clauses[position as usize])
        });
        clauses.filter(|clause| !clause.exact).map(|clause| (clause.cell, clause.argument))
    }

    #[inline]
    fn step(&mut self) -> Mark {
        self.steps.push(State {
            level: self.level,
            slack: self.slack,
            used: self.used,
            resources: self.resources.len() as u32,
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
    fn note_used(&mut self, resource: u32) {
        self.links.push((resource, self.used));
        self.used = self.links.len() as u32 - 1;
    }

    /// The resources of a list that were assumed before `mark`.
    fn used_from_outside(&self, list: u32, mark: Mark) -> Vec<u32> {
        let outside = self.state_at(mark).resources;
        let link = |at: u32| self.links.get(at as usize);
        let links = std::iter::successors(link(list), |last| link(last.1));
        links.map(|link| link.0).filter(|&resource| resource < outside).collect()
    }

    #[inline]
    fn set_level(&mut self, resource: u32, level: u32) {
        self.trail.push((resource, self.resources[resource as usize].level));
        self.store_level(resource, level);
    }

    fn store_level(&mut self, resource: u32, level: u32) {
        let resource = &mut self.resources[resource as usize];
        if (std::mem::replace(&mut resource.level, level) == GONE) != (level == GONE) {
            for at in resource.members.clone() {
                let (id, position) = self.members[at as usize];
                self.predicates[id.0 as usize].set_live(position, level != GONE);
            }
        }
    }

    fn pop_resource(&mut self, resource: u32) {
        self.store_level(resource, GONE);
        let first = self.resources[resource as usize].members.start;
        for (id, _) in self.members.drain(first as usize..) {
            let predicate = &mut self.predicates[id.0 as usize];
            if let Some(key) = predicate.clauses.pop().and_then(|clause| clause.key) {
                if predicate.keyed.get(&key).is_some_and(Positions::is_empty) {
                    predicate.keyed.remove(&key);
                }
            }
        }
        self.resources.pop();
    }
}
