//! An index: the active instances of a class, filed by the values of one column.
//!
//! Filing an instance again is O(1) by identity and O(log instances) by rank. It happens once for
//! all the entries that touched the instance since the last query.

use super::super::{ObjectId, SlotId, Source, TermId, Value, World};
use super::bucket::{Bucket, Buckets};
use super::graph::Read;
use super::narrow::{passes_filter, Filter};
use super::{Age, ColumnId, Key, Reader, Touch};
use crate::catalog::{Column, Topic};
use crate::schema::Type;
use crate::{Host, Result};
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;
use std::sync::Arc;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct IndexId(pub u16);

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Identity,
    Rank,
    /// By the instances that any attribute refers to.
    References,
}

const PAGE: usize = 64;

/// What the index knows of some consecutive instances.
struct Page {
    keys: [Option<Key>; PAGE],
    /// A bit for each that is in the list of stale ones.
    stale: u64,
}

pub struct Index {
    pub column: Arc<Column>,
    kind: Kind,
    /// It leaves out the instances that cannot meet these.
    pub filter: Filter,
    /// The number of entries that it covers.
    pub len: u32,
    pages: Vec<Option<Box<Page>>>,
    stale: Vec<ObjectId>,
    /// The ages under which named instances are filed.
    named: FxHashMap<ObjectId, Age>,
    /// The number of instances that are filed.
    pub count: usize,
    tables: [Buckets<u64, Age>; 4],
    pub ranked: BTreeSet<(Key, Age)>,
    pub loose: BTreeSet<Age>,
    /// In an index by rank, these are in `ranked` instead.
    pub unset: BTreeSet<Age>,
    /// Whether a rule has depended on it.
    pub is_read: bool,
}

/// How an instance stands to a column.
#[derive(Clone, Copy)]
pub enum Cell {
    NotAMember,
    /// Only a message can read it.
    Opaque,
    Stored(SlotId, Value),
}

impl Index {
    /// The entry `at` joins what the index covers, or leaves it.
    #[inline]
    pub fn follow<H: Host>(&mut self, world: &World<H>, at: u32, leaves: bool) {
        match world.touch(at) {
            Touch::Value(slot) => self.follow_slot(world, slot),
            Touch::Instance(object) => self.follow_instance(world, object),
            Touch::Batch(batch) => {
                for slot in world.grounded_by(batch) {
                    if leaves || !self.loose.is_empty() {
                        self.follow_slot(world, slot);
                    }
                }
            }
        }
    }

    #[inline]
    fn follow_slot<H: Host>(&mut self, world: &World<H>, slot: SlotId) {
        let matters = |column: &Column| match column.topic {
            Topic::Attribute(name, _) => world.attribute(slot).name == name,
            Topic::Members => self.kind == Kind::References,
        };
        if matters(&self.column) || self.filter.iter().any(|it| matters(&it.0)) {
            self.follow_instance(world, world.owner(slot));
        }
    }

    #[inline]
    fn follow_instance<H: Host>(&mut self, world: &World<H>, object: ObjectId) {
        // One that has changed class may be a member before the entry or after it.
        if self.key(object).is_some()
            || !world.is_plain(object)
            || self.column.heirs.contains_key(&world.layout(object).class)
        {
            self.make_stale(object);
        }
    }

    pub fn recheck_unset(&mut self, object: ObjectId) {
        if self.key(object).is_some_and(|key| parts(key).contains(&Key::Unbound)) {
            self.make_stale(object);
        }
    }

    #[inline]
    fn page(&mut self, object: ObjectId) -> (&mut Page, usize) {
        let (page, at) = (object.0 as usize / PAGE, object.0 as usize % PAGE);
        if page >= self.pages.len() {
            self.pages.resize_with(page + 1, || None);
        }
        let new = || Box::new(Page { keys: [const { None }; PAGE], stale: 0 });
        (self.pages[page].get_or_insert_with(new), at)
    }

    #[inline]
    fn make_stale(&mut self, object: ObjectId) {
        let (page, at) = self.page(object);
        if page.stale & 1 << at == 0 {
            page.stale |= 1 << at;
            self.stale.push(object);
        }
    }

    pub fn is_of_references(&self) -> bool {
        self.kind == Kind::References
    }

    #[inline]
    pub fn is_fresh(&self) -> bool {
        self.stale.is_empty()
    }

    #[inline]
    pub fn key(&self, object: ObjectId) -> Option<&Key> {
        let page = self.pages.get(object.0 as usize / PAGE)?.as_ref()?;
        page.keys[object.0 as usize % PAGE].as_ref()
    }

    #[inline]
    pub fn bucket(&self, key: &Key) -> Option<&Bucket<Age>> {
        let (table, bits) = key.place()?;
        self.tables[table].get(&bits)
    }

    /// File an instance anew. Gives its old key, if anything has changed.
    #[inline]
    fn file(&mut self, object: ObjectId, new: Option<(Key, Age)>) -> Option<Option<Key>> {
        let named = if self.named.is_empty() { None } else { self.named.remove(&object) };
        let old_age = named.unwrap_or(Age(Age::NUMBERED | object.0));
        if let Some(&(_, age)) = new.as_ref().filter(|new| new.1 .0 < Age::NUMBERED) {
            self.named.insert(object, age);
        }
        let (page, at) = self.page(object);
        let old = std::mem::replace(&mut page.keys[at], new.as_ref().map(|new| new.0.clone()));
        if old.as_ref().map(|key| (key, old_age)) == new.as_ref().map(|new| (&new.0, new.1)) {
            return None;
        }
        if let Some(key) = &old {
            self.count -= 1;
            parts(key).iter().for_each(|key| self.remove(key, old_age));
        }
        if let Some((key, age)) = &new {
            self.count += 1;
            parts(key).iter().for_each(|key| self.insert(key, *age));
        }
        Some(old)
    }

    #[inline]
    fn insert(&mut self, key: &Key, age: Age) {
        match (key, key.place()) {
            (_, Some((table, bits))) => self.tables[table].insert(bits, age),
            (Key::Loose, _) => drop(self.loose.insert(age)),
            _ if self.kind == Kind::Rank => drop(self.ranked.insert((key.clone(), age))),
            _ => drop(self.unset.insert(age)),
        }
    }

    #[inline]
    fn remove(&mut self, key: &Key, age: Age) {
        match (key, key.place()) {
            (_, Some((table, bits))) => self.tables[table].remove(bits, age),
            (Key::Loose, _) => drop(self.loose.remove(&age)),
            _ if self.kind == Kind::Rank => drop(self.ranked.remove(&(key.clone(), age))),
            _ => drop(self.unset.remove(&age)),
        }
    }
}

#[inline]
fn parts(key: &Key) -> &[Key] {
    match key {
        Key::Several(keys) => keys,
        _ => std::slice::from_ref(key),
    }
}

impl<H: Host> World<H> {
    /// The index of a column, which may be behind the log.
    #[inline]
    pub(super) fn index_of(&mut self, column: ColumnId, kind: Kind) -> IndexId {
        let known = self.known().columns[column.0].1[kind as usize];
        known.unwrap_or_else(|| self.add_index(column, kind))
    }

    #[cold]
    fn add_index(&mut self, column: ColumnId, kind: Kind) -> IndexId {
        let id = self.build_index(column, kind, Filter::new());
        *self.known_mut().columns[column.0].1[kind as usize].insert(id)
    }

    pub(super) fn build_index(&mut self, column: ColumnId, kind: Kind, filter: Filter) -> IndexId {
        let (pages, stale, named, tables, ranked, loose, unset) = Default::default();
        let mut index = Index {
            column: self.known().columns[column.0].0.clone(),
            len: self.log.len(),
            count: 0,
            is_read: false,
            kind,
            filter,
            pages,
            stale,
            named,
            tables,
            ranked,
            loose,
            unset,
        };
        for object in (0..self.objects.len()).rev().map(ObjectId) {
            index.follow_instance(self, object);
        }
        self.derived = self.log.len();
        let inferred = self.known_mut();
        let id = IndexId(inferred.indexes.len().try_into().expect("few columns are indexed"));
        inferred.indexes.push(index);
        id
    }

    #[inline(always)]
    pub(super) fn indexed(&self, id: IndexId) -> &Index {
        &self.known().indexes[id.0 as usize]
    }

    #[inline(always)]
    pub(super) fn indexed_mut(&mut self, id: IndexId) -> &mut Index {
        &mut self.known_mut().indexes[id.0 as usize]
    }

    /// Mark what the entries that an index does not cover have made stale.
    #[inline]
    pub(super) fn follow_log(&mut self, id: IndexId) {
        let len = self.log.len();
        if self.indexed(id).len < len {
            let Some(mut inferred) = self.inferred.take() else { return };
            let index = &mut inferred.indexes[id.0 as usize];
            (index.len..len).for_each(|at| index.follow(self, at, false));
            index.len = len;
            (self.derived, self.inferred) = (len, Some(inferred));
        }
    }

    #[inline(always)]
    pub(super) fn cell(&self, column: &Column, object: ObjectId) -> Cell {
        let found = self.active_class(object).and_then(|class| column.heirs.get(&class));
        let Some(&attribute) = found else { return Cell::NotAMember };
        let slot = attribute.and_then(|attribute| self.slot(object, attribute));
        match slot.filter(|_| !self.has_own_methods(object)).map(|slot| (slot, self.value(slot))) {
            None | Some((_, Value::Absent)) => Cell::Opaque,
            Some((slot, value)) => Cell::Stored(slot, value),
        }
    }

    #[inline]
    fn file(&mut self, id: IndexId, object: ObjectId, new: Option<(Key, Age)>) {
        let inferred = self.known_mut();
        let index = &mut inferred.indexes[id.0 as usize];
        if let Some(old) = index.file(object, new).filter(|_| index.is_read) {
            inferred.graph.changed(Read::Index(id));
            for key in old.iter().chain(index.key(object)).flat_map(parts) {
                inferred.graph.changed(Read::bucket(id, key));
            }
        }
    }

    /// The key of a term that is not known to be ground.
    fn uncertain_key(&self, id: TermId) -> Key {
        match self.source(id) {
            Source::Unset => Key::Unbound,
            _ => Key::Loose,
        }
    }

    /// The slots of an instance whose values are terms, and may be or become ids.
    pub fn reference_slots(&self, object: ObjectId) -> Vec<(SlotId, TermId)> {
        let layout = self.layout(object);
        let may_refer = |&(at, slot): &(usize, SlotId)| match layout.fields.get(at) {
            Some(field) => {
                use Type::*;
                !layout.is_current()
                    || matches!(field.kind, Any | Compound | Bound | Instance(_) | Other)
            }
            None => !self.attribute(slot).is_hidden(),
        };
        let slots = self.slots(object).enumerate().filter(may_refer);
        let term = |(_, slot)| match self.value(slot) {
            Value::Term(id) => Some((slot, id)),
            _ => None,
        };
        slots.filter_map(term).collect()
    }
}

/// Bring an index up to date, and tell the rules that read what has changed.
#[inline]
pub fn refresh<H: Host>(reader: &mut impl Reader<H>, id: IndexId) -> Result<()> {
    reader.follow_log(id);
    match reader.indexed(id).is_fresh() {
        true => Ok(()),
        false => file_stale(reader, id),
    }
}

fn file_stale<H: Host>(reader: &mut impl Reader<H>, id: IndexId) -> Result<()> {
    // A named instance may have moved to the place of another, so each leaves before any is filed.
    let index = reader.indexed(id);
    if !index.named.is_empty() {
        let has_moved = |object: &&ObjectId| {
            let age = || (object.0 < reader.object_count()).then(|| reader.age(**object)).flatten();
            index.named.get(object).is_some_and(|&filed| age() != Some(filed))
        };
        let moved: Vec<_> = index.stale.iter().filter(has_moved).copied().collect();
        moved.into_iter().for_each(|object| reader.file(id, object, None));
    }
    while let Some(&object) = reader.indexed(id).stale.last() {
        reader.poll()?;
        let place = reader.indexed(id).stale.len() - 1;
        let key = key_of(reader, id, object)?;
        let new = key.and_then(|key| Some((key, reader.age(object)?)));
        let index = reader.indexed_mut(id);
        index.stale.swap_remove(place);
        let (page, at) = index.page(object);
        page.stale &= !(1 << at);
        reader.file(id, object, new);
    }
    reader.indexed_mut(id).stale.shrink_to(1024);
    Ok(())
}

#[inline]
fn key_of<H: Host>(
    reader: &mut impl Reader<H>,
    id: IndexId,
    object: ObjectId,
) -> Result<Option<Key>> {
    if !(reader.indexed(id).filter.is_empty() || passes_filter(reader, id, object)?) {
        return Ok(None);
    }
    let index = reader.indexed(id);
    Ok(Some(match (reader.cell(&index.column, object), index.kind) {
        (Cell::NotAMember, _) => return Ok(None),
        (_, Kind::References) => return references_of(reader, object),
        (Cell::Opaque, _) => Key::Loose,
        (Cell::Stored(_, Value::Term(id)), _) if !reader.is_certain(id) => reader.uncertain_key(id),
        (Cell::Stored(_, Value::Term(id)), Kind::Identity) => reader.identity(id)?,
        (Cell::Stored(_, value), Kind::Identity) => Key::of_native(value).unwrap_or(Key::Loose),
        (Cell::Stored(_, value), Kind::Rank) => rank_of(reader, value)?,
    }))
}

#[inline]
pub fn rank_of<H: Host>(reader: &mut impl Reader<H>, value: Value) -> Result<Key> {
    Key::of_number(value).map_or_else(|| reader.rank(value), Ok)
}

fn references_of<H: Host>(reader: &mut impl Reader<H>, object: ObjectId) -> Result<Option<Key>> {
    let mut keys = Vec::new();
    for (_, id) in reader.reference_slots(object) {
        keys.push(match reader.is_certain(id) {
            true => reader.identity(id)?,
            false => reader.uncertain_key(id),
        });
    }
    keys.retain(|key| matches!(key, Key::Reference(_) | Key::Loose | Key::Unbound));
    keys.sort_unstable();
    keys.dedup();
    Ok(if keys.len() > 1 { Some(Key::Several(Arc::new(keys.into()))) } else { keys.pop() })
}
