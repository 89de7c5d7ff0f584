//! `&&` between heap assertions on the left: several descriptions of the same cells.

use super::form::{Heap, as_cell, branches};
use super::left::Left;
use super::prover::{Prover, step};
use super::search::{Found, Goal};
use super::unfold::Cases;
use crate::entail::Proof;
use crate::logic::{Op, Term};

impl Prover<'_> {
    /// One step that loses nothing, on the conjunction at `place`.
    pub fn merge_overlap(&self, left: &Left, place: usize) -> Option<(Proof, Left)> {
        let atom = &left.atoms[place].term;
        let views: Vec<Heap> = atom.args_of(&Op::And)?.iter().map(|it| Heap::of(it, &self.names)).collect();
        let merged = self.merged(left, views)?;
        let step = step("{} is the same as {}", [atom.clone(), merged.to_term()]);
        Some((step, left.replacing(self, place, &merged, true)))
    }

    fn merged(&self, left: &Left, mut views: Vec<Heap>) -> Option<Heap> {
        let mut merged = Heap::default();
        self.spend(20 * views.len() * views.len());
        if views.iter().any(|view| !view.vars.is_empty() || !view.pure.is_empty()) {
            for view in &mut views {
                merged.vars.append(&mut view.vars);
                merged.pure.append(&mut view.pure);
            }
        } else if views.iter().any(|view| view.atoms.is_empty() && !view.open) && views.iter().any(has_cell) {
            merged.pure.push(Term::bool(false));
        } else if let Some(fact) = self.agreement(left, &views) {
            merged.pure.push(fact);
        } else {
            let mut cells = views.iter().flat_map(|view| &view.atoms).filter(|atom| as_cell(atom).is_some());
            let (cell, rests, facts) = cells.find_map(|cell| {
                let mut facts = Vec::new();
                let rests = views.iter().map(|view| self.take_out(left, view, cell, &mut facts));
                Some((cell.clone(), rests.collect::<Option<Vec<Heap>>>()?, facts))
            })?;
            (views, merged.atoms, merged.pure) = (rests, vec![cell], facts);
        }
        let mut parts: Vec<Term> = views.iter().map(Heap::spatial).collect();
        let mut seen = rustc_hash::FxHashSet::default();
        parts.retain(|part| seen.insert(part.clone()));
        merged.join(&Term::and(parts), &self.names);
        Some(merged)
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
    fn take_out(&self, left: &Left, view: &Heap, cell: &Term, facts: &mut Vec<Term>) -> Option<Heap> {
        let (address, value) = as_cell(cell)?;
        let holds = |condition: Term| left.shows(self, &left.resolve(self, &condition));
        let is_same = |atom: &Term| as_cell(atom).is_some_and(|(other, _)| holds(address.equals(other)));
        let only = (view.atoms.len() == 1 && !view.open && has_cell(view)).then_some(0);
        let mut rest = view.clone();
        if let Some(place) = view.atoms.iter().position(is_same).or(only) {
            let same = rest.atoms.remove(place);
            let (other, found) = as_cell(&same).filter(|(_, found)| found.sort() == value.sort())?;
            facts.extend([address.equals(other), value.equals(found)]);
            return Some(rest);
        }
        let is_apart = |atom: &Term| as_cell(atom).is_some_and(|(other, _)| holds(address.differs(other)));
        view.atoms.iter().all(is_apart).then_some(())?;
        facts.extend((!view.open).then(|| Term::bool(false)));
        Some(rest)
    }

    /// The conjunction at `place` with a predicate unfolded that has only one possible rule, because an argument shows its constructor.
    pub fn unfold_overlap(&self, left: &Left, place: usize) -> Option<Cases> {
        let views = left.atoms[place].term.args_of(&Op::And)?;
        views.iter().enumerate().find_map(|(number, view)| {
            let is_built = self.called(view)?.1.iter().any(|arg| arg.as_constructed().is_some());
            let cases = self.unfoldings(view).filter(|_| is_built)?.into_iter().map(|case| {
                let mut all = views.to_vec();
                all[number] = case;
                Heap::of(&Term::and(all), &self.names)
            });
            Some(self.replace(left, place, cases.collect(), true, step("unfold {}", [view.clone()])))
                .filter(|it| it.lefts.len() == 1)
        })
    }

    /// Proves a goal from one description alone, or after unfolding one or comparing two addresses.
    pub fn split_overlap(&self, left: &Left, goal: Goal, fuel: i32) -> Option<Found> {
        let (place, views) = left.terms().enumerate().find_map(|(place, it)| Some((place, it.args_of(&Op::And)?)))?;
        let keep = |view: &Term| {
            let step = step("keep only {}", [view.clone()]);
            self.each_case(self.replace(left, place, vec![Heap::of(view, &self.names)], true, step), goal, fuel)
        };
        // With a negation among the descriptions, a contradiction may be all that can be shown.
        let denial = |denied: &Term| {
            let others = Term::and(
                views.iter().filter(|view| view.args_of(&Op::Not) != Some(std::slice::from_ref(denied))).cloned(),
            );
            let gone: Vec<bool> = (0..left.atoms.len()).map(|other| other != place).collect();
            let mut part = left.without(self, &gone);
            part.open = false;
            let mut part = part.replacing(self, 0, &Heap::of(&others, &self.names), true);
            if goal.right.is_pure() && goal.holes.is_none() {
                part = part.assuming(self, goal.right.negated());
            }
            let proof = self.entails(part, denied, fuel - 1)?;
            Some(Found::from(Proof::new(
                "the left side denies {}, which follows from it",
                vec![denied.clone()],
                vec![proof],
            )))
        };
        let mut denials = views.iter().filter(|_| fuel > 0).filter_map(|view| view.args_of(&Op::Not)?.first());
        // A frame is to lose nothing, if it can.
        let keep_one = |now: bool| views.iter().filter(|_| now).find_map(keep);
        keep_one(goal.holes.is_none())
            .or_else(|| denials.find_map(denial))
            .or_else(|| {
                let mut steps = (fuel > 0).then(|| self.overlap_steps(left, place, views))?.into_iter();
                steps.find_map(|cases| self.each_case(cases, goal, fuel - 1))
            })
            .or_else(|| keep_one(goal.holes.is_some()))
    }

    fn overlap_steps(&self, left: &Left, place: usize, views: &[Term]) -> Vec<Cases> {
        let mut steps = Vec::new();
        let heaps: Vec<Heap> = views.iter().map(|view| Heap::of(view, &self.names)).collect();
        for (number, view) in heaps.iter().enumerate() {
            for (at, atom) in view.atoms.iter().enumerate() {
                if let Some((address, _)) = as_cell(atom) {
                    let others = heaps[..number].iter().flat_map(|view| &view.atoms).filter_map(as_cell);
                    let aliases = others.map(|(other, _)| left.resolve(self, &address.equals(other)));
                    for alias in aliases.filter(|it| it.size() > 1 && !left.shows(self, &it.negated())) {
                        let step = step("either {} or not", [alias.clone()]);
                        steps.push(self.suppose(left, vec![alias.clone(), alias.negated()], step));
                    }
                } else if let Some(cases) = branches(atom).or_else(|| self.unfoldings(atom)) {
                    let whole = cases.into_iter().map(|case| {
                        let (mut view, mut all) = (view.clone(), views.to_vec());
                        view.atoms[at] = case;
                        all[number] = view.to_term();
                        Heap::of(&Term::and(all), &self.names)
                    });
                    steps.push(self.replace(left, place, whole.collect(), true, step("unfold {}", [atom.clone()])));
                }
            }
        }
        steps.sort_by_key(|cases| cases.lefts.len());
        // Of the heap without a cell, each description says what it would be with the cell put back.
        if let Some(cell) = heaps.iter().flat_map(|view| &view.atoms).find(|atom| as_cell(atom).is_some()) {
            let mut facts = Vec::new();
            let mut rest = |view: &Heap| {
                self.take_out(left, view, cell, &mut facts)
                    .map_or_else(|| cell.wand(&view.to_term()), |it| it.to_term())
            };
            let rests = Term::and(heaps.iter().map(&mut rest));
            let heap = Heap::of(&Term::and([Term::sep([cell.clone(), rests])].into_iter().chain(facts)), &self.names);
            let is_open = heaps.iter().all(|view| view.vars.is_empty());
            steps.extend(
                is_open.then(|| self.replace(left, place, vec![heap], true, step("set {} apart", [cell.clone()]))),
            );
        }
        steps
    }

    fn unfoldings(&self, atom: &Term) -> Option<Vec<Term>> {
        let (definition, args) = self.called(atom)?;
        Some(
            definition
                .rules
                .iter()
                .map(|rule| rule.instance(definition.binding(args), &self.names).to_term())
                .collect(),
        )
    }
}

fn has_cell(view: &Heap) -> bool {
    view.atoms.iter().any(|atom| as_cell(atom).is_some())
}

/// The descriptions of the same cells that `atom` joins, if it is a conjunction.
pub fn views(atom: &Term) -> &[Term] {
    atom.args_of(&Op::And).unwrap_or_default()
}

/// The cell, if `view` is `e |-> v ** true`.
pub fn as_held(view: &Term) -> Option<&Term> {
    match view.args_of(&Op::Sep)? {
        [cell, rest] if rest.is_true() && as_cell(cell).is_some() => Some(cell),
        _ => None,
    }
}
