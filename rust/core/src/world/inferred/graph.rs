//! What each rule read when it last ran, and which rules a change concerns.
//!
//! A change makes the rules that read it *dirty*, and all those above them *suspect*. A suspect
//! rule runs again only if one of the rules that it read comes out otherwise. Nothing here
//! recurses, so a chain of rules may be of any length.

use super::super::{Date, ObjectId, SlotId, Value, World};
use super::index::IndexId;
use super::readers::Readers;
use super::{Key, Touch};
use crate::host::Pins;
use crate::{Atom, Host};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;
use std::collections::BTreeSet;
use std::marker::PhantomData;
use std::sync::Arc;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct NodeId(pub u32);

/// Something that a rule can depend on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Read {
    Slot(SlotId),
    /// Its class, its methods and whether it is active.
    Object(ObjectId),
    Node(NodeId),
    /// The active instances of just this class.
    Members(Atom),
    /// The instances under one key, by its table and bits.
    Bucket(IndexId, u8, u64),
    Index(IndexId),
    /// That the clock has come this far, which only taking an entry back can change.
    Reached(Date),
    Everything,
}

impl Read {
    pub fn bucket(index: IndexId, key: &Key) -> Read {
        let (table, bits) = key.place().unwrap_or((4, u64::from(*key == Key::Loose)));
        Read::Bucket(index, table as u8, bits)
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Role {
    Derived(Atom),
    Invariant(Atom),
    /// The value of a slot, which is ground by bindings that no entry vouches for.
    Ground(SlotId),
    Free,
}

#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub enum State {
    Clean,
    Suspect,
    Dirty,
}

/// An atom that is kept from the host's collector.
pub struct PinnedAtom<H: Host>(pub Atom, PhantomData<fn() -> H>);

impl<H: Host> PinnedAtom<H> {
    pub fn new(atom: Atom) -> Self {
        H::retain(atom);
        PinnedAtom(atom, PhantomData)
    }
}

impl<H: Host> Drop for PinnedAtom<H> {
    fn drop(&mut self) {
        H::release(self.0);
    }
}

/// What a rule came to.
pub enum Outcome<H: Host> {
    /// It has not run, or what it gave is not to be remembered.
    Unknown,
    Failed,
    Held,
    Int(i64),
    Float(u64),
    Atom(PinnedAtom<H>),
    Term(Arc<H::Record>),
    /// An invariant that does not hold, with the ticket that it got when that was found.
    Broken(u64),
}

impl<H: Host> Outcome<H> {
    /// The value, if the core can hold it.
    #[inline]
    pub fn native(&self) -> Option<Value> {
        match *self {
            Outcome::Int(n) => Some(Value::Int(n)),
            Outcome::Float(bits) => Some(Value::Float(bits)),
            Outcome::Atom(ref atom) => Some(Value::Atom(atom.0)),
            _ => None,
        }
    }
}

pub struct Node<H: Host> {
    pub object: ObjectId,
    pub role: Role,
    pub state: State,
    pub is_running: bool,
    /// Whether an invariant has depended on it.
    pub is_vital: bool,
    /// Whether it is among the readers of each of its reads.
    is_linked: bool,
    /// While it is suspect, the reads before this one are known to be as they were.
    pub verified: u32,
    pub reads: SmallVec<[Read; 2]>,
    pub outcome: Outcome<H>,
}

pub struct Graph<H: Host> {
    /// The number of entries that it covers.
    pub len: u32,
    nodes: Vec<Node<H>>,
    free: Vec<NodeId>,
    owned: FxHashMap<ObjectId, SmallVec<[NodeId; 4]>>,
    readers: Readers,
    /// The instances whose invariants have no nodes yet.
    pub newcomers: Vec<ObjectId>,
    /// Every invariant that is not clean, and perhaps other nodes.
    pub pending: Vec<NodeId>,
    /// The clean invariants that do not hold, by their tickets.
    pub broken: BTreeSet<(u64, NodeId)>,
    /// Whether some version that was taken as it is has broken an invariant.
    pub was_broken: bool,
    /// From this length of the log on, each change has been checked.
    pub checked_from: Option<u32>,
    /// The nodes that rest on bindings, each with the step that backtracking undoes with those.
    witnessed: Vec<(u32, NodeId)>,
    /// Those that have no such step yet.
    pub unwitnessed: Vec<NodeId>,
    /// The classes whose members an invariant has depended on.
    pub vital_classes: FxHashSet<Atom>,
    pub is_all_vital: bool,
    pub has_had_invariants: bool,
    /// The indexes that rules have read.
    pub indexes: Vec<IndexId>,
    /// The atoms among the keys of those reads.
    pub pinned: (FxHashSet<Atom>, Pins<H>),
    reads_members: bool,
    reads_dates: bool,
    reads_everything: bool,
    work: Vec<NodeId>,
}

impl<H: Host> Default for Graph<H> {
    fn default() -> Self {
        Graph {
            len: 0,
            nodes: Vec::new(),
            free: Vec::new(),
            owned: FxHashMap::default(),
            readers: Readers::default(),
            newcomers: Vec::new(),
            pending: Vec::new(),
            broken: BTreeSet::new(),
            was_broken: false,
            checked_from: None,
            witnessed: Vec::new(),
            unwitnessed: Vec::new(),
            vital_classes: FxHashSet::default(),
            is_all_vital: false,
            has_had_invariants: false,
            indexes: Vec::new(),
            pinned: (FxHashSet::default(), Pins::new()),
            reads_members: false,
            reads_dates: false,
            reads_everything: false,
            work: Vec::new(),
        }
    }
}

impl<H: Host> std::ops::Index<NodeId> for Graph<H> {
    type Output = Node<H>;

    #[inline(always)]
    fn index(&self, id: NodeId) -> &Node<H> {
        &self.nodes[id.0 as usize]
    }
}

impl<H: Host> std::ops::IndexMut<NodeId> for Graph<H> {
    #[inline(always)]
    fn index_mut(&mut self, id: NodeId) -> &mut Node<H> {
        &mut self.nodes[id.0 as usize]
    }
}

impl<H: Host> Graph<H> {
    pub fn get(&self, id: NodeId) -> Option<&Node<H>> {
        self.nodes.get(id.0 as usize).filter(|node| node.role != Role::Free)
    }

    #[inline]
    pub fn find(&self, object: ObjectId, role: Role) -> Option<NodeId> {
        self.owned.get(&object)?.iter().copied().find(|&id| self[id].role == role)
    }

    /// A new node is dirty.
    pub fn find_or_add(&mut self, object: ObjectId, role: Role) -> NodeId {
        if let Some(id) = self.find(object, role) {
            return id;
        }
        let is_vital = matches!(role, Role::Invariant(_));
        let node = Node {
            object,
            role,
            state: State::Dirty,
            is_running: false,
            is_vital,
            is_linked: true,
            verified: 0,
            reads: SmallVec::new(),
            outcome: Outcome::Unknown,
        };
        let id = self.free.pop().unwrap_or(NodeId(self.nodes.len() as u32));
        match self.nodes.get_mut(id.0 as usize) {
            Some(place) => *place = node,
            None => self.nodes.push(node),
        }
        self.owned.entry(object).or_default().push(id);
        self.has_had_invariants |= is_vital;
        self.pending.extend(is_vital.then_some(id));
        id
    }

    /// The entry `at` joins what the graph covers, or leaves it.
    #[inline]
    pub fn follow(&mut self, world: &World<H>, at: u32, leaves: bool) {
        if leaves && self.checked_from > Some(at) {
            self.checked_from = None;
        }
        if leaves && self.reads_dates {
            self.changed(Read::Reached(world.log[at].date()));
        }
        match world.touch(at) {
            Touch::Value(_) if self.nodes.is_empty() => {}
            Touch::Value(slot) => self.changed(Read::Slot(slot)),
            Touch::Instance(object) => self.follow_instance(world, object, at),
            Touch::Batch(batch) if leaves && !self.nodes.is_empty() => {
                // The id of an instance was known to be ground without it.
                for slot in world.grounded_by(batch) {
                    if matches!(world.value(slot), Value::Term(id) if world.referent(id).is_none())
                    {
                        self.changed(Read::Slot(slot));
                    }
                }
            }
            Touch::Batch(_) => return,
        }
        if self.reads_everything {
            self.changed(Read::Everything);
        }
    }

    fn follow_instance(&mut self, world: &World<H>, object: ObjectId, at: u32) {
        self.newcomers.push(object);
        if self.nodes.is_empty() {
            return;
        }
        self.changed(Read::Object(object));
        world.slots(object).for_each(|slot| self.changed(Read::Slot(slot)));
        if let Some((_, old, new)) = self.reads_members.then(|| world.class_change(at)).flatten() {
            old.into_iter().chain(new).for_each(|class| self.changed(Read::Members(class)));
        }
        for id in self.owned.remove(&object).unwrap_or_default() {
            self.mark(id, State::Dirty);
            self.changed(Read::Node(id));
            self.link(id, &[]);
            (self[id].role, self[id].outcome) = (Role::Free, Outcome::Unknown);
            self.free.push(id);
        }
    }

    /// Make the readers of `read` dirty.
    #[inline]
    pub fn changed(&mut self, read: Read) {
        match self.readers.only(read) {
            Some(Some(id)) => self.mark(id, State::Dirty),
            Some(None) => {}
            None => self.release_readers(read),
        }
    }

    /// They stop being its readers, so that another change need not visit them again.
    fn release_readers(&mut self, read: Read) {
        for id in self.readers.take(read).iter().flat_map(|readers| readers.after(None)) {
            self[id].is_linked = false;
            self.mark(id, State::Dirty);
        }
    }

    /// Make a node at least so stale, and all those above it suspect.
    #[inline]
    pub fn mark(&mut self, mut id: NodeId, mut state: State) {
        loop {
            let node = &mut self.nodes[id.0 as usize];
            let was_clean = node.state == State::Clean;
            node.verified = 0;
            if node.state < state {
                node.state = state;
            }
            if was_clean && matches!(node.role, Role::Invariant(_)) {
                if let Outcome::Broken(ticket) = node.outcome {
                    self.broken.remove(&(ticket, id));
                }
                self.pending.push(id);
            } else if was_clean {
                self.work.extend(self.readers.of_node(id));
            }
            let Some(next) = self.work.pop() else { return };
            (id, state) = (next, State::Suspect);
        }
    }

    /// Say what a node has read, in order. Gives whether that differs from the last time.
    #[inline]
    pub fn link(&mut self, id: NodeId, reads: &[Read]) -> bool {
        let node = &mut self[id];
        if *node.reads == *reads {
            if !std::mem::replace(&mut node.is_linked, true) {
                reads.iter().for_each(|&read| self.readers.insert(read, id));
                return true;
            }
            return false;
        }
        node.is_linked = true;
        for &read in std::mem::replace(&mut node.reads, reads.into()).iter() {
            self.readers.remove(read, id);
        }
        for &read in reads {
            self.readers.insert(read, id);
            self.reads_members |= matches!(read, Read::Members(_));
            self.reads_dates |= matches!(read, Read::Reached(_));
            self.reads_everything |= read == Read::Everything;
        }
        true
    }

    /// The nodes without a witness now have this step.
    pub fn witness(&mut self, step: u32) {
        self.witnessed.extend(self.unwitnessed.drain(..).map(|id| (step, id)));
    }

    /// Make dirty the nodes whose witnesses are this step or later ones, and those with none.
    pub fn lose_witnesses(&mut self, step: u32) {
        while let Some((_, id)) = self.witnessed.pop_if(|witnessed| witnessed.0 >= step) {
            self.mark(id, State::Dirty);
        }
        while let Some(id) = self.unwitnessed.pop() {
            self.mark(id, State::Dirty);
        }
    }

    pub fn doubt(&mut self) {
        self.checked_from = None;
        self.lose_witnesses(0);
    }
}
