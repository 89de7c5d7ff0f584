//! `&&` between heap assertions on the left: several descriptions of the same cells.

use super::unfold::Cases;
use super::{Goal, Searcher};
use crate::entail::Proof;
use crate::entail::heap::form::{Heap, as_cell, views};
use crate::entail::heap::left::Left;
use crate::entail::heap::left::trace::{Found, Merge, Overlap, Step};
use crate::entail::heap::oracle::step;
use crate::kernel::heap::branches;
use crate::logic::{Op, Term};

impl Searcher<'_> {
    /// One step that loses nothing, on the conjunction at `place`.
    pub fn merge_overlap(&self, left: &Left, place: usize) -> Option<(Proof, Left)> {
        let atom = &left.atoms[place].term;
        let views: Vec<Heap> = atom.args_of(&Op::And)?.iter().map(|it| Heap::of(it, &self.names)).collect();
        let (merged, merge) = self.merged(left, views.clone())?;
        let step = step("{} is the same as {}", [atom.clone(), merged.to_term()]);
        let taken = on(left, place, Overlap::Merge(views, merge));
        Some((step, left.copy(self).after(taken).replacing(self, place, &merged, true)))
    }

    fn merged(&self, left: &Left, mut views: Vec<Heap>) -> Option<(Heap, Merge)> {
        let mut merged = Heap::default();
        self.spend(20 * views.len() * views.len());
        let empty = views.iter().position(|view| view.atoms.is_empty() && !view.open);
        let merge = if views.iter().any(|view| !view.vars.is_empty() || !view.pure.is_empty()) {
            for view in &mut views {
                merged.vars.append(&mut view.vars);
                merged.pure.append(&mut view.pure);
            }
            Merge::Opened
        } else if let Some((empty, full)) = empty.zip(views.iter().position(has_cell)) {
            merged.pure.push(Term::bool(false));
            Merge::Clash(empty, full)
        } else if let Some(fact) = self.agreement(left, &views) {
            merged.pure.push(fact);
            Merge::Agreed
        } else {
            let (at, cell, rests, facts) = cells(&views).find_map(|(at, cell)| {
                let mut facts = Vec::new();
                let rests = views.iter().map(|view| self.take_out(left, view, cell, &mut facts));
                Some((at, cell.clone(), rests.collect::<Option<Vec<_>>>()?, facts))
            })?;
            let numbers = rests.iter().map(|(_, number)| Some(*number)).collect();
            (views, merged.atoms, merged.pure) = (rests.into_iter().map(|(rest, _)| rest).collect(), vec![cell], facts);
            Merge::Taken(at, numbers)
        };
        merged.join(&each_once(views.iter().map(Heap::spatial).collect()), &self.names);
        Some((merged, merge))
    }

    /// That two descriptions of one cell give it the same value, unless that is known.
    fn agreement(&self, left: &Left, views: &[Heap]) -> Option<Term> {
        let cells: Vec<(&Term, &Term)> = views.iter().flat_map(|view| &view.atoms).filter_map(as_cell).collect();
        self.spend(cells.len() * cells.len() / 8).then_some(())?;
        let mut pairs = cells.iter().enumerate().flat_map(|(place, a)| cells[..place].iter().map(move |b| (a, b)));
        pairs.find_map(|(a, b)| {
            let fact = (a.0 == b.0 && a.1.sort() == b.1.sort()).then(|| left.resolve(self, &a.1.equals(b.1)))?;
            (!left.shows(self, &fact)).then_some(fact)
        })
    }

    /// What `view` says of the heap without `cell`, which is in that heap; it may add to the `facts`.
    /// Also gives the number of the view's cell that it is, or the number of its cells if it is none.
    fn take_out(&self, left: &Left, view: &Heap, cell: &Term, facts: &mut Vec<Term>) -> Option<(Heap, usize)> {
        let (address, value) = as_cell(cell)?;
        let holds = |condition: Term| left.shows(self, &left.resolve(self, &condition));
        let is_same = |atom: &Term| as_cell(atom).is_some_and(|(other, _)| holds(address.equals(other)));
        let only = (view.atoms.len() == 1 && !view.open && has_cell(view)).then_some(0);
        let mut rest = view.clone();
        if let Some(place) = view.atoms.iter().position(is_same).or(only) {
            let same = rest.atoms.remove(place);
            let (other, found) = as_cell(&same).filter(|(_, found)| found.sort() == value.sort())?;
            facts.extend([address.equals(other), value.equals(found)]);
            return Some((rest, view.atoms[..place].iter().filter_map(as_cell).count()));
        }
        let is_apart = |atom: &Term| as_cell(atom).is_some_and(|(other, _)| holds(address.differs(other)));
        view.atoms.iter().all(is_apart).then_some(())?;
        facts.extend((!view.open).then(|| Term::bool(false)));
        Some((rest, view.atoms.len()))
    }

    /// The conjunction at `place` with a predicate unfolded that has only one possible rule, because an argument shows its constructor.
    pub fn unfold_overlap(&self, left: &Left, place: usize) -> Option<Cases> {
        let views = left.atoms[place].term.args_of(&Op::And)?;
        views.iter().enumerate().find_map(|(number, view)| {
            let is_built = self.called(view)?.1.iter().any(|arg| arg.as_constructed().is_some());
            let (heap, cases) = (Heap::of(view, &self.names), self.unfoldings(view).filter(|_| is_built)?);
            Some(self.within_view(left, place, number, heap, 0, cases)).filter(|it| it.lefts.len() == 1)
        })
    }

    /// Proves a goal from one description alone, or after unfolding one or comparing two addresses.
    pub fn split_overlap(&self, left: &Left, goal: Goal, fuel: i32) -> Option<Found> {
        let (place, views) = left.terms().enumerate().find_map(|(place, it)| Some((place, it.args_of(&Op::And)?)))?;
        let keep = |(number, view): (usize, &Term)| {
            let (taken, told) = (on(left, place, Overlap::Keep(number)), step("keep only {}", [view.clone()]));
            self.each_case(self.replace(left, place, vec![Heap::of(view, &self.names)], true, taken, told), goal, fuel)
        };
        // With a negation among the descriptions, a contradiction may be all that can be shown.
        let denial = |(number, denied): (usize, &Term)| {
            let others = Term::and(views.iter().filter(|view| **view != views[number]).cloned());
            let gone: Vec<bool> = (0..left.atoms.len()).map(|other| other != place).collect();
            let unless = (goal.right.is_pure() && goal.holes.is_none()).then(|| goal.right.clone());
            let mut part = left.without(self, &gone).after(on(left, place, Overlap::Deny(number, unless.clone())));
            part.open = false;
            let mut part = part.copy(self).replacing(self, 0, &Heap::of(&others, &self.names), true);
            if let Some(goal) = unless {
                part = part.assuming(self, goal.negated());
            }
            let told = step("the left side denies {}, which follows from it", [denied.clone()]);
            Some(Found::after(told, [self.entails(part, denied, fuel - 1)?]))
        };
        let numbered = views.iter().enumerate().filter(|_| fuel > 0);
        let mut denials = numbered.filter_map(|(number, view)| Some((number, view.args_of(&Op::Not)?.first()?)));
        // A frame is to lose nothing, if it can.
        let keep_one = |now: bool| views.iter().enumerate().filter(|_| now).find_map(keep);
        keep_one(!goal.is_framing)
            .or_else(|| denials.find_map(denial))
            .or_else(|| {
                let mut steps = (fuel > 0).then(|| self.overlap_steps(left, place, views))?.into_iter();
                steps.find_map(|cases| self.each_case(cases, goal, fuel - 1))
            })
            .or_else(|| keep_one(goal.is_framing))
    }

    fn overlap_steps(&self, left: &Left, place: usize, views: &[Term]) -> Vec<Cases> {
        let mut steps = Vec::new();
        let heaps: Vec<Heap> = views.iter().map(|view| Heap::of(view, &self.names)).collect();
        let read = |cases: Vec<Term>| cases.iter().map(|case| Heap::of(case, &self.names)).collect();
        for (number, view) in heaps.iter().enumerate() {
            for (at, atom) in view.atoms.iter().enumerate() {
                if let Some((address, _)) = as_cell(atom) {
                    let others = heaps[..number].iter().flat_map(|view| &view.atoms).filter_map(as_cell);
                    let aliases = others.map(|(other, _)| left.resolve(self, &address.equals(other)));
                    for alias in aliases.filter(|it| it.size() > 1 && !left.shows(self, &it.negated())) {
                        steps.push(self.either(left, &alias));
                    }
                } else if let Some(cases) = branches(atom).map(read).or_else(|| self.unfoldings(atom)) {
                    steps.push(self.within_view(left, place, number, view.clone(), at, cases));
                }
            }
        }
        steps.sort_by_key(|cases| cases.lefts.len());
        // Of the heap without a cell, each description says what it would be with the cell put back.
        if let Some((at, cell)) = cells(&heaps).next() {
            let mut facts = Vec::new();
            let rest = |view: &Heap| match self.take_out(left, view, cell, &mut facts) {
                Some((rest, number)) => (rest.spatial(), Some(number)),
                None => (cell.wand(&view.spatial()), None),
            };
            let (rests, numbers): (Vec<Term>, Vec<_>) = heaps.iter().map(rest).unzip();
            facts.extend(heaps.iter().flat_map(|view| &view.pure).cloned());
            let whole = Term::and([Term::sep([cell.clone(), each_once(rests)])].into_iter().chain(facts));
            let (heap, told) = (Heap::of(&whole, &self.names), step("set {} apart", [cell.clone()]));
            if heaps.iter().all(|view| view.vars.is_empty()) {
                let taken = on(left, place, Overlap::Merge(heaps.clone(), Merge::Taken(at, numbers)));
                steps.push(self.replace(left, place, vec![heap], true, taken, told));
            }
        }
        steps
    }

    /// The conjunction at `place` in each of the `cases` of one atom: that `at` a place in `heap`, which is a `view`.
    fn within_view(&self, left: &Left, place: usize, view: usize, heap: Heap, at: usize, cases: Vec<Heap>) -> Cases {
        let whole = |case: &Heap| {
            let (mut inner, mut all) = (heap.clone(), views(&left.atoms[place].term).to_vec());
            inner.atoms.splice(at..=at, case.atoms.iter().cloned());
            inner.open |= case.open;
            all[view] = inner.spatial();
            let (vars, pure) = ([inner.vars, case.vars.clone()].concat(), [inner.pure, case.pure.clone()].concat());
            let mut whole = Heap { vars, pure, ..Heap::default() };
            whole.join(&Term::and(all), &self.names);
            whole
        };
        let (heaps, told) = (cases.iter().map(whole).collect(), step("unfold {}", [heap.atoms[at].clone()]));
        self.replace(left, place, heaps, true, on(left, place, Overlap::Cases { view, heap, at, cases }), told)
    }

    fn unfoldings(&self, atom: &Term) -> Option<Vec<Heap>> {
        let (definition, args) = self.called(atom)?;
        Some(definition.rules.iter().map(|rule| rule.instance(definition.binding(args), &self.names)).collect())
    }
}

/// A step on the conjunction at `place`.
fn on(left: &Left, place: usize, overlap: Overlap) -> Step {
    Step::Overlap(left.atoms[place].seen(), left.clone().into(), overlap)
}

/// The cells of all the views, each with the number of its view and its place there.
fn cells(views: &[Heap]) -> impl Iterator<Item = ((usize, usize), &Term)> {
    let atoms =
        views.iter().enumerate().flat_map(|(number, view)| (0..).map(move |place| (number, place)).zip(&view.atoms));
    atoms.filter(|(_, atom)| as_cell(atom).is_some())
}

fn each_once(mut views: Vec<Term>) -> Term {
    let mut seen = rustc_hash::FxHashSet::default();
    views.retain(|view| seen.insert(view.clone()));
    Term::and(views)
}

fn has_cell(view: &Heap) -> bool {
    view.atoms.iter().any(|atom| as_cell(atom).is_some())
}
