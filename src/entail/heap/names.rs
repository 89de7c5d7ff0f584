//! Readable names, like `k1`, for the prover's own variables in what it hands back.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::entail::Proof;
use crate::logic::{Kind, Name, Subst, Term, Var};

/// A proof shows a larger term as dots.
const LARGEST_SHOWN: usize = 300;

/// Gives the prover's variables readable names, each the same name every time.
pub struct Spelling {
    taken: FxHashSet<Name>,
    renaming: Subst,
    /// The last number put after each stem.
    counts: FxHashMap<Name, usize>,
}

impl Spelling {
    /// A spelling that keeps clear of `vars`.
    pub fn avoiding(vars: Vec<Var>) -> Spelling {
        Spelling {
            taken: vars.into_iter().map(|var| var.name).collect(),
            renaming: Subst::default(),
            counts: FxHashMap::default(),
        }
    }

    pub fn term(&mut self, term: &Term) -> Term {
        for var in term.free_vars() {
            if var.is_made() && self.renaming.get(&var.name).is_none() {
                let plain = readable(&var);
                // Going on from the last name with this stem keeps a long list of them cheap.
                let count = self.counts.entry(plain.name.clone()).or_default();
                let mut readable = plain.clone();
                while self.taken.contains(&readable.name) {
                    *count += 1;
                    readable.name =
                        format!("{}{count}", plain.name.trim_end_matches(|c: char| c.is_ascii_digit())).into();
                }
                self.taken.insert(readable.name.clone());
                self.renaming.insert(var.name, readable.term());
            }
        }
        respell_binders(&self.renaming.apply(term))
    }

    pub fn vars(&mut self, vars: &[Var]) -> Vec<Var> {
        vars.iter().filter_map(|var| self.term(&var.term()).as_var().cloned()).collect()
    }

    pub fn proof(&mut self, proof: &mut Proof) {
        for term in &mut proof.terms {
            *term =
                if term.size() > LARGEST_SHOWN { Var::new("…", term.sort().clone()).term() } else { self.term(term) };
        }
        proof.then.iter_mut().for_each(|next| self.proof(next));
    }
}

fn readable(var: &Var) -> Var {
    Var::new(Some(var.stem()).filter(|stem| stem.starts_with(char::is_alphabetic)).unwrap_or("v"), var.sort.clone())
}

fn respell_binders(term: &Term) -> Term {
    match term.kind() {
        Kind::Quant(quantifier, vars, body) if vars.iter().any(|var| var.is_made()) => {
            let mut spelling = Spelling::avoiding(body.free_vars());
            let vars = spelling.vars(vars);
            Term::quantified(*quantifier, vars, respell_binders(&spelling.renaming.apply(body)))
        }
        _ => term.map_children(respell_binders),
    }
}
