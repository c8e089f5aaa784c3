//! The registers of a run: what they hold, and how that is compared and unified.

use crate::host::{is_raising, Frame, Kind, Res, Stop, Term, Terms};
use crate::world::plan::{Hints, Operand, Plan, Register};
use crate::world::routing::Place;
use crate::world::session::{native, Session};
use oolong_core::arithmetic;
use oolong_core::world::{ObjectId, Value};
use std::cell::Cell;
use std::ops::{Index, IndexMut};

/// Why a run ends early.
pub enum Halt {
    Declined,
    Failed,
    /// A unification of Prolog's fails, or it has an exception.
    Stopped,
}

impl From<Stop> for Halt {
    fn from(_: Stop) -> Halt {
        Halt::Stopped
    }
}

use Halt::{Declined, Failed};
pub type Attempt<T = ()> = Result<T, Halt>;

#[derive(Clone, Copy)]
pub enum Held {
    Value(Value),
    /// Any term.
    Given(Term),
    /// The id of this instance.
    Instance(ObjectId, Term),
    /// A variable that Prolog knows nothing of.
    Free,
    /// Whatever an older register holds.
    Same(usize),
}

/// What is held, when it is looked at closely.
enum Seen {
    Native(Value),
    Variable(Term),
    Other(Term),
}

/// The registers of a run and of the bodies under it. Each thread keeps one for its next run, in
/// which nothing is read before it is written.
pub struct Stack(Box<[Held; Stack::SIZE]>);

thread_local!(static SPARE: Cell<Option<Stack>> = const { Cell::new(None) });

impl Stack {
    pub const SIZE: usize = 2048;

    #[inline(always)]
    pub fn lend<T>(work: impl FnOnce(&mut Stack) -> T) -> T {
        let mut stack = SPARE.try_with(Cell::take).ok().flatten().unwrap_or_else(Stack::new);
        let result = work(&mut stack);
        let _ = SPARE.try_with(|spare| spare.set(Some(stack)));
        result
    }

    #[cold]
    fn new() -> Stack {
        let Ok(all) = vec![Held::Free; Stack::SIZE].try_into() else { unreachable!() };
        Stack(all)
    }

    #[inline(always)]
    pub fn free(&mut self, range: std::ops::Range<usize>) {
        self.0[range].iter_mut().for_each(|held| *held = Held::Free);
    }
}

impl Index<usize> for Stack {
    type Output = Held;

    #[inline(always)]
    fn index(&self, at: usize) -> &Held {
        &self.0[at % Stack::SIZE]
    }
}

impl IndexMut<usize> for Stack {
    #[inline(always)]
    fn index_mut(&mut self, at: usize) -> &mut Held {
        &mut self.0[at % Stack::SIZE]
    }
}

pub struct Registers<'a, 'call> {
    pub session: &'a mut Session<'call>,
    pub all: &'a mut Stack,
    /// The first register of the plan that is running, and the one after its last.
    pub base: usize,
    pub top: usize,
    pub arguments: Terms,
    hints: &'a Hints,
    /// In a condition, the free registers that it has bound.
    trail: Vec<usize>,
    testing: bool,
    /// The way back to before the first effect, and the steps that the world had taken then.
    pub undo: Option<(Frame, u32)>,
}

impl<'a, 'call> Registers<'a, 'call> {
    #[inline(always)]
    pub fn new(
        session: &'a mut Session<'call>,
        all: &'a mut Stack,
        plan: &'a Plan,
        arguments: Terms,
    ) -> Self {
        let (hints, trail) = (&plan.hints, Vec::new());
        let (base, top) = (0, plan.registers);
        all.free(base..top);
        arguments.iter().enumerate().for_each(|(at, term)| all[at] = Held::Given(term));
        Registers { session, all, base, top, arguments, hints, trail, testing: false, undo: None }
    }

    /// Call this before a change that the run may yet have to take back. A condition makes none.
    #[inline(always)]
    pub fn before_effect(&mut self) -> Attempt {
        if self.testing {
            return Err(Declined);
        }
        if self.undo.is_none() {
            self.undo = Some((Frame::open()?, self.session.steps()));
        }
        Ok(())
    }

    /// No term that was made since the first effect may be used after this.
    #[cold]
    pub fn take_back(&mut self) {
        if let Some((frame, steps)) = self.undo.take() {
            frame.discard();
            self.session.unwind_to(steps);
        }
    }

    #[inline(always)]
    pub fn begin_test(&mut self) -> (usize, bool) {
        (self.trail.len(), std::mem::replace(&mut self.testing, true))
    }

    /// For the last step of a condition, if it changes nothing when it fails.
    #[inline(always)]
    pub fn settle_test(&mut self, (_, testing): (usize, bool)) {
        self.testing = testing;
    }

    #[inline(always)]
    pub fn end_test(&mut self, (mark, testing): (usize, bool), outcome: Attempt) -> Attempt<bool> {
        self.testing = testing;
        match outcome {
            Err(Failed) if self.trail.len() > mark => self.unbind(mark),
            Err(Failed) => {}
            _ => return outcome.map(|()| true),
        }
        Ok(false)
    }

    fn unbind(&mut self, mark: usize) {
        for at in self.trail.drain(mark..) {
            self.all[at] = Held::Free;
        }
    }

    #[inline(always)]
    pub fn put(&mut self, register: Register, held: Held) {
        self.all[self.base + register.index()] = held;
    }

    /// The register that has the contents of this one, and those.
    #[inline(always)]
    pub fn follow(&self, register: Register) -> (usize, Held) {
        let mut at = self.base + register.index();
        loop {
            match self.all[at] {
                Held::Same(older) => at = older,
                held => return (at, held),
            }
        }
    }

    /// As [`Registers::follow`]. A constant is in no register.
    #[inline(always)]
    pub fn locate(&self, operand: Operand) -> (usize, Held) {
        match operand {
            Operand::Register(register) => self.follow(register),
            Operand::Constant(value) => (usize::MAX, Held::Value(value)),
        }
    }

    #[inline(always)]
    fn see(&mut self, held: Held) -> Attempt<Seen> {
        let term = match held {
            Held::Value(Value::Term(id)) => self.session.fetch(id)?,
            Held::Value(value) => return Ok(Seen::Native(value)),
            Held::Given(term) => term,
            Held::Instance(_, term) => return Ok(Seen::Other(term)),
            Held::Free | Held::Same(_) => return Err(Declined),
        };
        Ok(match term.kind() {
            Kind::Variable => Seen::Variable(term),
            kind => native(term, kind).map_or(Seen::Other(term), Seen::Native),
        })
    }

    /// A number or an atom.
    #[inline(always)]
    pub fn native(&mut self, operand: Operand) -> Attempt<Value> {
        match self.locate(operand) {
            (_, Held::Value(value)) if !is_term(value) => Ok(value),
            (at, _) => self.read_native(at),
        }
    }

    fn read_native(&mut self, at: usize) -> Attempt<Value> {
        let Seen::Native(value) = self.see(self.all[at])? else { return Err(Declined) };
        self.all[at] = Held::Value(value);
        Ok(value)
    }

    #[inline(always)]
    pub fn term(&mut self, held: Held) -> Attempt<Term> {
        match held {
            Held::Given(term) | Held::Instance(_, term) => Ok(term),
            Held::Value(Value::Term(id)) => Ok(self.session.fetch(id)?),
            Held::Value(value) => {
                let term = Term::new()?;
                self.session.unify(term, value)?;
                Ok(term)
            }
            Held::Free | Held::Same(_) => Err(Declined),
        }
    }

    /// The place of an instance, if that is known without taking its id apart.
    #[inline(always)]
    pub fn known(&mut self, at: usize, held: Held) -> Option<ObjectId> {
        match held {
            Held::Instance(object, _) => Some(object),
            Held::Value(Value::Term(id)) => self.session.referent(id),
            Held::Given(term) => {
                let hint = self.arguments.get((*self.hints.get(at)?)?.index());
                let object = Place::read(self.session, hint)?;
                self.all[at] = Held::Instance(object, term);
                Some(object)
            }
            _ => None,
        }
    }

    #[inline(always)]
    pub fn find(&mut self, at: usize, held: Held) -> Attempt<Option<ObjectId>> {
        match self.known(at, held) {
            Some(object) => Ok(Some(object)),
            None => self.decode(at, held),
        }
    }

    fn decode(&mut self, at: usize, held: Held) -> Attempt<Option<ObjectId>> {
        if matches!(held, Held::Value(value) if !is_term(value)) {
            return Ok(None);
        }
        let term = self.term(held)?;
        let found = self.session.object(term);
        Ok(found.inspect(|&object| self.all[at] = Held::Instance(object, term)))
    }

    #[inline(always)]
    pub fn compare(&mut self, wanted: [bool; 3], left: Operand, right: Operand) -> Attempt<bool> {
        let found = arithmetic::compare(self.native(left)?, self.native(right)?);
        Ok(wanted[(found.ok_or(Declined)? as isize + 1) as usize])
    }

    /// Whether the two are identical.
    #[inline(always)]
    pub fn same(&mut self, left: Operand, right: Operand) -> Attempt<bool> {
        match (self.locate(left), self.locate(right)) {
            ((_, Held::Value(a)), (_, Held::Value(b))) if !is_term(a) && !is_term(b) => Ok(a == b),
            ((_, Held::Value(Value::Term(id))), (_, Held::Value(Value::Atom(_))))
                if self.session.referent(id).is_some() =>
            {
                Ok(false)
            }
            (left, right) => self.same_terms(left, right),
        }
    }

    fn same_terms(&mut self, left: (usize, Held), right: (usize, Held)) -> Attempt<bool> {
        for (one, other) in [(left, right), (right, left)] {
            if let Some(object) = self.known(one.0, one.1) {
                return Ok(self.find(other.0, other.1)? == Some(object));
            }
        }
        Ok(match (self.see(left.1)?, self.see(right.1)?) {
            (Seen::Native(a), Seen::Native(b)) => a == b,
            (Seen::Native(_), _) | (_, Seen::Native(_)) => false,
            (Seen::Variable(a) | Seen::Other(a), Seen::Variable(b) | Seen::Other(b)) => {
                a.compare(b).is_eq()
            }
        })
    }

    #[inline(always)]
    pub fn unify(&mut self, left: (usize, Held), right: (usize, Held)) -> Attempt {
        match (left, right) {
            ((a, Held::Free), (b, Held::Free)) if a == b => {}
            ((a, Held::Free), (b, Held::Free)) => self.bind(a.max(b), Held::Same(a.min(b))),
            ((at, Held::Free), (_, held)) | ((_, held), (at, Held::Free)) => self.bind(at, held),
            _ => return self.unify_terms(left, right),
        }
        Ok(())
    }

    #[inline(always)]
    fn bind(&mut self, at: usize, held: Held) {
        if self.testing {
            self.trail.push(at);
        }
        self.all[at] = held;
    }

    fn unify_terms(&mut self, left: (usize, Held), right: (usize, Held)) -> Attempt {
        let second = match self.see(right.1)? {
            Seen::Variable(variable) => return self.bind_variable(variable, right.0, left.1),
            seen => seen,
        };
        match (self.see(left.1)?, second) {
            (Seen::Variable(variable), _) => self.bind_variable(variable, left.0, right.1),
            (Seen::Native(a), Seen::Native(b)) => holds(a == b),
            (Seen::Other(a), Seen::Other(b)) if a.compare(b).is_eq() => Ok(()),
            (Seen::Other(_), Seen::Other(_)) => {
                let instances = (self.find(left.0, left.1)?, self.find(right.0, right.1)?);
                Err(if matches!(instances, (Some(_), Some(_))) { Failed } else { Declined })
            }
            _ => Err(Failed),
        }
    }

    fn bind_variable(&mut self, variable: Term, at: usize, held: Held) -> Attempt {
        if variable.is_attributed() {
            return Err(Declined);
        }
        self.before_effect()?;
        // The occurs check may refuse it.
        self.give(held, variable)
            .map_err(|_| if is_raising() { Halt::Stopped } else { Declined })?;
        self.all[at] = held;
        Ok(())
    }

    /// Unify by Prolog's own means, which may wake a goal once the run has ended.
    #[inline(always)]
    pub fn give(&mut self, held: Held, term: Term) -> Res {
        match held {
            Held::Value(value) => self.session.unify(term, value),
            Held::Given(source) | Held::Instance(_, source) => term.unify(source),
            Held::Free | Held::Same(_) => Ok(()),
        }
    }
}

#[inline(always)]
pub fn is_term(value: Value) -> bool {
    matches!(value, Value::Term(_))
}

#[inline(always)]
pub fn holds(test: bool) -> Attempt {
    test.then_some(()).ok_or(Failed)
}
