//! Moving a world to another version, and back.
//!
//! A near version is reached in place, through the common ancestor. A far one is built in a
//! *spare* state, which is swapped in. Undoing that swaps back in O(1) and keeps the spare, so the
//! next restore near that version costs only the difference.

use super::guards::Guard;
use super::log::Kind;
use super::parted::Parted;
use super::tree::{nearest, Position};
use super::{Change, Date, Event, InstanceId, Location, Settled, Snapshot, TermId, World};
use crate::{Host, Poll, Result};
use std::mem::{replace, swap, take};
use std::sync::Arc;

/// A diff needs one for each side.
const MOST_SPARES: usize = 2;
/// A version that is this near is always reached in place.
const NEAR: u64 = 64;

/// How to take back a move.
pub(super) struct Jump<H: Host> {
    /// The number of entries that the move has left as they were.
    kept: u32,
    /// The log before the move is `shared` and then `unshared`.
    shared: Position<H>,
    unshared: Vec<Change<H>>,
    locations: Vec<(TermId, Location)>,
    parted: Parted,
    horizon: Date,
    /// The state that a spare replaced. The fields above then count for nothing.
    displaced: Option<Box<World<H>>>,
    /// What a restore has made obsolete.
    before: Option<(u32, Vec<Guard<H>>)>,
}

impl<H: Host> World<H> {
    /// One step, even if `poll` stops it, and then the caller must undo it. No variable of the
    /// world is left on the stacks. Gives the settled terms that it met on its way.
    /// O(the path from the nearest state that the world has + the loose terms), amortised.
    pub fn restore(&mut self, snapshot: &Snapshot<H>, poll: Poll) -> Result<Vec<Arc<Settled<H>>>> {
        self.doubt_rules();
        let mut jump = match self.spare_for(&snapshot.position) {
            Some(mut spare) => {
                self.swap_state(&mut spare);
                Jump { kept: 0, displaced: Some(spare), ..self.jump() }
            }
            None => self.jump(),
        };
        jump.before = Some((replace(&mut self.restored_at, self.steps), take(&mut self.guards)));
        self.guards_changed();
        let mut met = Vec::new();
        let outcome = self.go(&mut jump, snapshot, Some(&mut met), poll);
        self.push_event(Event::Jump(Box::new(jump)));
        outcome.map(|()| met)
    }

    /// One step, after which [`World::travel`] may move the world any number of times.
    pub fn depart(&mut self) {
        let jump = Box::new(self.jump());
        self.push_event(Event::Jump(jump));
    }

    /// Whether the last step is one that [`World::travel`] can extend.
    pub fn has_departed(&self) -> bool {
        matches!(self.events.last(), Some((step, Event::Jump(jump)))
            if *step == self.steps && jump.before.is_none())
    }

    /// Move to `snapshot` as a part of the last step, which must be a [`World::depart`]. The
    /// loose terms leave the stacks. Gives the terms that were at rest and that the way there has
    /// woken, each with its old place. O(the path between the two versions + those + the loose terms).
    pub fn travel(&mut self, to: &Snapshot<H>, poll: Poll) -> Result<Vec<(TermId, Location)>> {
        let Some((step, Event::Jump(mut jump))) = self.events.pop() else {
            panic!("a world departs before it travels");
        };
        let outcome = self.go(&mut jump, to, None, poll).map(|()| {
            for &id in to.loose().iter().flat_map(|loose| &loose.ids) {
                self.take_off_stacks(&mut jump, id, u32::MAX);
            }
            jump.parted.terms()
        });
        self.events.push((step, Event::Jump(jump)));
        outcome
    }

    /// One step: drop the entries from the one numbered `depth` on. The terms of
    /// [`World::recorded_since`] must be on the stacks.
    pub fn rewind(&mut self, depth: u32) {
        self.doubt_rules();
        let mut jump = self.jump();
        self.leave(&mut jump, depth.min(self.log.len()));
        self.push_event(Event::Jump(Box::new(jump)));
    }

    /// The terms that the first `depth` entries store, and later ones record.
    pub fn recorded_since(&self, depth: u32) -> Vec<TermId> {
        let later = (depth..self.log.len()).map(|at| self.change(at));
        let (mut ids, mut first) = (Vec::new(), self.terms.len());
        for change in later {
            first = change.terms().map(|id| id.0).fold(first, u32::min);
            if let Change::Settle(batch) = change {
                ids.extend(batch.ids());
            }
        }
        ids.retain(|id| id.0 < first);
        ids
    }

    /// The entries from `depth` on that create named instances.
    pub fn named_since(&self, depth: u32) -> Vec<u32> {
        let is_named = |&at: &u32| {
            self.log[at].kind() == Kind::Create && matches!(self.log[at].id(), InstanceId::Name(_))
        };
        (depth..self.log.len()).filter(is_named).collect()
    }

    /// The number of entries up to `date`. O(entries after it).
    pub fn depth_at(&self, date: Date) -> u32 {
        (0..self.log.len()).rev().find(|&at| self.log[at].date() <= date).map_or(0, |at| at + 1)
    }

    /// Whether the world holds memory that serves only to make it faster.
    #[inline]
    pub fn has_spares(&self) -> bool {
        !self.spares.is_empty() || self.compared.is_some()
    }

    pub fn drop_spares(&mut self) {
        (self.spares, self.compared) = (Vec::new(), None);
    }

    pub(super) fn jump_back(&mut self, jump: Jump<H>) {
        self.doubt_rules();
        if let Some((restored_at, guards)) = jump.before {
            (self.restored_at, self.guards) = (restored_at, guards);
        }
        if let Some(mut state) = jump.displaced {
            // A replay that was stopped has entries that no node keeps.
            self.truncate(self.shared.len);
            self.swap_state(&mut state);
            if self.spares.len() == MOST_SPARES {
                self.spares.remove(0);
            }
            return self.spares.push(state);
        }
        self.wasted += u64::from(self.log.len() - jump.kept);
        self.truncate(jump.kept);
        self.horizon = jump.horizon;
        jump.shared.since(jump.kept).chain(&jump.unshared).for_each(|change| self.replay(change));
        self.wasted += u64::from(self.log.len() - jump.kept);
        self.terms.move_back(&jump.locations);
        self.note_moves(jump.locations.iter().map(|moved| moved.0));
        // A snapshot that was taken meanwhile may have put more of what was kept in the tree.
        if self.shared.len <= jump.shared.len {
            self.shared = jump.shared;
        }
    }

    /// A spare that is nearer than this state, or a new one once the moves that were undone
    /// have cost as much as building it will.
    fn spare_for(&mut self, target: &Position<H>) -> Option<Box<World<H>>> {
        let unshared = u64::from(self.log.len() - self.shared.len);
        let in_place = |most: u64| {
            let shared = self.shared.distance_within(target, most.checked_sub(unshared)?)?;
            Some(shared + unshared)
        };
        if in_place(NEAR).is_some() {
            return None;
        }
        let is_due = self.wasted >= u64::from(target.len);
        let (cost, choice) = nearest(self.spares.len() + 2, |at, most| match at {
            0 => Some(u64::from(target.len)).filter(|&len| len <= most),
            1 => in_place(most).filter(|_| !is_due),
            _ => self.spares[at - 2].shared.distance_within(target, most),
        });
        if choice != 1 {
            // Only its own cost, or a cheap version would keep a dear one from ever being due.
            self.wasted = self.wasted.saturating_sub(cost);
        }
        match choice {
            0 => Some(Box::default()),
            1 => None,
            _ => Some(self.spares.remove(choice - 2)),
        }
    }

    /// Exchange all that follows from the log.
    fn swap_state(&mut self, other: &mut World<H>) {
        self.placing = 0;
        swap(&mut self.log, &mut other.log);
        swap(&mut self.objects, &mut other.objects);
        swap(&mut self.slots, &mut other.slots);
        swap(&mut self.terms, &mut other.terms);
        swap(&mut self.settled, &mut other.settled);
        swap(&mut self.filled, &mut other.filled);
        swap(&mut self.horizon, &mut other.horizon);
        swap(&mut self.histories, &mut other.histories);
        swap(&mut self.sums, &mut other.sums);
        swap(&mut self.members, &mut other.members);
        swap(&mut self.inferred, &mut other.inferred);
        swap(&mut self.derived, &mut other.derived);
        swap(&mut self.shared, &mut other.shared);
    }

    fn jump(&self) -> Jump<H> {
        Jump {
            kept: self.log.len(),
            shared: self.shared.clone(),
            unshared: Vec::new(),
            locations: Vec::new(),
            parted: Parted::default(),
            horizon: self.horizon,
            displaced: None,
            before: None,
        }
    }

    fn go(
        &mut self,
        jump: &mut Jump<H>,
        snapshot: &Snapshot<H>,
        mut met: Option<&mut Vec<Arc<Settled<H>>>>,
        poll: Poll,
    ) -> Result<()> {
        self.doubt_rules();
        let common = self.shared.common(&snapshot.position);
        self.put_back(&mut jump.parted, common);
        self.leave(jump, common);
        for id in self.loose_terms() {
            self.take_off_stacks(jump, id, common);
        }
        self.horizon = snapshot.horizon;
        for change in snapshot.position.since(self.log.len()) {
            poll()?;
            self.replay(change);
            if let Change::Settle(batch) = change {
                batch.ids().for_each(|id| self.take_off_stacks(jump, id, self.log.len()));
                if let Some(met) = met.as_mut().filter(|_| batch.ground) {
                    met.push(batch.clone());
                }
            }
        }
        self.shared = snapshot.position.clone();
        Ok(())
    }

    fn take_off_stacks(&mut self, jump: &mut Jump<H>, id: TermId, len: u32) {
        if self.terms.location(id) != Location::NOWHERE {
            jump.parted.note(id, self.home(id), len);
            jump.locations.push((id, self.terms.relocate(id, Location::NOWHERE)));
        }
    }

    /// Keep only the first `len` entries, and note in `jump` what it lacks to bring back the rest.
    fn leave(&mut self, jump: &mut Jump<H>, len: u32) {
        if len < jump.kept {
            self.truncate(jump.kept);
            let mut unshared = Vec::new();
            for at in len..jump.kept {
                let change = self.change(at);
                jump.locations.extend(change.terms().map(|id| (id, self.terms.location(id))));
                if at >= jump.shared.len {
                    unshared.push(change);
                }
            }
            jump.unshared.splice(0..0, unshared);
            jump.kept = len;
        }
        self.truncate(len);
    }

    fn truncate(&mut self, len: u32) {
        self.placing = 0;
        self.shared.truncate(len);
        while self.log.len() > len {
            self.pop_entry();
        }
    }
}
