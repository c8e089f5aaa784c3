//! Indexes by rank of just the instances that may meet some equalities.
//!
//! A query for the best open order passes over each better one that is closed, and those pile up.
//! Once it has spent more on that than an index costs, it gets one that leaves them out.

use super::super::{ObjectId, Value, World};
use super::index::{Cell, IndexId, Kind};
use super::{ColumnId, Condition, Demand, Key, Reader};
use crate::catalog::Column;
use crate::{Host, Result};
use std::sync::Arc;

/// Each takes memory for every instance of its class, and time at each entry that is undone.
const MOST_INDEXES: usize = 16;
const MOST_WISHES: usize = 64;
/// A walk that passes no more is not counted.
const SHORT_WALK: usize = 16;
/// Filing an instance costs about as much as passing so many.
const PASSES_PER_FILING: usize = 4;

/// The equalities of a query, by their columns.
pub type Filter = Vec<(Arc<Column>, Key)>;

#[derive(PartialEq)]
struct Shape {
    order: ColumnId,
    equalities: Vec<(ColumnId, Key)>,
}

#[derive(Default)]
pub struct Narrow {
    built: Vec<(Shape, IndexId)>,
    /// With the number of instances that each has passed over.
    wishes: Vec<(Shape, usize)>,
}

fn equalities(conditions: &[Condition]) -> impl Iterator<Item = (ColumnId, Key)> + '_ {
    conditions.iter().filter_map(|condition| match &condition.demand {
        Demand::Equal(key) => Some((condition.column, key.clone())),
        _ => None,
    })
}

impl<H: Host> World<H> {
    /// The index for this order and these conditions, if there is one. A rule uses none, as it
    /// depends on a query through the indexes of single columns.
    #[inline]
    pub(super) fn narrow_index(&self, order: ColumnId, all: &[Condition]) -> Option<IndexId> {
        let fits = |shape: &Shape| {
            shape.order == order && equalities(all).eq(shape.equalities.iter().cloned())
        };
        let found = self.known().narrow.built.iter().find(|built| fits(&built.0));
        found.filter(|_| !self.is_recording()).map(|built| built.1)
    }

    /// A walk in this order has passed over so many instances that were no answers.
    #[inline]
    pub(super) fn note_passed(&mut self, order: ColumnId, all: &[Condition], passed: usize) {
        if passed > SHORT_WALK && !self.is_recording() && self.narrow_index(order, all).is_none() {
            self.wish_for(Shape { order, equalities: equalities(all).collect() }, passed);
        }
    }

    #[cold]
    fn wish_for(&mut self, shape: Shape, passed: usize) {
        let price = PASSES_PER_FILING * self.objects.len() as usize;
        let Narrow { built, wishes } = &mut self.known_mut().narrow;
        if shape.equalities.is_empty() || built.len() == MOST_INDEXES {
            return;
        }
        let known = wishes.iter().position(|wish| wish.0 == shape);
        let spent = passed + known.map_or(0, |at| wishes.remove(at).1);
        if spent <= price {
            wishes.insert(0, (shape, spent));
            return wishes.truncate(MOST_WISHES);
        }
        let columns = &self.known().columns;
        let filter =
            shape.equalities.iter().map(|(id, key)| (columns[id.0].0.clone(), key.clone()));
        let index = self.build_index(shape.order, Kind::Rank, filter.collect());
        self.known_mut().narrow.built.push((shape, index));
    }
}

/// Whether an instance belongs in an index. Only an entry of the log can make a no untrue.
pub fn passes_filter<H: Host>(
    reader: &mut impl Reader<H>,
    id: IndexId,
    object: ObjectId,
) -> Result<bool> {
    for at in 0..reader.indexed(id).filter.len() {
        let key = match reader.cell(&reader.indexed(id).filter[at].0, object) {
            Cell::Stored(_, Value::Term(term)) if reader.is_certain(term) => {
                Some(reader.identity(term)?)
            }
            Cell::Stored(_, value) => Key::of_native(value),
            _ => None,
        };
        if key.is_some_and(|key| key != reader.indexed(id).filter[at].1) {
            return Ok(false);
        }
    }
    Ok(true)
}
