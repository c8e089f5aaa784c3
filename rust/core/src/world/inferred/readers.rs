//! The nodes that read each thing.

use super::bucket::{Bucket, Buckets};
use super::graph::{NodeId, Read};

const NOBODY: u32 = u32::MAX;
const SEVERAL: u32 = u32::MAX - 1;

#[derive(Default)]
pub struct Readers {
    /// By slot, since each write asks and most slots have one reader at most: its number,
    /// `NOBODY`, or `SEVERAL` if they are in `others`.
    of_slots: Vec<u32>,
    others: Buckets<Read, NodeId>,
}

impl Readers {
    /// The reader of a slot that has no more than one. `None` for any other read.
    #[inline]
    pub fn only(&self, read: Read) -> Option<Option<NodeId>> {
        let Read::Slot(slot) = read else { return None };
        match self.of_slots.get(slot.0 as usize).copied().unwrap_or(NOBODY) {
            SEVERAL => None,
            NOBODY => Some(None),
            id => Some(Some(NodeId(id))),
        }
    }

    #[inline]
    pub fn of_node(&self, id: NodeId) -> impl Iterator<Item = NodeId> + '_ {
        self.others.get(&Read::Node(id)).into_iter().flat_map(|readers| readers.after(None))
    }

    /// For a read that [`Readers::only`] does not answer.
    pub fn take(&mut self, read: Read) -> Option<Bucket<NodeId>> {
        self.set_only(read, NOBODY);
        self.others.take(&read)
    }

    pub fn insert(&mut self, read: Read, id: NodeId) {
        match self.only(read) {
            Some(Some(other)) if other != id => {
                self.set_only(read, SEVERAL);
                self.others.insert(read, other);
                self.others.insert(read, id);
            }
            Some(_) => self.set_only(read, id.0),
            None => self.others.insert(read, id),
        }
    }

    pub fn remove(&mut self, read: Read, id: NodeId) {
        match self.only(read) {
            Some(only) if only == Some(id) => self.set_only(read, NOBODY),
            Some(_) => {}
            None => self.others.remove(read, id),
        }
    }

    fn set_only(&mut self, read: Read, reader: u32) {
        if let Read::Slot(slot) = read {
            let at = slot.0 as usize;
            if at >= self.of_slots.len() {
                self.of_slots.resize(at + 1, NOBODY);
            }
            self.of_slots[at] = reader;
        }
    }
}
