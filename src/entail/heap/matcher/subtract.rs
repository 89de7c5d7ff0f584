//! Finding each wanted atom in the left side, with backtracking.

use rustc_hash::FxHashMap;

use super::{Choice, Hint, Matcher, Stage, Want, Wanted};
use crate::entail::heap::form::{Heap, as_array, as_call, as_cell, as_held, is_compound, same_head, views};
use crate::entail::heap::iterated::{anchors, as_iterated};
use crate::entail::heap::left::trace::{By, How};
use crate::entail::heap::oracle::step;
use crate::entail::heap::simplify::split_offset;
use crate::kernel::heap::branches;
use crate::logic::{Op, Term, Var};

/// With more atoms wanted than this, one that is on the left as it stands is matched with no second thought.
const FEW_ATOMS: usize = 24;

impl Matcher<'_> {
    /// Completes the match, with every goal proved.
    pub fn run(&self, mut want: Want) -> Option<Want> {
        let _level = self.prover.descend()?;
        loop {
            self.take_cells(&mut want)?;
            if want.part.atoms.is_empty() {
                self.check_leftovers(&mut want)?;
                match want.later.pop() {
                    Some(part) => self.enter(&mut want, part)?,
                    None => return self.finish(want),
                }
                continue;
            }
            let atom = want.part.atoms.remove(self.most_settled(&want));
            let mut choices = self.choices(&want, &atom);
            let may_induct = self.may_induct(&want);
            if choices.is_empty() {
                self.note_dead_end(&want, &atom);
            }
            let last = if may_induct { None } else { Some(choices.pop()?) };
            for choice in choices {
                let mut fork = self.fork(&want);
                if let Some(done) = self.choose(&mut fork, &atom, choice).and_then(|()| self.run(fork)) {
                    return Some(done);
                }
            }
            match last {
                Some(choice) => self.choose(&mut want, &atom, choice)?,
                None => return self.by_induction(want, Some(atom)),
            }
        }
    }

    /// Resolves the wanted atoms, and matches those that leave no choice: the cells whose addresses are known.
    fn take_cells(&self, want: &mut Want) -> Option<()> {
        let is_large = want.part.atoms.len() > FEW_ATOMS;
        loop {
            self.propagate(want)?;
            let (before, mut again) = (want.bound.len(), false);
            let mut atoms = std::mem::take(&mut want.part.atoms);
            atoms.reverse();
            // The places of the cells that wait for each unknown, so that a chain in any order takes one pass.
            let mut parked: FxHashMap<Var, Vec<usize>> = FxHashMap::default();
            while let Some(atom) = atoms.pop() {
                let atom = Wanted { term: self.resolve(want, &atom), ..atom };
                if is_compound(&atom) {
                    self.add_formula(want, &atom)?;
                    again = true;
                } else if let Some((address, value)) = as_cell(&atom).filter(|(address, _)| self.is_known(address)) {
                    let Some(place) = self.find_cell(want, address) else {
                        if !self.view_choices(want, &atom).is_empty() {
                            want.part.atoms.push(atom);
                            continue;
                        }
                        want.part.atoms.extend(atoms.into_iter().rev());
                        self.suggest_cell(want, address);
                        self.note_dead_end(want, &atom);
                        return None;
                    };
                    want.part.gone[place] = true;
                    want.record(atom.id, How::Same(place));
                    let (_, found) = as_cell(&self.left.atoms[place].term)?;
                    self.unify(want, std::slice::from_ref(value), std::slice::from_ref(found))?;
                    for place in value.as_var().and_then(|var| parked.remove(var)).unwrap_or_default() {
                        let gap = Wanted { id: usize::MAX, term: Term::emp() };
                        atoms.push(std::mem::replace(&mut want.part.atoms[place], gap));
                        again = true;
                    }
                } else if let Some(place) = is_large.then(|| self.find(want, &atom)).flatten() {
                    self.choose(want, &atom, Choice::Same(place))?;
                } else {
                    if let Some(base) = as_cell(&atom).and_then(|(address, _)| split_offset(address).0?.as_var()) {
                        parked.entry(base.clone()).or_default().push(want.part.atoms.len());
                    }
                    want.part.atoms.push(atom);
                }
            }
            if !again && want.bound.len() == before {
                return (!self.prover.is_spent()).then_some(());
            }
        }
    }

    /// The place of an unused cell at this very address, or of an unused copy of this other atom.
    fn find(&self, want: &Want, key: &Term) -> Option<usize> {
        self.left.index(self.prover).places.get(key)?.iter().copied().find(|&place| !want.part.gone[place])
    }

    pub fn find_cell(&self, want: &Want, address: &Term) -> Option<usize> {
        if self.left.index(self.prover).places.contains_key(address) {
            return self.find(want, address);
        }
        let mut cells = self.unused(&want.part).filter_map(|(place, atom)| Some((place, as_cell(atom)?.0)));
        cells.find(|(_, other)| self.are_equal(address, other)).map(|(place, _)| place)
    }

    /// Whether two resolved terms without unknowns quickly turn out equal.
    pub fn are_equal(&self, a: &Term, b: &Term) -> bool {
        a == b || (a.sort() == b.sort() && self.holds(&a.equals(b)))
    }

    pub fn holds(&self, condition: &Term) -> bool {
        self.left.shows(self.prover, &self.left.resolve(self.prover, condition))
    }

    /// Suggests the atoms in which a missing cell may lie.
    fn suggest_cell(&self, want: &Want, address: &Term) {
        let base = split_offset(address).0.unwrap_or(address);
        let (mut first, mut last) = (Vec::new(), Vec::new());
        for (place, atom) in self.blocks(&want.part) {
            if let Some((definition, args)) = self.prover.called(atom) {
                let is_root =
                    |&root: &usize| split_offset(&args[root]).0 == Some(base) || self.are_equal(&args[root], base);
                let is_head = || {
                    let head = definition
                        .head()
                        .map(|head| self.left.resolve(self.prover, &definition.binding(args).apply(head)));
                    head.is_some_and(|head| split_offset(&head).0 == Some(base))
                };
                let is_anywhere = definition.roots.is_empty() || !definition.is_recursive();
                if definition.rules.iter().flat_map(|rule| &rule.atoms).any(|atom| !views(atom).is_empty()) {
                    // Its cells overlap with the rest of it, so a lemma that sets one apart goes first.
                    last.extend(args.contains(base).then_some(Hint::Inspect(place)));
                } else if definition.roots.iter().any(is_root)
                    || (is_anywhere
                        && (args.contains(base) || is_head() || self.hides_shares(atom, &definition, address)))
                {
                    first.push(if want.folded { Hint::Unfold(place) } else { Hint::Expose(place) });
                } else if args.contains(base) {
                    last.extend((!want.folded).then_some(Hint::ExposeLast(place)));
                    last.push(Hint::Inspect(place));
                }
            } else if as_array(atom).is_some() {
                first.extend(self.may_hold(atom, address).then(|| Hint::Carve(place, address.clone())));
            }
        }
        self.suggest_sources(want, address);
        self.suggest_shares(want, address);
        if first.is_empty() {
            first = last;
            // The address may be one of several that the facts allow.
            let cells = self.unused(&want.part).filter_map(|(_, atom)| as_cell(atom)).take(FEW_ATOMS);
            let aliases = cells.map(|(other, _)| self.left.resolve(self.prover, &address.equals(other)));
            let possible = aliases.filter(|alias| !want.folded && !self.left.rules_out(self.prover, alias));
            first.extend(possible.map(Hint::Split));
        }
        first.into_iter().for_each(|hint| self.notes.borrow_mut().suggest(hint));
    }

    /// The wanted atom about whose position most is known.
    fn most_settled(&self, want: &Want) -> usize {
        let vagueness = |atom: &Term| match self.prover.called(atom) {
            Some((definition, args)) => {
                let is_placed = |arg: &Term| arg.as_int().is_none() && self.is_known(arg);
                match definition.roots.iter().all(|&root| self.is_known(&args[root])) {
                    true => 0,
                    false if args.iter().any(is_placed) => 2,
                    false => 4,
                }
            }
            None if let Some((start, _)) = as_array(atom) => u8::from(!self.is_known(start)) * 4,
            None if let Some((_, value)) = as_cell(atom) => 3 + u8::from(!self.is_known(value)) * 2,
            None if branches(atom).is_some() => 1,
            None if let Some(it) = as_iterated(atom) => {
                if self.is_known(it.low) {
                    2
                } else {
                    4
                }
            }
            None => 6,
        };
        self.prover.spend(want.part.atoms.len());
        (0..want.part.atoms.len()).min_by_key(|&place| vagueness(&want.part.atoms[place])).unwrap_or(0)
    }

    fn choices(&self, want: &Want, atom: &Term) -> Vec<Choice> {
        let mut choices = self.view_choices(want, atom);
        choices.extend(self.own_choices(want, atom));
        choices
    }

    /// A conjunction on the left can stand for one of its descriptions.
    fn view_choices(&self, want: &Want, atom: &Term) -> Vec<Choice> {
        let mut choices = Vec::new();
        for (place, other) in self.blocks(&want.part) {
            let found = views(other)
                .iter()
                .map(|view| as_held(view).filter(|_| want.part.open && !want.part.framing).unwrap_or(view));
            let is_alike = |view: &&Term| {
                same_head(view, atom)
                    && match (as_cell(view), as_cell(atom)) {
                        (Some((found, _)), Some((wanted, _))) => {
                            !self.is_known(wanted) || self.are_equal(wanted, found)
                        }
                        _ => as_call(view).is_some(),
                    }
            };
            choices.extend(found.filter(is_alike).map(|view| Choice::View(place, view.clone())));
        }
        choices
    }

    fn own_choices(&self, want: &Want, atom: &Term) -> Vec<Choice> {
        if as_cell(atom).is_some() {
            for (place, _) in self.blocks(&want.part).filter(|(_, block)| as_call(block).is_some()) {
                self.notes.borrow_mut().suggest(Hint::Unfold(place));
                self.notes.borrow_mut().suggest(Hint::ExposeLast(place));
            }
            let cells = self.unused(&want.part).filter(|(_, other)| same_head(atom, other));
            return cells.map(|(place, _)| Choice::Same(place)).collect();
        }
        match as_array(atom) {
            Some((start, contents)) => self
                .array_choices(want, start, contents)
                .into_iter()
                .chain(self.array_covers(want, start, contents))
                .collect(),
            None if let Some(it) = as_iterated(atom) => self.covers(want, it),
            None if as_call(atom).is_some() => self.call_choices(want, atom),
            None => self.formula_choices(want, atom),
        }
    }

    fn call_choices(&self, want: &Want, atom: &Term) -> Vec<Choice> {
        let Some((definition, args)) = self.prover.called(atom) else { return vec![] };
        let is_placed = |&root: &usize| self.is_known(&args[root]);
        let roots: Vec<usize> = definition.roots.iter().copied().filter(is_placed).collect();
        if self.blocks(&want.part).any(|(_, other)| as_iterated(other).is_some()) {
            let starts = roots.iter().map(|root| args[*root].clone()).chain(anchors(self.prover.theory, atom));
            starts.filter(|start| self.is_known(start)).for_each(|start| self.suggest_shares(want, &start));
        }
        let mut choices = Vec::new();
        let mut near = Vec::new();
        for (place, other) in self.blocks(&want.part) {
            let Some((_, others)) = as_call(other) else { continue };
            let is_same = same_head(atom, other) && roots.iter().all(|&it| self.are_equal(&args[it], &others[it]));
            if is_same {
                choices.insert(if other == atom { 0 } else { choices.len() }, Choice::Same(place));
            }
            let is_shared = |arg: &Term| arg.as_int().is_none() && others.contains(arg);
            let is_near = match roots.as_slice() {
                [] => args.iter().any(is_shared) || !args.iter().any(|it| it.as_int().is_none() && self.is_known(it)),
                _ => roots.iter().any(|&root| others.contains(&args[root])),
            };
            near.extend((is_same || is_near).then_some(place));
        }
        if self.stage == Stage::Sketch {
            choices.extend((want.residue.is_none() && want.folded).then_some(Choice::Leave));
        }
        let subst = definition.binding(args);
        let mut folds = Vec::new();
        for (number, rule) in definition.rules.iter().enumerate() {
            self.prover.spend(8 + 2 * rule.terms().map(Term::size).sum::<usize>());
            let rule = rule.instance(subst.clone(), &self.prover.names);
            if self.is_viable(want, &rule, definition.rules.len() > 1) {
                folds.push((rule, By::Rule(number)));
            }
        }
        // What uses something up goes first.
        let (empty, full): (Vec<_>, Vec<_>) = folds.into_iter().partition(|(rule, _)| rule.atoms.is_empty());
        choices.extend(full.into_iter().map(|(rule, by)| Choice::Case(rule, by)));
        if self.stage > Stage::Sketch {
            choices.extend(self.lemma_choices(want, atom, &near));
        }
        choices.extend(empty.into_iter().map(|(rule, by)| Choice::Case(rule, by)));
        near.into_iter().for_each(|place| self.notes.borrow_mut().suggest(Hint::Unfold(place)));
        choices
    }

    /// Whether a case of a wanted atom is worth trying. If it is one of `several`, its guards are worth a split.
    pub fn is_viable(&self, want: &Want, case: &Heap, several: bool) -> bool {
        let guards: Vec<Term> = case.pure.iter().map(|guard| self.resolve(want, guard)).collect();
        if guards.iter().any(Term::is_false) {
            return false;
        }
        let mut is_viable = true;
        for guard in guards.iter().filter(|_| several).flat_map(Term::conjuncts) {
            let sides = guard.args_of(&Op::Eq).unwrap_or_default();
            let subject = sides.iter().find(|side| side.as_constructed().is_none() && self.is_known(side));
            if let Some(subject) = subject.filter(|_| sides.iter().any(|side| side.as_constructed().is_some())) {
                self.notes.borrow_mut().suggest(Hint::Construct(subject.clone()));
            } else if self.is_known(guard) {
                let glance = self.left.at_a_glance(self.prover, guard);
                is_viable &= glance != Some(false);
                if glance != Some(true) && self.left.at_a_glance(self.prover, &guard.negated()) != Some(true) {
                    self.notes.borrow_mut().suggest(Hint::Split(guard.clone()));
                }
            }
        }
        let mut cells = want.part.terms().filter_map(as_cell).count();
        for (address, _) in case.atoms.iter().filter_map(as_cell) {
            if !is_viable {
                break;
            }
            let address = self.resolve(want, address);
            cells += 1;
            if !self.is_known(&address) {
                is_viable &= self.unused(&want.part).filter_map(|(_, atom)| as_cell(atom)).take(cells).count() == cells;
            } else if self.find_cell(want, &address).is_none() {
                self.suggest_cell(&Want { folded: true, part: want.part.clone(), ..Want::default() }, &address);
                return false;
            }
        }
        is_viable
    }

    pub(super) fn choose(&self, want: &mut Want, atom: &Wanted, choice: Choice) -> Option<()> {
        match choice {
            Choice::Same(place) => {
                let found = &self.left.atoms[place];
                want.part.gone[place] = true;
                want.record(atom.id, How::Same(place));
                want.part.open |= self.prover.absorbs(&found.term);
                match (atom.as_app(), found.term.as_app()) {
                    (Some((Op::Pred { .. } | Op::PointsTo | Op::Array | Op::Fold(_), args)), Some((_, others))) => {
                        self.unify(want, args, others)?;
                    }
                    _ => self.match_formula(want, atom, &found.term)?,
                }
                want.steps.extend((!found.is_cell()).then(|| step("{} is on both sides", [found.shown.clone()])));
            }
            Choice::Case(case, by) => {
                if let Some((definition, _)) = self.prover.called(atom) {
                    let is_idle = !case.atoms.is_empty() && !case.atoms.iter().any(|it| as_cell(it).is_some());
                    want.fuel -= i32::from(definition.is_recursive() && is_idle);
                    want.folded |= definition.is_recursive();
                    want.steps.push(step("fold {}", [atom.term.clone()]));
                } else if as_array(atom).is_none() {
                    want.steps.push(step("choose the case {}", [case.to_term()]));
                }
                self.expand(want, atom, by, case)?;
            }
            Choice::Lemma(rule, anchor) => self.use_backwards(want, atom, &rule, anchor)?,
            Choice::View(place, view) => {
                want.part.gone[place] = true;
                want.record(atom.id, How::View(place, view.clone()));
                want.part.open |= self.prover.absorbs(&view);
                self.unify(want, atom.as_app()?.1, view.as_app()?.1)?;
                want.steps.push(step("the left side includes {}", [view]));
            }
            Choice::Prefix(place) => self.take_prefix(want, atom, place)?,
            Choice::Region(places, slack) => self.confine(want, atom, &places, slack)?,
            Choice::Cover(cover) => self.cover(want, atom, cover)?,
            Choice::Leave => want.residue = Some(atom.term.clone()),
        }
        (want.fuel >= 0).then_some(())
    }

    /// The logic is classical: unless the right side allows for them, no cells may be left over.
    fn check_leftovers(&self, want: &mut Want) -> Option<()> {
        if want.part.open || want.part.framing {
            return Some(());
        }
        self.suggest_emptiness(want);
        let leftovers: Vec<(usize, &Term)> = self.unused(&want.part).collect();
        if !want.part.slack && leftovers.iter().all(|(_, atom)| as_array(atom).is_some()) {
            let mut arrays = leftovers.iter().filter_map(|(_, atom)| as_array(atom));
            return arrays.try_for_each(|(_, contents)| self.require(want, &contents.length().equals(&Term::int(0))));
        }
        if !want.part.slack && leftovers.iter().all(|(_, atom)| as_cell(atom).is_none()) {
            for (place, _) in leftovers.iter().filter(|(_, atom)| as_call(atom).is_some()) {
                self.notes.borrow_mut().suggest(Hint::Unfold(*place));
            }
        }
        self.note_dead_end(want, &Term::emp());
        None
    }

    fn note_dead_end(&self, want: &Want, atom: &Term) {
        let count = |gone: &[bool]| gone.iter().filter(|gone| **gone).count();
        let is_best = self.notes.borrow().stuck.as_ref().is_none_or(|(gone, _)| count(gone) < count(&want.part.gone));
        if is_best && self.prover.is_outermost() {
            let rest = want.part.terms().cloned().chain(want.part.open.then(|| Term::bool(true)));
            let wanted = self.resolve(want, &Term::sep([atom.clone()].into_iter().chain(rest)));
            self.notes.borrow_mut().stuck =
                Some((want.part.gone.clone(), Term::exists(self.unknowns(&wanted), wanted)));
        }
    }
}
