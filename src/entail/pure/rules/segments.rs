//! Permuting a segment. Where two sequences hold the same values and a fact says that they agree outside some range,
//! the bags of that range are brought in, so that the lemmas about them apply.

use rustc_hash::FxHashSet;

use crate::entail::pure::candidate::Candidate;
use crate::entail::pure::ground::Node;
use crate::entail::pure::inference::{Agenda, Inference};
use crate::kernel::pure::Law;
use crate::kernel::pure::build::{collected, slice};
use crate::logic::{Collection, Kind, Op, Poly, Sort, Term, Var};

/// The most ends of ranges that are paired.
const MOST_ENDS: usize = 3;

pub fn check(candidate: &Candidate, agenda: &mut Agenda) {
    counted(candidate, agenda);
    let whole = |node: &Node| {
        let (bag, all) = (candidate.term(*node), candidate.term(candidate.args(*node)[0]));
        (bag.sort().is_bag() && all.as_var().is_some()).then_some((*node, all))
    };
    let bags: Vec<(Node, &Term)> = candidate.applications(&Op::Collect).iter().filter_map(whole).collect();
    for (place, &(a, ours)) in bags.iter().enumerate() {
        for &(b, theirs) in bags[..place].iter().filter(|(b, _)| candidate.root(a) == candidate.root(*b)) {
            let generation = candidate.generation(&[a, b]) + 2;
            if !agenda.allows(generation) {
                continue;
            }
            for [from, to] in ranges(candidate, [ours, theirs]) {
                agenda.offer(generation, ("segment", a, b, &from, &to), || {
                    let bag = |all: &Term| bag_of(&slice(all, &from, &to));
                    Inference::lawful(a, [ours, theirs].into_iter().filter_map(|all| Law::sized(&bag(all))))
                });
            }
        }
    }
}

pub fn bag_of(sequence: &Term) -> Term {
    let element = sequence.sort().element().unwrap_or(&Sort::Int);
    collected(sequence, &Sort::Collection(Collection::Bag, element.clone().into()))
}

/// The two sequences, if `fact` equates something of each value in them. It may say that they hold the same values.
pub fn counted_in(fact: &Term) -> Option<[Term; 2]> {
    let Kind::Quant(_, vars, body) = fact.kind() else { return None };
    let (Some([left, right]), [var]) = (body.args_of(&Op::Eq), &vars[..]) else { return None };
    let subject = |call: &'_ Term| match call.as_app()? {
        (Op::Fun(_), args @ [_, _]) if args.contains(&var.term()) => {
            args.iter().find(|arg| arg.as_var().is_some() && arg.sort().element() == Some(&var.sort)).cloned()
        }
        _ => None,
    };
    Some([subject(left)?, subject(right)?])
}

fn counted(candidate: &Candidate, agenda: &mut Agenda) {
    for (lit, fact, _) in candidate.universals.iter().filter(|(.., generation)| *generation == 0) {
        let Some([ours, theirs]) = counted_in(fact) else { continue };
        let Some(element) = ours.sort().element() else { continue };
        if agenda.allows(2) && !ranges(candidate, [&ours, &theirs]).is_empty() {
            agenda.offer(2, ("counted", fact), || {
                let law = Law::same_members(&bag_of(&ours), &bag_of(&theirs), &candidate.context.fresh(element));
                Inference { about: None, premise: Some(*lit), ..Inference::lawful(0, law) }
            });
        }
    }
}

/// The ranges that the facts about both sequences, at one index or in one slice, may leave out.
fn ranges(candidate: &Candidate, both: [&Term; 2]) -> Vec<[Term; 2]> {
    let mut ends: Vec<Term> = Vec::new();
    for (_, fact, _) in candidate.universals.iter().filter(|(.., generation)| *generation == 0) {
        if let Kind::Quant(_, vars, body) = fact.kind()
            && vars.len() == 1
            && candidate.budget.spend(3 * body.size() as u64).is_ok()
        {
            ends.extend(borders(fact, &both));
        }
    }
    let slices = |all: &Term| {
        candidate
            .applications(&Op::Slice)
            .iter()
            .copied()
            .filter(|it| candidate.term(candidate.args(*it)[0]) == all)
            .collect::<Vec<_>>()
    };
    let theirs = slices(both[1]);
    for same in slices(both[0])
        .into_iter()
        .filter(|it| theirs.iter().any(|other| candidate.root(*it) == candidate.root(*other)))
    {
        ends.extend(candidate.term(same).children().skip(1).filter(|_| candidate.generation(&[same]) == 0).cloned());
    }
    ends.retain(|end| both.iter().all(|all| all.length() != *end));
    ranges_between(ends, both[0])
}

/// The indices at which a universal `fact` that reads all the `sequences` at its one variable changes what it says.
pub fn borders(fact: &Term, sequences: &[&Term]) -> Vec<Term> {
    let mut ends = Vec::new();
    if let Kind::Quant(_, vars, body) = fact.kind()
        && let [var] = &vars[..]
        && sequences
            .iter()
            .all(|all| body.any(&|it| it.args_of(&Op::Index).is_some_and(|at| at[0] == **all && at[1] == var.term())))
    {
        body.visit(&mut |atom| ends.extend(border(atom, var)));
    }
    ends
}

/// The ranges from one of the first few `ends` to another. A single one parts the sequence `all` in two.
pub fn ranges_between(mut ends: Vec<Term>, all: &Term) -> Vec<[Term; 2]> {
    let mut seen = FxHashSet::from_iter([Term::int(0)]);
    ends.retain(|end| seen.insert(end.clone()));
    ends.truncate(MOST_ENDS);
    match &ends[..] {
        [only] => vec![[Term::int(0), only.clone()], [only.clone(), all.length()]],
        _ => ends
            .iter()
            .flat_map(|from| ends.iter().filter(move |to| *to != from).map(|to| [from.clone(), to.clone()]))
            .collect(),
    }
}

/// The least value of `var` at which a normal comparison is no longer as it is for smaller ones.
fn border(atom: &Term, var: &Var) -> Option<Term> {
    let [sum, bound] = atom.args_of(&Op::Le)? else { return None };
    let excess = Poly::difference(sum, bound);
    let last = excess.solve_for(var)?;
    let rises = excess.monomials().any(|(atoms, factor)| *atoms == [var.term()] && *factor == 1.into());
    Some(Poly::of(&last.offset(i32::from(rises))).to_term())
}
