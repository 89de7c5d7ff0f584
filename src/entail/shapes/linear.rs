//! Linear arithmetic on terms: normal forms, solving equations, and witnesses for `exists`.

use num_integer::Integer;
use num_traits::{One, Signed, ToPrimitive};

use crate::budget::Budget;
use crate::logic::{Int, Op, Poly, Sort, Subst, Term, Var};

/// Remainders are tried up to this modulus.
const MOST_PERIOD: usize = 6;
const MOST_INSTANCES: usize = 48;

pub fn minus(left: &Term, right: &Term) -> Term {
    Poly::difference(left, right).to_term()
}

pub fn times(factor: impl Into<Int>, term: &Term) -> Term {
    Term::binary(Op::Mul, &Term::int(factor), term)
}

pub fn sum(terms: impl IntoIterator<Item = Term>) -> Term {
    let mut total = Poly::default();
    terms.into_iter().for_each(|term| total.add_term(&term, &Int::one()));
    total.to_term()
}

/// The polynomials that a comparison says are at least 0.
pub fn at_least_zero(fact: &Term) -> Vec<Term> {
    match fact.as_app() {
        Some((Op::Eq, [a, b])) if *a.sort() == Sort::Int => vec![minus(a, b), minus(b, a)],
        Some((Op::Le, [low, high]) | (Op::Ge, [high, low])) => vec![minus(high, low)],
        Some((Op::Lt, [low, high]) | (Op::Gt, [high, low])) => vec![minus(high, low).offset(-1)],
        _ => vec![],
    }
}

/// `term` with its polynomials in normal form, and without the comparisons that this settles.
pub fn tidy(term: &Term) -> Term {
    let term = term.map_children(tidy);
    match term.as_app() {
        Some((Op::Add | Op::Sub | Op::Neg | Op::Mul, _)) => Poly::of(&term).to_term(),
        Some((Op::Mod, [a, b])) if let (Some(a), Some(b)) = (a.as_int(), b.as_int().filter(|b| b.is_positive())) => {
            Term::int(a.mod_floor(b))
        }
        Some((Op::And, parts)) => Term::and(parts.iter().cloned()),
        Some((Op::Or, parts)) => Term::or(parts.iter().cloned()),
        Some((op @ (Op::Eq | Op::Ne | Op::Le | Op::Lt | Op::Ge | Op::Gt), [a, b]))
            if *a.sort() == Sort::Int
                && let Some(gap) = Poly::difference(a, b).as_constant() =>
        {
            Term::bool(match gap.cmp(&Int::ZERO) {
                std::cmp::Ordering::Less => matches!(op, Op::Ne | Op::Le | Op::Lt),
                std::cmp::Ordering::Equal => matches!(op, Op::Eq | Op::Le | Op::Ge),
                std::cmp::Ordering::Greater => matches!(op, Op::Ne | Op::Ge | Op::Gt),
            })
        }
        _ => term,
    }
}

/// Solves the equations among the conjuncts of `formula` for those of `vars` that it can, and takes them out of
/// `vars`. Gives the formula that is left, and their values.
pub fn eliminate(formula: &Term, vars: &mut Vec<Var>, budget: &Budget) -> Option<(Term, Subst)> {
    budget.spend(8 * formula.size() as u64).ok()?;
    let mut facts: Vec<Term> = tidy(formula).conjuncts().into_iter().cloned().collect();
    let (mut solved, mut values) = (Vec::new(), Vec::<Term>::new());
    for at in 0..facts.len() {
        let Some([a, b]) = facts[at].args_of(&Op::Eq).filter(|sides| *sides[0].sort() == Sort::Int) else { continue };
        let equation = Poly::difference(a, b);
        // Later variables go first, so that the ones that the user named stay.
        let mut unknowns = vars.iter().enumerate().rev().filter(|(_, var)| facts[at].mentions(&var.name));
        let Some((place, value)) = unknowns.find_map(|(place, var)| Some((place, equation.solve_for(var)?))) else {
            continue;
        };
        let var = vars.remove(place);
        budget.spend((facts.len() + vars.len() + values.len()) as u64).ok()?;
        let subst = Subst::of(std::slice::from_ref(&var), std::slice::from_ref(&value));
        for term in facts.iter_mut().chain(&mut values).filter(|term| term.mentions(&var.name)) {
            let changed = subst.apply(term);
            budget.spend(8 * changed.size() as u64).ok()?;
            *term = tidy(&changed);
        }
        solved.push(var);
        values.push(value);
    }
    Some((Term::and(facts), Subst::of(&solved, &values)))
}

/// A formula that implies `exists vars. formula`: the disjunction of some of its instances.
///
/// As in Cooper's method, a variable is tried at each of its bounds. Unless `thorough`, the comparisons inside
/// a disjunction are looked at only if there is no other.
pub fn instances(formula: &Term, vars: &[Var], thorough: bool, budget: &Budget) -> Option<Term> {
    let (mut found, mut pending) = (Vec::new(), vec![(formula.clone(), vars.to_vec())]);
    while let Some((formula, mut vars)) = pending.pop().filter(|_| found.len() < MOST_INSTANCES) {
        let (formula, _) = eliminate(&formula, &mut vars, budget)?;
        vars.retain(|var| formula.mentions(&var.name));
        let Some(place) = vars.iter().position(|var| var.sort == Sort::Int) else {
            if vars.is_empty() && !formula.is_false() && !found.contains(&formula) {
                found.push(formula);
            }
            continue;
        };
        let var = vars.remove(place);
        for value in test_points(&formula, &var, thorough).iter().rev() {
            budget.spend(4 * formula.size() as u64).ok()?;
            pending.push((formula.substitute(&var, value), vars.clone()));
        }
    }
    Some(Term::or(found))
}

/// The least values and the greatest values of `var` that `fact` allows.
fn extremes(fact: &Term, var: &Var) -> [Vec<Term>; 2] {
    let mut found = [vec![], vec![]];
    for poly in at_least_zero(fact).iter().filter(|poly| poly.mentions(&var.name)) {
        let linear = Poly::of(poly);
        let Some((_, factor)) = linear.monomials().find(|(atoms, _)| *atoms == [var.term()]) else { continue };
        let rest = minus(poly, &times(factor.clone(), &var.term()));
        if !rest.mentions(&var.name) {
            let share =
                if factor.abs().is_one() { rest } else { Term::binary(Op::Div, &rest, &Term::int(factor.abs())) };
            found[usize::from(factor.is_negative())].push(times(-factor.signum(), &share));
        }
    }
    found
}

fn test_points(formula: &Term, var: &Var, thorough: bool) -> Vec<Term> {
    let (mut period, mut inner) = (1, Vec::new());
    formula.visit(&mut |term| match term.as_app() {
        _ if !term.mentions(&var.name) => {}
        Some((Op::Mod, [_, modulus])) => {
            let modulus = modulus.as_int().and_then(Int::to_usize).filter(|it| (1..=MOST_PERIOD).contains(it));
            period = period.lcm(&modulus.unwrap_or(1)).min(MOST_PERIOD);
        }
        Some((Op::Ne, [a, b])) => inner.extend([a.less(b), b.less(a)].iter().flat_map(|it| extremes(it, var).concat())),
        _ => inner.extend(extremes(term, var).concat()),
    });
    let (lows, highs): (Vec<_>, Vec<_>) = formula.conjuncts().iter().map(|fact| extremes(fact, var).into()).unzip();
    let (lows, highs) = (lows.concat(), highs.concat());
    let (mut starts, direction) = if lows.is_empty() { (highs, -1) } else { (lows, 1) };
    if thorough || starts.is_empty() {
        starts.extend(inner);
    }
    starts.extend(starts.is_empty().then(|| Term::int(0)));
    let mut points = Vec::new();
    for point in
        starts.iter().flat_map(|start| (0..period as i64).map(move |step| tidy(&start.offset(direction * step))))
    {
        if !points.contains(&point) {
            points.push(point);
        }
    }
    points
}
