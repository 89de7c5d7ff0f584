//! Sets and bags: equal ones have the same members, others differ at some value, and sizes follow from both.

use crate::budget::Exhausted;
use crate::entail::pure::candidate::Candidate;
use crate::entail::pure::ground::Node;
use crate::entail::pure::inference::{Agenda, Conclusion, Inference};
use crate::entail::pure::replay::Reason;
use crate::kernel::pure::Law;
use crate::kernel::pure::build::{as_unit, presence};
use crate::logic::{Op, Term};

fn is_built(candidate: &Candidate, node: Node) -> bool {
    matches!(candidate.op(node), Some(Op::Collect | Op::Union | Op::Minus | Op::Meet))
}

pub fn check(candidate: &Candidate, agenda: &mut Agenda) -> Result<(), Exhausted> {
    let is_collection = |node: &Node| candidate.term(*node).sort().member().is_some();
    let all: Vec<Node> = candidate.nodes.iter().copied().filter(is_collection).collect();
    if all.is_empty() {
        return Ok(());
    }
    let members = members(candidate);
    for &node in all.iter().filter(|node| is_built(candidate, **node)) {
        // Congruence serves those that nothing builds, so one of them stands for all.
        let peers = candidate.peers(node);
        let first = peers.iter().find(|peer| !is_built(candidate, **peer)).or(peers.first());
        if let Some(&first) = first.filter(|first| **first != node) {
            candidate.budget.spend(2 * members.len() as u64)?;
            agree(candidate, agenda, node, first, &members);
        }
    }
    for &(a, b) in candidate.unequal.iter().filter(|(a, _)| is_collection(a)) {
        agenda.offer(candidate.generation(&[a, b]), ("other members", a, b), || {
            differ(candidate, a, b).unwrap_or_else(|| Inference::nothing(a))
        });
    }
    compare_arguments(candidate, agenda)?;
    sizes(candidate, agenda)
}

/// The values that something is asked or said to have, one of each class, with the nodes that speak of them.
fn members(candidate: &Candidate) -> Vec<(Node, Node)> {
    let asked = [Op::Member, Op::Copies].into_iter().flat_map(|op| candidate.applications(&op).to_vec());
    let listed = candidate.applications(&Op::Collect).iter().map(|all| candidate.args(*all)[0]);
    let listed = listed.filter(|elements| as_unit(candidate.term(*elements)).is_some());
    let mut found: Vec<(Node, Node)> = asked.chain(listed).map(|node| (candidate.args(node)[0], node)).collect();
    found.sort_by_key(|(member, node)| (candidate.root(*member), candidate.generation(&[*member]), *node));
    found.dedup_by_key(|(member, _)| candidate.root(*member));
    found
}

/// The law for two collections, and the formula in it that says that they agree everywhere.
fn same_members(candidate: &Candidate, a: Node, b: Node) -> Option<(Law, Term)> {
    let any = candidate.context.fresh(candidate.term(a).sort().member()?);
    let law = Law::same_members(candidate.term(a), candidate.term(b), &any)?;
    let everywhere = law.formula().children().nth(1)?.clone();
    Some((law, everywhere))
}

fn agree(candidate: &Candidate, agenda: &mut Agenda, a: Node, b: Node, members: &[(Node, Node)]) {
    let (left, right) = (candidate.term(a), candidate.term(b));
    for &(member, _) in
        members.iter().filter(|(member, _)| Some(candidate.term(*member).sort()) == left.sort().member())
    {
        agenda.offer(candidate.generation(&[a, b, member]), ("same members", a, b, member), || {
            let Some((law, everywhere)) = same_members(candidate, a, b) else { return Inference::nothing(a) };
            let value = candidate.term(member);
            let agree = Inference::holds(a, presence(value, left).equals(&presence(value, right)));
            agree.given([(a, b)]).by_law(law).by_law(Law::instance(&everywhere, &[Some(value.clone())]))
        });
    }
}

/// The two are equal if they agree at a new value, which is one at which they differ if there is any.
fn differ(candidate: &Candidate, a: Node, b: Node) -> Option<Inference> {
    let (law, everywhere) = same_members(candidate, a, b)?;
    let witness = candidate.context.fresh(candidate.term(a).sort().member()?);
    let [ours, theirs] = [a, b].map(|all| presence(&witness.term(), candidate.term(all)));
    Some(
        Inference::same(a, b)
            .when(ours.equals(&theirs))
            .because([Reason::Witness(everywhere, vec![witness])])
            .by_law(law),
    )
}

/// Collections that are the arguments of calls with different results are compared.
fn compare_arguments(candidate: &Candidate, agenda: &mut Agenda) -> Result<(), Exhausted> {
    let is_collection = |node: &Node| candidate.term(*node).sort().member().is_some();
    let is_holder = |node: &&Node| {
        let is_opaque =
            matches!(candidate.op(**node), Some(Op::Fun(_) | Op::Pred { .. } | Op::Ctor(_) | Op::SeqLit | Op::Fold(_)));
        let is_asked = matches!(candidate.op(**node), Some(Op::Member | Op::Copies));
        candidate
            .args(**node)
            .iter()
            .take(if is_opaque { usize::MAX } else { usize::from(is_asked) })
            .any(is_collection)
    };
    let holders: Vec<Node> = candidate.nodes.iter().filter(is_holder).copied().collect();
    candidate.budget.spend(holders.len().pow(2) as u64)?;
    for (place, &call) in holders.iter().enumerate() {
        let head = |node: Node| candidate.congruence().head(node);
        for &other in holders[..place]
            .iter()
            .filter(|other| head(**other) == head(call) && candidate.value(**other) != candidate.value(call))
        {
            for (&a, &b) in candidate.args(call).iter().zip(candidate.args(other)) {
                if is_collection(&a)
                    && candidate.term(a).sort() == candidate.term(b).sort()
                    && candidate.root(a) != candidate.root(b)
                {
                    let compare = || Inference::about(call, Conclusion::Compare(a, b));
                    agenda.offer(candidate.generation(&[call, other]) + 3, ("compare", call, a, b), compare);
                }
            }
        }
    }
    Ok(())
}

fn sizes(candidate: &Candidate, agenda: &mut Agenda) -> Result<(), Exhausted> {
    let sized = candidate.applications(&Op::SizeOf).iter().map(|size| (*size, candidate.args(*size)[0]));
    let sized: Vec<(Node, Node)> = sized.filter(|(_, all)| candidate.term(*all).sort().member().is_some()).collect();
    candidate.budget.spend(sized.len().pow(2) as u64)?;
    for (place, &(size, all)) in sized.iter().enumerate() {
        let (whole, generation) = (candidate.term(all), candidate.generation(&[size]));
        agenda.offer(generation + 1, ("inhabited", size), || {
            let any = whole.sort().member().map(|sort| candidate.context.fresh(sort));
            Inference::lawful(size, any.and_then(|any| Law::inhabited(whole, &any)))
        });
        for &built in candidate.peers(all).iter().filter(|peer| is_built(candidate, **peer)) {
            agenda.offer(candidate.generation(&[size, built]), ("sized", size, built), || {
                match candidate.term(built).args_of(&Op::Minus) {
                    Some([s, t]) => overlap(size, s, t),
                    _ => Inference::lawful(size, Law::sized(candidate.term(built))),
                }
            });
        }
        for &(other, its) in sized[..place].iter().filter(|(_, its)| candidate.term(*its).sort() == whole.sort()) {
            if generation.max(candidate.generation(&[other])) == 0 && candidate.root(all) != candidate.root(its) {
                agenda.offer(4, ("overlap", size, other), || overlap(size, whole, candidate.term(its)));
            }
        }
    }
    Ok(())
}

/// How the sizes of two collections, of their differences and of their intersection are related.
fn overlap(node: Node, s: &Term, t: &Term) -> Inference {
    let both = Term::binary(Op::Meet, s.min(t), s.max(t));
    Inference::lawful(node, [Some(Law::common(s, t)), Law::sized(&both)].into_iter().flatten())
}
