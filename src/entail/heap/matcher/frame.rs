//! What a match leaves over.

use super::{Matcher, Want};
use crate::entail::heap::frame::Framed;
use crate::logic::Term;

impl Matcher<'_> {
    /// What a finished match leaves over, still in the prover's own variables.
    pub fn frame(&self, want: &Want) -> Framed {
        let atoms = || self.left.atoms.iter().zip(&want.part.gone);
        // A witness is spelt as it was in the atom that it came from.
        let as_written = |witness: Term| {
            let used = atoms().filter(|(_, gone)| **gone);
            let mut args = used.flat_map(|(atom, _)| atom.term.children().zip(atom.as_shown().children()));
            args.find(|(arg, shown)| {
                **arg == witness && arg.is_pure() && self.left.resolve(self.prover, shown) == witness
            })
            .map_or(witness.clone(), |(_, shown)| shown.clone())
        };
        let witnesses = want.exported.iter().map(|hole| as_written(self.resolve(want, hole))).collect();
        let rest = atoms().filter(|(_, gone)| !**gone).map(|(atom, _)| atom.shown.clone());
        let heap = Term::sep(rest.chain(want.part.slack.then(|| Term::bool(true))));
        // What a predicate says of its arguments stays true when its cells are gone.
        let implied = atoms().filter(|(_, gone)| **gone).flat_map(|(atom, _)| self.prover.invariant(atom.as_shown()));
        let facts = self.left.stated.iter().cloned().chain(implied);
        Framed { vars: vec![], witnesses, frame: Term::and([heap].into_iter().chain(facts)) }
    }
}
