//! What each proof step makes of a case, with the witnesses from which the kernel's proof of that is built.

use crate::calculus::{Misfit, named_witnesses};
use crate::entail::rearrange::{Rewritten, simplify};
use crate::kernel::order::descends;
use crate::kernel::{Theorem, Theory};
use crate::logic::{Constructor, Kind, Lemma, Name, Op, Quantifier, Sequent, Sort, Subst, Term, Var};

/// The name of an induction hypothesis.
pub(super) const HYPOTHESIS: &str = "IH";

/// Why a case follows from those that a step leaves of it.
#[derive(Clone, Debug)]
pub(super) enum Reason {
    /// On this variable, with the hypothesis and the value of its instance, if it has one.
    Induction(Var, Lemma, Option<Term>),
    Condition(Term),
    /// The subject, and its value in each case with the origin of each assumption there.
    Constructors(Term, Vec<(Term, Vec<Origin>)>),
    /// The witnesses of the left side, and the new variables for each `forall` of the right.
    Opened(Vec<Var>, Vec<Vec<Var>>),
    Rewritten(Box<Rewritten>),
    /// For each existential of the right side, its value if it has one; and the others, with what is said of them.
    Witnesses(Vec<Option<Term>>, Lemma),
    /// A lemma with its theorem, unless it is an assumption, the values for it, and that instance.
    Used(Lemma, Option<Theorem>, Vec<(Name, Term)>, Box<Lemma>),
    Had,
    Admitted,
}

/// Where an assumption comes from, once a variable has been given a value.
#[derive(Clone, Debug)]
pub(super) enum Origin {
    /// The earlier one at this place.
    Moved(usize),
    /// The last that was moved, with this value for its first variable.
    Instance(Term),
}

/// The cases that a step leaves, and why they are enough.
pub(super) type Cases = (Vec<Sequent>, Reason);

/// The variables that a sequent speaks of, in either side or fixed in an assumption.
pub fn variables(sequent: &Sequent) -> Vec<Var> {
    let assumptions: Vec<Term> = sequent.assumptions.iter().map(Lemma::formula).collect();
    Term::free_vars_of([&sequent.left, &sequent.right].into_iter().chain(&assumptions))
}

/// Well-founded induction: the claim may be assumed wherever `var` is smaller, for all values of the other
/// variables. Those that an earlier assumption fixes stay fixed.
pub(super) fn induct(sequent: &Sequent, var: &Var) -> Result<Cases, Misfit> {
    let fixed = variables(&Sequent { left: Term::bool(true), right: Term::bool(true), ..sequent.clone() });
    let mut vars = sequent.free_vars();
    if !vars.contains(var) || !matches!(var.sort, Sort::Int | Sort::Seq(_) | Sort::Data(_)) {
        return Err(Misfit::NoInduction(var.name.clone()));
    }
    vars.retain(|other| !fixed.contains(other) && other != var);
    // What was assumed of this value of the variable is not known of the smaller ones.
    let kept = sequent.assumptions.iter().filter(|lemma| !lemma.formula().mentions(&var.name));
    let mut assumptions: Vec<Lemma> = kept.cloned().collect();
    let smaller = Var::new(format!("{}'", var.name), var.sort.clone()).fresh(|name| sequent.mentions(name));
    let name = Name::from(HYPOTHESIS).fresh(|name| assumptions.iter().any(|lemma| lemma.name == *name));
    let premise =
        Term::and([sequent.left.substitute(var, &smaller.term()), descends(&[smaller.term()], &[var.term()])]);
    let conclusion = sequent.right.substitute(var, &smaller.term());
    let general = Lemma { name, vars: [vec![smaller.clone()], vars].concat(), premise, conclusion };
    let previous = (var.sort == Sort::Int).then(|| var.term().offset(-1));
    let at_previous = previous.iter().map(|value| instance(&general, &[(smaller.name.clone(), value.clone())], false));
    assumptions.extend([Ok(general.clone())].into_iter().chain(at_previous).collect::<Result<Vec<_>, _>>()?);
    Ok((vec![Sequent { assumptions, ..sequent.clone() }], Reason::Induction(var.clone(), general, previous)))
}

/// One case for each value of a condition, or for each constructor of a value.
pub(super) fn split(theory: &Theory, sequent: &Sequent, subject: &Term) -> Result<Cases, Misfit> {
    let assuming = |fact: Term| Sequent { left: Term::and([sequent.left.clone(), fact]), ..sequent.clone() };
    let constructors = theory.constructors(subject.sort());
    if constructors.is_empty() {
        let is_condition = *subject.sort() == Sort::Bool;
        return is_condition
            .then(|| (vec![assuming(subject.clone()), assuming(subject.negated())], Reason::Condition(subject.clone())))
            .ok_or(Misfit::NoCases(subject.clone()));
    }
    let mut values = Vec::new();
    let case = |(constructor, sorts): (Constructor, Vec<Sort>)| {
        let mut fields: Vec<Var> = Vec::new();
        for sort in sorts {
            let stem = subject.as_var().filter(|_| sort == *subject.sort()).map_or("a".into(), |var| var.name.clone());
            let is_taken = |name: &Name| {
                sequent.mentions(name) || subject.mentions(name) || fields.iter().any(|var| var.name == *name)
            };
            fields.push(Var::new(stem, sort).fresh(is_taken));
        }
        let value = constructor.apply(fields.iter().map(Var::term).collect(), subject.sort().clone());
        values.push((value.clone(), vec![]));
        let Some(var) = subject.as_var() else { return Ok(assuming(subject.equals(&value))) };
        let put = Subst::from_iter([(var.name.clone(), value)]);
        let mut assumptions = Vec::new();
        for (place, lemma) in sequent.assumptions.iter().enumerate() {
            let moved = specialised(lemma, &put, &[]);
            let is_about = |hole: &&Var| {
                lemma.name.starts_with(HYPOTHESIS) && lemma.formula().mentions(&var.name) && hole.sort == var.sort
            };
            assumptions.push(moved.clone());
            let mut origins = vec![Origin::Moved(place)];
            if let Some(hole) = moved.vars.first().filter(is_about) {
                for field in fields.iter().filter(|field| field.sort == hole.sort) {
                    assumptions.push(instance(&moved, &[(hole.name.clone(), field.term())], false)?);
                    origins.push(Origin::Instance(field.term()));
                }
            }
            values.last_mut().into_iter().for_each(|(_, all)| all.append(&mut origins));
        }
        Ok(Sequent { assumptions, left: put.apply(&sequent.left), right: put.apply(&sequent.right) })
    };
    let cases = constructors.into_iter().map(case).collect::<Result<_, Misfit>>()?;
    Ok((cases, Reason::Constructors(subject.clone(), values)))
}

/// Names the left side's witnesses, and then takes the right side's `forall` and `==>` apart.
pub(super) fn open(sequent: &Sequent, names: &[Name]) -> Result<Cases, Misfit> {
    let (witnesses, left) = named_witnesses(&sequent.left, names, |name| sequent.mentions(name))?;
    let (mut opened, mut fixed) = (Sequent { left, ..sequent.clone() }, Vec::new());
    loop {
        (opened.left, opened.right) = match opened.right.kind() {
            Kind::Quant(Quantifier::Forall, vars, body) => {
                let bound = Term::exists(vars.clone(), Term::op(Op::Not, vec![body.clone()]));
                let (new, denied) = bound.open_exists(|name| opened.mentions(name));
                fixed.push(new);
                (opened.left.clone(), denied.negated())
            }
            Kind::App(Op::Implies, sides) => (Term::and([opened.left.clone(), sides[0].clone()]), sides[1].clone()),
            _ => return Ok((vec![opened], Reason::Opened(witnesses, fixed))),
        };
    }
}

pub(super) fn witness(sequent: &Sequent, values: &[(Name, Term)]) -> Result<Cases, Misfit> {
    let (vars, premise) = sequent.right.prenex().open_exists(|_| false);
    let value = |var: &Var| values.iter().rfind(|(name, _)| *name == var.name).map(|(_, value)| value.clone());
    let given = vars.iter().map(value).collect();
    let chosen = instance(&Lemma { name: "".into(), vars, premise, conclusion: Term::bool(true) }, values, false)?;
    let case = Sequent { right: Term::exists(chosen.vars.clone(), chosen.premise.clone()), ..sequent.clone() };
    Ok((vec![case], Reason::Witnesses(given, chosen)))
}

/// `lemma` with `values` for some of its variables. If it `is_general`, they may fix its sort parameters too.
pub(super) fn instance(lemma: &Lemma, values: &[(Name, Term)], is_general: bool) -> Result<Lemma, Misfit> {
    let mut subst = Subst::default();
    for (name, value) in values {
        let var = lemma.vars.iter().find(|var| var.name == *name && value.is_pure());
        if !var.is_some_and(|var| {
            if is_general { subst.match_sort(&var.sort, value.sort()) } else { var.sort == *value.sort() }
        }) {
            return Err(Misfit::NoWitness(name.clone()));
        }
        subst.insert(name.clone(), value.clone());
    }
    Ok(specialised(lemma, &subst, values))
}

/// `lemma` under `subst`. Its variables that have `values` are replaced, and the others stay bound.
pub(super) fn specialised(lemma: &Lemma, subst: &Subst, values: &[(Name, Term)]) -> Lemma {
    let bound = lemma.vars.iter().filter(|var| values.iter().all(|(name, _)| *name != var.name)).cloned().collect();
    let pair = Term::binary(Op::Implies, &lemma.premise, &lemma.conclusion);
    let whole = subst.apply(&Term::new(Kind::Quant(Quantifier::Forall, bound, pair), Sort::Bool));
    match whole.kind() {
        Kind::Quant(_, vars, pair) if let Some([premise, conclusion]) = pair.args_of(&Op::Implies) => Lemma {
            name: lemma.name.clone(),
            vars: vars.clone(),
            premise: simplify(premise),
            conclusion: conclusion.clone(),
        },
        _ => lemma.clone(),
    }
}

/// The sequent with `lemma` at hand: as a fact if it is a pure formula, or else as an assumption.
pub(super) fn using(sequent: &Sequent, lemma: &Lemma) -> Sequent {
    let mut sequent = sequent.clone();
    if lemma.is_pure() && lemma.vars.is_empty() {
        sequent.left = Term::and([sequent.left, lemma.formula()]);
    } else if !sequent.assumptions.contains(lemma) {
        sequent.assumptions.push(lemma.clone());
    }
    sequent
}
