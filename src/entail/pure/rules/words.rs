//! Concatenation. Each class of sequences is spelt out as a word of indivisible pieces; classes with one spelling
//! are equal, and two spellings of one class must agree.

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::budget::Exhausted;
use crate::entail::pure::candidate::Candidate;
use crate::entail::pure::ground::Node;
use crate::entail::pure::inference::{Agenda, Inference};
use crate::entail::pure::replay::Reason;
use crate::kernel::pure::Law;
use crate::kernel::pure::build::{append, concatenation, empty, minus, prefix, suffix};
use crate::logic::{Op, Term};

/// The modulus of the hashes of words: a prime.
const MODULUS: u128 = (1 << 61) - 1;

/// A hash of a word that can be computed from those of its two halves.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Digest {
    hash: u128,
    scale: u128,
}

impl Digest {
    const EMPTY: Digest = Digest { hash: 0, scale: 1 };

    fn of(class: Node) -> Digest {
        Digest { hash: u128::from(FxBuildHasher.hash_one(class + 1)).pow(2) % MODULUS, scale: 0x1234_5678_9abc_def1 }
    }

    fn then(self, other: Digest) -> Digest {
        Digest { hash: (self.hash * other.scale + other.hash) % MODULUS, scale: self.scale * other.scale % MODULUS }
    }
}

/// Pieces, and the equations on which it rests that they spell a sequence.
#[derive(Default, Hash)]
pub struct Word {
    pub pieces: Vec<Node>,
    pub given: Vec<(Node, Node)>,
}

/// The spelling of each relevant class of sequences.
pub struct Spellings<'a> {
    pub candidate: &'a Candidate<'a>,
    /// For each class: the member that it is spelt by, unless it is indivisible, and its digest.
    classes: FxHashMap<Node, (Option<Node>, Digest)>,
}

impl<'a> Spellings<'a> {
    pub fn new(candidate: &'a Candidate<'a>) -> Self {
        let mut spellings = Spellings { candidate, classes: FxHashMap::default() };
        for node in candidate.sequences() {
            spellings.digest(node);
        }
        spellings
    }

    fn digest(&mut self, node: Node) -> Digest {
        let (candidate, class) = (self.candidate, self.candidate.root(node));
        if let Some((_, digest)) = self.classes.get(&class) {
            return *digest;
        }
        // Both halves must be shorter than the whole, so no class is spelt in terms of itself.
        let divides = |member: &&Node| {
            candidate.op(**member) == Some(&Op::Append)
                && candidate.args(**member).iter().all(|half| !candidate.measure(*half).is_zero())
        };
        let entry = match (candidate.congruence().constructed(node), candidate.peers(node).iter().find(divides)) {
            (Some(built), _) if candidate.args(built).is_empty() => (Some(built), Digest::EMPTY),
            (None, Some(&member)) => (Some(member), self.halves(member)),
            (built, _) => (built, Digest::of(class)),
        };
        self.classes.insert(class, entry);
        entry.1
    }

    fn halves(&mut self, joined: Node) -> Digest {
        self.candidate.args(joined).iter().fold(Digest::EMPTY, |digest, half| digest.then(self.digest(*half)))
    }

    fn member(&self, node: Node) -> Option<Node> {
        self.classes.get(&self.candidate.root(node))?.0
    }

    /// The spelling of the concatenation of `nodes`.
    pub fn spell(&self, nodes: &[Node]) -> Result<Word, Exhausted> {
        let (mut word, mut pending) = (Word::default(), nodes.iter().rev().copied().collect::<Vec<_>>());
        while let Some(node) = pending.pop() {
            self.candidate.budget.spend(2)?;
            let member = self.member(node).unwrap_or(node);
            word.given.extend([(node, member)].into_iter().filter(|_| node != member));
            match (self.member(node).and(self.candidate.op(member)), self.candidate.args(member)) {
                (Some(Op::Append), [left, right]) => pending.extend([right, left]),
                (Some(Op::SeqLit), []) => {}
                _ => word.pieces.push(member),
            }
        }
        Ok(word)
    }

    /// `node` with each class replaced by the member that it is spelt by: the same term, given its word's equations.
    fn spelt_out(&self, node: Node) -> Term {
        match self.member(node).map(|member| (member, self.candidate.op(member), self.candidate.args(member))) {
            Some((_, Some(Op::Append), &[left, right])) => append(&self.spelt_out(left), &self.spelt_out(right)),
            member => self.candidate.term(member.map_or(node, |(member, ..)| member)).clone(),
        }
    }

    /// Why the concatenation of `nodes` equals a `word` that has the pieces of its spelling, however grouped.
    pub fn regrouped(&self, nodes: &[Node], word: &Term) -> Reason {
        let parts: Vec<Term> = nodes.iter().map(|node| self.spelt_out(*node)).collect();
        Reason::Evident(concatenation(&parts, word.sort()).equals(word))
    }

    pub fn is_element(&self, piece: Node) -> bool {
        self.candidate.op(piece) == Some(&Op::SeqLit)
    }

    /// The concatenation of pieces, as a term of the sort of `like`.
    pub fn term(&self, pieces: &[Node], like: Node) -> Term {
        concatenation(pieces.iter().map(|piece| self.candidate.term(*piece)), self.candidate.term(like).sort())
    }
}

/// A sequence of no length is `[]`.
pub fn emptiness(candidate: &Candidate, agenda: &mut Agenda) {
    for node in candidate.sequences().filter(|node| candidate.congruence().constructed(*node).is_none()) {
        if candidate.measure(node).is_zero() {
            let term = candidate.term(node);
            let nothing = || Inference::equals(node, empty(term.sort())).when(term.length().at_most(&Term::int(0)));
            agenda.offer(candidate.generation(&[node]), ("empty", node), || nothing().by_law(Law::emptiness(term)));
        }
    }
}

pub fn check(spellings: &mut Spellings, agenda: &mut Agenda) -> Result<(), Exhausted> {
    let candidate = spellings.candidate;
    let joins = candidate.applications(&Op::Append);
    if joins.is_empty() {
        return Ok(());
    }
    let mut spelt = FxHashMap::default();
    for node in candidate.sequences() {
        spelt.entry((spellings.digest(node), candidate.term(node).sort())).or_insert(node);
    }
    for &joined in joins {
        candidate.budget.spend(3)?;
        let digest = spellings.halves(joined);
        match spelt.get(&(digest, candidate.term(joined).sort())) {
            Some(&other) if candidate.root(other) != candidate.root(joined) => {
                identify(spellings, agenda, joined, other)?
            }
            _ if digest != spellings.digest(joined) => unify(spellings, agenda, joined)?,
            _ => {}
        }
    }
    Ok(())
}

/// Equates a concatenation with a node of the same spelling.
fn identify(spellings: &Spellings, agenda: &mut Agenda, joined: Node, other: Node) -> Result<(), Exhausted> {
    let candidate = spellings.candidate;
    let (ours, theirs) = (spellings.spell(candidate.args(joined))?, spellings.spell(&[other])?);
    let classes = |word: &Word| word.pieces.iter().map(|piece| candidate.root(*piece)).collect::<Vec<_>>();
    if classes(&ours) == classes(&theirs) {
        let pairs = ours.pieces.iter().copied().zip(theirs.pieces.iter().copied());
        let given = ours.given.iter().chain(&theirs.given).copied().chain(pairs);
        let key = ("spelt alike", joined, other, &ours, &theirs);
        agenda.offer(candidate.generation(&[joined, other]), key, || {
            let words = [(candidate.args(joined), &ours), (&[other][..], &theirs)];
            let reasons = words.map(|(nodes, word)| spellings.regrouped(nodes, &spellings.term(&word.pieces, joined)));
            Inference::same(joined, other).given(given).because(reasons)
        });
    }
    Ok(())
}

/// Takes one step towards making a concatenation's spelling agree with that of its class.
fn unify(spellings: &Spellings, agenda: &mut Agenda, joined: Node) -> Result<(), Exhausted> {
    let candidate = spellings.candidate;
    let (ours, theirs) = (spellings.spell(candidate.args(joined))?, spellings.spell(&[joined])?);
    let mut given = [&ours.given[..], &theirs.given].concat();
    let generation = candidate.generation(&[&ours.pieces[..], &theirs.pieces].concat());
    let (mut left, mut right) = (ours.pieces.as_slice(), theirs.pieces.as_slice());
    while let ([a, more @ ..], [b, others @ ..]) = (left, right)
        && candidate.root(*a) == candidate.root(*b)
    {
        given.push((*a, *b));
        (left, right) = (more, others);
    }
    let front = ours.pieces.len() - left.len();
    while let ([more @ .., a], [others @ .., b]) = (left, right)
        && candidate.root(*a) == candidate.root(*b)
    {
        given.push((*a, *b));
        (left, right) = (more, others);
    }
    let term = |pieces: &[Node]| spellings.term(pieces, joined);
    let cancelled = || {
        let [[before, x, after], [its_before, y, its_after]] = [(&ours, left), (&theirs, right)]
            .map(|(word, middle)| [&word.pieces[..front], middle, &word.pieces[front + middle.len()..]].map(term));
        let whole = |before, middle, after| append(before, &append(middle, after));
        let reasons = [
            spellings.regrouped(candidate.args(joined), &whole(&before, &x, &after)),
            spellings.regrouped(&[joined], &whole(&its_before, &y, &its_after)),
            Reason::Congruent(whole(&before, &x, &after), whole(&before, &y, &after)),
        ];
        reasons.into_iter().chain([Reason::law(Law::cancel([&before, &x, &y, &after]))])
    };
    let mut offer = |cost, step: &str, conclusion: &dyn Fn() -> Inference| {
        let build = || {
            let mut inference = Inference { about: Some(joined), ..conclusion() }.given(given.clone());
            inference.reasons.splice(..0, cancelled());
            inference
        };
        agenda.offer(generation + cost, (step, joined, &ours, &theirs), build);
    };
    let ends: Vec<(Node, Node)> = [left.first().zip(right.first()), left.last().zip(right.last())]
        .into_iter()
        .flatten()
        .map(|(a, b)| if candidate.measure(*a) >= candidate.measure(*b) { (*a, *b) } else { (*b, *a) })
        .collect();
    if ends.is_empty()
        || left.len() == 1
        || right.len() == 1
        || ends.iter().any(|(a, b)| spellings.is_element(*a) && spellings.is_element(*b))
    {
        offer(0, "cancel", &|| Inference::holds(joined, term(left).equals(&term(right))));
    }
    if left.len() == 1 || right.len() == 1 {
        return Ok(());
    }
    for (end, &(long, short)) in ends.iter().enumerate() {
        let (whole, part) = (candidate.term(long), candidate.term(short));
        let (length, taken) = (whole.length(), part.length());
        let overlap = || {
            let is_ours = [left.first(), left.last()][end] == Some(&long);
            overlap(if is_ours { [left, right] } else { [right, left] }, end == 0, term)
        };
        if candidate.measure(long) == candidate.measure(short) {
            let tie = || Inference::same(long, short).when(Term::and([length.at_most(&taken), taken.at_most(&length)]));
            offer(0, ["same front", "same back"][end], &|| tie().because(overlap()));
        } else if end == 0 || spellings.is_element(short) {
            let parts = || match end {
                0 => append(part, &suffix(whole, &taken)),
                _ => append(&prefix(whole, &minus(&length, &taken)), part),
            };
            let step = [["front", "front, reversed"], ["back", "back, reversed"]][end][usize::from(long < short)];
            offer(2, step, &|| Inference::equals(long, parts()).when(taken.at_most(&length)).because(overlap()));
        }
    }
    Ok(())
}

/// Why the end piece of the first of two equal words overlaps that of the second.
fn overlap(words: [&[Node]; 2], at_front: bool, term: impl Fn(&[Node]) -> Term) -> [Reason; 4] {
    let [[w, x], [p, y]] = words.map(|word| {
        let (before, after) = word.split_at(if at_front { 1 } else { word.len() - 1 });
        if at_front { [before, after] } else { [after, before] }.map(&term)
    });
    let [ours, theirs] =
        [(&w, &x), (&p, &y)].map(|(end, rest)| if at_front { append(end, rest) } else { append(rest, end) });
    [
        Reason::Evident(term(words[0]).equals(&ours)),
        Reason::Evident(term(words[1]).equals(&theirs)),
        Reason::Congruent(ours, theirs),
        Reason::law(Law::overlap([&w, &x, &p, &y], at_front)),
    ]
}
