//! The tree of versions. A node is an immutable stretch of some world's log, and a snapshot is
//! a position in a node, so snapshots share their past.

use super::log::Kind;
use super::{Change, Date, Event, Location, ObjectId, SlotId, TermId, Value, World};
use crate::host::Pins;
use crate::{Host, Poll, Result};
use std::sync::Arc;

struct Node<H: Host> {
    parent: Position<H>,
    changes: Box<[Change<H>]>,
    _pins: Pins<H>,
}

impl<H: Host> Drop for Node<H> {
    /// A chain of nodes may be millions long, so it is freed in a loop.
    fn drop(&mut self) {
        let mut parent = self.parent.node.take();
        while let Some(mut node) = parent.and_then(Arc::into_inner) {
            parent = node.parent.node.take();
        }
    }
}

/// The first `len` entries of a log. The last of them is in `node`.
pub(super) struct Position<H: Host> {
    node: Option<Arc<Node<H>>>,
    len: u32,
}

impl<H: Host> Clone for Position<H> {
    fn clone(&self) -> Self {
        Position { node: self.node.clone(), len: self.len }
    }
}

impl<H: Host> Position<H> {
    pub fn root() -> Self {
        Position { node: None, len: 0 }
    }

    #[inline]
    pub fn truncate(&mut self, len: u32) {
        if self.len > len {
            while let Some(node) = self.node.as_ref().filter(|node| node.parent.len >= len) {
                self.node = node.parent.node.clone();
            }
            self.len = len;
        }
    }

    /// The number of entries that both positions share. O(nodes between them).
    fn common(&self, other: &Self) -> u32 {
        let (mut left, mut right) = (self, other);
        while let (Some(a), Some(b)) = (&left.node, &right.node) {
            if Arc::ptr_eq(a, b) {
                return left.len.min(right.len);
            } else if a.parent.len >= b.parent.len {
                left = &a.parent;
            } else {
                right = &b.parent;
            }
        }
        0
    }

    /// The changes from the entry `from` to this position, oldest first.
    fn since(&self, from: u32) -> impl Iterator<Item = &Change<H>> {
        let mut stretches = Vec::new();
        let mut position = self;
        while let Some(node) = position.node.as_ref().filter(|_| position.len > from) {
            let start = node.parent.len;
            let range = from.saturating_sub(start) as usize..(position.len - start) as usize;
            stretches.push(&node.changes[range]);
            position = &node.parent;
        }
        stretches.into_iter().rev().flatten()
    }
}

/// A world and its history, apart from any thread.
pub struct Snapshot<H: Host> {
    position: Position<H>,
    horizon: Date,
    /// The open terms, and a compound of copies of them.
    open: Option<(Box<[TermId]>, H::Record)>,
}

impl<H: Host> Snapshot<H> {
    /// The number of entries in its history.
    pub fn depth(&self) -> u32 {
        self.position.len
    }

    /// The number of entries that both histories start with.
    pub fn common_depth(&self, other: &Self) -> u32 {
        self.position.common(&other.position)
    }
}

/// How to take back a restore or a rewind.
pub(super) struct Jump<H: Host> {
    kept: u32,
    removed: Vec<Change<H>>,
    locations: Vec<(TermId, Location)>,
    shared: Position<H>,
    horizon: Date,
}

impl<H: Host> World<H> {
    /// `open` holds copies of all the open terms. O(entries since the last snapshot).
    pub fn snapshot(
        &mut self,
        open: Option<(Box<[TermId]>, H::Record)>,
        poll: Poll,
    ) -> Result<Snapshot<H>> {
        let len = self.log.len();
        if self.shared.len < len {
            let mut changes = Vec::with_capacity((len - self.shared.len) as usize);
            for at in self.shared.len..len {
                poll()?;
                changes.push(self.change(at));
            }
            let mut pins = Pins::new();
            for value in changes.iter().flat_map(Change::values) {
                if let Value::Atom(atom) = *value {
                    pins.add(atom);
                }
            }
            let parent = std::mem::replace(&mut self.shared, Position::root());
            let node = Arc::new(Node { parent, changes: changes.into(), _pins: pins });
            self.shared = Position { node: Some(node), len };
        }
        Ok(Snapshot { position: self.shared.clone(), horizon: self.horizon, open })
    }

    /// The records that restoring `snapshot` needs on the stacks. The restoring step's cell
    /// must hold a compound of all their arguments, in this order.
    pub fn records_for<'a>(&self, snapshot: &'a Snapshot<H>) -> Vec<&'a H::Record> {
        let path = snapshot.position.since(self.shared.common(&snapshot.position));
        let settled = path.filter_map(|change| match change {
            Change::Settle(batch) => Some(&batch.record),
            _ => None,
        });
        settled.chain(snapshot.open.iter().map(|open| &open.1)).collect()
    }

    /// One step, even if `poll` stops it, and then the caller must undo it.
    /// O(the path between the two versions + the open terms).
    pub fn restore(&mut self, snapshot: &Snapshot<H>, poll: Poll) -> Result<()> {
        let mut jump = self.leave(self.shared.common(&snapshot.position));
        // Before the replay, in which a settling takes its date from the clock.
        self.horizon = snapshot.horizon;
        let kept_terms = self.terms.len();
        let mut copied = Vec::new();
        for change in snapshot.position.since(jump.kept) {
            if let Err(stopped) = poll() {
                self.push_event(Event::Jump(jump));
                return Err(stopped);
            }
            self.replay(change);
            if let Change::Settle(batch) = change {
                copied.extend(batch.ids());
            }
        }
        copied.extend(snapshot.open.iter().flat_map(|open| &open.0));
        for (argument, id) in (1..).zip(copied) {
            let old = self.terms.relocate(id, Location { cell: self.steps, argument });
            if id.0 < kept_terms {
                jump.locations.push((id, old));
            }
        }
        self.shared = snapshot.position.clone();
        self.push_event(Event::Jump(jump));
        Ok(())
    }

    /// One step: drop the entries from the one numbered `depth` on.
    pub fn rewind(&mut self, depth: u32) {
        let jump = self.leave(depth.min(self.log.len()));
        self.push_event(Event::Jump(jump));
    }

    /// The number of entries up to `date`. O(entries after it).
    pub fn depth_at(&self, date: Date) -> u32 {
        (0..self.log.len()).rev().find(|&at| self.log[at].date() <= date).map_or(0, |at| at + 1)
    }

    /// The instances that may differ from those of a world that shares only `depth` entries.
    pub fn touched_since(&mut self, depth: u32) -> Vec<ObjectId> {
        let open = self.open_terms();
        let mut touched: Vec<_> = open.iter().map(|&id| self.owner(self.slot_of(id))).collect();
        for entry in (depth..self.log.len()).map(|at| &self.log[at]) {
            match entry.kind() {
                Kind::Write | Kind::Gain => touched.push(self.owner(SlotId(entry.subject))),
                Kind::Create => touched.push(ObjectId(entry.subject)),
                Kind::Settle => {
                    let ids = self.settled[entry.subject as usize].ids();
                    touched.extend(ids.map(|id| self.owner(self.slot_of(id))));
                }
            }
        }
        touched.sort_unstable();
        touched.dedup();
        touched
    }

    fn leave(&mut self, kept: u32) -> Box<Jump<H>> {
        let removed: Vec<_> = (kept..self.log.len()).map(|at| self.change(at)).collect();
        let locations = removed.iter().flat_map(Change::values).filter_map(|value| match *value {
            Value::Term(id) => Some((id, self.location(id))),
            _ => None,
        });
        let (locations, shared) = (locations.collect(), self.shared.clone());
        self.truncate(kept);
        Box::new(Jump { kept, removed, locations, shared, horizon: self.horizon })
    }

    pub(super) fn jump_back(&mut self, jump: Jump<H>) {
        self.truncate(jump.kept);
        self.horizon = jump.horizon;
        jump.removed.iter().for_each(|change| self.replay(change));
        for (id, location) in jump.locations {
            self.terms.relocate(id, location);
        }
        self.shared = jump.shared;
    }

    fn truncate(&mut self, len: u32) {
        self.placing = 0;
        while self.log.len() > len {
            self.pop_entry();
        }
    }
}
