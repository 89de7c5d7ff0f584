//! The core of a contradiction that the search has found, in the kernel's terms.

use std::cell::LazyCell;

use rustc_hash::FxHashMap;

use super::{Encoding, Meaning, NodeInfo};
use crate::entail::pure::ground::{Atom, Cause, Conflict, Linear, Lit, Rational, Search, Unknown};
use crate::entail::pure::replay::{Clash, Reason, Replay, Replayed, Trace, links};
use crate::kernel::Flaw;
use crate::kernel::pure::Law;
use crate::kernel::pure::build::{plus, times};
use crate::logic::{Op, Sort, Term};

/// What an encoding leaves behind.
struct Record {
    search: Search,
    nodes: Vec<NodeInfo>,
    lit_of: FxHashMap<Term, Lit>,
    meanings: FxHashMap<Lit, Meaning>,
    branches: FxHashMap<Lit, Linear>,
    reasons: Vec<Vec<Reason>>,
}

impl Encoding<'_> {
    /// The trace of the contradiction found. The encoding is of no more use.
    pub fn take_trace(&mut self) -> Trace {
        use std::mem::take;
        let (search, nodes, lit_of) = (take(&mut self.search), take(&mut self.nodes), take(&mut self.lit_of));
        let (meanings, branches, reasons) =
            (take(&mut self.meanings), take(&mut self.branches), take(&mut self.reasons));
        let record = Record { search, nodes, lit_of, meanings, branches, reasons };
        Trace::new(move |replay| record.replay(replay))
    }
}

const MEANINGLESS: Flaw = Flaw::Unmet("each literal and unknown stands for a term");

impl Record {
    fn replay(&self, replay: &mut Replay) -> Replayed<Clash> {
        let (core, mut clash) = (self.search.core(), Clash::default());
        let named =
            self.lit_of.iter().filter(|(formula, lit)| lit.is_positive() && formula.args_of(&Op::Not).is_none());
        let named: FxHashMap<Lit, &Term> = named.map(|(formula, lit)| (*lit, formula)).collect();
        let owners = LazyCell::new(|| self.owners());
        let owner = |unknown: Unknown| owners.get(&unknown).copied().ok_or(MEANINGLESS);
        let atom = |lit: Lit| -> Replayed<Term> {
            let positive = if lit.is_positive() { lit } else { !lit };
            Ok(match (self.search.theories.atom(lit), self.branches.get(&positive)) {
                _ if positive == Lit::TRUE => Term::bool(true),
                (&Atom::Equal(a, b), _) => self.nodes[a].term.equals(&self.nodes[b].term),
                (&Atom::Holds(node), _) => self.nodes[node].term.clone(),
                _ if let Some(Meaning::Universal(formula, _) | Meaning::Comparison(formula, _)) =
                    self.meanings.get(&positive) =>
                {
                    formula.clone()
                }
                (_, Some(form)) => at_most_zero(form, owner)?,
                _ => (*named.get(&positive).ok_or(MEANINGLESS)?).clone(),
            })
        };
        for origin in std::iter::once(Encoding::ALWAYS).chain(core.origins) {
            replay.gather(&mut clash, &self.reasons[origin])?;
        }
        for conflict in core.conflicts {
            for law in self.laws(conflict, atom, owner)? {
                clash.facts.push(replay.kernel.law(law)?);
            }
        }
        for clause in core.clauses {
            clash.clauses.push(clause.iter().map(|lit| Ok((atom(*lit)?, lit.is_positive()))).collect::<Replayed<_>>()?);
        }
        Ok(clash)
    }

    /// The term whose value or length each unknown is: that of the first node to have it.
    fn owners(&self) -> FxHashMap<Unknown, &Term> {
        let own = |node: usize| match self.search.theories.form(node).terms[..] {
            [(unknown, _)] => Some((unknown, &self.nodes[node].term)),
            _ => None,
        };
        (0..self.nodes.len()).rev().filter_map(own).collect()
    }

    /// The laws by which the literals of a conflict do not all hold.
    fn laws<'a>(
        &self,
        Conflict { equal, bounds }: &Conflict,
        atom: impl Fn(Lit) -> Replayed<Term>,
        owner: impl Fn(Unknown) -> Replayed<&'a Term>,
    ) -> Replayed<Vec<Option<Law>>> {
        let (term, mut laws) = (|node: usize| self.nodes[node].term.clone(), Vec::new());
        if !equal.pairs.is_empty() {
            let pairs: Vec<_> = equal.pairs.iter().map(|(a, b)| (term(*a), term(*b))).collect();
            laws.push(Law::congruence(&links(&equal.edges, term), &pairs));
        }
        if bounds.is_empty() {
            laws.extend(equal.pairs.iter().filter_map(|(a, b)| Law::distinct(&term(*a), &term(*b))).map(Some));
            return Ok(laws);
        }
        let scale = Rational::common_denominator(bounds.iter().map(|(_, weight)| weight));
        let mut parts = Vec::new();
        for (cause, weight) in bounds {
            let comparison = match *cause {
                Cause::Given(lit) if lit.is_positive() => atom(lit)?,
                Cause::Given(lit) => atom(lit)?.negated(),
                Cause::Merged(a, b) => term(a).equals(&term(b)),
                Cause::Natural(unknown) => {
                    let owner = owner(unknown)?;
                    let law = Law::size(owner.args_of(&Op::SizeOf).map_or(owner, |args| &args[0]));
                    let natural = law.formula().clone();
                    laws.push(Some(law));
                    natural
                }
            };
            parts.push((comparison, (weight * &scale).to_int()));
        }
        laws.push(Law::farkas(&parts));
        Ok(laws)
    }
}

fn at_most_zero<'a>(form: &Linear, owner: impl Fn(Unknown) -> Replayed<&'a Term>) -> Replayed<Term> {
    let sum = form.terms.iter().try_fold(Term::int(form.constant.to_int()), |sum, (unknown, factor)| {
        let measure = owner(*unknown).map(|term| if *term.sort() == Sort::Int { term.clone() } else { term.length() });
        measure.map(|measure| plus(&sum, &times(&Term::int(factor.to_int()), &measure)))
    });
    Ok(sum?.at_most(&Term::int(0)))
}
