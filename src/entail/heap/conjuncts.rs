//! A right side that describes one heap several times over, below `exists`. Descriptions that share no witness are
//! proved apart, since each may follow from another description on the left.

use super::oracle::Oracle;
use crate::entail::certify::Done;
use crate::entail::{Proof, Proved};
use crate::kernel::heap::Part;
use crate::kernel::{self, Flaw, Theorem};
use crate::logic::{Kind, Op, Quantifier, Sequent, Subst, Supply, Term, Var};

/// Conjuncts that are linked by their witnesses.
#[derive(Default)]
struct Group {
    witnesses: Vec<Var>,
    conjuncts: Vec<Term>,
}

/// Whether the body of a binder has several descriptions of the heap.
fn overlaps(body: &Term) -> bool {
    body.conjuncts().into_iter().filter(|part| part.is_spatial()).count() > 1
}

/// `formula` as [`kernel::Proof::pack`] leaves it without the binders that [`overlaps`] picks. Their new names are noted.
fn hoisted(formula: &Term, names: &Supply, binders: &mut Vec<Vec<Var>>) -> Term {
    match formula.kind() {
        Kind::Quant(Quantifier::Exists, vars, body) if overlaps(body) => {
            let fresh = names.fresh_all(vars);
            let body = Subst::renaming(vars, &fresh).apply(body);
            binders.push(fresh);
            hoisted(&body, names, binders)
        }
        Kind::App(op @ (Op::And | Op::Sep), parts) => {
            Term::op(op.clone(), parts.iter().map(|part| hoisted(part, names, binders)).collect())
        }
        _ => formula.clone(),
    }
}

fn groups(body: &Term, witnesses: &[Var]) -> Vec<Group> {
    let mut groups: Vec<Group> = Vec::new();
    for conjunct in body.conjuncts() {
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

/// Proves each group of the conjuncts of `sequent`'s right side with `prove`, if several speak of the heap.
pub fn one_by_one(
    oracle: &Oracle,
    sequent: &Sequent,
    prove: impl Fn(&Sequent) -> Option<Proved>,
) -> Option<(Proof, Done<Theorem>)> {
    let mut binders = Vec::new();
    (sequent.left.is_spatial() && sequent.left != Term::emp()).then_some(())?;
    let groups = groups(&hoisted(&sequent.right, &oracle.names, &mut binders), &binders.concat());
    let spatial = groups.iter().filter(|group| group.conjuncts.iter().any(Term::is_spatial)).count();
    (!binders.is_empty() && spatial > 1).then_some(())?;
    let proved = groups.iter().map(|Group { witnesses, conjuncts }| {
        let right = Term::exists(witnesses.clone(), Term::and(conjuncts.clone()));
        let Proved { proof, theorem } = prove(&Sequent::new(sequent.left.clone(), right.clone()))?;
        Some((Proof::new("for {}", vec![right], vec![proof]), theorem))
    });
    let (told, theorems): (Vec<Proof>, Vec<Theorem>) = proved.collect::<Option<_>>()?;
    let checked = kernel::Proof::new(oracle.theory, sequent).and_then(|(mut proof, left)| {
        let mut known = Vec::new();
        for (group, theorem) in groups.iter().zip(&theorems) {
            let wand = proof.recall(theorem, &[])?;
            let mut part = proof.apply(wand, left)?;
            if !group.witnesses.is_empty() {
                part = proof.instance(part, Var::term)?;
            }
            take_apart(&mut proof, part, &mut known)?;
        }
        let mut binders = binders.iter().map(|vars| vars.iter().map(Var::term).collect());
        proof.pack(&mut |_, body| overlaps(body).then(|| binders.next())?)?;
        put_together(&mut proof, &known)?;
        proof.finish()
    });
    Some((Proof::new("prove each description of the heap", vec![], told), checked))
}

/// Adds the conjuncts of `part` to those that are `known`.
fn take_apart(proof: &mut kernel::Proof, part: Part, known: &mut Vec<Part>) -> Done {
    let Some(count) = proof.formula(part)?.args_of(&Op::And).map(<[Term]>::len) else {
        known.push(part);
        return Ok(());
    };
    (0..count).try_for_each(|place| proof.view(part, place).and_then(|view| take_apart(proof, view, known)))
}

/// Closes a goal that wants a conjunction of what is `known`.
fn put_together(proof: &mut kernel::Proof, known: &[Part]) -> Done {
    let wanted = proof.wanted()?.clone();
    if wanted.is_spatial() {
        if wanted.args_of(&Op::And).is_some() {
            return (0..proof.each()?).try_for_each(|_| put_together(proof, known));
        }
        let same = known.iter().find(|part| proof.formula(**part).is_ok_and(|it| it.alpha_eq(&wanted)));
        proof.exact(*same.ok_or(Flaw::Unmet("each conjunct has been proved"))?)?;
    }
    proof.separate(vec![])
}
