//! Values: numbers, truth values, sequences, sets, bags and datatype values. All are cheap to copy.

mod collection;
mod number;
mod seq;

use std::fmt;
use std::sync::Arc;

pub use number::{Meter, Number, Probes};
pub use seq::Seq;

use crate::budget::{Budget, Exhausted};
use crate::logic::{Collection, Constructor, Definitions, Int, Kind, Op, Sort, Symbol, Term};

/// The size of the biggest datatype value that is turned into a term.
const MOST_LITERAL: usize = 2_000;

/// The value of a term. A sort parameter that nothing fixes stands for `int`.
#[derive(Clone, PartialEq, Eq)]
pub enum Value {
    Int(Number),
    Bool(bool),
    Seq(Seq),
    /// Made by [`Value::collection`].
    Collection(Collection, Seq),
    Data(Arc<Record>),
}

/// A value of a datatype.
#[derive(PartialEq, Eq)]
pub struct Record {
    pub sort: Sort,
    pub constructor: Symbol,
    pub fields: Vec<Value>,
    size: Number,
}

/// Frees a deep value without recursion.
impl Drop for Record {
    fn drop(&mut self) {
        while let Some(field) = self.fields.pop() {
            if let Value::Data(shared) = field
                && let Some(mut inner) = Arc::into_inner(shared)
            {
                self.fields.append(&mut inner.fields);
            }
        }
    }
}

impl Value {
    pub fn int(value: impl Into<Int>) -> Value {
        Value::Int(Number::from(&value.into()))
    }

    pub fn data(sort: Sort, constructor: Symbol, fields: Vec<Value>) -> Value {
        let size = fields.iter().fold(Number::from(1i64), |size, field| &size + &field.size());
        Value::Data(Arc::new(Record { sort, constructor, fields, size }))
    }

    /// What `constructor` builds from `fields`, and the work that it took.
    pub fn construct(sort: &Sort, constructor: &Constructor, fields: Vec<Value>) -> (Value, usize) {
        match (constructor, fields.as_slice()) {
            (Constructor::Data(symbol), _) => (Value::data(sort.clone(), symbol.clone(), fields), 1),
            (_, [head, Value::Seq(tail)]) => {
                let (joined, work) = Seq::from_iter([head.clone()]).join(tail);
                (Value::Seq(joined), work)
            }
            _ => (Value::Seq(Seq::default()), 0),
        }
    }

    /// The constructor and fields of a sequence or datatype value.
    pub fn destruct(&self) -> Option<(Constructor, Vec<Value>)> {
        match self {
            Value::Seq(seq) => Some(match seq.get(0) {
                None => (Constructor::Nil, vec![]),
                Some(head) => (Constructor::Cons, vec![head.clone(), Value::Seq(seq.slice(1..seq.len()))]),
            }),
            Value::Data(record) => Some((Constructor::Data(record.constructor.clone()), record.fields.clone())),
            Value::Int(_) | Value::Bool(_) | Value::Collection(..) => None,
        }
    }

    /// The plainest value of a sort: 0, `false`, `[]`, or the first constructor that needs no value of its own sort.
    pub fn plainest(theory: &Definitions, sort: &Sort) -> Value {
        Value::avoiding(theory, sort, &mut Vec::new()).unwrap_or(Value::Int(Number::ZERO))
    }

    fn avoiding(theory: &Definitions, sort: &Sort, enclosing: &mut Vec<Sort>) -> Option<Value> {
        match sort {
            Sort::Int | Sort::Param(_) => Some(Value::Int(Number::ZERO)),
            Sort::Bool => Some(Value::Bool(false)),
            Sort::Collection(kind, _) => Some(Value::collection(*kind, [])),
            _ if enclosing.contains(sort) => None,
            _ => {
                enclosing.push(sort.clone());
                let found = theory.constructors(sort).into_iter().find_map(|(constructor, sorts)| {
                    let fields = sorts.iter().map(|field| Value::avoiding(theory, field, enclosing));
                    Some(Value::construct(sort, &constructor, fields.collect::<Option<_>>()?).0)
                });
                enclosing.pop();
                found
            }
        }
    }

    /// The value of a literal: a term built from numerals, truth values and constructors alone.
    pub fn of_term(term: &Term) -> Option<Value> {
        let all = |args: &[Term]| args.iter().map(Value::of_term).collect::<Option<Vec<_>>>();
        match term.kind() {
            Kind::Int(value) => Some(Value::Int(value.into())),
            Kind::Bool(value) => Some(Value::Bool(*value)),
            Kind::App(Op::Neg, args) => Some(Value::int(-Value::of_term(args.first()?)?.as_int()?)),
            Kind::App(Op::SeqLit, args) => Some(Value::Seq(all(args)?.into_iter().collect())),
            Kind::App(Op::Collect, args) if let Sort::Collection(kind, _) = term.sort() => {
                Some(Value::collection(*kind, Value::of_term(args.first()?)?.as_seq()?.iter().cloned()))
            }
            Kind::App(Op::Cons, args) => Some(Value::construct(term.sort(), &Constructor::Cons, all(args)?).0),
            Kind::App(Op::Ctor(symbol), args) => Some(Value::data(term.sort().clone(), symbol.clone(), all(args)?)),
            _ => None,
        }
    }

    /// The same as [`Value::to_term`], unless the value is nested too deeply to be a term.
    pub fn literal(&self, theory: &Definitions, sort: &Sort) -> Option<Term> {
        let is_shallow = |value: &Value| !matches!(value, Value::Data(_)) || value.size() <= MOST_LITERAL.into();
        self.members().map_or(is_shallow(self), |seq| seq.iter().all(is_shallow)).then(|| self.to_term(theory, sort))
    }

    /// This value as a literal of sort `sort`.
    pub fn to_term(&self, theory: &Definitions, sort: &Sort) -> Term {
        match self {
            Value::Int(number) => Term::new(Kind::Int(number.peek().to_int()), sort.clone()),
            Value::Bool(value) => Term::bool(*value),
            Value::Seq(seq) => {
                let element = sort.element().unwrap_or(&Sort::Int);
                Term::apply(Op::SeqLit, seq.iter().map(|value| value.to_term(theory, element)).collect(), sort.clone())
            }
            Value::Collection(_, members) => {
                let elements = Value::Seq(members.clone())
                    .to_term(theory, &Sort::seq(sort.member().cloned().unwrap_or(Sort::Int)));
                Term::apply(Op::Collect, vec![elements], sort.clone())
            }
            Value::Data(record) => {
                let constructors = theory.constructors(&record.sort);
                let sorts = constructors.get(record.constructor.id).map_or(&[][..], |(_, sorts)| sorts);
                let fields = record.fields.iter().zip(sorts).map(|(field, sort)| field.to_term(theory, sort));
                Term::apply(Op::Ctor(record.constructor.clone()), fields.collect(), record.sort.clone())
            }
        }
    }

    pub fn as_int(&self) -> Option<Int> {
        self.as_number().map(Number::to_int)
    }

    pub fn as_number(&self) -> Option<&Number> {
        if let Value::Int(number) = self { Some(number) } else { None }
    }

    pub fn as_seq(&self) -> Option<&Seq> {
        if let Value::Seq(seq) = self { Some(seq) } else { None }
    }

    /// Whether the value could be of sort `sort`, going by its outermost layer and first element.
    pub fn fits(&self, sort: &Sort) -> bool {
        match (self, sort) {
            (Value::Int(_), Sort::Int | Sort::Param(_)) | (Value::Bool(_), Sort::Bool) => true,
            (Value::Seq(seq), Sort::Seq(element)) => seq.get(0).is_none_or(|first| first.fits(element)),
            (Value::Collection(kind, all), Sort::Collection(wanted, member)) => {
                kind == wanted && all.get(0).is_none_or(|first| first.fits(member))
            }
            (Value::Data(record), _) => record.sort == *sort,
            _ => false,
        }
    }

    /// The length of a sequence, [`Op::SizeOf`] of a datatype value, set or bag, and otherwise 0.
    pub fn size(&self) -> Number {
        match self {
            Value::Seq(seq) | Value::Collection(_, seq) => seq.len().into(),
            Value::Data(record) => record.size.clone(),
            Value::Int(_) | Value::Bool(_) => Number::ZERO,
        }
    }

    /// Pays for a walk over the whole value, which is vast if it shares its parts.
    pub fn pay_for_walk(&self, budget: &Budget) -> Result<(), Exhausted> {
        let mut pending = vec![self];
        while let Some(value) = pending.pop() {
            let before = pending.len();
            match value {
                Value::Seq(seq) | Value::Collection(_, seq) => pending.extend(seq.iter()),
                Value::Data(record) => pending.extend(&record.fields),
                Value::Int(_) | Value::Bool(_) => continue,
            }
            budget.spend((pending.len() - before) as u64)?;
        }
        Ok(())
    }

    /// This value with `f` applied to each number in it.
    pub fn map_numbers(&self, f: &mut impl FnMut(&Number) -> Number) -> Value {
        match self {
            Value::Int(number) => Value::Int(f(number)),
            Value::Bool(_) => self.clone(),
            Value::Collection(kind, members) => {
                Value::collection(*kind, members.iter().map(|value| value.map_numbers(f)).collect::<Vec<_>>())
            }
            Value::Seq(seq) => Value::Seq(seq.iter().map(|value| value.map_numbers(f)).collect()),
            Value::Data(record) => {
                let fields = record.fields.iter().map(|value| value.map_numbers(f)).collect();
                Value::data(record.sort.clone(), record.constructor.clone(), fields)
            }
        }
    }

    /// Equality, paid for and without recursion: a value that shares its parts can be vast.
    pub fn equals(&self, other: &Value, budget: &Budget) -> Result<bool, Exhausted> {
        let (mut pair, mut pending) = ((self, other), Vec::new());
        loop {
            match pair {
                (Value::Seq(a), Value::Seq(b)) | (Value::Collection(_, a), Value::Collection(_, b))
                    if a.len() == b.len() =>
                {
                    budget.spend(1 + a.len() as u64 / 8)?;
                    pending.extend(a.iter().rev().zip(b.iter().rev()));
                }
                (Value::Data(a), Value::Data(b)) if Arc::ptr_eq(a, b) => {}
                (Value::Data(a), Value::Data(b)) if a.constructor == b.constructor && a.size == b.size => {
                    budget.spend(1)?;
                    pending.extend(a.fields.iter().zip(&b.fields));
                }
                (Value::Int(a), Value::Int(b)) if a == b => {}
                (Value::Bool(a), Value::Bool(b)) if a == b => {}
                _ => return Ok(false),
            }
            let Some(next) = pending.pop() else { return Ok(true) };
            pair = next;
        }
    }
}

/// As a script would write it.
impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        /// Queues the `parts` with commas between them and `close` after them.
        fn queue<'v>(
            pending: &mut Vec<Result<&'v Value, &str>>,
            parts: impl DoubleEndedIterator<Item = &'v Value>,
            close: &'static str,
        ) {
            pending.push(Err(close));
            pending.extend(parts.rev().flat_map(|part| [Err(", "), Ok(part)]).skip(1));
        }
        let mut pending = vec![Ok(self)];
        while let Some(next) = pending.pop() {
            match next {
                Err(text) => f.write_str(text)?,
                Ok(Value::Int(number)) => write!(f, "{number}")?,
                Ok(Value::Bool(value)) => write!(f, "{value}")?,
                Ok(Value::Seq(seq)) => {
                    f.write_str("[")?;
                    queue(&mut pending, seq.iter(), "]");
                }
                Ok(Value::Collection(kind, members)) => {
                    let (open, close) = if *kind == Collection::Set { ("{", "}") } else { ("bag([", "])") };
                    f.write_str(open)?;
                    queue(&mut pending, members.iter(), close);
                }
                Ok(Value::Data(record)) if record.fields.is_empty() => f.write_str(&record.constructor.name)?,
                Ok(Value::Data(record)) => {
                    write!(f, "{}(", record.constructor.name)?;
                    queue(&mut pending, record.fields.iter(), ")");
                }
            }
        }
        Ok(())
    }
}

impl fmt::Debug for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
