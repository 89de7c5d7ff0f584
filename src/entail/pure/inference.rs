//! Valid consequences that a rule wants the search to know, and the order in which they are let in.

use std::hash::{BuildHasher, Hash};

use rustc_hash::{FxBuildHasher, FxHashSet};

use super::ground::{Linear, Lit, Node};
use super::replay::Reason;
use crate::kernel::pure::Law;
use crate::logic::{Name, Op, Term};

/// How far a term or an inference is from the query: the sum of the costs of the inferences that led to it.
pub type Generation = u32;

#[derive(Clone, Debug)]
pub enum Conclusion {
    Holds(Term),
    /// Unlike an equation in `Holds`, this is not rewritten, so the node's class does gain the term.
    Equals(Node, Term),
    Same(Node, Node),
    /// Claims nothing, but has the search decide whether two nodes are equal.
    Compare(Node, Node),
    /// Claims nothing, but has the search decide whether a form is at most zero, trying first the given answer.
    Branch(Linear, bool),
    /// Claims nothing, but brings in the element of a sequence at an index.
    Read(Node, Term),
}

/// What a proof mentions when it rests on an inference.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Source {
    Lemma(Name),
    /// The lemma of this number among those guessed and proved for the query.
    Guess(usize),
    Definition(Op),
    /// A quantified fact, or the negated goal.
    Instance,
}

impl Source {
    /// A name that no input can spell.
    pub fn name_of_guess(number: usize) -> Name {
        format!("|{number}").into()
    }

    pub fn lemma(name: &Name) -> Source {
        name.strip_prefix('|').and_then(|number| number.parse().ok()).map_or(Source::Lemma(name.clone()), Source::Guess)
    }
}

/// An implication that is true in every state, whichever model suggested it.
pub struct Inference {
    /// It matters while this node does; without one, while its premise does, or always.
    pub about: Option<Node>,
    pub premise: Option<Lit>,
    pub equal: Vec<(Node, Node)>,
    pub condition: Option<Term>,
    pub conclusion: Conclusion,
    /// With the terms that it is applied to.
    pub source: Option<(Source, Vec<Term>)>,
    /// Why it is true, beyond congruence.
    pub reasons: Vec<Reason>,
}

impl Inference {
    pub fn always(conclusion: Conclusion) -> Inference {
        Inference {
            about: None,
            premise: None,
            equal: vec![],
            condition: None,
            conclusion,
            source: None,
            reasons: vec![],
        }
    }

    pub fn about(node: Node, conclusion: Conclusion) -> Inference {
        Inference { about: Some(node), ..Inference::always(conclusion) }
    }

    pub fn holds(node: Node, formula: Term) -> Inference {
        Inference::about(node, Conclusion::Holds(formula))
    }

    /// That some instances of laws hold, just as they are stated.
    pub fn lawful(node: Node, laws: impl IntoIterator<Item = Law>) -> Inference {
        let laws: Vec<Law> = laws.into_iter().collect();
        let all = Inference::holds(node, Term::and(laws.iter().map(|law| law.formula().clone())));
        all.because(laws.into_iter().map(Reason::law))
    }

    /// What a rule offers if its law turns out to have no instance.
    pub fn nothing(node: Node) -> Inference {
        Inference::lawful(node, None)
    }

    pub fn equals(node: Node, term: Term) -> Inference {
        Inference::about(node, Conclusion::Equals(node, term))
    }

    pub fn same(node: Node, other: Node) -> Inference {
        Inference::about(node, Conclusion::Same(node, other))
    }

    /// Provided that the two nodes of each pair are equal.
    pub fn given(mut self, pairs: impl IntoIterator<Item = (Node, Node)>) -> Inference {
        self.equal.extend(pairs.into_iter().filter(|(a, b)| a != b));
        self
    }

    pub fn when(self, condition: Term) -> Inference {
        Inference { condition: Some(Term::and(self.condition.into_iter().chain([condition]))), ..self }
    }

    pub fn because(mut self, reasons: impl IntoIterator<Item = Reason>) -> Inference {
        self.reasons.extend(reasons);
        self
    }

    pub fn by_law(self, law: impl Into<Option<Law>>) -> Inference {
        self.because([Reason::law(law)])
    }

    pub fn by(self, source: Source, subjects: Vec<Term>) -> Inference {
        Inference { source: Some((source, subjects)), ..self }
    }
}

/// Admits each inference once, and only those up to a generation, so that no rule can run away.
#[derive(Default)]
pub struct Agenda {
    pub limit: Generation,
    /// The least generation turned away.
    pub postponed: Option<Generation>,
    pub admitted: Vec<(Generation, Inference)>,
    seen: FxHashSet<u64>,
}

impl Agenda {
    /// Whether the inference that `key` stands for has been admitted.
    pub fn has_seen(&self, key: &impl Hash) -> bool {
        self.seen.contains(&FxBuildHasher.hash_one(key))
    }

    /// Whether inferences of a generation are let in yet.
    pub fn allows(&mut self, generation: Generation) -> bool {
        if generation > self.limit {
            self.postponed = Some(self.postponed.map_or(generation, |least| least.min(generation)));
        }
        generation <= self.limit
    }

    /// Offers the inference that `key` stands for, which is built only if it is admitted.
    pub fn offer(&mut self, generation: Generation, key: impl Hash, build: impl FnOnce() -> Inference) {
        if !self.has_seen(&key) && self.allows(generation) {
            self.seen.insert(FxBuildHasher.hash_one(&key));
            self.admitted.push((generation, build()));
        }
    }
}
