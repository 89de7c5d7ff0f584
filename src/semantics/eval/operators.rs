//! The built-in operators on values.

use super::env::Env;
use super::{Evaluator, Stuck};
use crate::logic::{Op, Sort, Term};
use crate::semantics::{Number, Seq, Value};

/// A number of more machine words than this, or a longer sequence, is not worked out.
const MOST_WORDS: u64 = 1 << 15;
const MOST_ELEMENTS: usize = 1 << 22;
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
            (Op::Collect | Op::Union | Op::Minus | Op::Meet | Op::Subset | Op::Member | Op::Copies, _) => {
                self.on_collections(op, args, env.sort(term.sort()))?
            }
            (Op::Fun(_), _) => {
                args.iter().try_for_each(|arg| arg.pay_for_walk(&self.budget))?;
                self.unspecified_value(term, args, env)
            }
            _ => return Err(Stuck::Undecided),
        })
    }

    /// Nothing, for a division by zero.
    pub(super) fn arithmetic(&self, op: &Op, a: &Number, b: &Number) -> Result<Option<Number>, Stuck> {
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

    fn on_collections(&self, op: &Op, args: &[Value], sort: Sort) -> Result<Value, Stuck> {
        args.iter().try_for_each(|arg| arg.pay_for_walk(&self.budget))?;
        Ok(match (op, args, sort) {
            (Op::Collect, [Value::Seq(all)], Sort::Collection(kind, _)) => Value::collection(kind, all.iter().cloned()),
            (Op::Member | Op::Copies, [value, Value::Collection(_, all)], _) => {
                let copies = all
                    .iter()
                    .try_fold(0usize, |sum, it| it.equals(value, &self.budget).map(|same| sum + usize::from(same)))?;
                if *op == Op::Member { Value::Bool(copies > 0) } else { Value::Int(copies.into()) }
            }
            (_, [Value::Collection(kind, a), Value::Collection(_, b)], _) if a.len() + b.len() <= MOST_ELEMENTS => {
                match op {
                    Op::Union => Value::collection(*kind, a.iter().chain(b.iter()).cloned()),
                    Op::Meet => Value::collection(*kind, a.shared_with(b).0),
                    Op::Minus => Value::collection(*kind, a.shared_with(b).1),
                    _ => Value::Bool(a.shared_with(b).1.is_empty()),
                }
            }
            _ => return Err(Stuck::Undecided),
        })
    }
}
