//! Carrying out a [`Plan`].
//!
//! A run first works out all that its goals would do, and changes nothing. If each is a usual
//! case, it then does them. If one is not, as when it would raise an error or wake a goal before
//! the next, it *declines*, and Prolog runs the goals as they were written.

use crate::host::{Functor, Kind, Res, Stop, Term, Terms, Truth};
use crate::terms::names::{hashed, NAMES};
use crate::world::access::examine;
use crate::world::plan::{outcome, End, Exit, Operand, Plan, Receiver, Register, Step, REGISTERS};
use crate::world::routing::Place;
use crate::world::session::{instance_term, native, Session, Written};
use oolong_core::schema::{Field, Initial, Type};
use oolong_core::world::{InstanceId, ObjectId, SlotId, Value};
use oolong_core::{arithmetic, Atom};
use smallvec::SmallVec;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// Why a run ends early.
enum Halt {
    Declined,
    /// A test fails.
    Failed,
    /// A last unification fails, or Prolog has an exception.
    Stopped,
}

impl From<Stop> for Halt {
    fn from(_: Stop) -> Halt {
        Halt::Stopped
    }
}

use Halt::{Declined, Failed};
type Attempt<T = ()> = Result<T, Halt>;

#[derive(Clone, Copy)]
enum Held {
    Value(Value),
    /// Whatever this argument is.
    Given(Register),
}

/// What is held, when it is looked at closely.
enum Seen {
    Native(Value),
    Variable(Term),
    Other(Term),
}

#[derive(Clone, Copy)]
struct Write {
    slot: SlotId,
    held: Held,
    advances: bool,
    /// The instance that the value is the id of.
    referent: Option<ObjectId>,
}

const GIVEN: [Held; REGISTERS] = {
    let mut all = [Held::Value(Value::Absent); REGISTERS];
    let mut at = 0;
    while at < REGISTERS {
        all[at] = Held::Given(Register::new(at));
        at += 1;
    }
    all
};

pub struct Run<'a, 'call> {
    session: &'a mut Session<'call>,
    plan: &'a Plan,
    arguments: Terms,
    registers: [Held; REGISTERS],
    /// For each register, one more than the place of its instance, or 0.
    places: [u32; REGISTERS],
    writes: SmallVec<[Write; 8]>,
    /// Plain variables among the arguments that are to be bound. Until they are, any other
    /// variable may be one of them.
    bindings: SmallVec<[(Register, Held); 4]>,
}

impl<'a, 'call> Run<'a, 'call> {
    /// The key of the plan's route, 0 if it has none, and `None` if the run declines.
    #[inline(always)]
    pub fn carry_out(
        session: &'a mut Session<'call>,
        plan: &'a Plan,
        arguments: Terms,
        numbers: &AtomicU64,
    ) -> Res<Option<i64>> {
        let (writes, bindings) = (SmallVec::new(), SmallVec::new());
        let (registers, places) = (GIVEN, [0; REGISTERS]);
        let mut run = Run { session, plan, arguments, registers, places, writes, bindings };
        match run.attempt(numbers) {
            Ok(key) => Ok(Some(key)),
            Err(Declined) => Ok(None),
            Err(_) => Err(Stop),
        }
    }

    #[inline(always)]
    fn attempt(&mut self, numbers: &AtomicU64) -> Attempt<i64> {
        if self.session.view().retired {
            return Err(Declined);
        }
        let (steps, mut at, mut otherwise) = (&self.plan.steps[..], 0, None);
        loop {
            let step = &steps[at];
            at += 1;
            match *step {
                Step::OnFailure(target) => otherwise = target,
                Step::Jump(target) => at = target,
                Step::Exit(ref exit) => return self.exit(exit, numbers),
                _ => match self.step(step) {
                    Ok(()) => {}
                    Err(Failed) => at = otherwise.ok_or(Failed)?,
                    Err(halt) => return Err(halt),
                },
            }
        }
    }

    #[inline(always)]
    fn exit(&mut self, exit: &Exit, numbers: &AtomicU64) -> Attempt<i64> {
        let key = match exit.end {
            End::Stop => self.commit().map(|()| 0)?,
            End::Send(receiver, selector, place) => self.send(receiver, selector, place)?,
            End::New(class, ref inits, id) => self.create(class, inits, id, numbers).map(|()| 0)?,
        };
        for &(value, argument) in &exit.results {
            self.give(self.held(value), argument)?;
        }
        for &(register, argument) in &exit.places {
            self.leave_place(register, argument)?;
        }
        Ok(key)
    }

    #[inline(always)]
    fn step(&mut self, step: &Step) -> Attempt {
        match *step {
            Step::Get(receiver, name, to) => {
                let object = self.instance(receiver)?;
                let slot = self.slot(object, name)?.0;
                self.registers[to.index()] = self.current(object, slot)?;
            }
            Step::GetAt(receiver, name, date, to) => {
                self.registers[to.index()] = self.past(receiver, name, date)?;
            }
            Step::Set(receiver, name, value) => self.set(receiver, name, value)?,
            Step::Apply(operator, left, right, to) => {
                let result = operator.apply(self.native(left)?, self.native(right)?);
                self.registers[to.index()] = Held::Value(result.ok_or(Declined)?);
            }
            Step::Compare(wanted, left, right) => {
                let found = arithmetic::compare(self.native(left)?, self.native(right)?);
                holds(wanted[outcome(found.ok_or(Declined)?)])?;
            }
            Step::Same(wanted, left, right) => holds(self.same(left, right)? == wanted)?,
            Step::Unify(value, other) => self.unify(value, other)?,
            Step::OnFailure(_) | Step::Jump(_) | Step::Exit(_) => {}
        }
        Ok(())
    }

    #[inline(always)]
    fn argument(&self, register: Register) -> Term {
        self.arguments.get(register.index())
    }

    #[inline(always)]
    fn held(&self, operand: Operand) -> Held {
        match operand {
            Operand::Register(register) => self.registers[register.index()],
            Operand::Constant(value) => Held::Value(value),
        }
    }

    #[inline(always)]
    fn see(&mut self, held: Held) -> Attempt<Seen> {
        let term = match held {
            Held::Value(Value::Term(id)) => self.session.fetch(id)?,
            Held::Value(value) => return Ok(Seen::Native(value)),
            Held::Given(argument) => self.argument(argument),
        };
        Ok(match term.kind() {
            Kind::Variable => Seen::Variable(term),
            kind => native(term, kind).map_or(Seen::Other(term), Seen::Native),
        })
    }

    #[inline(always)]
    fn native(&mut self, operand: Operand) -> Attempt<Value> {
        match self.held(operand) {
            Held::Value(value) if !is_term(value) => Ok(value),
            held => self.read_native(operand, held),
        }
    }

    fn read_native(&mut self, operand: Operand, held: Held) -> Attempt<Value> {
        let (Operand::Register(register), Seen::Native(value)) = (operand, self.see(held)?) else {
            return Err(Declined);
        };
        self.registers[register.index()] = Held::Value(value);
        Ok(value)
    }

    /// The instance that a stored value is known to be the id of.
    #[inline(always)]
    fn referent(&self, held: Held) -> Option<ObjectId> {
        match held {
            Held::Value(Value::Term(id)) => self.session.referent(id),
            _ => None,
        }
    }

    #[inline(always)]
    fn same(&mut self, left: Operand, right: Operand) -> Attempt<bool> {
        match (self.held(left), self.held(right)) {
            (Held::Value(Value::Term(id)), Held::Value(Value::Atom(_) | Value::Int(_)))
                if self.session.referent(id).is_some() =>
            {
                Ok(false)
            }
            (Held::Value(a), Held::Value(b)) if !is_term(a) && !is_term(b) => Ok(a == b),
            _ => self.same_terms(left, right),
        }
    }

    fn same_terms(&mut self, left: Operand, right: Operand) -> Attempt<bool> {
        if let (Some(object), Operand::Register(other)) = (self.referent(self.held(left)), right) {
            if let Ok(Some(found)) = self.find(other) {
                return Ok(found == object);
            }
        }
        match (self.see(self.held(left))?, self.see(self.held(right))?) {
            (Seen::Native(a), Seen::Native(b)) => Ok(a == b),
            (Seen::Native(_), Seen::Other(_)) | (Seen::Other(_), Seen::Native(_)) => Ok(false),
            (Seen::Other(a), Seen::Other(b))
                if self.bindings.is_empty() && self.writes.is_empty() =>
            {
                Ok(a.compare(b).is_eq())
            }
            _ => Err(Declined),
        }
    }

    fn unify(&mut self, value: Operand, other: Operand) -> Attempt {
        let (value, held) = (self.held(value), self.held(other));
        match (self.see(held)?, held) {
            (Seen::Variable(variable), Held::Given(argument)) if !variable.is_attributed() => {
                self.bindings.push((argument, value));
                self.registers[argument.index()] = value;
                Ok(())
            }
            (seen, _) => match (self.see(value)?, seen) {
                (Seen::Native(a), Seen::Native(b)) => holds(a == b),
                (Seen::Native(_), Seen::Other(_)) | (Seen::Other(_), Seen::Native(_)) => {
                    Err(Failed)
                }
                (Seen::Other(a), Seen::Other(b)) if a.compare(b).is_eq() => Ok(()),
                _ => Err(Declined),
            },
        }
    }

    /// The place of an instance, if that is known without taking its id apart.
    #[inline(always)]
    fn known(&mut self, register: Register) -> Option<ObjectId> {
        if let Some(place) = self.places[register.index()].checked_sub(1) {
            return Some(ObjectId(place));
        }
        match (self.registers[register.index()], self.plan.hints[register.index()]) {
            (Held::Value(Value::Term(id)), _) => self.session.referent(id),
            (_, Some(hint)) => Place::read(self.session, self.argument(hint)),
            _ => None,
        }
    }

    #[inline(always)]
    fn term(&mut self, register: Register) -> Attempt<Term> {
        match self.registers[register.index()] {
            Held::Given(argument) => Ok(self.argument(argument)),
            Held::Value(Value::Term(id)) => Ok(self.session.fetch(id)?),
            Held::Value(_) => Err(Declined),
        }
    }

    #[inline(always)]
    fn find(&mut self, register: Register) -> Attempt<Option<ObjectId>> {
        let found = match self.known(register) {
            Some(object) => Some(object),
            None => self.term(register).map(|id| self.session.object(id))?,
        };
        self.places[register.index()] = found.map_or(0, |object| object.0 + 1);
        Ok(found)
    }

    #[inline(always)]
    fn instance(&mut self, receiver: Receiver) -> Attempt<ObjectId> {
        match receiver {
            Receiver::Register(register) => self.find(register)?,
            Receiver::Name(name) => self.session.object_of(Written::Name(name)),
        }
        .ok_or(Declined)
    }

    #[inline(always)]
    fn slot(&mut self, object: ObjectId, name: Operand) -> Attempt<(SlotId, &'static Field)> {
        let name = match self.held(name) {
            Held::Value(Value::Atom(name)) => name,
            _ => self.atom(name)?,
        };
        self.session.named_field(object, name).ok_or(Declined)
    }

    fn atom(&mut self, operand: Operand) -> Attempt<Atom> {
        match (self.held(operand), operand) {
            (Held::Given(argument), Operand::Register(register)) => {
                let atom = self.argument(argument).atom().ok_or(Declined)?;
                self.registers[register.index()] = Held::Value(Value::Atom(atom));
                Ok(atom)
            }
            _ => match self.native(operand)? {
                Value::Atom(atom) => Ok(atom),
                _ => Err(Declined),
            },
        }
    }

    #[inline(always)]
    fn current(&mut self, object: ObjectId, slot: SlotId) -> Attempt<Held> {
        if let Some(write) = self.writes.iter().rev().find(|write| write.slot == slot) {
            return Ok(write.held);
        }
        stored(match self.session.view().date {
            None => self.session.value(slot),
            Some(date) if self.session.born(object) <= date => {
                self.session.version_at(slot, date).0
            }
            Some(_) => return Err(Declined),
        })
    }

    fn past(&mut self, receiver: Receiver, name: Operand, date: Operand) -> Attempt<Held> {
        let object = self.instance(receiver)?;
        let slot = self.slot(object, name)?.0;
        let Value::Int(date) = self.native(date)? else { return Err(Declined) };
        let (born, now) = (self.session.born(object), self.session.now());
        if !(self.writes.is_empty() && self.session.is_plain(object) && born <= now) {
            return Err(Declined);
        }
        let date = u64::try_from(date).map_err(|_| Stop)?;
        (born.max(self.session.horizon())..=now).contains(&date).or_stop()?;
        stored(self.session.version_at(slot, date).0)
    }

    #[inline(always)]
    fn set(&mut self, receiver: Receiver, name: Operand, value: Operand) -> Attempt {
        let object = self.instance(receiver)?;
        let (slot, field) = self.slot(object, name)?;
        if !self.session.may_write_after(self.writes.len() as u32) {
            return Err(Declined);
        }
        let (held, referent) = self.checked(value, &field.kind)?;
        let advances = match self.current(object, slot)? {
            Held::Value(old) if !is_term(old) => true,
            old => self.is_instantiated_or_constrained(old)?,
        };
        self.writes.push(Write { slot, held, advances, referent });
        Ok(())
    }

    fn is_instantiated_or_constrained(&mut self, old: Held) -> Attempt<bool> {
        if let Held::Value(old @ Value::Term(id)) = old {
            if self.session.referent(id).is_some() || self.session.advances(old)? {
                return Ok(true);
            }
            return self.bindings.is_empty().then_some(false).ok_or(Declined);
        }
        match self.see(old)? {
            Seen::Variable(_) => Err(Declined),
            _ => Ok(true),
        }
    }

    /// A value that an attribute of this type takes, and the instance that it is the id of.
    #[inline(always)]
    fn checked(&mut self, value: Operand, wanted: &Type) -> Attempt<(Held, Option<ObjectId>)> {
        match self.held(value) {
            held @ Held::Value(number @ (Value::Int(_) | Value::Float(_))) => {
                wanted.holds_number(number).then_some((held, None)).ok_or(Declined)
            }
            held @ Held::Value(Value::Atom(_)) if matches!(wanted, Type::Any) => Ok((held, None)),
            _ => self.checked_term(value, wanted),
        }
    }

    fn checked_term(&mut self, value: Operand, wanted: &Type) -> Attempt<(Held, Option<ObjectId>)> {
        let (held, register) = match value {
            Operand::Register(register) => (self.held(value), Some(register)),
            Operand::Constant(constant) => (Held::Value(constant), None),
        };
        if let Some(object) = register.and_then(|register| self.known(register)) {
            let accepted = self.session.accepts_instance(wanted, object);
            return accepted.then_some((held, Some(object))).ok_or(Declined);
        }
        let term = self.term_of(held)?;
        let (kind, native) = examine(term, wanted);
        if let Some(object) = (kind == Kind::Compound).then(|| self.session.object(term)).flatten()
        {
            register.inspect(|register| self.places[register.index()] = object.0 + 1);
            let accepted = self.session.accepts_instance(wanted, object);
            return accepted.then_some((held, Some(object))).ok_or(Declined);
        }
        let may_be_bound_first = kind == Kind::Variable && !self.bindings.is_empty();
        if may_be_bound_first || !self.session.accepts(wanted, term, native) {
            return Err(Declined);
        }
        Ok((native.map_or(held, Held::Value), None))
    }

    #[inline(always)]
    fn term_of(&mut self, held: Held) -> Res<Term> {
        match held {
            Held::Given(argument) => Ok(self.argument(argument)),
            Held::Value(Value::Term(id)) => self.session.fetch(id),
            Held::Value(value) => {
                let term = Term::new()?;
                self.session.unify(term, value).map(|()| term)
            }
        }
    }

    /// From here on the run can no longer decline.
    #[inline(always)]
    fn commit(&mut self) -> Res {
        for at in 0..self.writes.len() {
            let Write { slot, held, advances, referent } = self.writes[at];
            let value = match held {
                Held::Value(number @ (Value::Int(_) | Value::Float(_))) => {
                    self.session.begin_empty().map(|()| number)?
                }
                Held::Value(Value::Atom(atom)) => self.session.begin_atom(atom)?,
                _ => self.begin_term(held, referent)?,
            };
            let date = self.session.clock() + u64::from(advances);
            self.session.write(slot, value, date);
        }
        for at in 0..self.bindings.len() {
            let (argument, held) = self.bindings[at];
            self.give(held, argument)?;
        }
        Ok(())
    }

    fn begin_term(&mut self, held: Held, referent: Option<ObjectId>) -> Res<Value> {
        let term = self.term_of(held)?;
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

    #[inline(always)]
    fn give(&mut self, held: Held, argument: Register) -> Res {
        match held {
            Held::Value(value) => self.session.unify(self.argument(argument), value),
            Held::Given(source) => self.argument(argument).unify(self.argument(source)),
        }
    }

    #[inline(always)]
    fn leave_place(&mut self, register: Register, argument: Register) -> Res {
        let Some(object) = self.known(register) else { return Ok(()) };
        Place::answer(self.session, object, self.argument(argument))
    }

    #[inline(always)]
    fn send(&mut self, receiver: Receiver, selector: Functor, place: Register) -> Attempt<i64> {
        let target = match receiver {
            Receiver::Name(name) => self.session.target_of(Written::Name(name), selector),
            Receiver::Register(register) => match self.known(register) {
                Some(object) => self.session.instance_target(object, selector),
                None => self.term(register).map(|term| self.session.target(term, selector))?,
            },
        };
        let target = target.filter(|target| !target.route.wants_sender).ok_or(Declined)?;
        self.commit()?;
        if let (Receiver::Register(register), Some(object)) = (receiver, target.instance()) {
            self.places[register.index()] = object.0 + 1;
        }
        target.answer(self.session, self.argument(place))?;
        Ok(target.route.key)
    }

    fn create(
        &mut self,
        class: Receiver,
        inits: &[(Atom, Operand)],
        id: Register,
        numbers: &AtomicU64,
    ) -> Attempt {
        let (name, class) = match class {
            Receiver::Name(name) => (name, hashed(name)?),
            Receiver::Register(register) => {
                let term = self.term(register)?;
                let name = term.is(NAMES.hash).then(|| term.arg(1)).transpose()?;
                (name.and_then(Term::atom).ok_or(Declined)?, term)
            }
        };
        let layout = self.session.caches().layout(name).filter(|layout| layout.standard);
        let layout = layout.ok_or(Declined)?;
        let is_unbound = self.bindings.is_empty() && self.argument(id).is_variable();
        if !(is_unbound && self.session.may_write_after(self.writes.len() as u32)) {
            return Err(Declined);
        }
        let mut values: SmallVec<[_; 8]> = smallvec::smallvec![Value::Absent; layout.fields.len()];
        let mut given: SmallVec<[_; 8]> = smallvec::smallvec![false; layout.fields.len()];
        let (mut terms, mut referents) = (SmallVec::<[_; 8]>::new(), SmallVec::<[_; 4]>::new());
        for &(attribute, value) in inits {
            let at = *layout.names.get(&attribute).ok_or(Declined)? as usize;
            given[at] = true;
            match self.checked(value, &layout.fields[at].kind)? {
                (Held::Value(number @ (Value::Int(_) | Value::Float(_))), _) => values[at] = number,
                (Held::Value(value @ Value::Atom(atom)), _) if self.session.keeps(atom) => {
                    values[at] = value
                }
                (held, referent) => {
                    terms.push((at, self.term_of(held)?));
                    referents.extend(referent.map(|object| (at, object)));
                }
            }
        }
        for (at, field) in layout.fields.iter().enumerate().filter(|(at, _)| !given[*at]) {
            match field.initial {
                Initial::Value(default) => values[at] = default,
                Initial::Unbound => terms.push((at, Term::new()?)),
                _ => return Err(Declined),
            }
        }
        self.commit()?;
        let number = numbers.fetch_add(1, Relaxed);
        self.argument(id).unify(instance_term(class, number)?)?;
        self.session.begin_values(&terms, &mut values)?;
        for (at, object) in referents {
            self.note_referent(values[at], Some(object));
        }
        self.places[id.index()] = self.session.object_count() + 1;
        let date = self.session.clock();
        self.session.create(InstanceId::Number(number), layout, &values, date);
        Ok(())
    }
}

#[inline(always)]
fn is_term(value: Value) -> bool {
    matches!(value, Value::Term(_))
}

#[inline(always)]
fn holds(test: bool) -> Attempt {
    test.then_some(()).ok_or(Failed)
}

#[inline(always)]
fn stored(value: Value) -> Attempt<Held> {
    match value {
        Value::Int(_) | Value::Float(_) | Value::Atom(_) | Value::Term(_) => Ok(Held::Value(value)),
        _ => Err(Declined),
    }
}
