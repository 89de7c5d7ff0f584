//! Cases on a variable's shape, well-founded induction, and induction on a least fixed point.

use super::build::{append, implication, unfolded, unit};
use super::{Deduction, Derived, Fact, are_copies};
use crate::kernel::Flaw;
use crate::kernel::theorem::require;
use crate::logic::{Definitions, Op, Subst, Term, Var};

/// The hypothesis of an induction on `measure`: `forall copies. -1 <= measure && measure' < measure ==> claim'`,
/// where a prime puts the `copies` for the `vars`.
pub fn below(vars: &[Var], copies: &[Var], measure: &Term, claim: &Term) -> Term {
    let primed = Subst::renaming(vars, copies);
    let is_smaller = Term::and([Term::int(-1).at_most(measure), primed.apply(measure).less(measure)]);
    Term::forall(copies.to_vec(), implication(&is_smaller, &primed.apply(claim)))
}

/// The body of the predicate of `call`, which is `p(a)`, with `p(b) && forall copies. a' = b ==> claim'` for each
/// `p(b)` at the same sorts. The `vars` are all the variables of the call and the claim.
pub fn strengthened(
    theory: &Definitions,
    call: &Term,
    claim: &Term,
    vars: &[Var],
    copies: &[Var],
) -> Result<Term, Flaw> {
    fn beside(body: &Term, op: &Op, hypothesis: &mut impl FnMut(&[Term]) -> Option<Term>) -> Term {
        match body.args_of(op).and_then(&mut *hypothesis) {
            Some(hypothesis) => Term::and([body.clone(), hypothesis]),
            None => body.map_children(|part| beside(part, op, hypothesis)),
        }
    }
    let (Some((op @ Op::Pred { .. }, args)), Some(body)) = (call.as_app(), unfolded(theory, call)) else {
        return Err(Flaw::Unmet("the induction is on a predicate"));
    };
    require(!args.iter().any(|arg| arg.any(&|part| part.args_of(op).is_some())), "it is not in its own arguments")?;
    require(Term::free_vars_of([call, claim]).iter().all(|var| vars.contains(var)), "every variable is copied")?;
    are_copies(vars, copies, &[call, claim])?;
    let (primed, mut captures) = (Subst::renaming(vars, copies), false);
    let body = beside(&body, op, &mut |inner| {
        captures |= inner.iter().any(|arg| arg.mentions_any(copies));
        let same = Term::and(args.iter().zip(inner).map(|(arg, inner)| primed.apply(arg).equals(inner)));
        let hypothesis = Term::forall(copies.to_vec(), same.implies(&primed.apply(claim)));
        inner.iter().map(Term::sort).eq(args.iter().map(Term::sort)).then_some(hypothesis)
    });
    require(!captures, "copies are new").map(|()| body)
}

impl Deduction<'_> {
    /// From `P[var := v]` for each pattern v: `P`. The patterns are the constructors of the variable's sort, or else
    /// `[]` and `A ++ [a]`, at different variables that P does not mention.
    pub fn cases(&mut self, claim: Term, var: &Var, cases: &[(Term, Fact)]) -> Derived {
        let constructors = self.theory.constructors(&var.sort);
        require(!cases.is_empty() && cases.len() == constructors.len(), "there is a case for each constructor")?;
        for (place, ((pattern, fact), (constructor, _))) in cases.iter().zip(constructors).enumerate() {
            self.sorts.check(&var.term().equals(pattern))?;
            let names = pattern.free_vars();
            let parts: Vec<Term> = names.iter().map(Var::term).collect();
            let is_last = matches!((place, &parts[..]), (1, [front, last]) if *pattern == append(front, &unit(last)));
            require(is_last || *pattern == constructor.apply(parts, var.sort.clone()), "a pattern is most general")?;
            require(!claim.mentions_any(&names), "the variables of a pattern are new")?;
            require(*self.formula(*fact)? == claim.substitute(var, pattern), "each case is proved")?;
        }
        self.keep(claim)
    }

    /// From `H ==> P`, where H says that P holds [below](below) the measure: `P`.
    /// There is no endless descent through integers that are at least -1.
    pub fn induction(&mut self, step: Fact, vars: &[Var], copies: &[Var], measure: &Term) -> Derived {
        let (hypothesis, claim) = self.sides(step)?;
        vars.iter().map(Var::term).chain([measure.clone()]).try_for_each(|term| self.sorts.check(&term))?;
        are_copies(vars, copies, &[measure, &claim])?;
        require(hypothesis == below(vars, copies, measure, &claim), "the hypothesis is about smaller values")?;
        self.keep(claim)
    }

    /// From `p(a) ==> B ==> P`, where B is the [strengthened](strengthened) body of `p(a)`: `p(a) ==> P`.
    /// A least fixed point is within every set that its body keeps.
    pub fn derivation(&mut self, step: Fact, vars: &[Var], copies: &[Var]) -> Derived {
        let (call, rest) = self.sides(step)?;
        let Some([body, claim]) = rest.args_of(&Op::Implies) else { return Err(Flaw::Unmet("the step has a body")) };
        vars.iter().try_for_each(|var| self.sorts.check(&var.term()))?;
        require(*body == strengthened(self.theory, &call, claim, vars, copies)?, "the body is the predicate's")?;
        self.keep(implication(&call, claim))
    }
}
