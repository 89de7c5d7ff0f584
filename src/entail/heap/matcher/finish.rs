//! The end of a match: values for the last unknowns, the pure goals, and the deferred parts.

use super::{Matcher, Part, Stage, Want};
use crate::entail::Proof;
use crate::entail::heap::form::grouped;
use crate::entail::heap::left::Shown;
use crate::entail::heap::left::trace::{Entry, Found, How};
use crate::entail::heap::oracle::{is_plain, step};
use crate::entail::heap::simplify::{joined, length, minus, pieces, plus, simplify};
use crate::entail::pure::Effort;
use crate::logic::{Op, Poly, Sort, Term, Var};

/// A proof shows at most this many steps of one match.
const MOST_SHOWN: usize = 60;
/// At most this many values are tried for one unknown.
const MOST_GUESSES: usize = 4;
/// At most this many unknowns are guessed one after another.
const MOST_GUESSED: usize = 3;
/// A sketch lists at most this many matches.
const MOST_SKETCHES: usize = 8;

impl Matcher<'_> {
    pub fn finish(&self, mut want: Want) -> Option<Want> {
        self.propagate(&mut want)?;
        if self.stage == Stage::Sketch {
            let sketches = &mut self.notes.borrow_mut().sketches;
            sketches.push(want);
            // A success ends the listing.
            return (sketches.len() == MOST_SKETCHES).then(Want::default);
        }
        let mut want = self.find_witnesses(want, MOST_GUESSED)?;
        let news = want.news.as_ref().map(|news| self.resolve(&want, news));
        news.is_none_or(|news| !self.left.shows(self.prover, &news)).then_some(())?;
        for part in std::mem::take(&mut want.deferred) {
            let mut left = self.left.without(self.prover, &part.gone);
            left.open = part.slack;
            // An unknown that has no value by now stands for any value.
            let wanted = part.atoms.first()?;
            let formula = self.resolve(&want, wanted);
            let found = self.subgoals.subgoal(left, &formula, self.fuel);
            self.notes.borrow_mut().delegated |= found.is_none();
            let Found { proof, leaves, .. } = found?;
            want.steps.push(proof);
            want.record(wanted.id, How::Goal { formula, places: part.places(), slack: part.slack, leaves });
        }
        Some(want)
    }

    /// Proves the pure goals that have no unknowns.
    pub fn pay(&self, want: &mut Want) -> Option<()> {
        let mut owed = std::mem::take(&mut want.owed);
        // A wrong choice of witnesses is found out soonest by a goal with no quantifier or function.
        owed.sort_by_key(|goal| !is_plain(goal));
        let all = (owed.len() > 8).then(|| Term::and(owed.iter().cloned()));
        if let Some(proof) = all.and_then(|all| self.left.establish(self.prover, &all, Effort::Quick)) {
            want.note(proof);
            return Some(());
        }
        for goal in owed {
            let proof = self.discharge(want, &goal)?;
            want.note(proof);
        }
        Some(())
    }

    fn discharge(&self, want: &Want, goal: &Term) -> Option<Shown> {
        let effort = if self.stage == Stage::Quick { Effort::Quick } else { self.prover.level.get().effort };
        let proof = self.left.establish(self.prover, goal, effort);
        if proof.is_none() {
            self.notes.borrow_mut().failed.get_or_insert_with(|| goal.clone());
            self.blame(want, goal);
        }
        proof
    }

    fn find_witnesses(&self, mut want: Want, guesses: usize) -> Option<Want> {
        self.propagate(&mut want)?;
        self.pay(&mut want)?;
        if want.waiting.is_empty() {
            return Some(want);
        }
        let goal = Term::and(want.waiting.iter().cloned());
        let unknowns = self.unknowns(&goal);
        let values = |var: &Var| {
            let suggested = want.waiting.iter().flat_map(|goal| self.guesses(goal, var, want.exported.is_empty()));
            self.prefix_by_length(&want, var).into_iter().chain(suggested).collect::<Vec<_>>()
        };
        let mut guessed = unknowns.iter().map(|var| (var, values(var)));
        if let Some((var, values)) = guessed.find(|(_, values)| guesses > 0 && !values.is_empty()) {
            for value in values.iter().take(MOST_GUESSES) {
                let mut fork = self.fork(&want);
                fork.bound.insert(var.name.clone(), value.clone());
                if let Some(done) = self.find_witnesses(fork, guesses - 1) {
                    return Some(done);
                }
            }
        }
        let is_open = |term: &Term| self.resolve(&want, term).mentions_any(&unknowns);
        if want.exported.iter().chain(want.deferred.iter().flat_map(Part::terms)).any(is_open) {
            return None;
        }
        let goal = Term::exists(unknowns, goal);
        let shown = self.discharge(&want, &goal)?;
        want.note(shown);
        want.log.push(Entry::Witnessed(goal));
        Some(want)
    }

    /// Values without unknowns that `goal` suggests for `var`; with `freely`, also where any of many might do.
    fn guesses(&self, goal: &Term, var: &Var, freely: bool) -> Vec<Term> {
        let mut values = match goal.as_app() {
            Some((Op::Or, cases)) => {
                cases.iter().flat_map(Term::conjuncts).flat_map(|it| self.guesses(it, var, freely)).collect()
            }
            Some((Op::Eq, [a, b])) if a.sort().element().is_some() => {
                [(a, b), (b, a)].into_iter().flat_map(|(a, b)| self.missing_piece(a, b, var, freely)).collect()
            }
            Some((op @ (Op::Eq | Op::Ne | Op::Lt | Op::Le | Op::Gt | Op::Ge), [a, b]))
                if *a.sort() == Sort::Int && var.sort == Sort::Int =>
            {
                let shifts: &[i32] = if matches!(op, Op::Eq | Op::Le | Op::Ge) { &[0] } else { &[1, -1] };
                let root = Poly::difference(a, b).solve_for(var);
                let values = root.iter().flat_map(|root| shifts.iter().map(|shift| root.offset(*shift)));
                values.filter(|value| !simplify(&goal.substitute(var, value)).is_false()).collect()
            }
            _ => vec![],
        };
        values.retain(|value: &Term| self.is_known(value));
        values
    }

    /// The value of `var`, if one goal says that a known sequence starts with it and another gives its length.
    fn prefix_by_length(&self, want: &Want, var: &Var) -> Option<Term> {
        var.sort.element()?;
        let size = self.wanted_length(want, &var.term())?;
        let equations = want.waiting.iter().filter_map(|goal| goal.args_of(&Op::Eq));
        let mut sides = equations.flat_map(|sides| [(&sides[0], &sides[1]), (&sides[1], &sides[0])]);
        let (_, whole) = sides.find(|(pattern, whole)| {
            *whole.sort() == var.sort && self.is_known(whole) && pieces(pattern).first() == Some(&var.term())
        })?;
        Some(Term::op(Op::Slice, vec![whole.clone(), Term::int(0), size]))
    }

    /// The length of a wanted sequence, if that is known or a goal gives it.
    pub fn wanted_length(&self, want: &Want, sequence: &Term) -> Option<Term> {
        let size = length(sequence);
        let equations = want.waiting.iter().filter_map(|goal| goal.args_of(&Op::Eq));
        let solved = equations.filter(|sides| *sides[0].sort() == Sort::Int).flat_map(|sides| {
            let difference = minus(&sides[0], &sides[1]);
            [minus(&size, &difference), plus(&size, &difference)]
        });
        [size.clone()].into_iter().chain(solved).find(|size| self.is_known(size))
    }

    /// What `var` may be if `pattern` joins it with other sequences to make `whole`, the likeliest first.
    fn missing_piece(&self, pattern: &Term, whole: &Term, var: &Var, freely: bool) -> Vec<Term> {
        let (parts, all) = (pieces(pattern), pieces(whole));
        let Some(place) = parts.iter().position(|part| part.as_var() == Some(var)) else { return vec![] };
        let (before, after) = (&parts[..place], &parts[place + 1..]);
        let rest = all.strip_prefix(before);
        if let Some(middle) = rest.and_then(|rest| rest.strip_suffix(after)) {
            return vec![joined(middle, &var.sort)];
        }
        if !after.iter().all(|part| self.is_known(part)) {
            // The first of several unknown pieces: all up to the piece that follows it, or else one piece.
            let Some(rest) = rest.filter(|_| freely) else { return vec![] };
            let mut ends: Vec<usize> = (0..rest.len()).filter(|end| rest[*end] == after[0]).collect();
            ends.extend(Some(rest.len().min(1)).filter(|end| !ends.contains(end)));
            return ends.into_iter().map(|end| joined(&rest[..end], &var.sort)).collect();
        }
        let total = |parts: &[Term]| parts.iter().fold(Term::int(0), |sum, part| plus(&sum, &length(part)));
        vec![Term::op(Op::Slice, vec![whole.clone(), total(before), minus(&length(whole), &total(after))])]
    }
}

impl Matcher<'_> {
    /// The steps of a finished match, with the values that its unknowns got.
    pub fn proof(&self, mut want: Want) -> Proof {
        let mut steps = std::mem::take(&mut want.steps);
        if steps.len() > MOST_SHOWN {
            let more = steps.split_off(MOST_SHOWN - 1).len();
            steps.push(Proof::new(format!("and so on, for {more} more steps"), vec![], vec![]));
        }
        for term in steps.iter_mut().flat_map(|step| &mut step.terms).filter(|term| !self.is_known(term)) {
            *term = self.resolve(&want, term);
        }
        let cells = self.left.atoms.iter().zip(&want.part.gone).filter(|(it, gone)| **gone && it.is_cell());
        let cells: Vec<Term> = cells.map(|(atom, _)| atom.shown.clone()).collect();
        match steps.len() {
            _ if !cells.is_empty() => Proof::new("match the cells {}", vec![grouped(cells)], steps),
            0 => step("the right side asks for nothing more", []),
            1 => steps.remove(0),
            _ => Proof::new("match the two sides", vec![], steps),
        }
    }
}
