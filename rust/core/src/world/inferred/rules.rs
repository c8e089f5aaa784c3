//! Derived attributes and invariants: deciding which rule the host must run next.
//!
//! The host works in *rounds*. One starts by following the log, runs rules on a world that stands
//! still, and ends with a step that witnesses the bindings on which their outcomes rest.

use super::super::{Event, ObjectId, TermId, World};
use super::graph::{NodeId, Outcome, Read, Role, State};
use super::index::refresh;
use super::Reader;
use crate::catalog::vigilance;
use crate::{Atom, Host, Result};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

static TICKETS: AtomicU64 = AtomicU64::new(1);

pub(super) fn next_ticket() -> u64 {
    TICKETS.fetch_add(1, Relaxed)
}

/// A moment before a change. The invariants that were found broken before it, and that the
/// change leaves alone, do not count against the change.
#[derive(Clone, Copy, PartialEq)]
pub struct Mark(pub u64);

impl Mark {
    #[inline]
    pub fn now() -> Mark {
        Mark(TICKETS.load(Relaxed))
    }
}

/// What a node needs in order to be clean.
#[derive(Clone, Copy, PartialEq)]
pub enum Progress {
    Clean,
    Run,
    /// This one must be brought up to date first.
    After(NodeId),
    /// It is needed for its own value.
    Cycle,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Task {
    /// No invariant is left to look at.
    Done,
    Broken,
    Run(NodeId),
    Verify(NodeId),
}

impl<H: Host> World<H> {
    /// Whether the only changes that need a check are those of watched attributes, and creations.
    #[inline(always)]
    pub fn is_calm(&self) -> bool {
        self.calm == vigilance()
    }

    /// [`World::is_calm`], after what can be done for that without the host.
    pub fn try_to_calm(&mut self) -> bool {
        if self.is_calm() {
            return true;
        } else if !self.has_catalog() || self.is_recording() || !self.follow_alone() {
            return false;
        }
        let is_idle = !self.must_meet_named() && self.next_pending().is_none();
        if is_idle {
            self.finish_check(true);
        }
        is_idle && self.is_calm()
    }

    /// Whether a change can be checked as it is. If not, the invariants must be looked at before
    /// it, to learn which of them are broken already.
    #[inline]
    pub fn is_ready(&mut self) -> bool {
        let is_sound = |world: &Self| {
            let graph = &world.known().graph;
            graph.checked_from.is_some() && !graph.was_broken
        };
        let is_idle = |world: &mut Self| world.follow_alone() && world.next_pending().is_none();
        if !self.has_catalog() {
            return false;
        }
        is_sound(self) || self.known().graph.checked_from.is_some() && is_idle(self) || {
            self.calm = 0;
            self.try_to_calm()
        }
    }

    /// Whether the world may lack a named instance that has an invariant.
    #[inline]
    pub fn must_meet_named(&self) -> bool {
        self.known().catalog.watches_named && !self.has_met_named()
    }

    /// Whether an invariant may depend on a new instance of this class.
    pub fn watches_class(&self, class: Atom) -> bool {
        let inferred = self.known();
        inferred.catalog.invariants.contains_key(&class)
            || inferred.graph.vital_classes.contains(&class)
    }

    pub fn has_had_invariants(&self) -> bool {
        self.known().graph.has_had_invariants
    }

    /// The start of the outermost batch, if checks wait for its end.
    #[inline]
    pub fn deferred(&self) -> Option<Mark> {
        self.deferred
    }

    /// One step.
    pub fn defer(&mut self, mark: Option<Mark>) {
        let old = std::mem::replace(&mut self.deferred, mark);
        self.calm = 0;
        self.push_event(Event::Deferred(old));
    }

    /// Follow the log, as far as that needs no host. Gives whether it was far enough.
    #[inline]
    fn follow_alone(&mut self) -> bool {
        let graph = &self.known().graph;
        let is_behind = graph.len < self.log.len() || !graph.newcomers.is_empty();
        if is_behind || !graph.unwitnessed.is_empty() {
            self.follow_entries();
        }
        (0..self.known().graph.indexes.len()).all(|at| {
            let id = self.known().graph.indexes[at];
            self.follow_log(id);
            self.indexed(id).is_fresh()
        })
    }

    fn follow_entries(&mut self) {
        let Some(mut inferred) = self.inferred.take() else { return };
        let (graph, len) = (&mut inferred.graph, self.log.len());
        graph.lose_witnesses(u32::MAX);
        (graph.len..len).for_each(|at| graph.follow(self, at, false));
        // The oldest is to be the last of the pending, and so the first to run.
        while let Some(object) = graph.newcomers.pop() {
            let class = self.active_class(object);
            let names = class.and_then(|class| inferred.catalog.invariants.get(&class));
            for &name in names.into_iter().flatten().rev() {
                graph.find_or_add(object, Role::Invariant(name));
            }
        }
        graph.newcomers.shrink_to(1024);
        graph.len = len;
        (self.derived, self.inferred) = (len, Some(inferred));
    }

    /// Start a round, unless a rule is running.
    #[inline]
    pub fn start_round(reader: &mut impl Reader<H>) -> Result<()> {
        if reader.is_recording() {
            return Ok(());
        }
        reader.recorder.open.clear();
        if !reader.follow_alone() {
            for at in 0..reader.known().graph.indexes.len() {
                let id = reader.known().graph.indexes[at];
                refresh(reader, id)?;
            }
        }
        Ok(())
    }

    /// Whether a round that ends now must take a step, with [`World::witness`].
    #[inline]
    pub fn needs_witness(&self) -> bool {
        !self.is_recording() && self.rests_on_bindings()
    }

    /// Whether an outcome of this round holds only as long as some variables stay as they are.
    #[inline]
    pub fn rests_on_bindings(&self) -> bool {
        self.inferred.as_ref().is_some_and(|it| !it.graph.unwitnessed.is_empty())
    }

    /// One step.
    pub fn witness(&mut self) {
        let step = self.steps;
        self.known_mut().graph.witness(step);
        self.push_event(Event::Witness(step));
    }

    pub(in super::super) fn drop_witness(&mut self, step: u32) {
        self.calm = 0;
        if let Some(inferred) = &mut self.inferred {
            inferred.graph.lose_witnesses(step);
        }
    }

    /// The invariants of this round that read variables, with the terms that hold those.
    pub fn take_open(&mut self) -> Vec<(NodeId, Vec<TermId>)> {
        std::mem::take(&mut self.recorder.open)
    }

    /// Whether values may be remembered and looked up, as the running goal sees the world.
    #[inline]
    pub fn can_remember(&self) -> bool {
        self.view.date.is_none() && !self.recorder.is_disturbed && self.has_catalog()
    }

    /// The node of a derived attribute, if its value is known to be that of the present.
    #[inline]
    pub fn remembered(&mut self, object: ObjectId, name: Atom) -> Option<NodeId> {
        if !self.can_remember() {
            return None;
        }
        let is_current =
            if self.is_recording() { !self.is_explaining() } else { self.follow_alone() };
        let graph = &self.known().graph;
        let id = graph.find(object, Role::Derived(name)).filter(|_| is_current)?;
        (graph[id].state == State::Clean).then_some(id)
    }

    pub fn derived_node(&mut self, object: ObjectId, name: Atom) -> NodeId {
        self.known_mut().graph.find_or_add(object, Role::Derived(name))
    }

    /// The instance and the role of a node that the host names.
    pub fn node(&self, id: NodeId) -> Option<(ObjectId, Role)> {
        self.inferred.as_ref()?.graph.get(id).map(|node| (node.object, node.role))
    }

    pub fn is_clean(&self, id: NodeId) -> bool {
        self.node(id).is_some() && self.known().graph[id].state == State::Clean
    }

    /// The value of a clean node, on which the running rule now depends.
    #[inline]
    pub fn read_node(&mut self, id: NodeId) -> &Outcome<H> {
        self.note(Read::Node(id));
        &self.known().graph[id].outcome
    }

    /// The value that the last frame gave, if it is not remembered.
    pub fn take_passing(&mut self) -> Outcome<H> {
        std::mem::replace(&mut self.recorder.passing, Outcome::Unknown)
    }

    /// Have a node run, whatever it has read.
    pub fn make_dirty(&mut self, id: NodeId) {
        self.known_mut().graph.mark(id, State::Dirty);
    }

    /// A variable that this invariant read has been bound.
    pub fn recheck(&mut self, object: ObjectId, name: Atom) {
        self.calm = 0;
        if let Some(id) = self.known().graph.find(object, Role::Invariant(name)) {
            self.make_dirty(id);
        }
    }

    /// Go on through what a suspect node read, in order, up to a node that is not clean.
    pub fn progress(reader: &mut impl Reader<H>, id: NodeId) -> Result<Progress> {
        loop {
            let graph = &mut reader.known_mut().graph;
            match graph[id].state {
                _ if graph[id].is_running => return Ok(Progress::Cycle),
                State::Clean => return Ok(Progress::Clean),
                State::Dirty => return Ok(Progress::Run),
                State::Suspect => {}
            }
            let mut later = graph[id].reads.iter().zip(0..).skip(graph[id].verified as usize);
            let Some((below, at)) = later.find_map(|(read, at)| match *read {
                Read::Node(below) if graph[below].state != State::Clean => Some((below, at)),
                _ => None,
            }) else {
                graph.confirm(id);
                return Ok(Progress::Clean);
            };
            graph[id].verified = at;
            match graph[below].role {
                Role::Derived(_) => return Ok(Progress::After(below)),
                Role::Ground(slot) => drop(World::ground_node(reader, slot)?),
                _ => {}
            }
            if !reader.is_clean(below) {
                reader.make_dirty(id);
            }
        }
    }

    #[inline]
    fn next_pending(&mut self) -> Option<NodeId> {
        let graph = &mut self.known_mut().graph;
        while let Some(&id) = graph.pending.last() {
            if graph[id].state != State::Clean && matches!(graph[id].role, Role::Invariant(_)) {
                return Some(id);
            }
            graph.pending.pop();
        }
        None
    }

    /// What comes next in a round that looks at the invariants. With a mark, it stops at the first
    /// that was broken since.
    #[inline]
    pub fn next_task(&mut self, mark: Option<Mark>) -> Task {
        let (pending, last) = (self.next_pending(), self.known().graph.broken.last());
        if mark.zip(last).is_some_and(|(mark, last)| last.0 >= mark.0) {
            return Task::Broken;
        }
        match pending {
            None => Task::Done,
            Some(id) if self.known().graph[id].state == State::Dirty => Task::Run(id),
            Some(id) => Task::Verify(id),
        }
    }

    /// No invariant is left to look at. With `accepts`, the world is taken as it is.
    #[inline]
    pub fn finish_check(&mut self, accepts: bool) {
        let len = self.log.len();
        let graph = &mut self.known_mut().graph;
        if accepts {
            graph.was_broken |= !graph.broken.is_empty();
            graph.checked_from.get_or_insert(len);
        }
        let (is_calm, now) = (!graph.is_all_vital && graph.checked_from.is_some(), vigilance());
        self.calm = if is_calm && self.has_catalog() { now } else { 0 };
    }

    /// The invariants that do not hold, once none is left to look at.
    pub fn broken(&self) -> impl Iterator<Item = NodeId> + '_ {
        self.known().graph.broken.iter().map(|broken| broken.1)
    }
}
