//! An assertion as a disjunction of symbolic heaps.

use crate::budget::Budget;
use crate::logic::{Kind, Op, Quantifier, Subst, Supply, Term, Var};

const MOST_RULES: usize = 256;

/// `exists vars. facts && cells ** calls`.
#[derive(Clone, Debug, Default)]
pub struct Rule {
    pub vars: Vec<Var>,
    pub facts: Vec<Term>,
    /// The address and the values of each points-to.
    pub cells: Vec<(Term, Vec<Term>)>,
    pub calls: Vec<Term>,
    /// Whether it ends in `** true`.
    pub loose: bool,
}

impl Rule {
    pub fn size(&self) -> usize {
        self.vars.len() + self.facts.len() + self.cells.len() + self.calls.len()
    }

    pub fn term(&self) -> Term {
        let cells = self.cells.iter().map(|(address, values)| Term::points_to(address, values.iter().cloned()));
        let heap = Term::sep(cells.chain(self.calls.iter().cloned()).chain(self.loose.then(|| Term::bool(true))));
        Term::exists(self.vars.clone(), Term::and(self.facts.iter().cloned().chain([heap])))
    }

    /// Joins `other` to this rule with `**`.
    pub fn absorb(&mut self, other: &Rule) {
        self.vars.extend_from_slice(&other.vars);
        self.facts.extend_from_slice(&other.facts);
        self.cells.extend_from_slice(&other.cells);
        self.calls.extend_from_slice(&other.calls);
        self.loose |= other.loose;
    }
}

/// The disjuncts of `term`, if it is built from points-to, predicates and pure formulas by `**`, `||`, `exists`,
/// `if`, and `&&` with something pure.
pub fn rules(term: &Term, namer: &Supply, budget: &Budget) -> Option<Vec<Rule>> {
    budget.spend(3).ok()?;
    let one = |rule| Some(vec![rule]);
    match term.kind() {
        Kind::Bool(false) => Some(vec![]),
        _ if term.is_pure() => {
            one(Rule { facts: term.conjuncts().into_iter().cloned().collect(), loose: true, ..Rule::default() })
        }
        Kind::App(Op::Emp, _) => one(Rule::default()),
        Kind::App(Op::PointsTo, args) => {
            one(Rule { cells: vec![(args[0].clone(), args[1..].to_vec())], ..Rule::default() })
        }
        Kind::App(Op::Pred { .. }, _) => one(Rule { calls: vec![term.clone()], ..Rule::default() }),
        Kind::App(Op::Or, args) => args.iter().try_fold(vec![], |mut all, arg| {
            all.extend(rules(arg, namer, budget)?);
            (all.len() <= MOST_RULES).then_some(all)
        }),
        Kind::App(Op::Ite, args) => {
            let branch = |test: Term, body: &Term| Term::and([test, body.clone()]);
            rules(&Term::or([branch(args[0].clone(), &args[1]), branch(args[0].negated(), &args[2])]), namer, budget)
        }
        Kind::App(Op::And, _) => {
            let (spatial, facts): (Vec<&Term>, Vec<&Term>) =
                term.conjuncts().iter().partition(|part| part.is_spatial());
            let [spatial] = spatial[..] else { return None };
            let mut all = rules(spatial, namer, budget)?;
            budget.spend((all.len() * facts.len()) as u64).ok()?;
            all.iter_mut().for_each(|rule| rule.facts.extend(facts.iter().copied().cloned()));
            Some(all)
        }
        Kind::App(Op::Sep, args) => args.iter().try_fold(vec![Rule::default()], |mut all, arg| {
            let others = rules(arg, namer, budget)?;
            if let [only] = &others[..] {
                budget.spend((all.len() * only.size()) as u64).ok()?;
                all.iter_mut().for_each(|rule| rule.absorb(only));
                return Some(all);
            }
            let pairs = all.iter().flat_map(|rule| others.iter().map(move |other| (rule, other)));
            let joined = pairs.enumerate().map(|(count, (rule, other))| {
                budget.spend((rule.size() + other.size()) as u64).ok().filter(|()| count < MOST_RULES)?;
                let mut both = rule.clone();
                both.absorb(other);
                Some(both)
            });
            joined.collect()
        }),
        Kind::Quant(Quantifier::Exists, vars, body) => {
            budget.spend(body.size() as u64).ok()?;
            let fresh: Vec<Var> = vars.iter().map(|var| namer.fresh(var)).collect();
            let mut all = rules(&Subst::renaming(vars, &fresh).apply(body), namer, budget)?;
            all.iter_mut().for_each(|rule| rule.vars.extend_from_slice(&fresh));
            Some(all)
        }
        _ => None,
    }
}
