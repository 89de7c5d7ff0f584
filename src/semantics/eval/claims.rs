//! Breaking a claim into goals, by its outermost connective.

use std::rc::Rc;

use super::Stuck;
use super::goal::{Claim, Goal};
use super::search::{Search, Step};
use super::stack::Stack;
use super::unknowns::Binding;
use crate::logic::{Arm, Kind, Op, Quantifier, Term};

/// How many enclosing calls are looked through for a repetition.
const CALLERS_SEEN: usize = 16;

/// A claim as a combination of others.
pub enum Shape<'t> {
    All(Vec<Claim<'t>>),
    Any(Vec<Claim<'t>>),
    Other,
}

impl<'t> Claim<'t> {
    pub fn shape(&self) -> Shape<'t> {
        let (all, parts) = match self.term.as_app() {
            Some((Op::Not, [inner])) => (true, vec![self.part(inner, !self.truth)]),
            Some((Op::Implies, [a, b])) => (!self.truth, vec![self.part(a, !self.truth), self.part(b, self.truth)]),
            Some((op @ (Op::And | Op::Or), args)) => {
                ((*op == Op::And) == self.truth, args.iter().map(|arg| self.part(arg, self.truth)).collect())
            }
            _ => return Shape::Other,
        };
        if all { Shape::All(parts) } else { Shape::Any(parts) }
    }

    /// Whether the claim is unlikely to say which cells it needs, and so is best left until others have.
    fn is_vague(&self) -> bool {
        let (mut term, mut truth) = (self.term, self.truth);
        loop {
            match term.kind() {
                Kind::App(Op::Not, inner) => (term, truth) = (&inner[0], !truth),
                Kind::Quant(Quantifier::Exists, _, body) if truth => term = body,
                Kind::App(Op::Wand | Op::Implies | Op::Iff, _) | Kind::Quant(..) => return true,
                _ => return !truth,
            }
        }
    }

    /// How much the claim is likely to add to a heap that is being built.
    fn bulk(&self) -> usize {
        let mut bulk = 0;
        self.term.visit(&mut |term| match term.as_app() {
            Some((Op::Pred { .. }, _)) if self.truth => bulk += 2,
            Some((Op::PointsTo, _)) if self.truth => bulk |= 1,
            _ => {}
        });
        bulk
    }
}

fn applies_predicate(term: &Term) -> bool {
    term.any(&|inner| matches!(inner.as_app(), Some((Op::Pred { .. }, _))))
}

/// [`Goal::Take`] or [`Goal::Test`].
type Mode<'t> = fn(Claim<'t>) -> Goal<'t>;

impl<'t> Search<'_, 't> {
    pub fn take(&mut self, claim: Claim<'t>) -> Step {
        if claim.term.is_pure() {
            self.now.slack = true;
            return self.test(claim);
        }
        match (claim.shape(), claim.term.as_app()) {
            (Shape::All(parts), _) => self.conjunction(parts),
            (Shape::Any(parts), _) => self.disjunction(parts, Goal::Take),
            (_, Some((Op::Emp, _))) if claim.truth => Ok(true),
            (_, Some((Op::Sep, parts))) if claim.truth => self.separation(&claim, parts),
            (_, Some((Op::PointsTo, [address, values @ ..]))) if claim.truth => self.points_to(&claim, address, values),
            (_, Some((Op::Array, [address, contents]))) if claim.truth => {
                let (address, contents) =
                    (self.binding_of(address, &claim.env)?, self.binding_of(contents, &claim.env)?);
                self.block(address, &contents)
            }
            _ if claim.truth
                && let Some(ranged) = claim.term.as_fold() =>
            {
                self.iterated(&claim, ranged)
            }
            _ => match self.descend(&claim, Goal::Take) {
                Some(step) => step,
                None if self.now.open => self.then([Goal::Spare(self.most_spare()), Goal::Opaque(claim)]),
                None => self.opaque(claim),
            },
        }
    }

    pub fn test(&mut self, claim: Claim<'t>) -> Step {
        // A recursive call is followed by this search, not by one inside it.
        let recurs = match claim.term.as_app() {
            Some((Op::Pred { .. }, _)) => claim.truth,
            _ => claim.depth > 0 && applies_predicate(claim.term),
        };
        if recurs {
            match claim.shape() {
                Shape::All(parts) => return self.then(parts.into_iter().map(Goal::Test)),
                Shape::Any(parts) => return self.disjunction(parts, Goal::Test),
                Shape::Other if let Some(step) = self.descend(&claim, Goal::Test) => return step,
                Shape::Other => {}
            }
        }
        match self.machine.test(claim.term, &claim.env) {
            Ok(truth) => Ok(truth == claim.truth),
            Err(Stuck::Waiting) => self.constrain(claim),
            Err(Stuck::Undecided) => self.doubt(),
            Err(stuck) => Err(stuck),
        }
    }

    /// Uses a pure claim about unknowns to find them, or else keeps it until they are found.
    fn constrain(&mut self, claim: Claim<'t>) -> Step {
        match (claim.shape(), claim.term.kind()) {
            (Shape::All(parts), _) => return self.then(parts.into_iter().map(Goal::Test)),
            (_, Kind::App(op @ (Op::Eq | Op::Ne), sides)) if claim.truth == (*op == Op::Eq) => {
                let (a, b) = (self.binding_of(&sides[0], &claim.env)?, self.binding_of(&sides[1], &claim.env)?);
                return self.unify(&a, &b);
            }
            (_, Kind::App(Op::Eq | Op::Ne, sides)) if sides.iter().all(|side| side.as_var().is_some()) => {
                let (a, b) = (self.binding_of(&sides[0], &claim.env)?, self.binding_of(&sides[1], &claim.env)?);
                if self.machine.unknowns.same(&a, &b, self.machine.budget)? {
                    return Ok(false);
                }
            }
            (_, Kind::Quant(..)) if let Some(step) = self.descend(&claim, Goal::Test) => return step,
            _ => {}
        }
        let needs = self.machine.unknowns_in(claim.term, &claim.env)?;
        self.wait(Goal::Test(claim), needs, None)
    }

    /// Goes into a conditional, a `match`, an existential or a predicate.
    fn descend(&mut self, claim: &Claim<'t>, mode: Mode<'t>) -> Option<Step> {
        Some(match claim.term.kind() {
            Kind::Quant(quantifier, vars, body) if claim.truth == (*quantifier == Quantifier::Exists) => {
                let env = self.machine.introduce(vars, &claim.env).0;
                self.then([mode(claim.under(body, env))])
            }
            Kind::App(Op::Ite, args) => self.conditional(claim, args, mode),
            Kind::Match(subject, arms) => self.matching(claim, subject, arms, mode),
            Kind::App(op @ Op::Pred { symbol, .. }, args) if claim.truth => {
                self.unfold(claim, op, symbol.id, args, mode)
            }
            _ => return None,
        })
    }

    fn conjunction(&mut self, parts: Vec<Claim<'t>>) -> Step {
        let (pure, mut spatial): (Vec<_>, Vec<_>) = parts.into_iter().partition(|part| part.term.is_pure());
        spatial.sort_by_key(Claim::is_vague);
        self.take_together(spatial);
        self.then(pure.into_iter().map(Goal::Test))
    }

    pub fn disjunction(&mut self, parts: Vec<Claim<'t>>, mode: Mode<'t>) -> Step {
        self.cases(parts.into_iter().map(|part| (None, part)).collect(), mode)
    }

    /// Tries each claim in turn, after the goal that selects it.
    fn cases(&mut self, cases: Vec<(Option<Goal<'t>>, Claim<'t>)>, mode: Mode<'t>) -> Step {
        self.machine.budget.spend(2 * cases.len() as u64)?;
        let sized = cases.into_iter().map(|(selector, claim)| {
            (if self.now.open { claim.bulk() } else { 0 }, selector.into_iter().chain([mode(claim)]).collect())
        });
        self.either_by_size(sized.collect())
    }

    fn conditional(&mut self, claim: &Claim<'t>, args: &'t [Term], mode: Mode<'t>) -> Step {
        let arm = |truth| claim.part(&args[if truth { 1 } else { 2 }], claim.truth);
        match self.machine.test(&args[0], &claim.env) {
            Ok(truth) => self.then([mode(arm(truth))]),
            Err(Stuck::Exhausted) => Err(Stuck::Exhausted),
            Err(_) => {
                let case = |truth| (Some(Goal::Test(Claim::new(&args[0], truth, &claim.env))), arm(truth));
                self.cases(vec![case(true), case(false)], mode)
            }
        }
    }

    fn matching(&mut self, claim: &Claim<'t>, subject: &'t Term, arms: &'t [Arm], mode: Mode<'t>) -> Step {
        let subject = self.binding_of(subject, &claim.env)?;
        let mut cases = Vec::new();
        for form in self.forms(&subject)? {
            let arm = arms.iter().find(|arm| arm.constructor == form.constructor).ok_or(Stuck::Undecided)?;
            let body = claim.under(&arm.body, claim.env.with(&arm.fields, form.fields));
            match form.selector {
                None => return self.then([mode(body)]),
                selector => cases.push((selector, body)),
            }
        }
        self.cases(cases, mode)
    }

    fn unfold(&mut self, claim: &Claim<'t>, op: &'t Op, id: usize, args: &'t [Term], mode: Mode<'t>) -> Step {
        if claim.depth > self.machine.effort * (16 + 2 * (self.heap.len() + self.machine.scale())) + self.most_growth()
        {
            return Ok(self.meet_limit());
        }
        let (params, body) = self.machine.theory.definition(op).ok_or(Stuck::Undecided)?;
        let bindings = args.iter().map(|arg| self.binding_of(arg, &claim.env)).collect::<Result<Vec<_>, _>>()?;
        self.machine.budget.spend(2 + args.len() as u64)?;
        // In a least fixed point, no shortest derivation of a fact rests on that same fact.
        'callers: for (_, earlier) in claim.callers.iter().take(CALLERS_SEEN).filter(|(caller, _)| *caller == id) {
            for (a, b) in earlier.iter().zip(&bindings) {
                if !self.machine.unknowns.same(a, b, self.machine.budget)? {
                    continue 'callers;
                }
            }
            return Ok(false);
        }
        let mut callers = claim.callers.clone();
        callers.push((id, Rc::from(bindings.as_slice())));
        let env = claim.env.enter(claim.term, params, body, bindings);
        self.then([mode(Claim { term: body, truth: true, env, depth: claim.depth + 1, callers })])
    }

    fn separation(&mut self, claim: &Claim<'t>, parts: &'t [Term]) -> Step {
        let whole = Claim { callers: Stack::default(), ..claim.clone() };
        let mut parts: Vec<Claim<'t>> = parts.iter().map(|part| whole.part(part, true)).collect();
        parts.sort_by_cached_key(|part| match part.term.as_app() {
            _ if part.term.is_pure() => 0,
            _ if part.is_vague() => 3,
            // A definition takes its own cells before it recurs, so that it cannot recur for ever.
            Some((Op::Pred { .. }, _)) if claim.depth > 0 || self.now.open => 2,
            _ => 1,
        });
        self.then(parts.into_iter().map(Goal::Take))
    }

    fn points_to(&mut self, claim: &Claim<'t>, address: &'t Term, values: &'t [Term]) -> Step {
        let mut address = self.binding_of(address, &claim.env)?;
        let mut cells = Vec::new();
        for (place, value) in values.iter().enumerate() {
            if place > 0 {
                address = self.after(&address, &mut cells);
            }
            let value: Binding = self.binding_of(value, &claim.env)?;
            cells.push(Goal::Cell(address.clone(), value));
        }
        self.then(cells)
    }
}
