//! The induction principles. Each hypothesis says that something smaller is no model.

use num_traits::Signed;

use super::descent::{Case, Descent, Hypothesis, Principle};
use crate::budget::{Budget, Exhausted};
use crate::entail::pure::context::{Context, Definition};
use crate::entail::pure::evidence::{GOAL, RESERVE};
use crate::entail::pure::ground::Support;
use crate::entail::pure::problem::Problem;
use crate::kernel::pure::build::{absolute, append, empty, minus, plus, unit};
use crate::kernel::pure::strengthened;
use crate::logic::{Int, Kind, Op, Poly, Sort, Subst, Term, Var};

/// The most principles tried on one problem, and the largest problem that they are tried on.
const MOST_PRINCIPLES: usize = 7;
const LARGEST: usize = 3_000;

#[derive(PartialEq)]
enum Choice {
    /// On the constructors of a variable's value.
    Structure(Var),
    /// On those of two variables at once.
    Pair(Var, Var),
    /// On a sequence, by its last element.
    Backwards(Var),
    /// On an integer, with the changes of variables that probably make it smaller.
    Measure(Term, Vec<Vec<(Var, Term)>>),
    /// On the derivation of the predicate that is the formula at this place.
    Derivation(usize),
}

struct Claim<'a> {
    context: &'a Context<'a>,
    problem: &'a Problem,
    vars: Vec<Var>,
    /// That the problem's formulas do not all hold.
    denial: Term,
    support: Support,
}

/// The principles that the recursive definitions in a problem suggest, the likeliest first.
pub fn principles(context: &Context, problem: &Problem, budget: &Budget) -> Result<Vec<Principle>, Exhausted> {
    let denial = Term::or(problem.terms().map(Term::negated));
    if denial.size() > LARGEST {
        return Ok(vec![]);
    }
    let support = problem.formulas.iter().fold(0, |all, (_, support)| all | support) & !(GOAL | RESERVE);
    let claim = Claim { context, problem, vars: denial.free_vars(), denial, support };
    let mut choices = claim.choices();
    choices.truncate(MOST_PRINCIPLES);
    budget.spend((10 * claim.denial.size() * (1 + choices.len())) as u64)?;
    let build = |choice| match choice {
        Choice::Structure(var) => Some(claim.structural(&[var])),
        Choice::Pair(first, second) => Some(claim.structural(&[first, second])),
        Choice::Backwards(var) => claim.backwards(&var),
        Choice::Measure(measure, changes) => Some(claim.measured(measure, &changes)),
        Choice::Derivation(place) => claim.derivation(place),
    };
    Ok(choices.into_iter().filter_map(build).collect())
}

impl Claim<'_> {
    fn recursive<'t>(&self, term: &'t Term) -> Option<&'t Op> {
        term.as_app().map(|(op, _)| op).filter(|op| self.context.definition(op) == Some(Definition::Recursive))
    }

    fn choices(&self) -> Vec<Choice> {
        let mut calls: Vec<&Term> = Vec::new();
        for formula in self.problem.goals().chain(self.problem.terms()) {
            formula.visit(&mut |term| {
                calls.extend(self.recursive(term).map(|_| term).filter(|call| !calls.contains(call)))
            });
        }
        let (mut first, mut later) = (Vec::new(), Vec::new());
        for call in calls.iter().take(40) {
            let subjects = self.subjects(call);
            let is_structured =
                |var: &&Var| self.vars.contains(var) && matches!(var.sort, Sort::Seq(_) | Sort::Data(_));
            if let [a, b] =
                subjects.iter().filter_map(|subject| subject.as_var()).filter(is_structured).collect::<Vec<_>>()[..]
                && a != b
            {
                first.insert(0, Choice::Pair(a.clone(), b.clone()));
            }
            for subject in subjects {
                let vars = subject.free_vars().into_iter().filter(|var| self.vars.contains(var));
                for var in vars.filter(|var| matches!(var.sort, Sort::Seq(_) | Sort::Data(_))) {
                    if subject.as_var().is_some() { &mut first } else { &mut later }.push(Choice::Structure(var));
                }
                if let Some([_, from, to]) = subject.args_of(&Op::Slice) {
                    first.extend(self.stepwise(minus(to, from)));
                }
            }
            first.extend(self.measures(call));
        }
        for formula in self.problem.goals().chain(self.problem.terms()) {
            formula.visit(&mut |term| first.extend(term.as_fold().and_then(|it| self.stepwise(it.width()))));
        }
        let is_predicate = |formula: &Term| matches!(self.recursive(formula), Some(Op::Pred { .. }));
        first.extend(
            self.problem
                .terms()
                .enumerate()
                .filter(|(_, formula)| is_predicate(formula))
                .map(|(place, _)| Choice::Derivation(place)),
        );
        first.append(&mut later);
        // With nothing recursive, only an arithmetic or a quantified fact can carry a claim from one number to the next.
        if self.denial.any(&|term| matches!(term.kind(), Kind::Quant(..) | Kind::App(Op::Mul | Op::Fun(_), _))) {
            let gaps = self.problem.goals().filter_map(gap).filter(|gap| gap.free_vars().len() > 1);
            let vars = Term::free_vars_of(self.problem.goals()).into_iter().filter(|var| var.sort == Sort::Int);
            later.extend(gaps.chain(vars.map(|var| var.term())).filter_map(|measure| self.stepwise(measure)));
        }
        let strong = first.iter().filter_map(|choice| match choice {
            Choice::Structure(var) if var.sort.element().is_some() => {
                Some(vec![Choice::Backwards(var.clone()), Choice::Measure(var.term().length(), vec![])])
            }
            Choice::Structure(var) => Some(vec![Choice::Measure(Term::op(Op::SizeOf, vec![var.term()]), vec![])]),
            _ => None,
        });
        let (strong, mut distinct): (Vec<_>, _) = (strong.take(1).flatten().collect(), Vec::new());
        for choice in first.into_iter().chain(strong).chain(later) {
            if !distinct.contains(&choice) {
                distinct.push(choice);
            }
        }
        distinct
    }

    /// The arguments of a call that its definition matches on or compares with a constructor.
    fn subjects<'t>(&self, call: &'t Term) -> Vec<&'t Term> {
        let Some((params, body)) = call.as_app().and_then(|(op, _)| self.context.theory.definition(op)) else {
            return vec![];
        };
        let is_inspected = |param: &Var| {
            body.any(&|term| match term.kind() {
                Kind::Match(subject, _) => subject.as_var() == Some(param),
                Kind::App(Op::Eq | Op::Ne | Op::Slice, args) => args[0].as_var() == Some(param),
                _ => false,
            })
        };
        params.iter().zip(call.children()).filter(|(param, _)| is_inspected(param)).map(|(_, arg)| arg).collect()
    }

    /// The differences that a function's conditions test and its recursive calls change.
    fn measures(&self, call: &Term) -> Vec<Choice> {
        let Some((op @ Op::Fun(_), args)) = call.as_app() else { return vec![] };
        let Some((params, body)) = self.context.theory.definition(op) else { return vec![] };
        let (mut tests, mut inner) = (Vec::new(), Vec::new());
        body.visit(
            &mut |term| match term.as_app().filter(|_| term.free_vars().iter().all(|var| params.contains(var))) {
                Some((Op::Eq | Op::Ne | Op::Lt | Op::Le | Op::Gt | Op::Ge, [a, b])) if *a.sort() == Sort::Int => {
                    tests.push(minus(a, b));
                }
                Some((other, args)) if other == op => inner.push(args),
                _ => {}
            },
        );
        // A generic definition's terms have other sorts than the call's.
        let mut actual = Subst::of(params, args);
        params.iter().zip(args).for_each(|(param, arg)| _ = actual.match_sort(&param.sort, arg.sort()));
        let change = |next: &&[Term]| -> Option<Vec<(Var, Term)>> {
            let changed = params.iter().zip(args).zip(*next).filter(|((param, _), new)| new.as_var() != Some(param));
            let pairs = changed.map(|((_, arg), new)| Some((arg.as_var()?.clone(), actual.apply(new))));
            let is_closed =
                |(var, new): &(Var, Term)| var.sort == *new.sort() && self.is_closed(new) && self.vars.contains(var);
            pairs.map(|pair| pair.filter(is_closed)).collect()
        };
        let measure = |test: &Term| {
            let step = Poly::difference(&Subst::of(params, inner.first()?).apply(test), test).as_constant();
            let measure = match step {
                Some(step) if step.is_negative() => actual.apply(test),
                Some(step) if step.is_positive() => minus(&Term::int(0), &actual.apply(test)),
                Some(_) => return None,
                None => absolute(&actual.apply(test)),
            };
            match inner.iter().map(change).collect::<Option<Vec<_>>>() {
                Some(changes) if self.is_closed(&measure) => {
                    Some(Choice::Measure(Poly::of(&measure).to_term(), changes))
                }
                _ => self.stepwise_by(measure, inner.len().min(2)),
            }
        };
        tests.iter().take(3).filter_map(measure).take(2).collect()
    }

    fn is_closed(&self, term: &Term) -> bool {
        term.free_vars().iter().all(|var| self.vars.contains(var))
    }

    /// A measure that is made smaller by moving one of its variables by one.
    fn stepwise(&self, measure: Term) -> Option<Choice> {
        self.stepwise_by(measure, 1)
    }

    /// The same, by any amount up to `most`.
    fn stepwise_by(&self, measure: Term, most: usize) -> Option<Choice> {
        let poly = Poly::of(&measure);
        let vars = poly.monomials().filter_map(|(atoms, factor)| Some((atoms[0].as_var()?, factor.signum()))).take(2);
        let steps = |(var, sign): (&Var, Int)| {
            (1..=most).map(|by| vec![(var.clone(), var.term().offset(-&sign * by))]).collect::<Vec<_>>()
        };
        let changes = vars.flat_map(steps).collect();
        (self.is_closed(&measure) && poly.as_constant().is_none()).then(|| Choice::Measure(poly.to_term(), changes))
    }

    /// The case in which `vars` have `values`. Each tuple of `smaller` is no model, whatever the other variables are.
    fn case(&self, vars: &[Var], values: &[Term], smaller: &[Vec<Term>]) -> Case {
        let subst = Subst::of(vars, values);
        let formulas = self.problem.formulas.iter().map(|(formula, support)| (subst.apply(formula), *support));
        let others: Vec<Var> = self.vars.iter().filter(|other| !vars.contains(other)).cloned().collect();
        let (mut hypotheses, mut smaller_cases) = (Vec::new(), Vec::new());
        for change in smaller.iter().map(|parts| Subst::of(vars, parts)) {
            let instance = change.apply(&self.denial);
            let general = Term::forall(others.clone(), instance.clone());
            hypotheses.extend([(instance.clone(), self.support), (general.clone(), self.support | RESERVE)]);
            smaller_cases.push(Hypothesis { instance, general, change });
        }
        let words = match (values.len(), smaller.is_empty()) {
            (1, true) => "for {}",
            (1, false) => "for {}, assuming it of the parts",
            (_, true) => "for {} and {}",
            (_, false) => "for {} and {}, assuming it of the parts",
        };
        let title = (words, values.iter().map(outline).collect());
        Case { title, formulas: formulas.collect(), hypotheses, values: values.to_vec(), smaller: smaller_cases }
    }

    /// A tuple is smaller if each value is the same or a field of the old one, and not all are the same.
    fn structural(&self, vars: &[Var]) -> Principle {
        // For each case: the tuple of its values, and then the smaller tuples.
        let mut cases: Vec<Vec<Vec<Term>>> = vec![vec![vec![]]];
        for var in vars {
            let mut longer = Vec::new();
            for (constructor, sorts) in self.context.theory.constructors(&var.sort) {
                let fields: Vec<Term> = sorts.iter().map(|sort| self.context.fresh(sort).term()).collect();
                let mut options = vec![constructor.apply(fields.clone(), var.sort.clone())];
                options.extend(fields.into_iter().filter(|field| *field.sort() == var.sort));
                let extend = |tuple: &Vec<Term>| -> Vec<_> {
                    options.iter().map(|option| [&tuple[..], std::slice::from_ref(option)].concat()).collect()
                };
                longer.extend(cases.iter().map(|tuples| tuples.iter().flat_map(extend).collect()));
            }
            cases = longer;
        }
        let cases = cases.iter().map(|tuples| self.case(vars, &tuples[0], &tuples[1..])).collect();
        self.on_shapes(vars, cases)
    }

    /// An induction whose cases give `split` their shapes, and whose hypotheses are about parts of those.
    fn on_shapes(&self, split: &[Var], cases: Vec<Case>) -> Principle {
        let size = |var: &Var| match var.sort {
            Sort::Seq(_) => var.term().length(),
            _ => Term::op(Op::SizeOf, vec![var.term()]),
        };
        let measure = split.iter().fold(Term::int(0), |sum, var| plus(&sum, &size(var)));
        self.principle(split.iter().map(Var::term).collect(), cases, Descent::Measure(measure, split.to_vec()))
    }

    fn principle(&self, subjects: Vec<Term>, cases: Vec<Case>, descent: Descent) -> Principle {
        Principle {
            subjects,
            cases,
            descent,
            formulas: self.problem.terms().cloned().collect(),
            vars: self.vars.clone(),
        }
    }

    fn backwards(&self, var: &Var) -> Option<Principle> {
        let [front, last] = [&var.sort, var.sort.element()?].map(|sort| self.context.fresh(sort).term());
        let case = |value: Term, smaller: &[Vec<Term>]| self.case(std::slice::from_ref(var), &[value], smaller);
        let cases = vec![case(empty(&var.sort), &[]), case(append(&front, &unit(&last)), &[vec![front]])];
        Some(self.on_shapes(std::slice::from_ref(var), cases))
    }

    /// There is no endless descent through integers that are at least -1.
    fn measured(&self, measure: Term, changes: &[Vec<(Var, Term)>]) -> Principle {
        let hypothesis = |change: Subst, copies: &[Var]| {
            let is_smaller = Term::and([Term::int(-1).at_most(&measure), change.apply(&measure).less(&measure)]);
            let instance = is_smaller.implies(&change.apply(&self.denial));
            Hypothesis { general: Term::forall(copies.to_vec(), instance.clone()), instance, change }
        };
        let subst =
            |change: &Vec<(Var, Term)>| change.iter().map(|(var, new)| (var.name.clone(), new.clone())).collect();
        let mut smaller: Vec<Hypothesis> = changes.iter().map(|change| hypothesis(subst(change), &[])).collect();
        let mut hypotheses: Vec<_> = smaller.iter().map(|it| (it.instance.clone(), self.support)).collect();
        // With the facts' variables fixed, the facts need not be shown again.
        let facts = || self.problem.formulas.iter().filter(|(_, support)| support & GOAL == 0).map(|(fact, _)| fact);
        let is_own = |var: &&Var| !measure.mentions(&var.name) && facts().all(|fact| !fact.mentions(&var.name));
        let own: Vec<Var> = self.vars.iter().filter(is_own).cloned().collect();
        if let [change] = changes
            && !own.is_empty()
            && facts().any(|fact| fact.any(&|it| matches!(it.kind(), Kind::Quant(..))))
        {
            let copies = self.context.fresh_like(&own);
            let renamed = own.iter().cloned().zip(copies.iter().map(Var::term));
            let wider = hypothesis(subst(&renamed.chain(change.iter().cloned()).collect()), &copies);
            hypotheses.push((wider.general.clone(), self.support));
            smaller.push(wider);
        }
        let copies = self.context.fresh_like(&self.vars);
        let any = hypothesis(Subst::renaming(&self.vars, &copies), &copies);
        hypotheses.push((any.general.clone(), self.support | RESERVE));
        smaller.push(any);
        let (title, formulas) = (("assuming it of smaller values", vec![]), self.problem.formulas.clone());
        let case = Case { title, formulas, hypotheses, values: vec![], smaller };
        self.principle(vec![measure.clone()], vec![case], Descent::Measure(measure, vec![]))
    }

    /// A least fixed point is within every set that its body keeps. Here that is the set of the arguments that satisfy
    /// the predicate and belong to no model.
    fn derivation(&self, place: usize) -> Option<Principle> {
        let mut formulas = self.problem.formulas.clone();
        let (call, support) = formulas.remove(place);
        let copies = self.context.fresh_like(&self.vars);
        let claim = Term::or(formulas.iter().map(|(formula, _)| formula.negated()));
        let body = strengthened(self.context.theory, &call, &claim, &self.vars, &copies).ok()?;
        formulas.push((call.clone(), support));
        let (title, hypotheses) = (("assuming it of shorter derivations", vec![]), vec![(body.clone(), self.support)]);
        let case = Case { title, formulas, hypotheses, values: vec![], smaller: vec![] };
        Some(self.principle(vec![call.clone()], vec![case], Descent::Derivation { call, body, claim, copies }))
    }
}

/// A pattern with `_` for each variable.
fn outline(pattern: &Term) -> Term {
    if pattern.as_var().is_some() {
        Var::new("_", pattern.sort().clone()).term()
    } else {
        pattern.map_children(outline)
    }
}

/// The amount by which a normal inequality between variables holds.
fn gap(formula: &Term) -> Option<Term> {
    let negated = formula.args_of(&Op::Not);
    let [sum, bound] = negated.map_or(formula, |inner| &inner[0]).args_of(&Op::Le)? else { return None };
    let is_plain = Poly::of(sum).monomials().all(|(atoms, _)| matches!(atoms, [atom] if atom.as_var().is_some()));
    is_plain.then(|| if negated.is_some() { minus(sum, bound) } else { minus(bound, sum) })
}
