//! Rules of which a conjecture is an instance. No hypothesis about one number would fit the next call.

use super::Matcher;
use crate::entail::heap::form::{Heap, as_call};
use crate::entail::heap::rule::Rule;
use crate::logic::{Op, Sort, Term, Var};

/// The most ways to share new variables out that are tested, and the steps for each test.
const MOST_WAYS: usize = 16;
const TEST_STEPS: u64 = 20_000;

impl Matcher<'_> {
    /// A rule with a variable of its own for each number among the subject's arguments, and with one of those for each such
    /// number in the conclusion, if some way to do that survives a test. Also gives the numbers.
    pub(super) fn without_numbers(&self, rule: &Rule) -> Option<(Rule, Vec<(Var, Term)>)> {
        let (mut premise, mut values) = (rule.premise.clone(), Vec::new());
        *premise.atoms.first_mut()? = rule.first_call()?.map_children(|arg| {
            if arg.as_int().is_none() {
                return arg.clone();
            }
            let var = self.prover.names.fresh(&Var::new("n", Sort::Int));
            values.push((var.clone(), arg.clone()));
            var.term()
        });
        let vars: Vec<Var> = values.iter().map(|(var, _)| var.clone()).chain(rule.vars.clone()).collect();
        let shared_out = |mut way: usize| {
            let mut choose = |arg: &Term| {
                let options: Vec<&Var> = values.iter().filter(|(_, value)| value == arg).map(|(var, _)| var).collect();
                let chosen = options.get(way % options.len().max(1)).map_or(arg.clone(), |var| var.term());
                way /= options.len().max(1);
                chosen
            };
            let atoms = rule
                .conclusion
                .atoms
                .iter()
                .map(|atom| if as_call(atom).is_some() { atom.map_children(&mut choose) } else { atom.clone() });
            let conclusion = Heap { atoms: atoms.collect(), ..rule.conclusion.clone() };
            (way == 0).then_some(conclusion)
        };
        let conclusions = (0..MOST_WAYS).filter(|_| values.len() > 1).map_while(shared_out);
        let general = conclusions
            .map(|conclusion| Rule { vars: vars.clone(), premise: premise.clone(), conclusion, ..rule.clone() })
            .find(|it| !it.is_refuted(self.prover, TEST_STEPS))?;
        Some((general, values))
    }

    /// A rule of which this one is an instance: a variable stands for each number that the subject starts its
    /// recursion from. Also gives the variable and the number.
    pub(super) fn generalised(&self, rule: &Rule) -> Option<(Rule, (Var, Term))> {
        let (definition, args) = self.prover.called(rule.premise.atoms.first()?)?;
        let place = (0..args.len()).find(|&place| !definition.fixed[place] && args[place].as_int().is_some())?;
        let (start, var) = (&args[place], self.prover.names.fresh(&definition.params[place]));
        let counted = args.iter().zip(&definition.numeric).filter(|(_, numeric)| **numeric).map(|(arg, _)| arg);
        let others: Vec<Var> = Term::free_vars_of(args)
            .into_iter()
            .filter(|it| !counted.clone().any(|arg| arg.mentions(&it.name)))
            .collect();
        let is_bound = |fact: &Term| {
            let is_order = matches!(fact.as_app(), Some((Op::Lt | Op::Le | Op::Gt | Op::Ge, _)));
            is_order && definition.numeric[place] && !fact.mentions_any(&others)
        };
        let general = |term: &Term| match is_bound(term) {
            true => term.map_children(|side| if side == start { var.term() } else { side.clone() }),
            false => self.starting_from(term, start, &var.term()),
        };
        let (premise, conclusion) = (rule.premise.map(general), rule.conclusion.map(general));
        let vars = [vec![var.clone()], rule.vars.clone()].concat();
        (var.sort == Sort::Int).then(|| (Rule { vars, premise, conclusion, ..rule.clone() }, (var, start.clone())))
    }

    /// `formula` with `new` for each `old` that a call passes to a parameter which its recursion changes.
    fn starting_from(&self, formula: &Term, old: &Term, new: &Term) -> Term {
        let Some((definition, _)) = self.prover.called(formula) else {
            return formula.map_children(|part| self.starting_from(part, old, new));
        };
        let mut fixed = definition.fixed.iter();
        formula.map_children(|arg| if fixed.next() == Some(&false) && arg == old { new.clone() } else { arg.clone() })
    }
}
