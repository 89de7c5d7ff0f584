//! Definitions that have been admitted, and the lemmas proved about them.

use std::collections::BTreeSet;
use std::ops::Deref;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use super::theorem::require;
use super::{Flaw, Theorem};
use crate::logic::{Datatype, Definitions, Function, Lemma, Name, Predicate, Sequent};

/// Everything defined and proved so far.
#[derive(Clone, Debug, Default)]
pub struct Theory {
    definitions: Definitions,
    /// A number for each extension, which no other extension has. Undo lets a symbol's id be used again.
    serials: Vec<u64>,
    lemmas: Vec<Arc<Lemma>>,
    proofs: Vec<Theorem>,
}

/// The number of extensions that a theory has had, and the serial of the last.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Stamp(usize, Option<u64>);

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

    pub(super) fn extends(&self, Stamp(length, serial): Stamp) -> bool {
        self.serials.get(..length).is_some_and(|earlier| earlier.last().copied() == serial)
    }

    fn extend(&mut self) -> &mut Definitions {
        static SERIAL: AtomicU64 = AtomicU64::new(0);
        self.serials.push(SERIAL.fetch_add(1, Ordering::Relaxed));
        &mut self.definitions
    }

    pub fn of(definitions: Definitions) -> Theory {
        let mut theory = Theory::default();
        *theory.extend() = definitions;
        theory
    }

    pub fn add_datatype(&mut self, datatype: Datatype) {
        self.extend().datatypes.push(Arc::new(datatype));
    }

    pub fn add_function(&mut self, function: Function) {
        self.extend().functions.push(Arc::new(function));
    }

    pub fn add_predicate(&mut self, predicate: Predicate) {
        self.extend().predicates.push(Arc::new(predicate));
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
        self.push_lemma(name, theorem.sequent().clone(), theorem.rests_on().clone());
        Ok(())
    }

    pub fn assume_lemma(&mut self, name: Name, claim: Sequent) {
        self.push_lemma(name, claim, BTreeSet::new());
    }

    fn push_lemma(&mut self, name: Name, claim: Sequent, rests_on: BTreeSet<super::Reliance>) {
        let lemma = Lemma::stating(name, claim);
        self.proofs.push(Theorem::new(self, Sequent::new(lemma.premise.clone(), lemma.conclusion.clone()), rests_on));
        self.lemmas.push(Arc::new(lemma));
    }

    /// The same definitions, with only the lemmas that pass `keep`.
    pub fn with_lemmas(&self, keep: impl Fn(&Lemma, &Theorem) -> bool) -> Theory {
        let all = self.lemmas.iter().cloned().zip(self.proofs.iter().cloned());
        let (lemmas, proofs) = all.filter(|(lemma, proof)| keep(lemma, proof)).unzip();
        Theory { definitions: self.definitions.clone(), serials: self.serials.clone(), lemmas, proofs }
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
            let kept = self.proofs.iter().take(lemmas).take_while(|proof| proof.holds_in(self).is_ok()).count();
            self.proofs.truncate(kept);
            self.lemmas.truncate(kept);
        }
    }
}
