//! What compiled code calls for goals on value objects. Each takes the module of that code, and
//! declines by leaving its last argument unbound.

use crate::host::{define, Call, Res, Term};
use crate::predicates::objects::{make, put, ready_slot};
use crate::terms::names::NAMES;
use crate::world::links::is_untuned;

pub fn install() {
    define(c"tuned_make", 3, |call: &Call| unless_untuned(call, make));
    define(c"tuned_ext", 5, |call: &Call| unless_untuned(call, |call| put(call, true, false)));
    define(c"tuned_over", 5, |call: &Call| unless_untuned(call, |call| put(call, false, true)));
    define(c"tuned_put", 5, |call: &Call| unless_untuned(call, |call| put(call, true, true)));
    define(c"select_slot", 4, |call: &Call| unless_untuned(call, select_slot));
    define(c"select_field", 5, |call: &Call| unless_untuned(call, select_field));
}

#[inline(always)]
fn unless_untuned(call: &Call, work: impl FnOnce(&Call) -> Res) -> Res {
    let [module]: [Term; 1] = call.arguments();
    if is_untuned(|| module.atom()) {
        return Ok(());
    }
    work(call)
}

/// `select_slot(+Module, @O, +Label, -Slot)`
fn select_slot(call: &Call) -> Res {
    let [_, object, label, key] = call.arguments();
    ready_slot(object, label.need_atom()?).map_or(Ok(()), |(slot, _)| key.unify(slot))
}

/// `select_field(+Module, @O, +Label, ?Value, -Slot)`: a field answers at once, and Slot is `[]`.
fn select_field(call: &Call) -> Res {
    let [_, object, label, value, key] = call.arguments();
    match ready_slot(object, label.need_atom()?) {
        Some((slot, functor)) if functor == NAMES.value => {
            slot.unify_arg(1, value).and_then(|()| key.unify_nil())
        }
        Some((slot, _)) => key.unify(slot),
        None => Ok(()),
    }
}
