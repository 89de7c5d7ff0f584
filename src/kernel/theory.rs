//! Definitions that have been admitted, and the lemmas proved about them.

use std::borrow::Cow;
use std::collections::BTreeSet;
use std::ops::Deref;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use rustc_hash::FxHashSet;

use super::definition::{check_datatypes, check_function, check_predicates, groups};
use super::theorem::{Stamp, require};
use super::{Flaw, Reliance, Theorem};
use crate::logic::{Datatype, Definitions, Function, Lemma, Name, Op, Predicate, Sequent, Term};

/// Everything defined and proved so far.
#[derive(Clone, Debug, Default)]
pub struct Theory {
    definitions: Definitions,
    /// A number for each extension, which no other extension has. Undo lets a symbol's id be used again.
    serials: Vec<u64>,
    lemmas: Vec<Arc<Lemma>>,
    proofs: Vec<Theorem>,
    /// The places of the functions that were shown to end on somebody's word, each with that word.
    debts: Vec<(usize, Reliance)>,
}

/// What the prelude states without proof. A test proves each.
pub enum Postulate {
    /// That this function ends.
    Function(Function),
    Lemma(Name, Sequent),
}

/// A theory as it was at some time.
#[derive(Clone, Copy, Debug)]
pub struct Extent {
    stamp: Stamp,
    sizes: [usize; 4],
}

impl Deref for Theory {
    type Target = Definitions;
    fn deref(&self) -> &Definitions {
        &self.definitions
    }
}

impl Theory {
    pub(super) fn stamp(&self) -> Stamp {
        Stamp(self.serials.len(), self.serials.last().copied())
    }

    fn extends(&self, Stamp(length, serial): Stamp) -> bool {
        self.serials.get(..length).is_some_and(|earlier| earlier.last().copied() == serial)
    }

    pub(super) fn debts(&self) -> impl Iterator<Item = &Reliance> {
        self.debts.iter().map(|(_, reliance)| reliance)
    }

    /// Keeps what `add` adds to the definitions if they then pass `check`.
    fn extend(
        &mut self,
        add: impl FnOnce(&mut Definitions),
        check: impl FnOnce(&Definitions) -> Result<(), Flaw>,
    ) -> Result<(), Flaw> {
        static SERIAL: AtomicU64 = AtomicU64::new(0);
        let before = self.extent();
        self.serials.push(SERIAL.fetch_add(1, Ordering::Relaxed));
        add(&mut self.definitions);
        check(&self.definitions).inspect_err(|_| self.shrink(before))
    }

    /// The theory of datatypes, functions of which nothing is known, and predicates.
    pub fn of(Definitions { datatypes, functions, predicates }: &Definitions) -> Result<Theory, Flaw> {
        let mut theory = Theory::default();
        theory.add_datatypes(datatypes)?;
        functions.iter().try_for_each(|function| theory.declare_function(Function::clone(function)))?;
        groups(predicates).into_iter().try_for_each(|group| theory.add_predicates(group))?;
        Ok(theory)
    }

    /// Datatypes that may contain one another.
    pub fn add_datatypes(&mut self, group: &[Arc<Datatype>]) -> Result<(), Flaw> {
        let first = self.datatypes.len();
        self.extend(|all| all.datatypes.extend_from_slice(group), |all| check_datatypes(all, first))
    }

    /// The least fixed point of predicates that may call one another.
    pub fn add_predicates(&mut self, group: &[Arc<Predicate>]) -> Result<(), Flaw> {
        let first = self.predicates.len();
        self.extend(|all| all.predicates.extend_from_slice(group), |all| check_predicates(all, first))
    }

    /// A function of which nothing is known.
    pub fn declare_function(&mut self, function: Function) -> Result<(), Flaw> {
        require(function.body.is_none(), "a function with a body is shown to end")?;
        self.push_functions(&[function], &BTreeSet::new())
    }

    /// The caller has shown that the functions of `group` end, if what that `rests_on` is true.
    pub(super) fn push_functions(&mut self, group: &[Function], rests_on: &BTreeSet<Reliance>) -> Result<(), Flaw> {
        let places = self.functions.len()..self.functions.len() + group.len();
        let check = |all: &Definitions| places.clone().try_for_each(|place| check_function(all, place));
        self.extend(|all| all.functions.extend(group.iter().cloned().map(Arc::new)), check)?;
        self.debts.extend(places.flat_map(|place| rests_on.iter().map(move |reliance| (place, reliance.clone()))));
        Ok(())
    }

    /// The one way in without a proof or a label. Only the prelude may take it, as `tests/layers.rs` checks.
    pub fn postulate(&mut self, postulate: Postulate) -> Result<(), Flaw> {
        match postulate {
            Postulate::Function(function) => self.push_functions(&[function], &BTreeSet::new()),
            Postulate::Lemma(name, claim) => self.add_lemma(name, &Theorem::new(self, claim, BTreeSet::new())),
        }
    }

    pub fn lemmas(&self) -> &[Arc<Lemma>] {
        &self.lemmas
    }

    /// The theorem `premise |- conclusion` of the lemma at `place`.
    pub fn proof_of(&self, place: usize) -> &Theorem {
        &self.proofs[place]
    }

    /// Keeps a theorem for later proofs. With nothing on its left, the variables of a leading `forall` are set free.
    pub fn add_lemma(&mut self, name: Name, theorem: &Theorem) -> Result<(), Flaw> {
        theorem.holds_in(self)?;
        require(theorem.sequent().assumptions.is_empty(), "a lemma has no assumptions")?;
        let lemma = Lemma::stating(name, theorem.sequent().clone());
        let stated = Sequent::new(lemma.premise.clone(), lemma.conclusion.clone());
        self.proofs.push(Theorem::stamped(stated, theorem.rests_on().clone(), theorem.stamp()));
        self.lemmas.push(Arc::new(lemma));
        Ok(())
    }

    /// The same definitions, with only the lemmas that pass `keep`.
    pub fn with_lemmas(&self, keep: impl Fn(&Lemma, &Theorem) -> bool) -> Theory {
        let all = self.lemmas.iter().cloned().zip(self.proofs.iter().cloned());
        let (lemmas, proofs) = all.filter(|(lemma, proof)| keep(lemma, proof)).unzip();
        let (definitions, serials, debts) = (self.definitions.clone(), self.serials.clone(), self.debts.clone());
        Theory { definitions, serials, lemmas, proofs, debts }
    }

    /// The same theory, knowing nothing of the functions that rest on somebody's word and that `terms` do not reach.
    /// What is proved in it holds in this one, and does not rest on that word.
    pub fn focused<'t>(&'t self, terms: impl IntoIterator<Item = &'t Term>) -> Cow<'t, Theory> {
        if self.debts.is_empty() {
            return Cow::Borrowed(self);
        }
        let (reached, mut theory) = (self.reachable(terms), self.clone());
        theory.debts.retain(|(place, _)| {
            let function = &self.functions[*place];
            let is_reached = reached.contains(&&Op::Fun(function.symbol.clone()));
            if !is_reached {
                theory.definitions.functions[*place] = Arc::new(Function { body: None, ..Function::clone(function) });
            }
            is_reached
        });
        Cow::Owned(theory)
    }

    /// Checks that this theory still has the definitions that it had at `extent`.
    pub fn includes(&self, extent: Extent) -> Result<(), Flaw> {
        require(self.extends(extent.stamp), "no definition has been undone since")
    }

    pub fn extent(&self) -> Extent {
        let sizes = [self.datatypes.len(), self.functions.len(), self.predicates.len(), self.lemmas.len()];
        Extent { stamp: self.stamp(), sizes }
    }

    /// Forgets all that was added since, if `extent` is an earlier state of this theory.
    pub fn shrink(&mut self, Extent { stamp, sizes: [datatypes, functions, predicates, lemmas] }: Extent) {
        if self.extends(stamp) {
            self.serials.truncate(stamp.0);
            self.definitions.datatypes.truncate(datatypes);
            self.definitions.functions.truncate(functions);
            self.definitions.predicates.truncate(predicates);
            self.debts.retain(|(place, _)| *place < functions);
            let kept = self.proofs.iter().take(lemmas).take_while(|proof| proof.holds_in(self).is_ok()).count();
            self.proofs.truncate(kept);
            self.lemmas.truncate(kept);
        }
    }
}

impl Theorem {
    /// The caller has derived `sequent`, which is well sorted, by the rules. Any definition of `theory` may have been
    /// used on the way, so the theorem also rests on whatever those do.
    pub(super) fn new(theory: &Theory, sequent: Sequent, mut rests_on: BTreeSet<Reliance>) -> Theorem {
        rests_on.extend(theory.debts().cloned());
        Theorem::stamped(sequent, rests_on, theory.stamp())
    }

    /// Any sequent holds on somebody's word, which it and all its consequences then name. A solver or a decision
    /// procedure may have drawn on any lemma of `theory`, so its word rests on whatever they do.
    pub fn assumed(theory: &Theory, sequent: Sequent, reliance: Reliance) -> Result<Theorem, Flaw> {
        theory.check_sequent(&sequent)?;
        let lemmas = (0..theory.lemmas().len()).filter(|_| !reliance.is_gap());
        let mut rests_on: BTreeSet<_> = lemmas.flat_map(|place| theory.proof_of(place).rests_on()).cloned().collect();
        rests_on.insert(reliance);
        Ok(Theorem::new(theory, sequent, rests_on))
    }

    /// Checks that `theory` still has the definitions that this was proved from.
    pub fn holds_in(&self, theory: &Theory) -> Result<(), Flaw> {
        require(theory.extends(self.stamp()), "the theorem is about this theory's definitions")
    }

    /// Checks that this shows `claim` in `theory`: it has the same right side, and each of its assumptions and of the
    /// conjuncts of its left side is one of the claim's.
    pub fn shows(&self, theory: &Theory, claim: &Sequent) -> Result<(), Flaw> {
        self.holds_in(theory)?;
        let Sequent { assumptions, left, right } = self.sequent();
        let is_weaker = *left == claim.left || {
            let known: FxHashSet<&Term> = claim.left.conjuncts().into_iter().collect();
            left.conjuncts().iter().all(|part| known.contains(part) || known.iter().any(|it| it.alpha_eq(part)))
        };
        let assumes_less = assumptions.iter().all(|lemma| claim.assumptions.contains(lemma));
        require(is_weaker && assumes_less && right.alpha_eq(&claim.right), "the theorem is the one that is asked for")
    }
}
