//! What the names of objects and of their slots mean.
//!
//! A slot is `value(Term)`, or a method: the key of its form, with its captures as arguments.
//! Names spell their meaning, so these tables are only caches, keyed by functor.

use crate::host::{with_text, Functor, OwnedAtom, Res, Stop, Term};
use crate::terms::errors::type_error;
use crate::terms::memory::check_limit;
use crate::terms::names::{atom, NAMES};
use oolong_core::term::{form, Graph, ROOT};
use oolong_core::{shape, Atom};
use rustc_hash::FxHashMap;
use std::cell::RefCell;
use std::sync::{LazyLock, Mutex, OnceLock, PoisonError};

pub struct Shape {
    pub functor: Functor,
    pub labels: Vec<Atom>,
    /// Empty when the labels are few enough to scan.
    positions: FxHashMap<Atom, usize>,
    /// For each label, the first form that was sent to and was ready to run.
    pub ready: Box<[OnceLock<Functor>]>,
}

impl Shape {
    /// The argument that holds a label's slot.
    #[inline]
    pub fn argument(&self, label: Atom) -> Option<usize> {
        match self.positions.is_empty() {
            true => self.labels.iter().position(|&known| known == label).map(|at| at + 1),
            false => self.positions.get(&label).copied(),
        }
    }
}

pub struct Form {
    pub graph: Graph,
    label: Atom,
    /// Set once Prolog has compiled the form.
    pub arities: OnceLock<Vec<usize>>,
}

#[derive(Clone, Copy)]
enum Meaning {
    Object(&'static Shape),
    Method(&'static Form),
    Plain,
}

static MEANINGS: LazyLock<Mutex<FxHashMap<Functor, Meaning>>> = LazyLock::new(Mutex::default);

thread_local! {
    // These say the same in every engine, so sharing them within an OS thread is right.
    static KNOWN: RefCell<FxHashMap<Functor, Meaning>> = RefCell::default();
    static EXTENSIONS: RefCell<FxHashMap<(Functor, Atom), &'static Shape>> = RefCell::default();
}

#[inline]
fn meaning(functor: Functor) -> Meaning {
    KNOWN.with_borrow(|known| known.get(&functor).copied()).unwrap_or_else(|| learn(functor))
}

#[cold]
fn learn(functor: Functor) -> Meaning {
    let mut meanings = MEANINGS.lock().unwrap_or_else(PoisonError::into_inner);
    let meaning = *meanings.entry(functor).or_insert_with(|| {
        let read = |text: &[u8]| read_shape(functor, text).or_else(|| read_form(functor, text));
        with_text(functor.name(), read).flatten().unwrap_or(Meaning::Plain)
    });
    KNOWN.with_borrow_mut(|known| known.insert(functor, meaning));
    meaning
}

/// Prolog raises for bytes that are not text, and no exception may be left pending here.
fn label_atom(text: &[u8]) -> Option<Atom> {
    std::str::from_utf8(text).ok().map(atom)
}

fn read_shape(functor: Functor, text: &[u8]) -> Option<Meaning> {
    let labels = shape::labels(text, functor.arity())?;
    let labels: Vec<_> = labels.iter().map(|label| label_atom(label)).collect::<Option<_>>()?;
    let positions = labels.iter().copied().zip(1..).filter(|_| labels.len() > 16).collect();
    let ready = labels.iter().map(|_| OnceLock::new()).collect();
    Some(Meaning::Object(Box::leak(Box::new(Shape { functor, labels, positions, ready }))))
}

fn read_form(functor: Functor, text: &[u8]) -> Option<Meaning> {
    let graph =
        form::unfold(text).filter(|graph| graph.arguments(ROOT).len() == 3 + functor.arity())?;
    let label = label_atom(graph.callable(graph.arguments(ROOT)[0])?.0)?;
    Some(Meaning::Method(Box::leak(Box::new(Form { graph, label, arities: OnceLock::new() }))))
}

#[inline]
pub fn shape_of(functor: Functor) -> Option<&'static Shape> {
    match meaning(functor) {
        Meaning::Object(shape) => Some(shape),
        _ => None,
    }
}

#[inline]
pub fn form_of(functor: Functor) -> Option<&'static Form> {
    match meaning(functor) {
        Meaning::Method(form) => Some(form),
        _ => None,
    }
}

/// The shape of a term that is an object. The empty object is an atom.
#[inline]
pub fn shape(term: Term) -> Option<&'static Shape> {
    shape_of(term.compound_functor().or_else(|| own_atom(term))?)
}

/// The form of a term that is a method. One with no captures is an atom.
pub fn form(term: Term) -> Option<&'static Form> {
    form_of(term.compound_functor().or_else(|| own_atom(term))?)
}

/// The functor of an atom that spells an object or a method. Making it for any other atom would
/// keep that atom for good.
fn own_atom(term: Term) -> Option<Functor> {
    let is_own = |text: &[u8]| text == b"$object:" || text.starts_with(b"$method:");
    with_text(term.atom()?, is_own)?.then(|| term.functor())?
}

pub fn label_text(label: Atom) -> Vec<u8> {
    with_text(label, <[u8]>::to_vec).unwrap_or_default()
}

/// The shape with these labels, which must be distinct text atoms.
pub fn shape_with(labels: impl Iterator<Item = Atom>) -> Res<&'static Shape> {
    check_limit()?;
    let texts: Vec<_> = labels.map(label_text).collect();
    let name = OwnedAtom::new(&shape::name(texts.iter().map(Vec::as_slice)))?;
    shape_of(Functor::new(name.0, texts.len())).ok_or(Stop)
}

pub fn extended(shape: &'static Shape, label: Atom) -> Res<&'static Shape> {
    let key = (shape.functor, label);
    if let Some(known) = EXTENSIONS.with_borrow(|known| known.get(&key).copied()) {
        return Ok(known);
    }
    let new = shape_with(shape.labels.iter().copied().chain([label]))?;
    EXTENSIONS.with_borrow_mut(|known| known.insert(key, new));
    Ok(new)
}

/// The shape with the same labels in the order of their text.
pub fn sorted(shape: &Shape) -> Res<&'static Shape> {
    let mut labels = shape.labels.clone();
    labels.sort_by_cached_key(|&label| label_text(label));
    shape_with(labels.into_iter())
}

pub fn need_label(label: Term) -> Res<Atom> {
    let atom = label.atom().filter(|_| label.is_text_atom());
    atom.ok_or_else(|| type_error("atom", label))
}

/// Whether `slot` can stand under `label`.
pub fn is_slot(slot: Term, label: Atom) -> bool {
    slot.is(NAMES.value) || form(slot).is_some_and(|form| form.label == label)
}

/// The arities that a slot answers to, if `method/3` is ready to run it.
#[inline]
pub fn arities(slot: Functor) -> Option<&'static [usize]> {
    match slot == NAMES.value {
        true => Some(&[1]),
        false => form_of(slot)?.arities.get().map(Vec::as_slice),
    }
}
