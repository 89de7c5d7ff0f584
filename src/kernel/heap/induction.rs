//! Induction on a measure, and on the stages of a least fixed point.

use super::forms::apart;
use super::{Done, Known, Part, Proof, Region, Stage};
use crate::kernel::Flaw;
use crate::kernel::theorem::require;
use crate::logic::{Kind, Op, Quantifier, Sort, Subst, Term, Var};

impl Stage {
    /// The stage of what is drawn from two parts.
    pub(super) fn shared(self, other: Stage) -> Stage {
        if self == other && matches!(self, Stage::Earlier(_)) { self } else { Stage::Any }
    }
}

impl Proof<'_> {
    /// `forall xs. A` follows from `forall xs. (forall ys. 0 <= m && m[ys/xs] < m ==> A[ys/xs]) ==> A`, for an integer m.
    pub fn descend(&mut self, measure: &Term) -> Done {
        let wanted = self.wanted()?.clone();
        let Kind::Quant(Quantifier::Forall, vars, body) = wanted.kind() else {
            return Err(Flaw::Unmet("it is `forall`"));
        };
        let all = |vars: &[Var], body| Term::new(Kind::Quant(Quantifier::Forall, vars.to_vec(), body), Sort::Bool);
        let others = apart(vars, &[body, measure], vars);
        let moved = Subst::renaming(vars, &others);
        let is_smaller = Term::and([Term::int(0).at_most(measure), moved.apply(measure).less(measure)]);
        let hypothesis = all(&others, Term::binary(Op::Implies, &is_smaller, &moved.apply(body)));
        let stronger = all(vars, Term::binary(Op::Implies, &hypothesis, body));
        self.admit(&stronger)?;
        self.want(stronger)
    }

    /// Claims `forall xs. P(…) -* A`, joined by `&&` and wanted of no region, follow from a goal for each: A, for new
    /// names, of a region that satisfies the call. Each may apply every claim to a call that came from unfolding its
    /// own, since that holds at an earlier stage of the least fixed point, or of one that was defined earlier.
    ///
    /// Gives the claims as hypotheses, and the part that each goal knows.
    pub fn induct(&mut self, mut name: impl FnMut(&Var) -> Term) -> Done<(Vec<Part>, Part)> {
        require(self.goal()?.regions.is_empty(), "the claims are about the empty heap")?;
        let claims: Vec<Term> = self.wanted()?.conjuncts().into_iter().cloned().collect();
        let mut instances = Vec::new();
        for claim in &claims {
            let instance = match claim.kind() {
                Kind::Quant(Quantifier::Forall, vars, body) => {
                    self.scope.bind(self.theory, vars, true, &mut name)?.apply(body)
                }
                _ => claim.clone(),
            };
            match instance.args_of(&Op::Wand) {
                Some([call, conclusion]) if matches!(call.as_app(), Some((Op::Pred { spatial: true, .. }, _))) => {
                    instances.push((call.clone(), conclusion.clone()));
                }
                _ => return Err(Flaw::Unmet("each claim starts with a predicate")),
            }
        }
        self.inductions += 1;
        let (induction, region) = (self.inductions, self.regions.beside(&[]));
        let hypotheses =
            claims.into_iter().map(|it| self.learn(Region::EMPTY, it, Stage::Hypothesis(induction))).collect();
        let goal = |(formula, conclusion)| {
            self.subgoal(vec![region], conclusion, Some(Known { region, formula, stage: Stage::Subject(induction) }))
        };
        let goals = instances.into_iter().map(goal).collect();
        Ok((hypotheses, self.replace(goals)))
    }
}
