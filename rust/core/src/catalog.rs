//! What queries and rules need to know of the declarations, beyond the layouts.

use crate::schema::Attribute;
use crate::Atom;
use rustc_hash::FxHashMap;
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering::Relaxed};

/// The named instances and the invariants, as declared at one time.
pub struct Catalog {
    /// In the order of their declarations.
    pub(crate) named: Vec<Atom>,
    pub(crate) ranks: FxHashMap<Atom, u32>,
    /// Those of each class that has some, inherited ones included.
    pub(crate) invariants: FxHashMap<Atom, Vec<Atom>>,
    /// Whether some named instance has an invariant.
    pub(crate) watches_named: bool,
    current: AtomicBool,
}

impl Catalog {
    /// `named` has each instance with its class.
    pub fn new(named: &[(Atom, Atom)], invariants: FxHashMap<Atom, Vec<Atom>>) -> Catalog {
        Catalog {
            named: named.iter().map(|named| named.0).collect(),
            ranks: named.iter().map(|named| named.0).zip(0..).collect(),
            watches_named: named.iter().any(|named| invariants.contains_key(&named.1)),
            invariants,
            current: AtomicBool::new(true),
        }
    }

    #[inline]
    pub fn is_current(&self) -> bool {
        self.current.load(Relaxed)
    }

    pub(crate) fn retire(&self) {
        self.current.store(false, Relaxed);
    }
}

/// What a query to a class asks about.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Topic {
    Members,
    /// An attribute by its name, and by the class that defines it if the query gives that.
    Attribute(Atom, Option<Atom>),
}

/// A topic, as the instances of a class and of its heirs store it.
pub struct Column {
    pub topic: Topic,
    /// For each class, the attribute, unless only a message can read it.
    pub heirs: FxHashMap<Atom, Option<&'static Attribute>>,
}

static VIGILANCE: AtomicU32 = AtomicU32::new(UNKNOWN);
/// The vigilance after a change of the declarations, until the host has looked at them.
pub const UNKNOWN: u32 = u32::MAX;

/// It is 0 while no class has an invariant or a reaction, and otherwise names the declarations.
#[inline(always)]
pub fn vigilance() -> u32 {
    VIGILANCE.load(Relaxed)
}

/// Say whether some class has an invariant or a reaction, or that this is not known.
pub fn set_vigilance(has_rules: Option<bool>) {
    static NEXT: AtomicU32 = AtomicU32::new(1);
    let named = |has_rules| if has_rules { NEXT.fetch_add(1, Relaxed) } else { 0 };
    VIGILANCE.store(has_rules.map_or(UNKNOWN, named), Relaxed);
}
