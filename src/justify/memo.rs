//! Verdicts that are kept, so that a revised derivation is checked again only where it has changed.

use std::hash::{Hash, Hasher};
use std::sync::{Arc, Mutex};

use rustc_hash::{FxHashMap, FxHasher};

use crate::budget::Interrupt;
use crate::entail::Verdict;
use crate::kernel::Theory;
use crate::logic::Sequent;

/// Past this many verdicts, all are forgotten.
const MOST_KEPT: usize = 20_000;

/// Clones share one table. Nothing in it is trusted: a kept theorem is used only if the kernel says that it fits.
#[derive(Clone, Debug, Default)]
pub struct Memo {
    kept: Arc<Mutex<FxHashMap<u64, (Sequent, Verdict)>>>,
    /// The questions that had to go to the checker.
    #[cfg(test)]
    pub asked: Arc<Mutex<Vec<Sequent>>>,
}

/// A hash of all that a verdict depends on.
fn key(theory: &Theory, sequent: &Sequent, steps: u64) -> u64 {
    let mut hasher = FxHasher::default();
    (steps, &sequent.left, &sequent.right, sequent.assumptions.len()).hash(&mut hasher);
    theory.datatypes.iter().flat_map(|it| &it.variants).for_each(|it| it.fields.hash(&mut hasher));
    theory.functions.iter().for_each(|it| (&it.symbol.name, &it.params, &it.body).hash(&mut hasher));
    theory.predicates.iter().for_each(|it| (&it.symbol.name, &it.params, &it.body).hash(&mut hasher));
    for (place, lemma) in theory.lemmas().iter().enumerate() {
        (&lemma.name, &lemma.premise, &lemma.conclusion, theory.proof_of(place).rests_on().len()).hash(&mut hasher);
    }
    hasher.finish()
}

impl Memo {
    /// The verdict that `check` gave on this question before, or else gives now.
    pub(super) fn recall(
        &self,
        (theory, sequent, steps): (&Theory, &Sequent, u64),
        interrupt: &Interrupt,
        check: impl FnOnce() -> Verdict,
    ) -> Verdict {
        let key = key(theory, sequent, steps);
        let fits = |(asked, verdict): &(Sequent, Verdict)| match verdict {
            Verdict::Proved(proved) => asked == sequent && proved.theorem.shows(theory, sequent).is_ok(),
            _ => asked == sequent,
        };
        if let Some((_, verdict)) = self.kept.lock().ok().and_then(|kept| kept.get(&key).cloned()).filter(fits) {
            return verdict;
        }
        #[cfg(test)]
        self.asked.lock().unwrap().push(sequent.clone());
        let verdict = check();
        if !interrupt.is_raised()
            && !matches!(verdict, Verdict::Refuted(_))
            && let Ok(mut kept) = self.kept.lock()
        {
            if kept.len() >= MOST_KEPT {
                kept.clear();
            }
            kept.insert(key, (sequent.clone(), verdict.clone()));
        }
        verdict
    }
}
