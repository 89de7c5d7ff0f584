//! Finding unknowns from equations, by steps that lose no solution.

use super::Stuck;
use super::env::Env;
use super::goal::Goal;
use super::search::{Search, Step};
use super::unknowns::{Binding, Content, Unknown};
use crate::logic::{Constructor, Kind, Op, Sort, Term};
use crate::semantics::{Number, Seq, Value};

/// One way in which a sequence or datatype value may be built.
pub struct Form<'t> {
    pub constructor: Constructor,
    pub fields: Vec<Binding>,
    /// The goal that makes it so, unless it is so already.
    pub selector: Option<Goal<'t>>,
    /// The number of fields that are themselves sequences or datatype values.
    pub branches: usize,
}

impl<'t> Search<'_, 't> {
    /// What `term` stands for. If that is a new unknown, the goal that defines it is pushed.
    pub fn binding_of(&mut self, term: &'t Term, env: &Env<'t>) -> Result<Binding, Stuck> {
        if let Some(var) = term.as_var()
            && let Ok(binding) = self.machine.binding(var, env)
        {
            return Ok(binding);
        }
        match self.machine.evaluate(term, env) {
            Ok(value) => Ok(Binding::Known(value)),
            Err(Stuck::Exhausted) => Err(Stuck::Exhausted),
            Err(_) => {
                let unknown = self.machine.unknowns.add(env.sort(term.sort()), Content::Free);
                self.now.equations.push(Goal::Equal(unknown.clone(), term, env.clone()));
                Ok(unknown)
            }
        }
    }

    /// The form of a value, or every form that it could have if it is still free.
    pub fn forms(&mut self, binding: &Binding) -> Result<Vec<Form<'t>>, Stuck> {
        let unknowns = &mut self.machine.unknowns;
        if let Some((constructor, fields)) = unknowns.destruct(binding) {
            return Ok(vec![Form { constructor, fields, selector: None, branches: 0 }]);
        }
        let Binding::Unknown(unknown) = *unknowns.resolve(binding) else { return Err(Stuck::Undecided) };
        let sort = unknowns.sort(unknown).clone();
        let forms = self.machine.theory.constructors(&sort).into_iter().map(|(constructor, sorts)| {
            let branches = sorts.iter().filter(|sort| matches!(sort, Sort::Seq(_) | Sort::Data(_))).count();
            let fields: Vec<Binding> = sorts.into_iter().map(|sort| unknowns.add(sort, Content::Free)).collect();
            let built = unknowns.add(sort.clone(), Content::Built(constructor.clone(), fields.as_slice().into()));
            Form { constructor, fields, selector: Some(Goal::Unify(binding.clone(), built)), branches }
        });
        Ok(forms.collect())
    }

    pub fn unify(&mut self, a: &Binding, b: &Binding) -> Step {
        let unknowns = &self.machine.unknowns;
        let (a, b) = (unknowns.resolve(a).clone(), unknowns.resolve(b).clone());
        match (&a, &b, unknowns.as_free(&a), unknowns.as_free(&b)) {
            (Binding::Known(a), Binding::Known(b), ..) => Ok(a.equals(b, self.machine.budget)?),
            (Binding::Unknown(a), Binding::Unknown(b), ..) if a == b => Ok(true),
            // The younger gives way, which keeps chains short.
            (.., Some(a), Some(b)) => self.bind(a.max(b), Binding::Unknown(a.min(b))),
            (.., Some(free), None) => self.bind(free, b),
            (.., None, Some(free)) => self.bind(free, a),
            _ => match (unknowns.destruct(&a), unknowns.destruct(&b)) {
                (Some((this, these)), Some((that, those))) if this == that => {
                    self.then(these.into_iter().zip(those).map(|(a, b)| Goal::Unify(a, b)))
                }
                _ => Ok(false),
            },
        }
    }

    fn bind(&mut self, unknown: Unknown, to: Binding) -> Step {
        let to = self.machine.value_of(&to).map_or(to, Binding::Known);
        if self.machine.unknowns.free_in(std::slice::from_ref(&to), self.machine.budget)?.0.contains(&unknown) {
            return Ok(false);
        }
        self.machine.unknowns.set(unknown, Content::Is(to));
        let woken: Vec<usize> = self.agenda.watching(unknown).collect();
        let goals: Vec<Goal<'t>> = woken.into_iter().map(|entry| self.agenda.wake(entry)).collect();
        self.then(goals)
    }

    pub fn successor(&mut self, before: Binding, after: Binding) -> Step {
        match (self.machine.unknowns.number(&before), self.machine.unknowns.number(&after)) {
            (Some(number), _) => self.unify(&Binding::number(number.plus(1)), &after),
            (_, Some(number)) => self.unify(&Binding::number(number.plus(-1)), &before),
            _ => self.wait(Goal::Successor(before.clone(), after.clone()), vec![before, after], None),
        }
    }

    pub fn equal(&mut self, target: Binding, term: &'t Term, env: Env<'t>) -> Step {
        if let Some(built) = self.pattern(term, &env)? {
            return self.unify(&target, &built);
        }
        match self.machine.evaluate(term, &env) {
            Ok(value) => return self.unify(&target, &Binding::Known(value)),
            Err(Stuck::Undecided) => return self.doubt(),
            Err(Stuck::Exhausted) => return Err(Stuck::Exhausted),
            Err(Stuck::Waiting) => {}
        }
        if let Binding::Known(value) = self.machine.unknowns.resolve(&target).clone()
            && let Some(step) = self.invert(&value, term, &env)
        {
            return step;
        }
        let (needs, also) = (self.machine.unknowns_in(term, &env)?, self.machine.unknowns.as_free(&target));
        self.wait(Goal::Equal(target, term, env), needs, also)
    }

    /// What `term` stands for, if it is a variable or an application of a constructor.
    fn pattern(&mut self, term: &'t Term, env: &Env<'t>) -> Result<Option<Binding>, Stuck> {
        let (op, args) = match term.kind() {
            Kind::Var(var) => return Ok(self.machine.binding(var, env).ok()),
            Kind::App(op @ (Op::SeqLit | Op::Cons | Op::Ctor(_)), args) => (op, args),
            _ => return Ok(None),
        };
        let fields = args.iter().map(|arg| self.binding_of(arg, env)).collect::<Result<Vec<_>, _>>()?;
        let (sort, unknowns) = (env.sort(term.sort()), &mut self.machine.unknowns);
        Ok(Some(match op {
            Op::SeqLit => unknowns.sequence(&sort, fields),
            Op::Ctor(symbol) => unknowns.add(sort, Content::Built(Constructor::Data(symbol.clone()), fields.into())),
            _ => unknowns.add(sort, Content::Built(Constructor::Cons, fields.into())),
        }))
    }

    /// Solves `value = term` for the one operand of `term` that is not known.
    fn invert(&mut self, value: &Value, term: &'t Term, env: &Env<'t>) -> Option<Step> {
        let (operand, wanted) = match (value, term.as_app()?) {
            (Value::Int(number), (Op::Neg, [operand])) => (operand, Some(Value::Int(-number))),
            (Value::Int(length), (Op::Len, [operand])) => return Some(self.of_length(length, operand, env)),
            (_, (op @ (Op::Add | Op::Sub | Op::Mul | Op::Append), [a, b])) => match self.machine.evaluate(a, env) {
                Ok(known) => (b, other_operand(op, value, &known, true)?),
                Err(_) => (a, other_operand(op, value, &self.machine.evaluate(b, env).ok()?, false)?),
            },
            _ => return None,
        };
        Some(wanted.map_or(Ok(false), |wanted| self.then([Goal::Equal(Binding::Known(wanted), operand, env.clone())])))
    }

    fn of_length(&mut self, length: &Number, sequence: &'t Term, env: &Env<'t>) -> Step {
        if *length < Number::ZERO {
            return Ok(false);
        }
        let Some(length) = length.to_i64().filter(|length| *length as u64 <= self.machine.budget.left() / 16) else {
            return Ok(self.pass_over());
        };
        self.machine.budget.spend(4 * length as u64)?;
        let (sort, unknowns) = (env.sort(sequence.sort()), &mut self.machine.unknowns);
        let element = sort.element().unwrap_or(&Sort::Int);
        let elements = (0..length).map(|_| unknowns.add(element.clone(), Content::Free)).collect();
        let built = unknowns.sequence(&sort, elements);
        self.then([Goal::Equal(built, sequence, env.clone())])
    }

    /// Tries every way of cutting `whole` into `front ++ back`.
    pub fn cut(&mut self, whole: &Seq, front: &'t Term, back: &'t Term, env: &Env<'t>) -> Step {
        self.machine.budget.spend(3 * whole.len() as u64)?;
        let part = |range, term| Goal::Equal(Binding::Known(Value::Seq(whole.slice(range))), term, env.clone());
        let cuts = (0..=whole.len()).map(|at| (0, vec![part(0..at, front), part(at..whole.len(), back)]));
        self.either_by_size(cuts.collect())
    }
}

/// What the other operand must be for `op` to give `result`: nothing if that does not determine it, and otherwise
/// the one value if there is one.
fn other_operand(op: &Op, result: &Value, known: &Value, known_is_left: bool) -> Option<Option<Value>> {
    Some(match (op, result, known) {
        (Op::Add, Value::Int(sum), Value::Int(known)) => Some(Value::Int(sum - known)),
        (Op::Sub, Value::Int(rest), Value::Int(known)) => {
            Some(Value::Int(if known_is_left { known - rest } else { rest + known }))
        }
        (Op::Mul, Value::Int(product), Value::Int(known)) => match product.divided(known) {
            Some((quotient, remainder)) => (remainder == Number::ZERO).then_some(Value::Int(quotient)),
            None if *product == Number::ZERO => return None,
            None => None,
        },
        (Op::Append, Value::Seq(whole), Value::Seq(known)) => {
            let at = if known_is_left { known.len() } else { whole.len().saturating_sub(known.len()) };
            let (front, back) = (whole.slice(0..at), whole.slice(at..whole.len()));
            let (same, other) = if known_is_left { (front, back) } else { (back, front) };
            (same == *known).then_some(Value::Seq(other))
        }
        _ => return None,
    })
}
