//! Sequences as arrays: an element read from one is also read from all that share it, and two that differ do so
//! in length or at some index.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::budget::Exhausted;
use crate::entail::pure::candidate::{Candidate, Value};
use crate::entail::pure::ground::{Node, Rational};
use crate::entail::pure::inference::{Agenda, Conclusion, Generation, Inference};
use crate::entail::pure::replay::Reason;
use crate::kernel::pure::Law;
use crate::kernel::pure::build::{in_range, index, minus, plus};
use crate::logic::{Op, Sort, Term};

/// An element within range.
pub struct Read {
    pub element: Node,
    pub place: Node,
    pub position: Rational,
}

/// The relevant elements within range, by the class of their sequence.
pub fn reads(candidate: &Candidate) -> FxHashMap<Node, Vec<Read>> {
    let mut reads: FxHashMap<Node, Vec<Read>> = FxHashMap::default();
    for &element in candidate.applications(&Op::Index) {
        let &[sequence, place] = candidate.args(element) else { continue };
        let position = candidate.measure(place);
        if !position.is_negative() && position < candidate.measure(sequence) {
            reads.entry(candidate.root(sequence)).or_default().push(Read { element, place, position });
        }
    }
    reads
}

/// Shares elements between each sequence and those it is made from. Those that it makes hear too, but late
/// unless a universal fact speaks of elements.
pub fn propagate(candidate: &Candidate, agenda: &mut Agenda) -> Result<(), Exhausted> {
    let has_index = |formula: &Term| formula.any(&|term| term.args_of(&Op::Index).is_some());
    let delay = if candidate.universals.iter().any(|(_, formula, _)| has_index(formula)) { 0 } else { 5 };
    let reads = reads(candidate);
    let of = |node: Node| reads.get(&candidate.root(node)).map_or(&[][..], Vec::as_slice);
    for node in candidate.sequences() {
        let (op, args) = (candidate.op(node), candidate.args(node));
        if !matches!(op, Some(Op::SeqLit | Op::Append | Op::Update | Op::Slice)) || args.is_empty() {
            continue;
        }
        let own = of(node).iter().filter(|read| candidate.args(read.element)[0] == node);
        let mut present: FxHashSet<Rational> = own.map(|read| read.position.clone()).collect();
        let mut offer = |generation: Generation, origin: Node, position: Rational, place: &dyn Fn() -> Term| {
            let is_within = !position.is_negative() && position < candidate.measure(node);
            if is_within && generation <= agenda.limit && !present.insert(position) {
                return;
            }
            if is_within {
                let build = || Inference::about(node.max(origin), Conclusion::Read(node, place()));
                agenda.offer(generation, ("read", node, origin), build);
            }
        };
        let mut share = |from: Node, cost: Generation, shift: Rational, place: &dyn Fn(&Term) -> Term| {
            for read in of(from) {
                let generation = candidate.generation(&[node, read.element]) + cost;
                offer(generation, read.element, &read.position + &shift, &|| place(candidate.term(read.place)));
            }
            candidate.budget.spend(2 + 3 * of(from).len() as u64)
        };
        share(node, 0, Rational::ZERO, &Term::clone)?;

        let mut share = |from, cost, shift, place: &dyn Fn(&Term) -> Term| share(from, cost + delay, shift, place);
        match (op, args) {
            (Some(Op::Append), &[front, back]) => {
                share(front, 0, Rational::ZERO, &Term::clone)?;
                share(back, 1, candidate.measure(front), &|place| plus(place, &candidate.term(front).length()))?;
            }
            (Some(Op::Slice), &[base, from, _])
                if candidate.term(from).as_int().is_none_or(|from| *from != 0.into()) =>
            {
                share(base, 1, -&candidate.measure(from), &|place| minus(place, candidate.term(from)))?;
            }
            (Some(Op::Slice), &[base, ..]) => share(base, 0, Rational::ZERO, &Term::clone)?,
            (Some(Op::Update), &[base, changed, _]) => {
                share(base, 0, Rational::ZERO, &Term::clone)?;
                offer(candidate.generation(&[node]) + 1 + delay, node, candidate.measure(changed), &|| {
                    candidate.term(changed).clone()
                });
            }
            _ => offer(candidate.generation(&[node]) + 1 + delay, node, Rational::ZERO, &|| Term::int(0)),
        }
    }
    Ok(())
}

/// Sequences of one length that are said to differ do so at an index. Those that are arguments of calls
/// with different results are compared, which leads to the same.
pub fn extensionality(candidate: &Candidate, agenda: &mut Agenda) -> Result<(), Exhausted> {
    let is_alike =
        |a: Node, b: Node| candidate.term(a).sort().element().is_some() && candidate.measure(a) == candidate.measure(b);
    for &(a, b) in candidate.unequal.iter().filter(|(a, b)| is_alike(*a, *b)) {
        agenda.offer(candidate.generation(&[a, b]) + 3, ("differ", a, b), || {
            let (left, right, var) = (candidate.term(a), candidate.term(b), candidate.context.fresh(&Sort::Int));
            let place = var.term();
            // The new variable names an index at which the two differ, if there is one.
            let agree = in_range(left, &place).implies(&index(left, &place).equals(&index(right, &place)));
            let lengths = [left.length().at_most(&right.length()), right.length().at_most(&left.length())];
            let witness = Reason::Witness(Term::forall(vec![var.clone()], agree.clone()), vec![var.clone()]);
            let law = Law::extensionality(left, right, &var);
            Inference::same(b, a).when(Term::and(lengths)).when(agree).because([witness]).by_law(law)
        });
    }
    let mut similar: FxHashMap<_, Vec<Node>> = FxHashMap::default();
    let is_sequence = |arg: &Node| candidate.term(*arg).sort().element().is_some();
    let is_holder =
        |node: &&Node| matches!(candidate.op(**node), Some(Op::Fun(_) | Op::Pred { .. } | Op::Ctor(_) | Op::SeqLit));
    for &call in candidate.nodes.iter().filter(is_holder).filter(|call| candidate.args(**call).iter().any(is_sequence))
    {
        let outline =
            |arg: &Node| if is_sequence(arg) { Value::Number(candidate.measure(*arg)) } else { candidate.value(*arg) };
        let outlines: Vec<Value> = candidate.args(call).iter().map(outline).collect();
        let earlier = similar.entry((candidate.congruence().head(call), outlines)).or_default();
        candidate.budget.spend(4 + 2 * earlier.len() as u64)?;
        for &other in earlier.iter().filter(|other| candidate.value(**other) != candidate.value(call)) {
            for (&a, &b) in candidate.args(call).iter().zip(candidate.args(other)) {
                if is_sequence(&a)
                    && candidate.root(a) != candidate.root(b)
                    && candidate.term(a).sort() == candidate.term(b).sort()
                {
                    let generation = 2 * candidate.generation(&[call, other]) + 6;
                    agenda.offer(generation, ("compare", call, a, b), || {
                        Inference::about(call, Conclusion::Compare(a, b))
                    });
                }
            }
        }
        earlier.push(call);
    }
    Ok(())
}
