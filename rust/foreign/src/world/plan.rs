//! The plan of a *run*: goals of a clause that the core does in one call.
//!
//! The compiler spells a plan out as the text of an atom, so that compiled code means the same in
//! any process. The text is that of a term, which `compiler/plans.pl` describes.
//! The first registers are the arguments of the call.

use crate::host::{Functor, OwnedAtom, Res, Stop, Term, Truth};
use crate::terms::names::atom;
use crate::world::session::native;
use oolong_core::arithmetic::Operator;
use oolong_core::world::Value;
use oolong_core::Atom;
use std::cmp::Ordering;

pub const REGISTERS: usize = 32;

#[derive(Clone, Copy)]
pub struct Register(u8);

impl Register {
    pub const fn new(number: usize) -> Register {
        Register(number as u8)
    }

    #[inline(always)]
    pub fn index(self) -> usize {
        usize::from(self.0) % REGISTERS
    }
}

#[derive(Clone, Copy)]
pub enum Operand {
    Register(Register),
    Constant(Value),
}

#[derive(Clone, Copy)]
pub enum Receiver {
    Register(Register),
    /// `#Name`.
    Name(Atom),
}

#[repr(u8)]
pub enum Step {
    Get(Receiver, Operand, Register),
    GetAt(Receiver, Operand, Operand, Register),
    Set(Receiver, Operand, Operand),
    Apply(Operator, Operand, Operand, Register),
    /// The comparison has one of these outcomes: less, equal, greater.
    Compare([bool; 3], Operand, Operand),
    /// Whether the two are identical.
    Same(bool, Operand, Operand),
    Unify(Operand, Operand),
    /// Where to go on when a later step fails, if the run is not to fail.
    OnFailure(Option<usize>),
    Jump(usize),
    Exit(Exit),
}

/// What follows the steps, which may be backed out of until then.
pub enum End {
    Stop,
    /// Find the route, and leave the receiver's place in an argument.
    Send(Receiver, Functor, Register),
    /// Create an instance, and leave its id in an argument.
    New(Receiver, Vec<(Atom, Operand)>, Register),
}

pub struct Exit {
    pub end: End,
    /// Values that are unified with arguments at last.
    pub results: Vec<(Operand, Register)>,
    /// Registers whose places are left in arguments, if they came to be known.
    pub places: Vec<(Register, Register)>,
}

pub struct Plan {
    pub module: Atom,
    /// For each register, an argument that may hold the place of its instance.
    pub hints: [Option<Register>; REGISTERS],
    pub steps: Vec<Step>,
}

pub fn outcome(ordering: Ordering) -> usize {
    (ordering as isize + 1) as usize
}

impl Plan {
    pub fn of_one_step(step: Step, results: Vec<(Operand, Register)>) -> Plan {
        let exit = Step::Exit(Exit { end: End::Stop, results, places: Vec::new() });
        Plan { module: Atom(0), hints: [None; REGISTERS], steps: vec![step, exit] }
    }

    pub fn read(text: &[u8]) -> Res<Plan> {
        let term = Term::new()?;
        term.put_read(text)?;
        let [module, hints, steps] = term.args()?;
        let mut known = [None; REGISTERS];
        for (owner, hint) in pairs(hints, register, register)? {
            known[owner.index()] = Some(hint);
        }
        Ok(Plan {
            module: kept(module)?,
            hints: known,
            steps: steps.items()?.into_iter().map(step).collect::<Res<_>>()?,
        })
    }
}

fn pairs<A, B>(list: Term, key: fn(Term) -> Res<A>, value: fn(Term) -> Res<B>) -> Res<Vec<(A, B)>> {
    list.items()?.into_iter().map(|pair| Ok((key(pair.arg(1)?)?, value(pair.arg(2)?)?))).collect()
}

fn kept(term: Term) -> Res<Atom> {
    Ok(OwnedAtom::of(term.need_atom()?).forever())
}

fn choose<T: Copy>(term: Term, choices: &[(&str, T)]) -> Res<T> {
    let name = term.functor().ok_or(Stop)?.name();
    choices.iter().find(|choice| atom(choice.0) == name).map(|choice| choice.1).ok_or(Stop)
}

fn register(term: Term) -> Res<Register> {
    let number: usize = term.arg(1)?.need_number()?;
    (number < REGISTERS).or_stop().map(|()| Register::new(number))
}

fn operand(term: Term) -> Res<Operand> {
    match native(term, term.kind()) {
        Some(Value::Atom(_)) => Ok(Operand::Constant(Value::Atom(kept(term)?))),
        Some(number) => Ok(Operand::Constant(number)),
        None => register(term).map(Operand::Register),
    }
}

fn receiver(term: Term) -> Res<Receiver> {
    match term.atom() {
        Some(_) => kept(term).map(Receiver::Name),
        None => register(term).map(Receiver::Register),
    }
}

fn operator(term: Term) -> Res<Operator> {
    use Operator::*;
    let binary = [("+", Add), ("-", Subtract), ("*", Multiply), ("/", Divide), ("//", Quotient)];
    let named = [("mod", Modulo), ("min", Least), ("max", Greatest), ("abs", Absolute)];
    let bits = [("/\\", And), ("\\/", Or), ("xor", Xor), (">>", ShiftRight)];
    choose(term, &[&binary[..], &named, &bits, &[("negate", Negate)]].concat())
}

fn comparison(term: Term) -> Res<[bool; 3]> {
    let [y, n] = [true, false];
    let strict = [("<", [y, n, n]), ("=:=", [n, y, n]), (">", [n, n, y])];
    choose(term, &[strict, [(">=", [n, y, y]), ("=\\=", [y, n, y]), ("=<", [y, y, n])]].concat())
}

type Reader<T> = fn(Term) -> Res<T>;

fn step(term: Term) -> Res<Step> {
    let readers: [(&str, Reader<Step>); 10] = [
        ("on_failure", |term| Ok(Step::OnFailure(term.arg(1)?.natural().map(|at| at as usize)))),
        ("jump", |term| term.arg(1)?.need_number().map(Step::Jump)),
        ("exit", |term| {
            let [end, results, places] = term.args()?;
            let (end, results) = (ending(end)?, pairs(results, operand, register)?);
            Ok(Step::Exit(Exit { end, results, places: pairs(places, register, register)? }))
        }),
        ("get", |term| {
            let [from, name, to] = term.args()?;
            Ok(Step::Get(receiver(from)?, operand(name)?, register(to)?))
        }),
        ("get_at", |term| {
            let [from, name, date, to] = term.args()?;
            Ok(Step::GetAt(receiver(from)?, operand(name)?, operand(date)?, register(to)?))
        }),
        ("set", |term| {
            let [to, name, value] = term.args()?;
            Ok(Step::Set(receiver(to)?, operand(name)?, operand(value)?))
        }),
        ("apply", |term| {
            let [name, a, b, to] = term.args()?;
            Ok(Step::Apply(operator(name)?, operand(a)?, operand(b)?, register(to)?))
        }),
        ("compare", |term| {
            let [name, a, b] = term.args()?;
            Ok(Step::Compare(comparison(name)?, operand(a)?, operand(b)?))
        }),
        ("same", |term| {
            let [wanted, a, b] = term.args()?;
            Ok(Step::Same(wanted.is_true(), operand(a)?, operand(b)?))
        }),
        ("unify", |term| Ok(Step::Unify(operand(term.arg(1)?)?, operand(term.arg(2)?)?))),
    ];
    choose(term, &readers)?(term)
}

fn ending(term: Term) -> Res<End> {
    let readers: [(&str, Reader<End>); 3] = [
        ("stop", |_| Ok(End::Stop)),
        ("send", |term| {
            let [to, name, arity, place] = term.args()?;
            let selector = Functor::new(kept(name)?, arity.need_number()?);
            Ok(End::Send(receiver(to)?, selector, register(place)?))
        }),
        ("new", |term| {
            let [class, inits, id] = term.args()?;
            Ok(End::New(receiver(class)?, pairs(inits, kept, operand)?, register(id)?))
        }),
    ];
    choose(term, &readers)?(term)
}
