//! Keeping what the linker has worked out.

use crate::host::{define, Call, Functor, OwnedAtom, Record, Res, Stop, Term};
use crate::terms::names::atom;
use crate::world::links::{links, links_mut, plan_of, Route, Side};
use oolong_core::Atom;
use std::sync::Arc;

pub fn install() {
    define(c"define_route", 7, define_route);
    define(c"keep_link", 2, keep_link);
    define(c"kept_link", 3, kept_link);
    define(c"forget_links", 0, forget_links);
    define(c"untune", 1, untune);
}

/// `define_route(+Side, +Owner, +Name, +Arity, +Key, +Wants, +Body)`: Side is `instance`,
/// `object` or another atom for a class or a unit itself. Wants is `place`, `sender` or `nothing`.
/// Body is the text of a plan, or `[]`.
fn define_route(call: &Call) -> Res {
    let [side, owner, name, arity, key, wants, body] = call.arguments();
    let (owner, side) = match side.need_atom()? {
        side if side == atom("object") => (Atom(0), Side::Object),
        side => {
            let owner = OwnedAtom::of(owner.need_atom()?).forever();
            (owner, if side == atom("instance") { Side::Instance } else { Side::Named })
        }
    };
    let selector = Functor::new(name.need_atom()?, arity.need_number()?);
    let (key, wants) = (key.need_number()?, wants.need_atom()?);
    let (wants_place, wants_sender) = (wants == atom("place"), wants == atom("sender"));
    let body = (!body.is_nil()).then(|| plan_of(body.need_atom()?)).transpose()?;
    let route = Route { key, wants_place, wants_sender, body, credit: 0 };
    links_mut().routes.insert((owner, side, selector), route);
    Ok(())
}

/// `keep_link(+Hash, +Pair)`: Pair is `Key-Value`, and Hash is that of Key.
fn keep_link(call: &Call) -> Res {
    let [hash, pair] = call.arguments();
    let (hash, record) = (hash.need_number()?, Record::new(pair, 0)?);
    links_mut().kept.entry(hash).or_default().push(Arc::new(record));
    Ok(())
}

/// `kept_link(+Hash, +Key, -Value)`
fn kept_link(call: &Call) -> Res {
    let [hash, key, value] = call.arguments();
    let (hash, pair): (u64, _) = (hash.need_number()?, Term::new()?);
    // Copying a record may collect garbage, which is no work to do under the lock.
    let records = links().kept.get(&hash).cloned().ok_or(Stop)?;
    for record in records {
        record.get(pair)?;
        if pair.arg(1)?.compare(key).is_eq() {
            return pair.unify_arg(2, value);
        }
    }
    Err(Stop)
}

/// `forget_links`
fn forget_links(_: &Call) -> Res {
    links_mut().forget();
    Ok(())
}

/// `untune(+Module)`: from now on, the code that was compiled in Module declines.
fn untune(call: &Call) -> Res {
    let module = call.arguments::<1>()[0].need_atom()?;
    links_mut().untune(module);
    Ok(())
}
