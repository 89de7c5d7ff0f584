//! The built-in operators on values.

use super::env::Env;
use super::{Evaluator, Stuck};
use crate::logic::{Constructor, Op, Sort, Term};
use crate::semantics::{Number, Seq, Value};

/// A number of more machine words than this, or a longer sequence, is not worked out.
const MOST_WORDS: u64 = 1 << 15;
const MOST_ELEMENTS: usize = 1 << 22;
/// How many uses of unspecified values are remembered.
const MOST_NOTES: usize = 4;

impl Evaluator<'_> {
    /// The value of `term`, an application of a built-in operator to arguments that have these values.
    pub(super) fn apply(&self, term: &Term, args: &[Value], env: &Env<'_>) -> Result<Value, Stuck> {
        use Value::{Bool, Int};
        let (op, _) = term.as_app().ok_or(Stuck::Undecided)?;
        Ok(match (op, args) {
            (Op::Eq | Op::Iff, [a, b]) => Bool(a.equals(b, &self.budget)?),
            (Op::Ne, [a, b]) => Bool(!a.equals(b, &self.budget)?),
            (Op::Not, [Bool(a)]) => Bool(!a),
            (Op::Lt, [Int(a), Int(b)]) => Bool(a < b),
            (Op::Le, [Int(a), Int(b)]) => Bool(a <= b),
            (Op::Gt, [Int(a), Int(b)]) => Bool(a > b),
            (Op::Ge, [Int(a), Int(b)]) => Bool(a >= b),
            (Op::Neg, [Int(a)]) => Int(-a),
            (Op::Add | Op::Sub | Op::Mul | Op::Div | Op::Mod, [Int(a), Int(b)]) => {
                self.arithmetic(op, a, b)?.map_or_else(|| self.unspecified_value(term, args, env), Int)
            }
            (Op::SeqLit, _) => Value::Seq(args.iter().cloned().collect()),
            (Op::Ctor(symbol), _) => Value::data(term.sort().clone(), symbol.clone(), args.to_vec()),
            (Op::Len | Op::SizeOf, [value]) => Int(value.size()),
            (Op::Cons, [head, Value::Seq(tail)]) => self.join(&Seq::from_iter([head.clone()]), tail)?,
            (Op::Append, [Value::Seq(a), Value::Seq(b)]) => self.join(a, b)?,
            (Op::Slice, [Value::Seq(seq), Int(from), Int(to)]) => {
                Value::Seq(seq.slice(from.clipped(seq.len())..to.clipped(seq.len())))
            }
            (Op::Index, [Value::Seq(seq), Int(index)]) => match seq.place(index).and_then(|place| seq.get(place)) {
                Some(element) => element.clone(),
                None => self.unspecified_value(term, args, env),
            },
            (Op::Update, [Value::Seq(seq), Int(index), value]) => {
                self.budget.spend(seq.len() as u64 / 4)?;
                let mut changed = seq.clone();
                if let Some(place) = seq.place(index) {
                    changed.set(place, value.clone());
                }
                Value::Seq(changed)
            }
            _ => return Err(Stuck::Undecided),
        })
    }

    /// Nothing, for a division by zero.
    fn arithmetic(&self, op: &Op, a: &Number, b: &Number) -> Result<Option<Number>, Stuck> {
        let words = a.words() + b.words();
        if words > MOST_WORDS {
            return Err(Stuck::Undecided);
        } else if words > 0 {
            let long_work = if matches!(op, Op::Add | Op::Sub) { 0 } else { a.words() * b.words() };
            self.budget.spend(2 + (4 * words + long_work) / 64)?;
        }
        Ok(match op {
            Op::Add => Some(a + b),
            Op::Sub => Some(a - b),
            Op::Mul => Some(a * b),
            _ => a.divided(b).map(|(quotient, remainder)| if *op == Op::Div { quotient } else { remainder }),
        })
    }

    fn join(&self, front: &Seq, back: &Seq) -> Result<Value, Stuck> {
        if front.len() + back.len() > MOST_ELEMENTS {
            return Err(Stuck::Undecided);
        }
        let (joined, work) = front.join(back);
        self.budget.spend(1 + work as u64 / 3)?;
        Ok(Value::Seq(joined))
    }

    /// `x div 0`, `x mod 0` or `A[i]` out of range: a function of the operator, the arguments and the interpretation.
    fn unspecified_value(&self, term: &Term, args: &[Value], env: &Env<'_>) -> Value {
        let sort = env.sort(term.sort());
        let value = match &sort {
            _ if self.interpretation == 0 => Value::plainest(self.theory, &sort),
            Sort::Int | Sort::Param(_) => {
                let start = Number::from(if term.args_of(&Op::Mod).is_some() { 2 } else { 1i64 });
                let sum = args.iter().fold(start, |sum, arg| &sum + arg.as_number().unwrap_or(&arg.size()));
                Value::Int(&sum * &Number::from(self.interpretation))
            }
            Sort::Bool => Value::Bool(true),
            _ => {
                let (constructor, sorts) = self.theory.constructors(&sort).pop().unwrap_or((Constructor::Nil, vec![]));
                let fields = sorts.iter().map(|field| Value::plainest(self.theory, field)).collect();
                Value::construct(&sort, &constructor, fields).0
            }
        };
        let mut notes = self.unspecified.borrow_mut();
        if notes.len() < MOST_NOTES {
            // A long sequence keeps its name.
            let mut values = args.iter();
            let literal = term.map_children(|arg| match values.next() {
                Some(value) if value.size() <= Number::from(16i64) => value.to_term(self.theory, &env.sort(arg.sort())),
                _ => arg.clone(),
            });
            if notes.iter().all(|(noted, _)| *noted != literal) {
                notes.push((literal, value.map_numbers(&mut Number::peek)));
            }
        }
        value
    }
}
