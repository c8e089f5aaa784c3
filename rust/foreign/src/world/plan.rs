//! The plan of a *run*: goals of a clause that the core does in one call.
//!
//! The compiler spells a plan out as the text of an atom, so that compiled code means the same in
//! any process. The text is that of a term, which `compiler/plans.pl` describes.
//! The first registers are the arguments of the call.
//! A method whose goals are all steps has a plan too, its *body*.

use crate::host::{with_text, Functor, OwnedAtom, Res, Stop, Term};
use crate::terms::names::{atom, functor};
use oolong_core::arithmetic::Operator;
use oolong_core::world::Value;
use oolong_core::Atom;

/// The most that a run has.
pub const ARGUMENTS: usize = 32;

#[derive(Clone, Copy)]
pub struct Register(pub u8);

impl Register {
    #[inline(always)]
    pub fn index(self) -> usize {
        usize::from(self.0)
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
    /// `arg/3`.
    Argument(Operand, Operand, Register),
    Build(Functor, Vec<Operand>, Register),
    /// Bind the argument whose value this register has found, since a later term holds it.
    Give(Register),
    /// A condition, and the two branches.
    If(Box<[Vec<Step>; 3]>),
    Fail,
    /// A goal of a body that only Prolog can do.
    Decline,
    New(Box<Creation>),
    Deactivate(Receiver),
    /// Only in a body.
    Send(Box<Message>),
    /// The last step of each branch of a run.
    Exit(Box<Exit>),
}

pub struct Creation {
    pub class: Receiver,
    pub inits: Vec<(Atom, Operand)>,
    pub id: Register,
}

pub struct Message {
    pub receiver: Receiver,
    pub selector: Functor,
    /// `None` if only Prolog has them.
    pub arguments: Option<Vec<Operand>>,
}

pub struct Exit {
    /// A last message, and the argument for its receiver's place.
    pub message: Option<(Message, Register)>,
    /// Values that are unified with arguments at last.
    pub results: Vec<(Operand, Register)>,
    /// Registers whose places are left in arguments, if they came to be known.
    pub places: Vec<(Register, Register)>,
}

/// For each argument, another that may hold the place of its instance.
pub type Hints = [Option<Register>; ARGUMENTS];

pub struct Plan {
    pub module: Atom,
    pub registers: usize,
    pub hints: Hints,
    pub steps: Vec<Step>,
}

impl Plan {
    pub fn of_one_step(step: Step, registers: usize, results: Vec<(Operand, Register)>) -> Plan {
        let exit = Step::Exit(Box::new(Exit { message: None, results, places: Vec::new() }));
        Plan { module: Atom(0), registers, hints: [None; ARGUMENTS], steps: vec![step, exit] }
    }

    pub fn read(text: &[u8]) -> Res<Plan> {
        let term = Term::new()?;
        term.put_read(text)?;
        let [module, registers, hints, steps] = term.args()?;
        let mut known = [None; ARGUMENTS];
        for (owner, hint) in pairs(hints, register, register)? {
            *known.get_mut(owner.index()).ok_or(Stop)? = Some(hint);
        }
        let (module, registers) = (kept(module)?, registers.need_number()?);
        Ok(Plan { module, registers, hints: known, steps: each(steps, step)? })
    }
}

fn each<T>(list: Term, reader: Reader<T>) -> Res<Vec<T>> {
    list.items()?.into_iter().map(reader).collect()
}

fn pairs<A, B>(list: Term, key: fn(Term) -> Res<A>, value: fn(Term) -> Res<B>) -> Res<Vec<(A, B)>> {
    list.items()?.into_iter().map(|pair| Ok((key(pair.arg(1)?)?, value(pair.arg(2)?)?))).collect()
}

/// An atom, or `codes(List)`.
fn kept(term: Term) -> Res<Atom> {
    if let Some(atom) = term.atom() {
        return Ok(OwnedAtom::of(atom).forever());
    }
    let letters = each(term.arg(1)?, |code| char::from_u32(code.need_number()?).ok_or(Stop))?;
    Ok(OwnedAtom::new(String::from_iter(letters).as_bytes())?.forever())
}

fn choose<T: Copy>(term: Term, choices: &[(&str, T)]) -> Res<T> {
    let name = term.functor().ok_or(Stop)?.name();
    choices.iter().find(|choice| atom(choice.0) == name).map(|choice| choice.1).ok_or(Stop)
}

fn register(term: Term) -> Res<Register> {
    term.arg(1)?.need_number().map(Register)
}

fn operand(term: Term) -> Res<Operand> {
    Ok(match term.int() {
        Some(n) => Operand::Constant(Value::Int(n)),
        None if term.is(functor("r", 1)) => Operand::Register(register(term)?),
        None if term.is(functor("float", 1)) => {
            let read = |digits: &[u8]| std::str::from_utf8(digits).ok()?.parse::<f64>().ok();
            let float = with_text(term.arg(1)?.need_atom()?, read).flatten().ok_or(Stop)?;
            Operand::Constant(Value::Float(float.to_bits()))
        }
        None => Operand::Constant(Value::Atom(kept(term)?)),
    })
}

fn receiver(term: Term) -> Res<Receiver> {
    match operand(term)? {
        Operand::Register(register) => Ok(Receiver::Register(register)),
        Operand::Constant(_) => kept(term).map(Receiver::Name),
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
    let readers: [(&str, Reader<Step>); 17] = [
        ("exit", |term| {
            let [end, results, places] = term.args()?;
            let last = |[sent, place]: [Term; 2]| Ok((message(sent)?, register(place)?));
            let message = (!end.is_nil()).then(|| last(end.args()?)).transpose()?;
            let (results, places) =
                (pairs(results, operand, register)?, pairs(places, register, register)?);
            Ok(Step::Exit(Box::new(Exit { message, results, places })))
        }),
        ("if", |term| {
            let [condition, then, otherwise] = term.args()?.map(|steps| each(steps, step));
            Ok(Step::If(Box::new([condition?, then?, otherwise?])))
        }),
        ("fail", |_| Ok(Step::Fail)),
        ("decline", |_| Ok(Step::Decline)),
        ("send", |term| Ok(Step::Send(Box::new(message(term)?)))),
        ("new", |term| {
            let [class, inits, id] = term.args()?;
            let (class, inits) = (receiver(class)?, pairs(inits, kept, operand)?);
            Ok(Step::New(Box::new(Creation { class, inits, id: register(id)? })))
        }),
        ("deactivate", |term| receiver(term.arg(1)?).map(Step::Deactivate)),
        ("give", |term| register(term.arg(1)?).map(Step::Give)),
        ("arg", |term| {
            let [number, of, to] = term.args()?;
            Ok(Step::Argument(operand(number)?, operand(of)?, register(to)?))
        }),
        ("build", |term| {
            let [name, parts, to] = term.args()?;
            let parts = each(parts, operand)?;
            Ok(Step::Build(Functor::new(kept(name)?, parts.len()), parts, register(to)?))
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

fn message(term: Term) -> Res<Message> {
    let [to, name, arity, arguments] = term.args()?;
    Ok(Message {
        receiver: receiver(to)?,
        selector: Functor::new(kept(name)?, arity.need_number()?),
        arguments: arguments.length().map(|_| each(arguments, operand)).transpose()?,
    })
}
