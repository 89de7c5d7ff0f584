//! A kernel proof under way, and the small moves that every link makes.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::budget::Budget;
use crate::entail::Effort;
use crate::entail::certify::{Done, derive};
use crate::entail::rearrange::is_record;
use crate::kernel::heap::{Conversion, Part, Region, normal};
use crate::kernel::{Flaw, Proof, Theorem, Theory};
use crate::logic::{Kind, Op, Quantifier, Sequent, Sort, Subst, Term, Var};

pub const MISSING: Flaw = Flaw::Unmet("the plan fits the goal");

pub struct Linker<'t> {
    pub proof: Proof<'t>,
    pub budget: Budget,
    /// What the variables of a plan's terms stand for in the proof.
    pub now: Subst,
    /// The conjuncts of the normal forms of facts.
    normals: FxHashMap<Term, Vec<Term>>,
}

impl Linker<'_> {
    pub fn run(
        theory: &Theory,
        claim: &Sequent,
        budget: &Budget,
        now: Subst,
        script: impl FnOnce(&mut Linker, Part) -> Done,
    ) -> Done<Theorem> {
        let (proof, left) = Proof::new(theory, claim)?;
        let mut linker = Linker { proof, budget: budget.clone(), now, normals: FxHashMap::default() };
        script(&mut linker, left)?;
        linker.proof.finish()
    }

    /// Proves `claim` apart from the proof in hand.
    pub fn aside(&self, claim: &Sequent, script: impl FnOnce(&mut Linker, Part) -> Done) -> Done<Theorem> {
        Linker::run(self.proof.theory(), claim, &self.budget, Subst::default(), script)
    }

    /// A term of a plan, as the proof has it.
    pub fn at(&self, term: &Term) -> Term {
        self.now.apply(term)
    }

    pub fn fresh(&self, var: &Var) -> Term {
        self.budget.names().fresh(var).term()
    }

    /// Gives a variable of a plan a new one in the proof.
    pub fn name(&mut self, var: &Var) -> Term {
        let fresh = self.fresh(var);
        self.now.insert(var.name.clone(), fresh.clone());
        fresh
    }

    pub fn wanted(&self) -> Done<Term> {
        self.proof.wanted().cloned()
    }

    pub fn formula(&self, part: Part) -> Done<Term> {
        self.proof.formula(part).cloned()
    }

    /// The latest part about each of the goal's regions that has one, the oldest first.
    pub fn heap(&self) -> Vec<(Part, Region, Term)> {
        let mut live: FxHashSet<Region> = self.proof.live().iter().copied().collect();
        let latest = self.proof.parts().rev().filter(|(_, region, _)| live.remove(region));
        let mut heap: Vec<_> = latest.map(|(part, region, formula)| (part, region, formula.clone())).collect();
        heap.reverse();
        heap
    }

    /// Makes the pure parts of an assertion facts, and each of its spatial conjuncts a part.
    pub fn gather(&mut self, part: Part) -> Done {
        let mut pending = vec![self.proof.unpack(part, &mut |_, _| None)?];
        while let Some(part) = pending.pop() {
            for (place, conjunct) in self.formula(part)?.args_of(&Op::And).into_iter().flatten().enumerate() {
                if conjunct.is_spatial() {
                    pending.push(self.proof.view(part, place)?);
                }
            }
        }
        Ok(())
    }

    /// Opens the existentials that `Symbolic` does, for which the plan has the next `names`.
    pub fn unpack<'v>(&mut self, part: Part, names: &mut impl Iterator<Item = &'v Var>) -> Done<Part> {
        let Linker { proof, budget, now, .. } = self;
        proof.unpack(part, &mut |vars, body| {
            let mut named = |var: &Var| {
                let fresh = budget.names().fresh(var).term();
                names.next().into_iter().for_each(|name| now.insert(name.name.clone(), fresh.clone()));
                fresh
            };
            (!is_record(vars, body)).then(|| vars.iter().map(&mut named).collect())
        })
    }

    /// Puts a region for each atom of a part in the place of its own.
    pub fn spread(&mut self, part: Part) -> Done<Vec<Part>> {
        let names = self.budget.names();
        Ok(self.proof.open(part, true, |var| names.fresh(var).term())?.0)
    }

    pub fn enter(&mut self, part: Part, names: &[Var]) -> Done {
        let opened = self.unpack(part, &mut names.iter())?;
        self.spread(opened).map(drop)
    }

    /// The body of the outermost existentials of a part, at variables of exactly these `names`.
    pub fn witnessed(&mut self, mut part: Part, names: &[Var]) -> Done<Part> {
        let mut names = names.iter().peekable();
        while names.peek().is_some() {
            part = self.proof.instance(part, |var| names.next().unwrap_or(var).term())?;
        }
        Ok(part)
    }

    /// Takes the outermost quantifier off what is wanted, with these values in order.
    pub fn quantifier(&mut self, values: impl IntoIterator<Item = Term>) -> Done {
        let mut values = values.into_iter();
        self.proof.quantifier(|var| values.next().unwrap_or_else(|| var.term()))
    }

    /// Takes any outermost `forall` off what is wanted, and gives the new variables.
    pub fn generalise(&mut self) -> Done<Vec<Term>> {
        let wanted = self.wanted()?;
        let Kind::Quant(_, vars, _) = wanted.kind() else { return Ok(vec![]) };
        let fresh: Vec<Term> = vars.iter().map(|var| self.fresh(var)).collect();
        self.quantifier(fresh.clone()).map(|()| fresh)
    }

    /// Makes `fact` a fact: by computation, from where cells lie, or else by the pure prover.
    pub fn justify(&mut self, fact: &Term) -> Done {
        for part in if self.proof.knows(fact) { vec![] } else { fact.conjuncts() } {
            if self.proof.knows(part) || self.compute(part).is_ok() {
                continue;
            }
            let is_denied = |it: &&Term| self.proof.knows(&it.negated());
            if let Some(denied) = part.is_false().then(|| self.proof.facts().iter().rfind(is_denied)).flatten() {
                return self.contradict(&denied.clone());
            }
            self.locate_addresses(part);
            if self.compute(part).is_ok() {
                continue;
            }
            let facts = self.proof.facts().to_vec();
            let mut by = |effort| derive(&mut self.proof, &facts, part, effort, &self.budget);
            by(Effort::Quick).or_else(|_| by(Effort::Full))?;
        }
        Ok(())
    }

    /// Makes `false` a fact, where `fact` and its negation are.
    fn contradict(&mut self, fact: &Term) -> Done {
        let denial = self.proof.cite(&fact.negated())?;
        let denial = self.proof.convert(denial, Conversion::Computed(&Term::op(Op::Not, vec![fact.clone()])))?;
        let absurdity = self.proof.view(denial, 0)?;
        self.proof.detach(absurdity)?;
        self.proof.separate(vec![])
    }

    /// Makes `fact` a fact, if each conjunct of its normal form is one of a fact's.
    fn compute(&mut self, fact: &Term) -> Done {
        let plain = normal(fact);
        for wanted in plain.conjuncts() {
            if self.proof.knows(wanted) {
                continue;
            }
            let (source, found) = self.source_of(wanted).ok_or(MISSING)?;
            self.restate_fact(&source, &normal(&source))?;
            self.restate_fact(&found, wanted)?;
        }
        self.restate_fact(&plain, fact)
    }

    /// A fact whose normal form has the conjunct `wanted`, and that conjunct as it is spelt there.
    fn source_of(&mut self, wanted: &Term) -> Option<(Term, Term)> {
        self.proof.facts().iter().rev().find_map(|fact| {
            let plain = || normal(fact).conjuncts().into_iter().cloned().collect();
            let found = self.normals.entry(fact.clone()).or_insert_with(plain).iter().find(|it| it.alpha_eq(wanted))?;
            Some((fact.clone(), found.clone()))
        })
    }

    fn restate_fact(&mut self, known: &Term, other: &Term) -> Done {
        if self.proof.knows(other) {
            return Ok(());
        }
        let part = self.proof.cite(known)?;
        self.proof.convert(part, Conversion::Computed(other)).map(drop)
    }

    /// Notes that a cell's address is positive, or that those of two differ, if that is what `fact` says.
    fn locate_addresses(&mut self, fact: &Term) {
        let address = |(part, _, formula): (Part, Region, &Term)| match formula.args_of(&Op::PointsTo)? {
            [address, _] => Some((part, address.clone())),
            _ => None,
        };
        let (cells, plain): (Vec<(Part, Term)>, _) = (self.proof.parts().filter_map(address).collect(), normal(fact));
        match plain.as_app() {
            Some((Op::Lt, _)) => {
                let positive = cells.iter().filter(|(_, address)| normal(&Term::int(0).less(address)) == plain);
                positive.for_each(|(part, _)| _ = self.proof.positive(*part));
            }
            Some((Op::Ne, [gap, _])) if *gap.sort() == Sort::Int => {
                let mut places: FxHashMap<Term, Vec<Part>> = FxHashMap::default();
                cells.iter().for_each(|(part, address)| places.entry(normal(address)).or_default().push(*part));
                for (part, address) in &cells {
                    let others = places.get(&normal(&Term::binary(Op::Add, address, gap)));
                    others.into_iter().flatten().for_each(|other| _ = self.proof.apart(*part, *other));
                }
            }
            _ => {}
        }
    }

    /// Closes a pure goal.
    pub fn discharge(&mut self) -> Done {
        if self.is_absurd() {
            return self.proof.absurd();
        }
        self.justify(&self.wanted()?)?;
        self.proof.separate(vec![])
    }

    pub fn is_absurd(&self) -> bool {
        self.proof.knows(&Term::bool(false))
    }

    /// Closes a goal that a part states, but for pure parts that are equal.
    pub fn exact(&mut self, part: Part) -> Done {
        self.proof.exact(part)?;
        self.discharge()
    }

    /// The right side of a theorem, at the proof's variables. `establish` shows its left side of the goal's regions.
    pub fn apply(&mut self, theorem: &Theorem, establish: impl FnOnce(&mut Self) -> Done) -> Done<Part> {
        let (values, regions) = (self.now.clone(), self.proof.live().to_vec());
        self.apply_at(theorem, &values, &regions, establish)
    }

    /// The same, at `values` and of some `regions`. The promise of each assumption must be known.
    pub fn apply_at(
        &mut self,
        theorem: &Theorem,
        values: &Subst,
        regions: &[Region],
        establish: impl FnOnce(&mut Self) -> Done,
    ) -> Done<Part> {
        let (sequent, valued) = (theorem.sequent(), |var: Var| Some((values.get(&var.name)?.clone(), var)));
        let pairs = Term::free_vars_of(sequent.terms()).into_iter().filter_map(valued).map(|(value, var)| (var, value));
        let mut rule = self.proof.recall(theorem, &pairs.collect::<Vec<_>>())?;
        for _ in &sequent.assumptions {
            rule = self.proof.detach(rule)?;
            let wanted = self.wanted()?;
            let known = self.proof.parts().find(|(_, region, it)| *region == Region::EMPTY && it.alpha_eq(&wanted));
            self.exact(known.map(|(part, ..)| part).ok_or(MISSING)?)?;
        }
        let claim = self.formula(rule)?;
        let is_bare = sequent.left == Term::emp();
        let premise = if is_bare { &sequent.left } else { claim.children().next().ok_or(MISSING)? };
        let argument = self.proof.cut(regions, premise)?;
        establish(self)?;
        if !is_bare {
            return self.proof.apply(rule, argument);
        }
        self.spread(argument)?;
        let placed = self.proof.cut(&[], &claim)?;
        self.exact(rule).map(|()| placed)
    }

    /// Makes the pure right side of a theorem a fact, and leaves the goal's regions as they are.
    pub fn deduce(&mut self, theorem: &Theorem, establish: impl FnOnce(&mut Self) -> Done) -> Done {
        self.proof.have(&self.at(&theorem.sequent().right))?;
        self.apply(theorem, establish)?;
        self.discharge()
    }
}

/// `quantifier vars. body`, with every one of `vars`.
pub fn binding(quantifier: Quantifier, vars: &[Var], body: Term) -> Term {
    if vars.is_empty() { body } else { Term::new(Kind::Quant(quantifier, vars.to_vec(), body), Sort::Bool) }
}
