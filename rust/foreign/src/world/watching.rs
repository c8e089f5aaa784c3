//! What the usual reads and writes owe to rules. Where no rule is declared, each of these is one
//! comparison.

use crate::host::{Res, Stop, Term};
use crate::world::session::{Session, World};
use oolong_core::catalog::vigilance;
use oolong_core::schema::{Field, Layout};
use oolong_core::world::inferred::{NodeId, Outcome};
use oolong_core::world::{ObjectId, SlotId, Value};
use oolong_core::Atom;

impl Session<'_> {
    /// Whether a write of this field needs more than to be done: reactions, or a check.
    #[inline(always)]
    pub fn watches(&mut self, field: &Field) -> bool {
        vigilance() != 0 && (field.attribute.is_watched() || !self.is_calm()) && self.minds(field)
    }

    #[inline(never)]
    fn minds(&mut self, field: &Field) -> bool {
        let needs_check = |session: &mut Self| {
            field.attribute.is_watched() || !(session.takes_catalog() && session.try_to_calm())
        };
        !field.reactions.is_empty() || self.deferred().is_none() && needs_check(self)
    }

    /// Whether the core may try to check a watched write of this field by itself.
    #[inline(never)]
    pub fn may_check_alone(&mut self, field: &Field) -> bool {
        field.reactions.is_empty() && !self.is_recording() && self.is_prepared() && self.is_ready()
    }

    /// Whether deactivating an instance needs a check.
    #[inline(always)]
    pub fn watches_ending(&mut self) -> bool {
        vigilance() != 0
            && self.deferred().is_none()
            && (!(self.takes_catalog() && self.try_to_calm()) || self.has_had_invariants())
    }

    /// Whether creating an instance needs a check.
    #[inline(always)]
    pub fn watches_creation(&mut self, layout: &Layout) -> bool {
        vigilance() != 0 && self.minds_creation(layout)
    }

    #[inline(never)]
    fn minds_creation(&mut self, layout: &Layout) -> bool {
        self.deferred().is_none()
            && (!(self.takes_catalog() && self.try_to_calm()) || self.watches_class(layout.class))
    }

    /// A slot is about to be read. `None` if Prolog must do that.
    #[inline(always)]
    pub fn noting(&mut self, slot: SlotId) -> Option<SlotId> {
        if self.is_recording() {
            World::note_read(self, slot);
            return (!self.is_explaining()).then_some(slot);
        }
        Some(slot)
    }

    /// Whether a short name stands for just a derived attribute, and `getval` is not overridden.
    #[inline(always)]
    pub fn is_usual_derived(&mut self, object: ObjectId, name: Atom) -> bool {
        let layout = match self.layout(object) {
            layout if self.is_plain(object) && layout.is_current() => Some(layout),
            _ => self.ordinary_class(object).and_then(|class| self.caches().layout(class)),
        };
        layout.is_some_and(|layout| layout.standard && layout.derived.contains(&name))
    }

    /// The node of such an attribute, if it needs no work.
    #[inline(always)]
    pub fn usual_node(&mut self, object: ObjectId, name: Atom) -> Option<NodeId> {
        self.is_usual_derived(object, name).then(|| self.remembered(object, name)).flatten()
    }

    /// The remembered value of a derived attribute, if the core can hold it.
    #[inline(never)]
    pub fn remembered_value(&mut self, object: ObjectId, name: Atom) -> Option<Value> {
        let node = self.usual_node(object, name)?;
        self.read_node(node).native()
    }

    /// Unify a term with the value of a clean node.
    pub fn unify_node(&mut self, term: Term, node: NodeId) -> Res {
        unify_outcome(term, self.read_node(node))
    }
}

/// Fails if there is no value.
pub fn unify_outcome(term: Term, outcome: &Outcome<crate::host::Prolog>) -> Res {
    match outcome {
        Outcome::Int(n) => term.unify_int(*n),
        Outcome::Float(bits) => term.unify_float(f64::from_bits(*bits)),
        Outcome::Atom(atom) => term.unify_atom(atom.0),
        Outcome::Term(record) => {
            let copy = Term::new()?;
            record.get(copy).and_then(|()| term.unify(copy))
        }
        _ => Err(Stop),
    }
}
