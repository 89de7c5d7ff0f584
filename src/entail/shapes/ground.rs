//! Simplification of quantifier-free entailments, and their proof by structure alone.

use rustc_hash::FxHashMap;

use crate::budget::Budget;
use crate::kernel::Theory;
use crate::logic::{Op, Poly, Sequent, Sort, Subst, Supply, Term, Var};

/// An entailment without record variables, and without the variables that its left side equates with something.
pub struct Ground {
    pub left: Term,
    pub right: Term,
    /// Each variable of the original, as a term in those that remain.
    pub definitions: Vec<(Var, Term)>,
}

/// A value of the sort of `var` about which nothing is known: `var` itself, or a record of new variables.
pub fn generic(theory: &Theory, var: &Var, namer: &Supply) -> Term {
    match &theory.constructors(&var.sort)[..] {
        [(constructor, sorts)] => {
            let fields = sorts.iter().map(|sort| namer.fresh(&Var::new(var.name.clone(), sort.clone())).term());
            constructor.apply(fields.collect(), var.sort.clone())
        }
        _ => var.term(),
    }
}

impl Ground {
    pub fn of(theory: &Theory, sequent: &Sequent, namer: &Supply) -> Ground {
        let vars = sequent.free_vars();
        let opened: Vec<Term> = vars.iter().map(|var| generic(theory, var, namer)).collect();
        let open = Subst::of(&vars, &opened);
        let facts = sequent.left.conjuncts().into_iter().filter(|conjunct| conjunct.is_pure());
        let mut equal: FxHashMap<Term, Term> = FxHashMap::default();
        for fact in Term::and(facts.map(|fact| simplified(&open.apply(fact)))).conjuncts() {
            let Some([a, b]) = fact.args_of(&Op::Eq) else { continue };
            // Numbers come first in the order of terms, so they are kept.
            let (a, b) = (representative(&mut equal, a), representative(&mut equal, b));
            let (kept, dropped) = if a < b { (a, b) } else { (b, a) };
            if kept != dropped && kept.size() == 1 && dropped.as_var().is_some() {
                equal.insert(dropped, kept);
            }
        }
        let dropped: Vec<Var> = equal.keys().filter_map(Term::as_var).cloned().collect();
        let kept: Vec<Term> = dropped.iter().map(|var| representative(&mut equal, &var.term())).collect();
        let merge = Subst::of(&dropped, &kept);
        let values: Vec<Term> = opened.iter().map(|value| merge.apply(value)).collect();
        let whole = Subst::of(&vars, &values);
        let [left, right] = [&sequent.left, &sequent.right].map(|side| simplified(&whole.apply(side)));
        Ground { left, right, definitions: vars.into_iter().zip(values).collect() }
    }
}

fn representative(equal: &mut FxHashMap<Term, Term>, term: &Term) -> Term {
    let mut path = vec![term.clone()];
    while let Some(next) = path.last().and_then(|last| equal.get(last)) {
        path.push(next.clone());
    }
    let root = path.pop().unwrap_or_else(|| term.clone());
    equal.extend(path.into_iter().map(|member| (member, root.clone())));
    root
}

/// `term` with records compared by their fields, equations between numbers settled, and the others put one way round.
fn simplified(term: &Term) -> Term {
    if let Some(arm) = term.reduce_match() {
        return simplified(&arm);
    }
    let parts = || term.children().map(simplified);
    match term.as_app() {
        Some((Op::And, _)) => Term::and(parts()),
        Some((Op::Or, _)) => Term::or(parts()),
        Some((Op::Sep, _)) => Term::sep(parts()),
        Some((Op::Eq, [a, b])) => equation(&simplified(a), &simplified(b)),
        Some((Op::Ne, [a, b])) => equation(&simplified(a), &simplified(b)).negated(),
        _ => term.map_children(simplified),
    }
}

fn equation(a: &Term, b: &Term) -> Term {
    match (a.as_app(), b.as_app()) {
        _ if a == b => Term::bool(true),
        (Some((op @ Op::Ctor(_), fields)), Some((other, others))) if op == other => {
            Term::and(fields.iter().zip(others).map(|(a, b)| equation(a, b)))
        }
        _ if *a.sort() == Sort::Int
            && (a.as_var().is_none() && b.as_var().is_none())
            && let Some(gap) = Poly::difference(a, b).as_constant() =>
        {
            Term::bool(gap == 0.into())
        }
        _ => a.max(b).equals(a.min(b)),
    }
}

/// Whether `strong` entails `weak` just because each connective is monotone or antitone in its operands.
pub fn subsumes(strong: &Term, weak: &Term, budget: &Budget) -> bool {
    if strong == weak || strong.is_false() || weak.is_true() {
        return true;
    }
    let entails = |strong, weak| subsumes(strong, weak, budget);
    match (strong.as_app(), weak.as_app()) {
        _ if budget.spend(1).is_err() => false,
        (Some((Op::Or, cases)), _) => cases.iter().all(|case| entails(case, weak)),
        (_, Some((Op::And, goals))) => goals.iter().all(|goal| entails(strong, goal)),
        (_, Some((Op::Or, goals))) if goals.iter().any(|goal| entails(strong, goal)) => true,
        (Some((Op::And, facts)), _) => facts.iter().any(|fact| entails(fact, weak)),
        (Some((Op::Not, [a])), Some((Op::Not, [b]))) => entails(b, a),
        (Some((Op::Wand, [a, c])), Some((Op::Wand, [b, d]))) => entails(b, a) && entails(c, d),
        (Some((Op::Sep, parts)), Some((Op::Sep, goals))) if parts.len() == goals.len() => {
            let mut unused: Vec<&Term> = parts.iter().collect();
            goals.iter().all(|goal| {
                let place = unused.iter().position(|part| entails(part, goal));
                place.map(|place| unused.remove(place)).is_some()
            })
        }
        _ => false,
    }
}
