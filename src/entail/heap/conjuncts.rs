//! A right side that describes one heap several times over, below `exists`. The descriptions are proved one at a
//! time, since each may follow from another description on the left.

use super::frame::Framed;
use super::names::Spelling;
use super::oracle::Oracle;
use crate::entail::certify::Done;
use crate::entail::{Proof, Proved};
use crate::kernel::heap::Part;
use crate::kernel::{self, Flaw, Theorem};
use crate::logic::{Kind, Op, Quantifier, Sequent, Subst, Term, Var};

/// Conjuncts that are linked by their witnesses.
#[derive(Default)]
struct Group {
    witnesses: Vec<Var>,
    conjuncts: Vec<Term>,
}

impl Group {
    fn claim(&self) -> Term {
        Term::exists(self.witnesses.clone(), Term::and(self.conjuncts.clone()))
    }
}

fn groups<'t>(conjuncts: impl IntoIterator<Item = &'t Term>, witnesses: &[Var]) -> Vec<Group> {
    let mut groups: Vec<Group> = Vec::new();
    for conjunct in conjuncts {
        let mut joined = Group::default();
        for group in groups.extract_if(.., |group| conjunct.mentions_any(&group.witnesses)) {
            joined.witnesses.extend(group.witnesses);
            joined.conjuncts.extend(group.conjuncts);
        }
        let is_new = |var: &&Var| conjunct.mentions(&var.name) && !joined.witnesses.contains(var);
        let new: Vec<Var> = witnesses.iter().filter(is_new).cloned().collect();
        joined.witnesses.extend(new);
        joined.conjuncts.push(conjunct.clone());
        groups.push(joined);
    }
    groups
}

/// A formula without some of its `exists` binders below `&&` and `**`, as the kernel's `pack` and `unpack` leave it.
struct Hoisted {
    body: Term,
    /// The new names, for each binder from left to right.
    binders: Vec<Vec<Var>>,
    /// Which binders go, by their bodies.
    picks: fn(&Term) -> bool,
}

impl Hoisted {
    fn new(formula: &Term, picks: fn(&Term) -> bool, name: &mut dyn FnMut(&[Var]) -> Vec<Var>) -> Hoisted {
        let mut hoisted = Hoisted { body: formula.clone(), binders: vec![], picks };
        hoisted.body = hoisted.without_binders(formula, name);
        hoisted
    }

    fn without_binders(&mut self, formula: &Term, name: &mut dyn FnMut(&[Var]) -> Vec<Var>) -> Term {
        match formula.kind() {
            Kind::Quant(Quantifier::Exists, vars, body) if (self.picks)(body) => {
                let fresh = name(vars);
                let body = Subst::renaming(vars, &fresh).apply(body);
                self.binders.push(fresh);
                self.without_binders(&body, name)
            }
            Kind::App(op @ (Op::And | Op::Sep), parts) => {
                Term::op(op.clone(), parts.iter().map(|part| self.without_binders(part, name)).collect())
            }
            _ => formula.clone(),
        }
    }

    /// The kernel's choice at each binder: its new names, or their `values`.
    fn choice(&self, values: &Subst) -> impl FnMut(&[Var], &Term) -> Option<Vec<Term>> {
        let mut binders = self.binders.iter();
        move |_, body| {
            Some((self.picks)(body).then(|| binders.next())??.iter().map(|it| values.apply(&it.term())).collect())
        }
    }
}

/// The cases of the left side, each with values of the variables for which the right side follows. It is unchecked.
type Witnessing<'a> = dyn Fn(&Sequent, &[Var]) -> Option<Vec<Framed>> + 'a;

/// What the parts of a goal are handed to.
pub struct Subgoals<'a> {
    pub prove: &'a dyn Fn(&Sequent) -> Option<Proved>,
    pub witness: &'a Witnessing<'a>,
}

/// Proves the descriptions on the right side of `sequent` one at a time, if there are several.
pub fn one_by_one(oracle: &Oracle, sequent: &Sequent, subgoals: &Subgoals) -> Option<(Proof, Done<Theorem>)> {
    let overlaps = |body: &Term| body.conjuncts().into_iter().filter(|part| part.is_spatial()).count() > 1;
    let right = Hoisted::new(&sequent.right, overlaps, &mut |vars| oracle.names.fresh_all(vars));
    (sequent.left.is_spatial() && sequent.left != Term::emp() && !right.binders.is_empty()).then_some(())?;
    let all = groups(right.body.conjuncts(), &right.binders.concat());
    if all.iter().filter(|group| group.conjuncts.iter().any(Term::is_spatial)).count() > 1 {
        apart(oracle, sequent, &right, &all, subgoals)
    } else {
        in_turn(oracle, sequent, &right, subgoals)
    }
}

/// Groups that share no witness.
fn apart(
    oracle: &Oracle,
    sequent: &Sequent,
    right: &Hoisted,
    groups: &[Group],
    subgoals: &Subgoals,
) -> Option<(Proof, Done<Theorem>)> {
    let proved = groups.iter().map(|group| told(&sequent.left, group.claim(), subgoals));
    let (steps, theorems): (Vec<Proof>, Vec<Theorem>) = proved.collect::<Option<_>>()?;
    let checked = kernel::Proof::new(oracle.theory, sequent).and_then(|(mut proof, left)| {
        let bodies =
            groups.iter().zip(&theorems).map(|(group, theorem)| draw(&mut proof, theorem, left, &group.witnesses));
        let bodies = bodies.collect::<Done<_>>()?;
        conclude(proof, bodies, right, &Subst::default())
    });
    Some((Proof::new("prove each description of the heap", vec![], steps), checked))
}

/// Descriptions whose witnesses only pure facts relate. The values that suit one are put into the others.
fn in_turn(oracle: &Oracle, sequent: &Sequent, right: &Hoisted, subgoals: &Subgoals) -> Option<(Proof, Done<Theorem>)> {
    let (conjuncts, witnesses) = (right.body.conjuncts(), right.binders.concat());
    let described = groups(conjuncts.iter().copied().filter(|it| it.is_spatial()), &witnesses);
    described.get(1)?;
    // A case would bind the prover's own names again, and so lose their link with the left side.
    let mut spelling = Spelling::avoiding(sequent.free_vars());
    let left = Hoisted::new(&sequent.left, |_| true, &mut |vars| spelling.vars(&oracle.names.fresh_all(vars)));
    described.iter().find_map(|first| {
        let others: Vec<Var> = witnesses.iter().filter(|var| !first.witnesses.contains(var)).cloned().collect();
        let is_own = |it: &&Term| first.conjuncts.contains(it) || (it.is_pure() && !it.mentions_any(&others));
        let (own, rest): (Vec<&Term>, Vec<&Term>) = conjuncts.iter().partition(|it| is_own(it));
        let [own, rest] = [own, rest].map(|parts| Term::and(parts.into_iter().cloned()));
        let cases = (subgoals.witness)(&Sequent::new(left.body.clone(), own.clone()), &first.witnesses)?;
        let [case] = &cases[..] else { return None };
        let vars = oracle.names.fresh_all(&case.vars);
        let renaming = Subst::renaming(&case.vars, &vars);
        let values: Vec<Term> = case.witnesses.iter().map(|value| renaming.apply(value)).collect();
        let values = Subst::of(&first.witnesses, &values);
        let facts = case.frame.conjuncts().into_iter().filter(|it| it.is_pure()).map(|fact| renaming.apply(fact));
        let facts = Term::and(facts.filter(|fact| fact.mentions_any(&vars)));
        let shown = Term::op(Op::And, vec![values.apply(&own), facts.clone()]);
        let vars: Vec<Var> = vars.into_iter().filter(|var| shown.mentions(&var.name)).collect();
        let rest = values.apply(&rest);
        let others: Vec<Var> = others.into_iter().filter(|var| rest.mentions(&var.name)).collect();
        let (step, theorem) = told(&left.body, Term::exists(vars.clone(), shown), subgoals)?;
        let (next, last) = told(&Term::and([left.body.clone(), facts]), Term::exists(others.clone(), rest), subgoals)?;
        let checked = kernel::Proof::new(oracle.theory, sequent).and_then(|(mut proof, whole)| {
            let opened = proof.unpack(whole, &mut left.choice(&Subst::default()))?;
            let shown = draw(&mut proof, &theorem, opened, &vars)?;
            let both = proof.view(shown, 1).and_then(|facts| proof.join(opened, facts))?;
            let rest = draw(&mut proof, &last, both, &others)?;
            conclude(proof, vec![shown, rest], right, &values)
        });
        Some((Proof::new("prove one description of the heap after another", vec![], vec![step, next]), checked))
    })
}

fn told(left: &Term, right: Term, subgoals: &Subgoals) -> Option<(Proof, Theorem)> {
    let Proved { proof, theorem } = (subgoals.prove)(&Sequent::new(left.clone(), right.clone()))?;
    Some((Proof::new("for {}", vec![right], vec![proof]), theorem))
}

/// The right side of a theorem whose left side is `part`, without the binder of its `witnesses`.
fn draw(proof: &mut kernel::Proof, theorem: &Theorem, part: Part, witnesses: &[Var]) -> Done<Part> {
    let right = proof.recall(theorem, &[]).and_then(|wand| proof.apply(wand, part))?;
    if witnesses.is_empty() { Ok(right) } else { proof.instance(right, Var::term) }
}

/// Ends a proof whose goal, with these `values` for witnesses of the `right` side, has only conjuncts of the `known` parts.
fn conclude(mut proof: kernel::Proof, mut known: Vec<Part>, right: &Hoisted, values: &Subst) -> Done<Theorem> {
    let mut conjuncts = Vec::new();
    while let Some(part) = known.pop() {
        let count = proof.formula(part)?.args_of(&Op::And).map_or(0, <[Term]>::len);
        known.extend((0..count).map(|place| proof.view(part, place)).collect::<Done<Vec<_>>>()?);
        conjuncts.push(part);
    }
    proof.pack(&mut right.choice(values))?;
    while let Ok(wanted) = proof.wanted().cloned() {
        if wanted.args_of(&Op::And).is_some() {
            proof.each()?;
            continue;
        }
        let same = conjuncts.iter().find(|part| proof.formula(**part).is_ok_and(|it| it.alpha_eq(&wanted)));
        if wanted.is_spatial() {
            proof.exact(*same.ok_or(Flaw::Unmet("each conjunct has been proved"))?)?;
        }
        proof.separate(vec![])?;
    }
    proof.finish()
}
