//! Proofs of what `entail::rearrange` does: tidying, taking an atom apart, unfolding and folding.

use super::linker::{Linker, MISSING, binding};
use crate::entail::certify::Done;
use crate::entail::rearrange::{Branching, Exposed, Fate, Rewritten, Route, Tidied, Unfolding, is_record};
use crate::justify::plan::failures;
use crate::kernel::Theorem;
use crate::kernel::heap::{Conversion, Part};
use crate::logic::{Op, Quantifier, Sequent, Subst, Term, Var};

impl Linker<'_> {
    /// That the body of an assertion entails its tidy form.
    fn tidying(&self, tidied: &Tidied) -> Done<Theorem> {
        self.aside(&Sequent::new(tidied.body.clone(), tidied.term.clone()), |linker, mut part| {
            linker.gather(part)?;
            for (var, value) in &tidied.solved {
                linker.justify(&var.term().equals(value))?;
                part = linker.proof.convert(part, Conversion::Equal(var, value))?;
                linker.gather(part)?;
            }
            let mut outermost = Some(tidied.witnesses.as_slice()).filter(|vars| !vars.is_empty());
            linker.proof.pack(&mut |vars, body| {
                let is_restored = || is_record(vars, body) && tidied.hidden.contains(body);
                Some(outermost.take().or(is_restored().then_some(vars))?.iter().map(Var::term).collect())
            })?;
            linker.repeat()
        })
    }

    /// The tidy form at `values`, of the goal's regions. `establish` shows the untidy one.
    pub fn tidy(&mut self, tidied: &Tidied, values: &Subst, establish: impl FnOnce(&mut Self) -> Done) -> Done<Part> {
        let live = self.proof.live().to_vec();
        if tidied.body == tidied.term {
            let part = self.proof.cut(&live, &values.apply(&tidied.term))?;
            return establish(self).map(|()| part);
        }
        self.apply_at(&self.tidying(tidied)?, values, &live, establish)
    }

    /// The part for an atom of a plan.
    fn find(&self, atom: &Term) -> Done<Part> {
        let layout = self.layout(&[self.at(atom)], &[]).ok_or(MISSING)?;
        Ok(layout.parts[0].0)
    }

    /// Takes an atom apart, closes the cases that cannot be, and closes each of the others by `go`.
    fn branch(&mut self, branching: &Branching, go: &mut dyn FnMut(&mut Self) -> Done) -> Done {
        let Branching { atom, choice, known, cases } = branching;
        let mut settle = |linker: &mut Self, fate: &Fate| match fate {
            Fate::Possible => go(linker),
            Fate::Denied => linker.justify(&Term::bool(false)).and_then(|()| linker.proof.absurd()),
            Fate::Refuted(theorem) => linker.apply(theorem, Self::close).and_then(|_| linker.proof.absurd()),
        };
        let (first, fate) = cases.first().ok_or(MISSING)?;
        if matches!(atom.as_app(), Some((Op::Pred { .. }, _))) {
            let body = self.proof.unfold(self.find(atom)?)?;
            self.enter(body, &first.vars[*known..choice.as_ref().map_or(first.vars.len(), |it| it.1)])?;
        }
        let Some((choice, known)) = choice else { return settle(self, fate) };
        let part = self.find(choice)?;
        let case = match self.formula(part)?.reduce_match() {
            Some(arm) => self.proof.convert(part, Conversion::Unfolded(&arm))?,
            None => self.proof.cases(part)?.0,
        };
        cases
            .iter()
            .try_for_each(|(each, fate)| self.enter(case, &each.vars[*known..]).and_then(|()| settle(self, fate)))
    }

    /// Follows a route from regions that have been spread, and closes each case that shows the cell by `go`.
    pub fn walk(&mut self, route: &Route, go: &mut dyn FnMut(&mut Self, &Exposed) -> Done) -> Done {
        match route {
            Route::Here(cell) => go(self, cell),
            Route::Apart(branching, routes) => {
                let mut routes = routes.iter();
                self.branch(branching, &mut |linker| linker.walk(routes.next().ok_or(MISSING)?, go))
            }
        }
    }

    /// Closes the goal by `go` in each of some `cases`, where `part` is their disjunction. The variables of each are
    /// given names.
    pub fn either(
        &mut self,
        part: Part,
        cases: &[(&[Var], &Term)],
        go: &mut dyn FnMut(&mut Self, usize, Part) -> Done,
    ) -> Done {
        let closed = cases.iter().map(|(vars, body)| self.at(&binding(Quantifier::Exists, vars, Term::clone(body))));
        let whole = match <[Term; 1]>::try_from(closed.collect::<Vec<_>>()) {
            Ok([only]) => only,
            Err(several) => Term::op(Op::Or, several),
        };
        let mut case = self.proof.cut(&[self.proof.region(part)?], &whole)?;
        self.same(part)?;
        if cases.len() != 1 {
            case = self.proof.cases(case)?.0;
        }
        cases.iter().enumerate().try_for_each(|(place, (vars, _))| {
            let mut names = vars.iter().map(|var| self.name(var)).collect::<Vec<_>>().into_iter();
            let body = match vars.is_empty() {
                true => case,
                false => self.proof.instance(case, |var| names.next().unwrap_or_else(|| var.term()))?,
            };
            go(self, place, body)
        })
    }

    /// Splits the goal by the branches of a pure `if` or `match`, each of which is `true`. Gives what each goal knows.
    pub fn take_cases(&mut self, choice: &Term) -> Done<Part> {
        let known = self.proof.have(choice)?;
        for _ in 0..self.proof.each()? {
            self.generalise()?;
            self.proof.assume()?;
            self.discharge()?;
        }
        Ok(self.proof.cases(known)?.0)
    }

    /// Leaves a goal that knows `test`, and then one that knows its negation.
    pub fn decide(&mut self, test: &Term) -> Done {
        self.take_cases(&Term::op(Op::Ite, vec![test.clone(), Term::bool(true), Term::bool(true)])).map(drop)
    }

    /// The one at `place` of some sequents with pure right sides, from the theorem that `all_of` them hold.
    pub fn one_of(&self, sequents: &[Sequent], place: usize, all: Option<&Theorem>) -> Done<Theorem> {
        let (all, claim) = all.zip(sequents.get(place)).ok_or(MISSING)?;
        if sequents.len() == 1 {
            return Ok(all.clone());
        }
        self.aside(claim, |linker, left| {
            let (failure, renamed) = failures(&sequents[..=place]).swap_remove(place);
            all.sequent().free_vars().iter().for_each(|var| drop(linker.name(var)));
            renamed.into_iter().for_each(|(var, new)| linker.now.insert(new.name, var.term()));
            linker.gather(left)?;
            linker.decide(&claim.right)?;
            linker.discharge()?;
            linker.apply(all, |linker| linker.recalled(&linker.at(&failure)).and_then(|part| linker.follows(part)))?;
            linker.proof.absurd()
        })
    }

    /// Closes a goal that wants the first of two assertions rewritten, where `part` has it as it was.
    pub fn rewrite_first(&mut self, part: Part, found: &Rewritten) -> Done {
        match &found.how {
            Unfolding::Decided(names, branchings, tidied) => {
                self.enter(part, names)?;
                self.decided(branchings, tidied)
            }
            Unfolding::Everywhere(raw, _) => {
                let unfolded = self.proof.convert(part, Conversion::Unfolded(&self.at(raw)))?;
                self.same(unfolded)
            }
        }
    }

    fn decided(&mut self, branchings: &[Branching], tidied: &Tidied) -> Done {
        match branchings.split_first() {
            Some((first, rest)) => self.branch(first, &mut |linker| linker.decided(rest, tidied)),
            None => self.tidy(tidied, &self.now.clone(), Self::close).and_then(|part| self.follows(part)),
        }
    }

    /// Closes a goal that wants the second as it was, where `part` has it rewritten.
    pub fn rewrite_second(&mut self, part: Part, found: &Rewritten) -> Done {
        if let Unfolding::Everywhere(_, raw) = &found.how {
            self.proof.convert_wanted(Conversion::Unfolded(&self.at(raw)))?;
        }
        self.same(part)
    }
}
