//! Carrying out a [`Plan`].
//!
//! A run does its goals one by one, as long as each is a usual case. If one is not, as when it
//! would raise an error or wake a goal before the next, the run takes back what it did and
//! *declines*. Prolog then runs the goals as they were written.
//!
//! A run ends at a message. If that method has a *body*, which is a plan for all of it, the core
//! tries that too, with the bodies that it sends to.

use crate::host::{Functor, Res, Stop, Term, Terms};
use crate::terms::names::hashed;
use crate::world::plan::{Exit, Message, Operand, Plan, Receiver, Register, Step};
use crate::world::registers::Halt::{Declined, Failed};
use crate::world::registers::{holds, Attempt, Held, Registers, Stack};
use crate::world::routing::{Place, Target};
use crate::world::session::{Session, Written};
use oolong_core::world::{ObjectId, Value};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// The key of a run that leaves no method to call.
const DONE: i64 = 0;
/// The same, if it has deactivated an instance, so that Prolog must spend the token.
const DONE_AND_ALTERED: i64 = -1;

/// Limits on bodies: their depth for the native stack's sake, and their number for signals'.
const DEEPEST: u32 = 64;
const MOST_SENDS: u32 = 250_000;
/// The saved work, in sends, past which a body earns no more credit.
const MOST_CREDIT: i32 = 1024;

pub struct Run<'a, 'call> {
    pub(super) registers: Registers<'a, 'call>,
    key: i64,
    depth: u32,
    sends: u32,
    numbers: &'a AtomicU64,
    /// The first number that what may be taken back gave to an instance, and how many it gave.
    numbered: (u64, u64),
}

impl<'a, 'call> Run<'a, 'call> {
    /// The key of the method that Prolog is to call, or `None` if the run declines.
    #[inline(always)]
    pub fn carry_out(
        session: &'a mut Session<'call>,
        plan: &'a Plan,
        arguments: Terms,
        numbers: &'a AtomicU64,
    ) -> Res<Option<i64>> {
        if session.view().retired {
            return Ok(None);
        }
        Stack::lend(|stack| {
            let registers = Registers::new(session, stack, plan, arguments);
            let (key, numbered) = (DONE, (0, 0));
            let mut run = Run { registers, key, depth: 0, sends: 0, numbers, numbered };
            match run.steps(&plan.steps) {
                Ok(()) => Ok(Some(run.key)),
                Err(Declined) => {
                    run.take_back();
                    Ok(None)
                }
                Err(_) => Err(Stop),
            }
        })
    }

    /// Numbers go back too, unless another thread has drawn one since.
    #[cold]
    fn take_back(&mut self) {
        self.registers.take_back();
        let (first, count) = std::mem::take(&mut self.numbered);
        if count > 0 {
            let _ = self.numbers.compare_exchange(first + count, first, Relaxed, Relaxed);
        }
    }

    fn steps(&mut self, mut steps: &[Step]) -> Attempt {
        while let [step, rest @ ..] = steps {
            steps = rest;
            let registers = &mut self.registers;
            match *step {
                Step::Get(receiver, name, to) => {
                    let held = registers.get(receiver, name)?;
                    registers.put(to, held);
                }
                Step::Set(receiver, name, value) => {
                    let is_final = matches!(rest, [Step::Exit(exit)] if exit.message.is_none());
                    if registers.set(receiver, name, value, is_final)? {
                        self.uphold(receiver)?;
                    }
                }
                Step::Apply(operator, left, right, to) => {
                    let result = operator.apply(registers.native(left)?, registers.native(right)?);
                    registers.put(to, Held::Value(result.ok_or(Declined)?));
                }
                Step::Compare(wanted, left, right) => {
                    holds(registers.compare(wanted, left, right)?)?
                }
                Step::Same(wanted, left, right) => holds(registers.same(left, right)? == wanted)?,
                Step::Unify(left, right) => {
                    registers.unify(registers.locate(left), registers.locate(right))?
                }
                Step::If(ref parts) => {
                    let [condition, then, otherwise] = &**parts;
                    let branch = if self.test(condition)? { then } else { otherwise };
                    match rest {
                        [] => steps = branch,
                        _ => self.steps(branch)?,
                    }
                }
                Step::Send(ref message) => self.send(message)?,
                Step::Exit(ref exit) => self.exit(exit)?,
                Step::Fail => return Err(Failed),
                Step::Decline => return Err(Declined),
                _ => self.rarer_step(step)?,
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn test(&mut self, condition: &[Step]) -> Attempt<bool> {
        match *condition {
            [Step::Compare(wanted, left, right)] => self.registers.compare(wanted, left, right),
            [Step::Same(wanted, left, right)] => Ok(self.registers.same(left, right)? == wanted),
            _ => self.longer_test(condition),
        }
    }

    /// A last unification may bind a variable of Prolog's, as the head of a clause that cuts does.
    fn longer_test(&mut self, condition: &[Step]) -> Attempt<bool> {
        let mark = self.registers.begin_test();
        let tested = match condition {
            [first @ .., last @ Step::Unify(..)] => self.steps(first).and_then(|()| {
                self.registers.settle_test(mark);
                self.steps(std::slice::from_ref(last))
            }),
            _ => self.steps(condition),
        };
        self.registers.end_test(mark, tested)
    }

    #[inline(never)]
    fn rarer_step(&mut self, step: &Step) -> Attempt {
        let registers = &mut self.registers;
        match *step {
            Step::GetAt(receiver, name, date, to) => {
                let held = registers.get_at(receiver, name, date)?;
                registers.put(to, held);
            }
            Step::Argument(number, term, to) => {
                let Value::Int(number @ 1..) = registers.native(number)? else {
                    return Err(Declined);
                };
                let (term, part) = (registers.term(registers.locate(term).1)?, Term::new()?);
                term.get_arg(number as usize, part).then_some(()).ok_or(Declined)?;
                registers.put(to, Held::Given(part));
            }
            Step::Build(functor, ref parts, to) => {
                let term = self.build(functor, parts)?;
                self.registers.put(to, Held::Given(term));
            }
            Step::Give(register) => {
                registers.before_effect()?;
                self.give(Operand::Register(register), register)?;
            }
            Step::New(ref creation) => registers.create(creation, || {
                let number = self.numbers.fetch_add(1, Relaxed);
                let (first, count) = self.numbered;
                self.numbered = (if count == 0 { number } else { first }, count + 1);
                number
            })?,
            Step::Deactivate(receiver) => {
                let object = registers.instance(receiver)?;
                (!registers.session.watches_ending()).then_some(()).ok_or(Declined)?;
                registers.before_write(false)?;
                registers.session.deactivate(object)?;
                self.key = DONE_AND_ALTERED;
            }
            _ => {}
        }
        Ok(())
    }

    fn build(&mut self, functor: Functor, parts: &[Operand]) -> Attempt<Term> {
        let (registers, arguments, term) =
            (&mut self.registers, Terms::new(parts.len())?, Term::new()?);
        for (at, &part) in parts.iter().enumerate() {
            match registers.locate(part).1 {
                Held::Value(Value::Int(n)) => arguments.get(at).put_int(n)?,
                held => arguments.get(at).put(registers.term(held)?)?,
            }
        }
        term.put_compound(functor, arguments)?;
        Ok(term)
    }

    #[inline(always)]
    fn give(&mut self, value: Operand, argument: Register) -> Res {
        let registers = &mut self.registers;
        registers.give(registers.locate(value).1, registers.arguments.get(argument.index()))
    }

    /// Once the route is found, the run can no longer decline.
    #[inline(always)]
    fn exit(&mut self, exit: &Exit) -> Attempt {
        let target = exit.message.as_ref().map(|last| self.target(&last.0)).transpose()?;
        for &(value, argument) in &exit.results {
            self.give(value, argument)?;
        }
        for &(register, argument) in &exit.places {
            let registers = &mut self.registers;
            let (at, held) = registers.follow(register);
            if let Some(object) = registers.known(at, held) {
                let argument = registers.arguments.get(argument.index());
                Place::answer(registers.session, object, argument)?;
            }
        }
        let (Some(target), Some((message, place))) = (target, &exit.message) else { return Ok(()) };
        if let (Some(body), Some(object)) = (target.route.body, target.instance()) {
            if self.try_body(body, object, message, target.route.credit)? {
                return Ok(());
            }
        }
        self.key = target.route.key;
        Ok(target.answer(self.registers.session, self.registers.arguments.get(place.index()))?)
    }

    #[inline(always)]
    fn target(&mut self, message: &Message) -> Attempt<Target> {
        let (registers, selector) = (&mut self.registers, message.selector);
        let target = match message.receiver {
            Receiver::Name(name) => registers.session.target_of(Written::Name(name), selector),
            Receiver::Register(register) => {
                let (at, held) = registers.follow(register);
                match registers.known(at, held) {
                    Some(object) => registers.session.instance_target(object, selector),
                    None => {
                        let term = registers.term(held)?;
                        let target = registers.session.target(term, selector);
                        if let Some(object) = target.and_then(Target::instance) {
                            registers.all[at] = Held::Instance(object, term);
                        }
                        target
                    }
                }
            }
        };
        target.filter(|target| !target.route.wants_sender).ok_or(Declined)
    }

    /// False if Prolog is to call the method. A body that throws away more work than it has
    /// saved is left alone for longer than that took, so the waste stays a small share.
    fn try_body(
        &mut self,
        body: &Plan,
        object: ObjectId,
        message: &Message,
        credit: i32,
    ) -> Attempt<bool> {
        let Some(arguments) = &message.arguments else { return Ok(false) };
        if credit < 0 {
            self.registers.session.set_credit(object, message.selector, credit + 1);
            return Ok(false);
        }
        let (own, _) = (self.registers.undo.take(), std::mem::take(&mut self.numbered));
        let outcome = self.call(body, object, message.receiver, arguments);
        let work = self.sends as i32;
        if let Err(Declined) = outcome {
            self.take_back();
            let left = if credit > work { credit - work - 1 } else { -16 - 2 * work };
            self.registers.session.set_credit(object, message.selector, left);
        } else if credit < MOST_CREDIT {
            self.registers.session.set_credit(object, message.selector, credit + work);
        }
        self.registers.undo = own;
        match outcome {
            Err(Declined) => Ok(false),
            outcome => outcome.map(|()| true),
        }
    }

    #[inline(never)]
    fn send(&mut self, message: &Message) -> Attempt {
        let object = self.registers.instance(message.receiver)?;
        let target = self.registers.session.instance_target(object, message.selector);
        let body = target.and_then(|target| target.route.body);
        let (body, arguments) = body.zip(message.arguments.as_ref()).ok_or(Declined)?;
        self.call(body, object, message.receiver, arguments)
    }

    /// The first registers of a body are the arguments of the message, and then the receiver.
    #[inline(always)]
    pub(super) fn call(
        &mut self,
        body: &Plan,
        object: ObjectId,
        receiver: Receiver,
        arguments: &[Operand],
    ) -> Attempt {
        let registers = &mut self.registers;
        let (caller, base) = (registers.base, registers.top);
        let top = base + body.registers;
        if self.depth == DEEPEST || self.sends == MOST_SENDS || top > Stack::SIZE {
            return Err(Declined);
        }
        for (at, &argument) in (base..).zip(arguments) {
            registers.all[at] = match registers.locate(argument) {
                (older, Held::Free) => Held::Same(older),
                (_, held) => held,
            };
        }
        registers.all[base + arguments.len()] = match receiver {
            Receiver::Register(register) => registers.follow(register).1,
            Receiver::Name(name) => Held::Instance(object, hashed(name)?),
        };
        registers.all.free(base + arguments.len() + 1..top);
        (registers.base, registers.top) = (base, top);
        (self.depth, self.sends) = (self.depth + 1, self.sends + 1);
        let outcome = self.steps(&body.steps);
        (self.registers.base, self.registers.top, self.depth) = (caller, base, self.depth - 1);
        outcome
    }
}
