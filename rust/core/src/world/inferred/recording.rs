//! Recording what a rule reads while the host runs it.
//!
//! Each running rule has a *frame*, which is a step, so that backtracking and exceptions end it.
//! The reads of all frames are in one buffer, which backtracking leaves alone. A rule whose
//! outcome is not remembered leaves its reads there, and so they count for the rule that asked.

use super::super::{Date, Event, ObjectId, SlotId, TermId, Value, View, World};
use super::graph::{NodeId, Outcome, Read, Role, State};
use super::rules::next_ticket;
use super::{Key, Reader};
use crate::{Atom, Host, Result};
use rustc_hash::FxHashSet;
use std::sync::Arc;

#[derive(Clone, Copy, PartialEq)]
pub enum Purpose {
    Node(NodeId),
    /// A goal whose outcome is not remembered, such as a rule at a past date.
    Passing,
    /// Likewise, and the host tells of each read, so the core must do none alone.
    Explaining,
}

struct Frame {
    purpose: Purpose,
    /// Where its own part of each buffer starts.
    reads: usize,
    unsure: usize,
    told: usize,
    /// Whether it has read a variable.
    is_open: bool,
    /// Whether it or a frame around it has, and so may have bound one for the time being.
    is_tainted: bool,
    has_ended: bool,
}

/// How the host's run of a rule ended.
pub enum Ending<H: Host> {
    /// With something to remember. `None` is a term that is equal to the one before.
    Known(Option<Outcome<H>>),
    /// With a value that is not ground, or that came from one.
    Passing(Outcome<H>),
}

pub struct Recorder<H: Host> {
    frames: Vec<Frame>,
    reads: Vec<Read>,
    /// The terms that were read, and that no entry says are ground.
    unsure: Vec<TermId>,
    told: Vec<H::Record>,
    /// The slots and the terms that there were before the first frame.
    slots: u32,
    terms: u32,
    /// Whether a rule has moved the world to another version, as a diff does. It will move back,
    /// so the graph does not follow, and the rule counts as having read everything.
    pub(super) is_disturbed: bool,
    /// The outcome of the last frame, if it is not remembered.
    pub(super) passing: Outcome<H>,
    /// The invariants that read variables, each with the terms that hold those.
    pub(super) open: Vec<(NodeId, Vec<TermId>)>,
}

impl<H: Host> Default for Recorder<H> {
    fn default() -> Self {
        let (frames, reads, unsure, told, slots, terms, is_disturbed, open) = Default::default();
        let passing = Outcome::Unknown;
        Recorder { frames, reads, unsure, told, slots, terms, is_disturbed, passing, open }
    }
}

/// Note that the running rule, if there is one, reads the current value of a slot.
#[inline(always)]
pub fn note_slot<H: Host>(reader: &mut impl Reader<H>, slot: SlotId) {
    if reader.is_recording() {
        World::note_read(reader, slot);
    }
}

impl<H: Host> World<H> {
    #[inline(always)]
    pub fn is_recording(&self) -> bool {
        !self.recorder.frames.is_empty()
    }

    pub fn is_explaining(&self) -> bool {
        self.recorder.frames.last().is_some_and(|frame| frame.purpose == Purpose::Explaining)
    }

    /// What the innermost frame is for.
    pub fn purpose(&self) -> Option<Purpose> {
        self.recorder.frames.last().filter(|frame| !frame.has_ended).map(|frame| frame.purpose)
    }

    /// A running rule reads the current value of a slot.
    #[inline(never)]
    pub fn note_read(reader: &mut impl Reader<H>, slot: SlotId) {
        // A slot that was gained inside the rule goes away with it.
        if slot.0 >= reader.recorder.slots {
            let owner = reader.owner(slot);
            reader.note_object(owner);
        } else {
            reader.note(Read::Slot(slot));
        }
        match reader.value(slot) {
            Value::Term(id) if !reader.is_certain(id) => {
                let is_tainted = reader.recorder.frames.last().is_some_and(|it| it.is_tainted);
                let is_open = is_tainted || !reader.is_ground_now(id);
                reader.recorder.note_unsure(id, is_open);
            }
            _ => {}
        }
    }

    /// A running rule reads a version that may not be the current one.
    #[cold]
    pub fn note_version(&mut self, slot: SlotId, value: Value) {
        match value {
            Value::Term(id) if value != self.value(slot) && !self.is_certain(id) => {
                self.recorder.note_unsure(id, true)
            }
            _ => {}
        }
    }

    #[inline(always)]
    pub fn note_object(&mut self, object: ObjectId) {
        if self.is_recording() {
            self.note_other_object(object);
        }
    }

    /// A node is dropped when its own instance changes, so it need not depend on that.
    #[inline(never)]
    fn note_other_object(&mut self, object: ObjectId) {
        if self
            .own_node()
            .is_none_or(|(_, own, role)| own != object || matches!(role, Role::Derived(_)))
        {
            self.note(Read::Object(object));
        }
    }

    fn own_node(&self) -> Option<(NodeId, ObjectId, Role)> {
        let Some(Purpose::Node(id)) = self.purpose() else { return None };
        let node = self.inferred.as_ref()?.graph.get(id)?;
        Some((id, node.object, node.role))
    }

    pub fn note_members(&mut self, classes: &[Atom]) {
        if self.is_recording() {
            classes.iter().for_each(|&class| self.note(Read::Members(class)));
        }
    }

    /// A running rule reads something that any change may alter, such as the clock.
    pub fn note_everything(&mut self) {
        if self.is_recording() {
            self.note(Read::Everything);
        }
    }

    /// A running rule asks about a date, which is an answer only once the clock is there.
    #[inline]
    pub fn note_date(&mut self, date: i64) {
        match Date::try_from(date) {
            Ok(date) if self.is_recording() && date > self.horizon() => {
                self.note(if date > self.now() { Read::Everything } else { Read::Reached(date) })
            }
            _ => {}
        }
    }

    #[inline]
    pub(super) fn note_index(&mut self, read: Read) {
        if let (true, Read::Bucket(id, ..) | Read::Index(id)) = (self.is_recording(), read) {
            if !std::mem::replace(&mut self.indexed_mut(id).is_read, true) {
                self.known_mut().graph.indexes.push(id);
            }
            self.note(read);
        }
    }

    /// The handle of an atom that was collected may come to stand for another.
    pub(super) fn pin_key(&mut self, key: &Key) {
        let (atoms, pins) = &mut self.known_mut().graph.pinned;
        match *key {
            Key::Atom(bits) if atoms.insert(Atom(bits)) => pins.add(Atom(bits)),
            _ => {}
        }
    }

    #[inline]
    pub(super) fn note(&mut self, read: Read) {
        let Recorder { frames, reads, .. } = &mut self.recorder;
        let Some(frame) = frames.last() else { return };
        if !reads[frame.reads..].iter().rev().take(8).any(|&earlier| earlier == read) {
            // A long search inside a rule reads the same things again and again.
            if reads.len() == reads.capacity() && reads.len() - frame.reads > 1024 {
                deduplicate(reads, frame.reads);
                reads.reserve(reads.len());
            }
            reads.push(read);
        }
    }

    /// Keep a note of the host's for the end of the innermost frame.
    pub fn tell(&mut self, note: H::Record) {
        self.recorder.told.push(note);
    }

    /// The notes of the innermost frame.
    pub fn take_told(&mut self) -> Vec<H::Record> {
        let start = self.recorder.frames.last().map_or(0, |frame| frame.told);
        self.recorder.told.split_off(start)
    }

    /// One step. The world is closed, and a node sees the present, until it is undone.
    #[inline]
    pub fn begin_frame(&mut self, purpose: Purpose) {
        let old = self.push_frame(purpose);
        self.push_event(Event::Frame(old));
    }

    /// A frame for an invariant that the host runs within this call. It is no step, and
    /// [`World::end_own_frame`] must follow, with the view that this gives.
    #[inline]
    pub fn begin_own_frame(&mut self, id: NodeId) -> View {
        self.push_frame(Purpose::Node(id))
    }

    /// Gives whether the verdict is taken: there is one, and it rests on no binding.
    #[inline]
    pub fn end_own_frame(
        reader: &mut impl Reader<H>,
        view: View,
        holds: Option<bool>,
    ) -> Result<bool> {
        let ended = holds.filter(|_| reader.recorder.unsure.is_empty()).map(|holds| {
            let outcome = if holds { Outcome::Held } else { Outcome::Broken(0) };
            World::end_frame(reader, Ending::Known(Some(outcome)))
        });
        reader.view = view;
        reader.drop_frame();
        ended.transpose().map(|ended| ended.is_some())
    }

    #[inline]
    fn push_frame(&mut self, purpose: Purpose) -> View {
        let mut view = View { closed: true, ..self.view };
        if let Purpose::Node(id) = purpose {
            view.date = None;
            self.known_mut().graph[id].is_running = true;
        }
        if !matches!(purpose, Purpose::Node(_)) && !self.has_catalog() {
            self.inferred = None;
        }
        let recorder = &mut self.recorder;
        if recorder.frames.is_empty() {
            (recorder.slots, recorder.terms) = (self.slots.len(), self.terms.len());
        }
        recorder.frames.push(Frame {
            purpose,
            reads: recorder.reads.len(),
            unsure: recorder.unsure.len(),
            told: recorder.told.len(),
            is_open: false,
            is_tainted: recorder.frames.last().is_some_and(|outer| outer.is_tainted),
            has_ended: false,
        });
        std::mem::replace(&mut self.view, view)
    }

    /// The step of the innermost frame is undone.
    pub(in super::super) fn drop_frame(&mut self) {
        if let Some((id, ..)) = self.own_node() {
            self.known_mut().graph[id].is_running = false;
        }
        let recorder = &mut self.recorder;
        let Some(frame) = recorder.frames.pop() else { return };
        recorder.told.truncate(frame.told);
        match recorder.frames.last_mut() {
            Some(outer) if frame.is_open => (outer.is_open, outer.is_tainted) = (true, true),
            Some(_) => {}
            None => {
                recorder.reads.clear();
                recorder.unsure.clear();
                if std::mem::take(&mut recorder.is_disturbed) {
                    self.derived = self.log.len();
                }
            }
        }
    }

    /// What the node of the innermost frame came to before.
    pub fn old_outcome(&self) -> Option<&Outcome<H>> {
        let (id, ..) = self.own_node()?;
        Some(&self.known().graph[id].outcome)
    }

    /// Whether the innermost frame has read nothing that keeps its value from being remembered.
    pub fn may_remember(&self) -> bool {
        self.old_outcome().is_some() && self.recorder.frames.last().is_some_and(|it| !it.is_open)
    }

    /// Take the outcome of the innermost frame, whose step the host must then undo.
    #[inline]
    pub fn end_frame(reader: &mut impl Reader<H>, ending: Ending<H>) -> Result<()> {
        match (reader.own_node(), ending) {
            (Some((id, _, Role::Invariant(_))), Ending::Known(Some(outcome))) => {
                World::keep_reads(reader, id)?;
                let graph = &mut reader.known_mut().graph;
                graph[id].outcome = outcome;
                graph.confirm(id);
            }
            (Some((id, ..)), Ending::Known(outcome)) => {
                World::keep_reads(reader, id)?;
                reader.known_mut().graph.conclude(id, outcome);
                reader.recorder.passing = Outcome::Unknown;
            }
            (own, Ending::Passing(outcome) | Ending::Known(Some(outcome))) => {
                if let Some((id, ..)) = own {
                    reader.known_mut().graph[id].state = State::Dirty;
                }
                reader.recorder.passing = outcome;
            }
            (None, Ending::Known(None)) => reader.recorder.passing = Outcome::Unknown,
        }
        if let Some((id, ..)) = reader.own_node() {
            reader.known_mut().graph[id].is_running = false;
        }
        if let Some(frame) = reader.recorder.frames.last_mut() {
            frame.has_ended = true;
        }
        Ok(())
    }

    /// Move the reads of the innermost frame from the buffers to its node.
    #[inline]
    fn keep_reads(reader: &mut impl Reader<H>, id: NodeId) -> Result<()> {
        let Some(frame) = reader.recorder.frames.last_mut() else { return Ok(()) };
        let (start, first, is_open) =
            (frame.reads, frame.unsure, std::mem::take(&mut frame.is_open));
        if reader.recorder.is_disturbed {
            reader.recorder.reads.splice(start.., [Read::Everything]);
            reader.recorder.unsure.truncate(if is_open { usize::MAX } else { first });
        }
        if reader.recorder.unsure.len() > first {
            let mut unsure = reader.recorder.unsure.split_off(first);
            unsure.retain(|id| id.0 < reader.recorder.terms);
            unsure.sort_unstable();
            unsure.dedup();
            if is_open {
                reader.known_mut().graph.unwitnessed.push(id);
                reader.recorder.open.push((id, unsure));
            } else {
                for term in unsure {
                    let slot = reader.slot_of(term);
                    let ground = World::ground_node(reader, slot)?;
                    reader.recorder.reads.push(Read::Node(ground));
                }
            }
        }
        let World { recorder, inferred: Some(inferred), .. } = &mut **reader else { return Ok(()) };
        if recorder.reads.len() - start > 8 {
            deduplicate(&mut recorder.reads, start);
        }
        let is_new = inferred.graph.link(id, &recorder.reads[start..]);
        recorder.reads.truncate(start);
        if is_new && inferred.graph[id].is_vital {
            reader.make_vital(id);
        }
        Ok(())
    }

    /// The node for the value of a slot, brought up to date. It stays dirty if that is not ground.
    pub(super) fn ground_node(reader: &mut impl Reader<H>, slot: SlotId) -> Result<NodeId> {
        let (object, value) = (reader.owner(slot), reader.value(slot));
        let graph = &mut reader.known_mut().graph;
        let id = graph.find_or_add(object, Role::Ground(slot));
        let old = match &graph[id].outcome {
            Outcome::Term(record) => Some(record.clone()),
            _ => None,
        };
        let Some(Value::Term(term)) = (graph[id].state != State::Clean).then_some(value) else {
            return Ok(id);
        };
        let is_tainted = reader.recorder.frames.last().is_some_and(|frame| frame.is_tainted);
        let is_certain = reader.is_certain(term);
        if is_certain || !is_tainted && reader.is_ground_now(term) {
            let copy = reader.copy_unless(term, old.as_deref())?;
            let graph = &mut reader.known_mut().graph;
            graph.link(id, &[Read::Slot(slot)]);
            graph.conclude(id, copy.map(|copy| Outcome::Term(Arc::new(copy))));
            graph.unwitnessed.extend((!is_certain).then_some(id));
        }
        Ok(id)
    }

    /// From now on, a change of what this node reads, however indirectly, must be checked.
    fn make_vital(&mut self, id: NodeId) {
        let Some(mut inferred) = self.inferred.take() else { return };
        let (graph, mut work) = (&mut inferred.graph, vec![id]);
        while let Some(id) = work.pop() {
            for at in 0..graph[id].reads.len() {
                match graph[id].reads[at] {
                    Read::Slot(slot) => self.attribute(slot).watch(),
                    Read::Object(_) | Read::Reached(_) => {}
                    Read::Node(below) => {
                        let was_vital = std::mem::replace(&mut graph[below].is_vital, true);
                        work.extend((!was_vital).then_some(below));
                    }
                    Read::Members(class) => drop(graph.vital_classes.insert(class)),
                    Read::Bucket(index, ..) | Read::Index(index) => {
                        let index = &inferred.indexes[index.0 as usize];
                        graph.vital_classes.extend(index.column.heirs.keys());
                        index.column.heirs.values().flatten().for_each(|it| it.watch());
                        graph.is_all_vital |= index.is_of_references();
                    }
                    Read::Everything => graph.is_all_vital = true,
                }
            }
        }
        self.inferred = Some(inferred);
    }
}

impl<H: Host> super::graph::Graph<H> {
    /// A node has run. `None` is the outcome that it had.
    fn conclude(&mut self, id: NodeId, outcome: Option<Outcome<H>>) {
        let is_same = |new: &Outcome<H>| match (new, &self[id].outcome) {
            (Outcome::Failed, Outcome::Failed) => true,
            (new, old) => new.native().is_some() && new.native() == old.native(),
        };
        if let Some(outcome) = outcome.filter(|new| !is_same(new)) {
            self[id].outcome = outcome;
            self.changed(Read::Node(id));
        }
        self[id].state = State::Clean;
    }

    /// A node's outcome is that of the present. A broken invariant gets a new ticket.
    #[inline]
    pub(super) fn confirm(&mut self, id: NodeId) {
        self[id].state = State::Clean;
        if let Outcome::Broken(ticket) = &mut self[id].outcome {
            *ticket = next_ticket();
            let ticket = *ticket;
            self.broken.insert((ticket, id));
        }
    }
}

impl<H: Host> Recorder<H> {
    fn note_unsure(&mut self, id: TermId, is_open: bool) {
        let Some(frame) = self.frames.last_mut() else { return };
        frame.is_open |= is_open;
        frame.is_tainted |= is_open;
        if self.unsure[frame.unsure..].last() != Some(&id) {
            self.unsure.push(id);
        }
    }
}

/// Keep the first of each read from `start` on.
fn deduplicate(reads: &mut Vec<Read>, start: usize) {
    let (mut seen, own) = (FxHashSet::default(), reads.split_off(start));
    reads.extend(own.into_iter().filter(|&read| seen.insert(read)));
}
