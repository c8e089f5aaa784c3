//! The variable that an unset attribute turns into when it is read. For an attribute with a type
//! it has a waiting check, which only Prolog can make, so it is copied from a record.

use crate::host::{Record, Res, Term};
use crate::terms::names::{tuple, NAMES};
use oolong_core::schema::Attribute;
use rustc_hash::FxHashMap;
use std::sync::{Arc, LazyLock, PoisonError, RwLock};

/// About what the record of a checked variable takes.
const BYTES: usize = 64;

/// By the address of the attribute.
static BLANKS: LazyLock<RwLock<FxHashMap<usize, Arc<Record>>>> = LazyLock::new(RwLock::default);

fn key(attribute: &'static Attribute) -> usize {
    std::ptr::from_ref(attribute) as usize
}

/// `v(Variable)`, with a new variable.
pub fn blank(attribute: &'static Attribute) -> Res<Term> {
    let known = BLANKS.read().unwrap_or_else(PoisonError::into_inner).get(&key(attribute)).cloned();
    let term = Term::new()?;
    known.map_or_else(|| tuple(&[term]), |record| record.get(term).map(|()| term))
}

/// Whether a variable has just the attributes that the blank has.
pub fn is_like_blank(attribute: &'static Attribute, variable: Term) -> Res<bool> {
    let [own, wanted] = Term::several()?;
    Ok(match (variable.get_attributes(own), blank(attribute)?.arg(1)?.get_attributes(wanted)) {
        (true, true) => own.compare(wanted).is_eq(),
        (has, should) => has == should,
    })
}

/// Let a new variable for this attribute be the model of its blanks.
pub fn define(attribute: &'static Attribute, variable: Term) -> Res {
    if !is_like_blank(attribute, variable)? {
        let record = Arc::new(Record::new(tuple(&[variable])?, BYTES)?);
        BLANKS.write().unwrap_or_else(PoisonError::into_inner).insert(key(attribute), record);
    }
    Ok(())
}

/// A variable in an attribute with a type has that type's check. So if it has no other, it can be
/// the model where there is none yet, as in a process that has only loaded its instances.
pub fn learn(attribute: &'static Attribute, variable: Term) -> Res {
    let [attributes, check] = Term::several()?;
    if !variable.get_attributes(attributes) || blank(attribute)?.arg(1)?.get_attributes(check) {
        return Ok(());
    }
    let [module, checks, more] = attributes.args()?;
    let is_only_typed = module.atom() == Some(NAMES.types) && more.is_nil();
    match is_only_typed && checks.length() == Some(1) && checks.is_ground() {
        true => define(attribute, variable),
        false => Ok(()),
    }
}

/// The attribute has no type now.
pub fn forget(attribute: &'static Attribute) {
    BLANKS.write().unwrap_or_else(PoisonError::into_inner).remove(&key(attribute));
}
