//! Ways to build terms. Each gives a term equal in meaning to the plain application, and drops units on the way.

use super::{Int, Kind, Op, Quantifier, Sort, Term, Var};

impl Var {
    pub fn term(&self) -> Term {
        Term::var(self.clone())
    }
}

impl Term {
    pub fn int(value: impl Into<Int>) -> Term {
        Term::new(Kind::Int(value.into()), Sort::Int)
    }

    pub fn bool(value: bool) -> Term {
        Term::new(Kind::Bool(value), Sort::Bool)
    }

    pub fn var(var: Var) -> Term {
        let sort = var.sort.clone();
        Term::new(Kind::Var(var), sort)
    }

    /// The plain application of a built-in operator, whose arguments decide its sort.
    /// `[]`, constructors and functions need [`Term::apply`].
    pub fn op(op: Op, args: Vec<Term>) -> Term {
        let sort_of = |place: usize| args.get(place).map_or(Sort::Int, |arg| arg.sort().clone());
        let sort = match op {
            Op::Add | Op::Sub | Op::Mul | Op::Div | Op::Mod | Op::Neg | Op::Len => Sort::Int,
            Op::SizeOf | Op::Copies => Sort::Int,
            Op::Ite | Op::Cons => sort_of(1),
            Op::Append | Op::Slice | Op::Update | Op::Union | Op::Minus | Op::Meet => sort_of(0),
            Op::SeqLit => Sort::seq(sort_of(0)),
            Op::Index => sort_of(0).element().cloned().unwrap_or(Sort::Int),
            _ => Sort::Bool,
        };
        Term::apply(op, args, sort)
    }

    /// The plain application of any operator, with the sort of its result.
    pub fn apply(op: Op, args: Vec<Term>, sort: Sort) -> Term {
        Term::new(Kind::App(op, args), sort)
    }

    pub fn binary(op: Op, left: &Term, right: &Term) -> Term {
        Term::op(op, vec![left.clone(), right.clone()])
    }

    pub fn equals(&self, other: &Term) -> Term {
        Term::binary(Op::Eq, self, other)
    }

    pub fn differs(&self, other: &Term) -> Term {
        Term::binary(Op::Ne, self, other)
    }

    pub fn less(&self, other: &Term) -> Term {
        Term::binary(Op::Lt, self, other)
    }

    pub fn at_most(&self, other: &Term) -> Term {
        Term::binary(Op::Le, self, other)
    }

    pub fn length(&self) -> Term {
        Term::op(Op::Len, vec![self.clone()])
    }

    /// The size of a datatype's value, a set or a bag.
    pub fn size_of(&self) -> Term {
        Term::op(Op::SizeOf, vec![self.clone()])
    }

    /// `self + offset`, merged with a constant that `self` ends in.
    pub fn offset(&self, offset: impl Into<Int>) -> Term {
        let offset = offset.into();
        let (base, total) = match (self.kind(), self.as_app()) {
            (Kind::Int(value), _) => return Term::int(value + offset),
            (_, Some((Op::Add, [base, last]))) if let Some(value) = last.as_int() => (base, offset + value),
            (_, Some((Op::Sub, [base, last]))) if let Some(value) = last.as_int() => (base, offset - value),
            _ => (self, offset),
        };
        match total.sign() {
            num_bigint::Sign::NoSign => base.clone(),
            num_bigint::Sign::Plus => Term::binary(Op::Add, base, &Term::int(total)),
            num_bigint::Sign::Minus => Term::binary(Op::Sub, base, &Term::int(-total)),
        }
    }

    /// The negation, with a comparison turned round and a double negation dropped.
    pub fn negated(&self) -> Term {
        let opposite = match (self.kind(), self.as_app()) {
            (Kind::Bool(value), _) => return Term::bool(!value),
            (_, Some((Op::Not, [inner]))) => return inner.clone(),
            (_, Some((Op::Eq, _))) => Op::Ne,
            (_, Some((Op::Ne, _))) => Op::Eq,
            (_, Some((Op::Lt, _))) => Op::Ge,
            (_, Some((Op::Le, _))) => Op::Gt,
            (_, Some((Op::Gt, _))) => Op::Le,
            (_, Some((Op::Ge, _))) => Op::Lt,
            _ => return Term::op(Op::Not, vec![self.clone()]),
        };
        Term::op(opposite, self.children().cloned().collect())
    }

    pub fn and(parts: impl IntoIterator<Item = Term>) -> Term {
        Term::join(Op::And, parts, Term::bool(true), Term::is_false)
    }

    pub fn or(parts: impl IntoIterator<Item = Term>) -> Term {
        Term::join(Op::Or, parts, Term::bool(false), Term::is_true)
    }

    pub fn sep(parts: impl IntoIterator<Item = Term>) -> Term {
        Term::join(Op::Sep, parts, Term::emp(), Term::is_false)
    }

    fn join(op: Op, parts: impl IntoIterator<Item = Term>, unit: Term, is_zero: fn(&Term) -> bool) -> Term {
        let mut flat = Vec::new();
        for part in parts {
            match part.args_of(&op) {
                _ if is_zero(&part) => return part,
                _ if part == unit => {}
                Some(args) => flat.extend_from_slice(args),
                None => flat.push(part),
            }
        }
        if flat.len() > 1 { Term::op(op, flat) } else { flat.pop().unwrap_or(unit) }
    }

    pub fn implies(&self, conclusion: &Term) -> Term {
        if self.is_true() || conclusion.is_true() {
            return conclusion.clone();
        }
        Term::binary(Op::Implies, self, conclusion)
    }

    pub fn emp() -> Term {
        Term::op(Op::Emp, vec![])
    }

    /// `address |-> [values]`, for one or more values.
    pub fn points_to(address: &Term, values: impl IntoIterator<Item = Term>) -> Term {
        Term::op(Op::PointsTo, std::iter::once(address.clone()).chain(values).collect())
    }

    /// `address |-> _`.
    pub fn allocated(address: &Term) -> Term {
        let value = Var::new("_", Sort::Int).fresh(|name| address.mentions(name));
        Term::exists(vec![value.clone()], Term::points_to(address, [value.term()]))
    }

    /// That the heap is `count` adjacent cells from `start` on, with any contents.
    pub fn block(start: &Term, count: &Term) -> Term {
        let new = |name: String, sort| Var::new(name, sort).fresh(|name| start.mentions(name) || count.mentions(name));
        if let Some(Ok(few @ 1..=16u8)) = count.as_int().map(TryInto::try_into) {
            let values: Vec<Var> = (0..few).map(|place| new(format!("_{place}_"), Sort::Int)).collect();
            return Term::exists(values.clone(), Term::points_to(start, values.iter().map(Var::term)));
        }
        let contents = new("A".into(), Sort::seq(Sort::Int));
        let cells = Term::binary(Op::Array, start, &contents.term());
        Term::exists(vec![contents.clone()], Term::and([cells, contents.term().length().equals(count)]))
    }

    pub fn wand(&self, conclusion: &Term) -> Term {
        Term::binary(Op::Wand, self, conclusion)
    }

    pub fn exists(vars: Vec<Var>, body: Term) -> Term {
        Term::quantified(Quantifier::Exists, vars, body)
    }

    pub fn forall(vars: Vec<Var>, body: Term) -> Term {
        Term::quantified(Quantifier::Forall, vars, body)
    }

    /// Binds those of `vars`, all differently named, that occur in `body`.
    pub fn quantified(quantifier: Quantifier, mut vars: Vec<Var>, body: Term) -> Term {
        vars.retain(|var| body.mentions(&var.name));
        if vars.is_empty() { body } else { Term::new(Kind::Quant(quantifier, vars, body), Sort::Bool) }
    }
}
