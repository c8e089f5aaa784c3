//! Value objects.

use crate::host::{define, interruptible, Call, Functor, Res, Stop, Term, Terms, Truth};
use crate::terms::errors::{domain_error, type_error};
use crate::terms::memory::Pace;
use crate::terms::names::{atom_term, build, list, NAMES};
use crate::terms::shapes::{self, arities, need_label, Shape};
use crate::terms::{export, lift};
use oolong_core::Atom;
use rustc_hash::FxHashSet;

pub fn install() {
    define(c"object_make", 3, make);
    define(c"object_ext", 5, |call: &Call| put(call, true, false));
    define(c"object_over", 5, |call: &Call| put(call, false, true));
    define(c"object_ext_or_over", 5, |call: &Call| put(call, true, true));
    define(c"object_labels", 2, labels);
    define(c"object_slot", 3, slot);
    define(c"lift_definition", 5, lift_definition);
    define(c"slot_definition", 2, slot_definition);
    define(c"slot_compiled", 2, slot_compiled);
    define(c"add_result", 3, add_result);
}

/// `object_make(+Module, +Pairs, -O)`
pub fn make(call: &Call) -> Res {
    let [module, pairs, object] = call.arguments();
    let (mut labels, mut slots, mut seen) = (Vec::new(), Vec::new(), FxHashSet::default());
    let mut pace = Pace::default();
    for pair in pairs.items()? {
        interruptible(|| pace.step())?;
        let [label, definition] =
            pair.is(NAMES.pair).then(|| pair.args()).ok_or_else(|| type_error("pair", pair))??;
        let name = need_label(label)?;
        seen.insert(name).then_some(()).ok_or_else(|| domain_error("unique_label", label))?;
        labels.push(name);
        slots.push(lift::slot(module, name, definition)?);
    }
    object.unify(build(shapes::shape_with(labels.into_iter())?.functor, &slots)?)
}

/// `object_ext(+Module, +O, +Label, +Definition, -O1)`, and the same for the other two.
#[inline(always)]
pub fn put(call: &Call, may_add: bool, may_replace: bool) -> Res {
    let [module, object, label, definition, result] = call.arguments();
    let shape = shapes::shape(object).ok_or_else(|| type_error("object", object))?;
    let found = label.atom().and_then(|name| Some((name, shape.argument(name)?)));
    let name = found.map_or_else(|| need_label(label), |found| Ok(found.0))?;
    let slot = lift::slot(module, name, definition)?;
    let (new, place) = match found {
        Some((_, place)) if may_replace => (shape, place),
        None if may_add => (shapes::extended(shape, name)?, shape.labels.len() + 1),
        _ => return Err(Stop),
    };
    let slots = Terms::new(new.labels.len())?;
    for at in (1..=shape.labels.len()).filter(|&at| at != place) {
        object.get_arg(at, slots.get(at - 1));
    }
    let built = slots.get(place - 1);
    built.put(slot)?;
    built.put_compound(new.functor, slots)?;
    result.unify(built)
}

/// The shape of an object that is sound in every slot.
fn checked_shape(object: Term) -> Res<&'static Shape> {
    let (shape, slot) = (shapes::shape(object).ok_or(Stop)?, Term::new()?);
    let sound = |(at, &label)| object.get_arg(at, slot) && shapes::is_slot(slot, label);
    (1..).zip(&shape.labels).all(sound).or_stop().map(|()| shape)
}

/// `object_labels(@O, -Labels)`: fails if O is no object.
fn labels(call: &Call) -> Res {
    let [object, labels] = call.arguments();
    let terms = checked_shape(object)?.labels.iter().map(|&label| atom_term(label));
    labels.unify(list(&terms.collect::<Res<Vec<_>>>()?)?)
}

#[inline]
fn find_slot(object: Term, label: Atom) -> Res<Option<Term>> {
    let argument = shapes::shape(object).and_then(|shape| shape.argument(label));
    argument.map_or(Ok(None), |argument| object.find_arg(argument))
}

/// `object_slot(+O, +Label, -Slot)`
fn slot(call: &Call) -> Res {
    let [object, label, slot] = call.arguments();
    slot.unify(find_slot(object, label.need_atom()?)?.ok_or(Stop)?)
}

/// The slot of a label and its functor, if `method/3` is ready to run it.
#[inline(always)]
pub fn ready_slot(object: Term, label: Atom) -> Option<(Term, Functor)> {
    let shape = shapes::shape(object)?;
    let argument = shape.argument(label)?;
    let slot = object.arg(argument).ok()?;
    let (functor, usual) = (slot.functor()?, &shape.ready[argument - 1]);
    if usual.get() != Some(&functor) {
        arities(functor)?;
        usual.get_or_init(|| functor);
    }
    Some((slot, functor))
}

/// `lift_definition(+Module, +Label, +Definition, +Shared, -Slot)`
fn lift_definition(call: &Call) -> Res {
    let [module, label, definition, shared, slot] = call.arguments();
    slot.unify(lift::lift(module, need_label(label)?, definition, &shared.items()?)?)
}

/// `slot_definition(+Slot, -Definition)`
fn slot_definition(call: &Call) -> Res {
    let [slot, definition] = call.arguments();
    definition.unify(export::definition(slot)?)
}

/// `slot_compiled(+Slot, ?Arities)`: say that a method is compiled, or ask.
fn slot_compiled(call: &Call) -> Res {
    let [slot, known] = call.arguments();
    let functor = slot.functor().ok_or(Stop)?;
    if !known.is_variable() {
        let given = known.items()?.into_iter().map(Term::need_number).collect::<Res<_>>()?;
        shapes::form_of(functor).ok_or(Stop)?.arities.get_or_init(|| given);
    }
    let terms = arities(functor)
        .ok_or(Stop)?
        .iter()
        .map(|&arity| crate::terms::names::int_term(arity as i64));
    known.unify(list(&terms.collect::<Res<Vec<_>>>()?)?)
}

/// `add_result(+Message, ?Result, -Longer)`: Longer is Message with one more argument.
fn add_result(call: &Call) -> Res {
    let [message, result, longer] = call.arguments();
    let functor = message.functor().ok_or_else(|| type_error("callable", message))?;
    let arity = functor.arity();
    let arguments = Terms::new(arity + 1)?;
    for at in 0..arity {
        message.get_arg(at + 1, arguments.get(at));
    }
    let built = arguments.get(arity);
    built.put(result)?;
    built.put_compound(Functor::new(functor.name(), arity + 1), arguments)?;
    longer.unify(built)
}
