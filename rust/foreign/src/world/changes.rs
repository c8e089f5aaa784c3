//! The steps of a run that read and change the world.

use crate::host::{Kind, Term};
use crate::terms::names::{hashed, NAMES};
use crate::world::access::examine;
use crate::world::plan::{Creation, Operand, Receiver};
use crate::world::registers::Halt::Declined;
use crate::world::registers::{holds, Attempt, Held, Registers};
use crate::world::session::{instance_term, Written};
use oolong_core::schema::{Field, Initial, Type};
use oolong_core::world::{InstanceId, ObjectId, SlotId, Value};
use smallvec::{smallvec, SmallVec};

impl Registers<'_, '_> {
    #[inline(always)]
    pub fn instance(&mut self, receiver: Receiver) -> Attempt<ObjectId> {
        match receiver {
            Receiver::Register(register) => {
                let (at, held) = self.follow(register);
                self.find(at, held)?
            }
            Receiver::Name(name) => self.session.object_of(Written::Name(name)),
        }
        .ok_or(Declined)
    }

    #[inline(always)]
    fn slot(&mut self, object: ObjectId, name: Operand) -> Attempt<(SlotId, &'static Field)> {
        let Value::Atom(name) = self.native(name)? else { return Err(Declined) };
        self.session.named_field(object, name).ok_or(Declined)
    }

    #[inline(always)]
    pub fn get(&mut self, receiver: Receiver, name: Operand) -> Attempt<Held> {
        let object = self.instance(receiver)?;
        let Ok((slot, _)) = self.slot(object, name) else {
            let Value::Atom(name) = self.native(name)? else { return Err(Declined) };
            return self.session.remembered_value(object, name).map(Held::Value).ok_or(Declined);
        };
        stored(match self.session.view().date {
            None => self.session.value(slot),
            Some(date) if self.session.born(object) <= date => {
                self.session.version_at(slot, date).0
            }
            Some(_) => return Err(Declined),
        })
    }

    pub fn get_at(&mut self, receiver: Receiver, name: Operand, date: Operand) -> Attempt<Held> {
        let object = self.instance(receiver)?;
        let slot = self.slot(object, name)?.0;
        let Value::Int(date) = self.native(date)? else { return Err(Declined) };
        let (born, now) = (self.session.born(object), self.session.now());
        if !(self.session.is_plain(object) && born <= now) {
            return Err(Declined);
        }
        self.session.note_date(date);
        holds(date >= 0 && (born.max(self.session.horizon())..=now).contains(&(date as u64)))?;
        stored(self.session.version_at(slot, date as u64).0)
    }

    /// If it `is_final`, nothing after it can make the run decline. Gives whether invariants must
    /// be checked.
    #[inline(always)]
    pub fn set(
        &mut self,
        to: Receiver,
        name: Operand,
        value: Operand,
        is_final: bool,
    ) -> Attempt<bool> {
        let object = self.instance(to)?;
        let (slot, field) = self.slot(object, name)?;
        let (held, referent) = self.checked(value, &field.kind)?;
        let advances = match self.session.value(slot) {
            Value::Absent => return Err(Declined),
            Value::Term(id) if self.session.referent(id).is_some() => true,
            old => self.session.advances(old)?,
        };
        let is_watched = self.session.watches(field);
        if is_watched && !self.session.may_check_alone(field) {
            return Err(Declined);
        }
        self.before_write(is_final && !is_watched)?;
        let value = match (held, value) {
            (Held::Value(plain @ (Value::Int(_) | Value::Float(_))), _)
            | (_, Operand::Constant(plain)) => self.session.begin_empty().map(|()| plain)?,
            (Held::Value(Value::Atom(atom)), _) => self.session.begin_atom(atom)?,
            _ => self.begin_term(held, referent)?,
        };
        let date = self.session.clock() + u64::from(advances);
        self.session.write(slot, value, date);
        Ok(is_watched)
    }

    #[inline(always)]
    pub fn before_write(&mut self, is_final: bool) -> Attempt {
        match self.session.may_write() {
            true if is_final => Ok(()),
            true => self.before_effect(),
            false => Err(Declined),
        }
    }

    /// A value that an attribute of this type takes, and the instance that it is the id of.
    #[inline(always)]
    fn checked(&mut self, value: Operand, wanted: &Type) -> Attempt<(Held, Option<ObjectId>)> {
        match self.locate(value) {
            (_, held @ Held::Value(number @ (Value::Int(_) | Value::Float(_)))) => {
                wanted.holds_number(number).then_some((held, None)).ok_or(Declined)
            }
            (_, held @ Held::Value(Value::Atom(_))) if matches!(wanted, Type::Any) => {
                Ok((held, None))
            }
            (at, held) => self.checked_term(at, held, wanted),
        }
    }

    fn checked_term(
        &mut self,
        at: usize,
        mut held: Held,
        wanted: &Type,
    ) -> Attempt<(Held, Option<ObjectId>)> {
        let object = match self.known(at, held) {
            Some(object) => object,
            None => {
                let term = self.term(held)?;
                let (kind, native) = examine(term, wanted);
                held = native.map_or(Held::Given(term), Held::Value);
                match if kind == Kind::Compound { self.find(at, held)? } else { None } {
                    Some(object) => object,
                    None if self.session.accepts(wanted, term, native) => return Ok((held, None)),
                    None => return Err(Declined),
                }
            }
        };
        let accepted = self.session.accepts_instance(wanted, object);
        accepted.then_some((held, Some(object))).ok_or(Declined)
    }

    fn begin_term(&mut self, held: Held, referent: Option<ObjectId>) -> Attempt<Value> {
        if let Held::Value(Value::Term(id)) = held {
            if let Some(value) = self.session.begin_again(id)? {
                return Ok(value);
            }
        }
        let term = self.term(held)?;
        let kind = referent.map_or_else(|| term.kind(), |_| Kind::Compound);
        let value = self.session.begin_value(term, kind, None)?;
        self.note_referent(value, referent);
        Ok(value)
    }

    fn note_referent(&mut self, value: Value, referent: Option<ObjectId>) {
        if let (Value::Term(id), Some(object)) = (value, referent) {
            self.session.set_referent(id, object);
        }
    }

    /// `number` gives the number of the instance, once nothing stands in the way.
    pub fn create(&mut self, creation: &Creation, number: impl FnOnce() -> u64) -> Attempt {
        let (name, class) = match creation.class {
            Receiver::Name(name) => (name, hashed(name)?),
            Receiver::Register(register) => {
                let term = self.term(self.follow(register).1)?;
                let name = term.is(NAMES.hash).then(|| term.arg(1)).transpose()?;
                (name.and_then(Term::atom).ok_or(Declined)?, term)
            }
        };
        let layout = self.session.caches().layout(name).filter(|layout| layout.standard);
        let layout = layout.filter(|it| !self.session.watches_creation(it)).ok_or(Declined)?;
        let id = self.follow(creation.id);
        match id.1 {
            Held::Free => {}
            Held::Given(term) if term.is_variable() => {}
            _ => return Err(Declined),
        }
        let mut values: SmallVec<[_; 8]> = smallvec![Value::Absent; layout.fields.len()];
        let (mut terms, mut referents) = (SmallVec::<[_; 8]>::new(), SmallVec::<[_; 4]>::new());
        let mut given: SmallVec<[_; 16]> = smallvec![false; layout.fields.len()];
        for &(attribute, value) in &creation.inits {
            let at = layout.named(attribute).ok_or(Declined)? as usize;
            given[at] = true;
            match (self.checked(value, &layout.fields[at].kind)?, value) {
                ((Held::Value(plain @ (Value::Int(_) | Value::Float(_))), _), _)
                | (_, Operand::Constant(plain)) => values[at] = plain,
                ((held, referent), _) => {
                    terms.push((at, self.term(held)?));
                    referents.extend(referent.map(|object| (at, object)));
                }
            }
        }
        for (at, field) in layout.fields.iter().enumerate().filter(|(at, _)| !given[*at]) {
            values[at] = match field.initial {
                Initial::Value(default) => default,
                Initial::Unbound => Value::UNSET,
                _ => return Err(Declined),
            };
        }
        self.before_write(false)?;
        let (number, object) = (number(), ObjectId(self.session.object_count()));
        self.unify((usize::MAX, Held::Instance(object, instance_term(class, number)?)), id)?;
        self.session.begin_values(&terms, &mut values)?;
        for (at, object) in referents {
            self.note_referent(values[at], Some(object));
        }
        let date = self.session.clock();
        self.session.create(InstanceId::Number(number), layout, &values, date);
        Ok(())
    }
}

#[inline(always)]
fn stored(value: Value) -> Attempt<Held> {
    (value != Value::Absent).then_some(Held::Value(value)).ok_or(Declined)
}
