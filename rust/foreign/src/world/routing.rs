//! Finding the route of a message, and what its method needs to know of the receiver.

use crate::host::{Functor, Res, Term};
use crate::terms::shapes;
use crate::world::links::{Route, Side};
use crate::world::session::{Session, Written};
use oolong_core::world::ObjectId;
use oolong_core::Atom;

/// The place of an instance, as one small integer that Prolog passes along with its id. It names
/// the world's placing too, so it is known to be of no use in another world or after a restore.
pub struct Place;

impl Place {
    const BITS: u32 = 28;

    #[inline(always)]
    fn placing(session: &mut Session) -> i64 {
        i64::from(session.placing() % (1 << (Place::BITS - 1)))
    }

    #[inline(always)]
    pub fn read(session: &mut Session, term: Term) -> Option<ObjectId> {
        let bits = term.whole()?;
        let place = bits as u32 % (1 << Place::BITS);
        let counts = bits >> Place::BITS == Place::placing(session);
        (counts && place < session.object_count()).then_some(ObjectId(place))
    }

    #[inline(always)]
    pub fn answer(session: &mut Session, object: ObjectId, term: Term) -> Res {
        term.answer_int(Place::placing(session) << Place::BITS | i64::from(object.0))
    }
}

#[derive(Clone, Copy)]
enum Detail {
    Nothing,
    Instance(ObjectId),
    Slot(Term),
}

#[derive(Clone, Copy)]
pub struct Target {
    pub route: Route,
    detail: Detail,
}

impl Target {
    #[inline(always)]
    pub fn instance(self) -> Option<ObjectId> {
        match self.detail {
            Detail::Instance(object) => Some(object),
            _ => None,
        }
    }

    /// Give the method the place of its instance, or the slot of its value object.
    #[inline(always)]
    pub fn answer(self, session: &mut Session, term: Term) -> Res {
        match self.detail {
            Detail::Instance(object) if self.route.wants_place => {
                Place::answer(session, object, term)
            }
            Detail::Slot(slot) => term.unify(slot),
            _ => Ok(()),
        }
    }
}

impl Session<'_> {
    /// `None` if Prolog must work it out.
    #[inline(always)]
    pub fn target(&mut self, receiver: Term, selector: Functor) -> Option<Target> {
        match self.written(receiver) {
            Some(written) => self.target_of(written, selector),
            None => self.slot_target(receiver, selector),
        }
    }

    #[inline(always)]
    pub fn target_of(&mut self, receiver: Written, selector: Functor) -> Option<Target> {
        match (self.object_of(receiver), receiver) {
            (Some(object), _) => self.instance_target(object, selector),
            (None, Written::Name(name)) => {
                let route = self.caches().route((name, Side::Named, selector))?;
                Some(Target { route, detail: Detail::Nothing })
            }
            (None, Written::Instance(..)) => None,
        }
    }

    #[inline(always)]
    pub fn instance_target(&mut self, object: ObjectId, selector: Functor) -> Option<Target> {
        let class = self.ordinary_class(object)?;
        let route = self.caches().route((class, Side::Instance, selector))?;
        Some(Target { route, detail: Detail::Instance(object) })
    }

    pub fn set_credit(&mut self, object: ObjectId, selector: Functor, credit: i32) {
        if let Some(class) = self.ordinary_class(object) {
            self.caches().set_credit((class, Side::Instance, selector), credit);
        }
    }

    fn slot_target(&mut self, object: Term, selector: Functor) -> Option<Target> {
        let slot = Term::new().ok()?;
        object.get_arg(shapes::shape(object)?.argument(selector.name())?, slot).then_some(())?;
        shapes::arities(slot.functor()?)?.contains(&selector.arity()).then_some(())?;
        let route = self.caches().route((Atom(0), Side::Object, selector))?;
        Some(Target { route, detail: Detail::Slot(slot) })
    }
}
