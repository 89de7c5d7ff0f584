//! Proofs of a call's weakest precondition, from the frame and the constants that were found for it.

use super::linker::{Linker, MISSING};
use crate::calculus::Goal;
use crate::entail::certify::Done;
use crate::justify::plan::{CallNeeds, CallShape, Ending, Framing, Split};
use crate::kernel::Theorem;
use crate::kernel::heap::{Conversion, Part};
use crate::logic::{Kind, Op, Subst, Term, Var};

/// The parts for what a callee takes, unless that is pure, and for the frame.
type Halves = (Option<Part>, Part);

impl Linker<'_> {
    /// Closes the goal by `go` in each case that `theorem` gives.
    fn framed(
        &mut self,
        theorem: &Theorem,
        splits: &[Split],
        go: &mut dyn FnMut(&mut Self, usize, Part) -> Done,
    ) -> Done {
        let part = self.apply(theorem, Self::repeat)?;
        let cases: Vec<_> = splits.iter().map(|split| (split.framed.vars.as_slice(), &split.whole)).collect();
        self.either(part, &cases, &mut |linker, place, whole| {
            linker.gather(whole).and_then(|()| go(linker, place, whole))
        })
    }

    fn halves(&mut self, whole: Part, split: &Split) -> Done<Halves> {
        let (taken, frame) = (self.at(&split.taken), self.at(&split.framed.frame));
        if taken.is_pure() {
            return Ok((None, self.recalled(&frame)?));
        }
        let both = self.proof.convert(whole, Conversion::Computed(&Term::binary(Op::Sep, &taken, &frame)))?;
        let [taken, frame, _] = self.proof.divide(both, both)?;
        Ok((Some(taken), frame))
    }

    /// The body of a part at the proof's variables for `vars`, if it is quantified over some of them.
    fn at_names(&mut self, part: Part, vars: &[Var], body: &Term) -> Done<Part> {
        let now = &self.now;
        if body.mentions_any(vars) { self.proof.instance(part, |var| now.apply(&var.term())) } else { Ok(part) }
    }

    /// Closes the side condition that the callee's precondition holds.
    pub fn callable(&mut self, left: Part, call: &CallShape, framing: &Framing) -> Done {
        let (theorem, splits) = match framing {
            Framing::Found { theorem: Some(theorem), splits, .. } | Framing::Blind(_, Some((theorem, splits))) => {
                (theorem, splits)
            }
            _ => return Err(MISSING),
        };
        self.gather(left)?;
        self.framed(theorem, splits, &mut |linker, place, whole| {
            let chosen = call.constants.iter().zip(&splits[place].framed.witnesses);
            let values = chosen.filter(|(var, _)| call.pre.mentions(&var.name)).map(|(_, value)| linker.at(value));
            let values: Vec<Term> = values.collect();
            if !values.is_empty() {
                linker.quantifier(values)?;
            }
            if let (Some(taken), _) = linker.halves(whole, &splits[place])? {
                let wanted = Term::binary(Op::Sep, &linker.formula(taken)?, &Term::bool(true));
                linker.proof.convert_wanted(Conversion::Computed(&wanted))?;
                linker.proof.split(&[linker.proof.region(taken)?])?;
                linker.exact(taken)?;
            }
            linker.discharge()
        })
    }

    pub fn call_forwards(
        &mut self,
        left: Part,
        goal: &Goal,
        call: &CallShape,
        framing: &Framing,
        shown: [Option<&Theorem>; 2],
    ) -> Done {
        let pre = self.precondition(left, goal)?;
        match framing {
            Framing::Found { theorem, splits, owed, endings } => {
                let mut case = |linker: &mut Self, place: usize, whole: Part| {
                    for (owed, shown) in owed.iter().zip(shown).filter(|(owed, _)| !owed.is_empty()) {
                        linker.deduce(&linker.one_of(owed, place, shown)?, Self::repeat)?;
                    }
                    let halves = linker.halves(whole, &splits[place])?;
                    linker.call(
                        call,
                        &Subst::of(&call.constants, &splits[place].framed.witnesses),
                        halves,
                        &endings[place],
                    )
                };
                match theorem {
                    Some(theorem) => self.framed(theorem, splits, &mut case),
                    None => self.deduce(shown[0].ok_or(MISSING)?, Self::repeat).and_then(|()| case(self, 0, pre)),
                }
            }
            Framing::Blind(ending, _) => {
                let holds = self.apply(shown[usize::from(call.descent.is_some())].ok_or(MISSING)?, Self::repeat)?;
                call.constants.iter().for_each(|var| drop(self.name(var)));
                let holds = self.at_names(holds, &call.constants, &call.required())?;
                let halves = match call.pre.is_pure() {
                    true => (None, self.recalled(&self.at(&Term::and([goal.pre().clone(), call.required()])))?),
                    false => self.proof.divide(holds, pre).map(|[taken, _, rest]| (Some(taken), rest))?,
                };
                self.call(call, &Subst::default(), halves, ending)
            }
        }
    }

    /// Chooses the callee's constants in what is wanted.
    fn choose_constants(&mut self, call: &CallShape, witnesses: &Subst) -> Done {
        let values: Vec<Term> = call.chosen.iter().map(|value| self.at(&witnesses.apply(value))).collect();
        if values.is_empty() { Ok(()) } else { self.quantifier(values) }
    }

    /// Gives the call's results names, in what is wanted too.
    fn fix_results(&mut self, call: &CallShape) -> Done {
        call.results.iter().for_each(|var| drop(self.name(var)));
        let (is_quantified, now) = (matches!(self.wanted()?.kind(), Kind::Quant(..)), &self.now);
        if is_quantified { self.proof.quantifier(|var| now.apply(&var.term())) } else { Ok(()) }
    }

    /// Closes the weakest precondition in one case.
    fn call(&mut self, call: &CallShape, witnesses: &Subst, (taken, frame): Halves, ending: &Ending) -> Done {
        self.choose_constants(call, witnesses)?;
        for part in taken.into_iter().chain([frame]) {
            self.gather(part)?;
        }
        if let Some(taken) = taken {
            // Its cells are known from here on, for what they say of their addresses.
            let names = self.budget.names();
            self.proof.open(taken, false, |var| names.fresh(var).term())?;
        }
        match call.keeps_heap {
            true => self.proof.each().map(drop)?,
            false => self.proof.split(&taken.iter().map(|it| self.proof.region(*it)).collect::<Done<Vec<_>>>()?)?,
        }
        self.proof.convert_wanted(Conversion::Computed(&self.at(&witnesses.apply(&call.required()))))?;
        self.repeat()?;
        self.fix_results(call)?;
        let given = if call.keeps_heap { self.proof.assume()? } else { self.proof.extend()? };
        let given = self.proof.convert(given, Conversion::Computed(&self.at(&witnesses.apply(&call.post))))?;
        let mut names = ending.names.iter();
        let [first, second] = if call.keeps_heap { [frame, given] } else { [given, frame] };
        let opened = [self.unpack(first, &mut names)?, self.unpack(second, &mut names)?];
        opened[..2 - usize::from(call.keeps_heap)].iter().try_for_each(|part| self.spread(*part).map(drop))?;
        let unchanged: Vec<_> = call.changed.iter().map(|var| (var.clone(), var.term())).collect();
        self.finish(ending, &unchanged, Self::close)
    }

    /// Closes the weakest precondition, where `part` has it as the user was shown it.
    pub fn call_backwards(&mut self, part: Part, call: &CallShape, needs: &CallNeeds) -> Done {
        call.constants.iter().for_each(|var| drop(self.name(var)));
        let is_open = |var: &&Var| matches!(needs.term.kind(), Kind::Quant(_, vars, _) if vars.contains(var));
        let opened: Vec<Var> = call.constants.iter().filter(is_open).cloned().collect();
        let part = self.at_names(part, &opened, needs.term.children().next().unwrap_or(&needs.term))?;
        self.choose_constants(call, &Subst::default())?;
        if !call.keeps_heap || self.is_absurd() {
            return if self.is_absurd() { self.proof.absurd() } else { self.same(part) };
        }
        let ((premise, conclusion), unsolved) = (&needs.onward, &needs.unsolved);
        self.gather(part)?;
        let onward = self.recalled(&self.at(&Term::forall(unsolved.clone(), premise.implies(conclusion))))?;
        self.proof.each()?;
        self.discharge()?;
        self.fix_results(call)?;
        let mut given = self.proof.assume()?;
        for (var, value) in &needs.solved {
            let (result, value) = (self.at(&var.term()), self.at(value));
            let equal = Conversion::Equal(result.as_var().ok_or(MISSING)?, &value);
            self.justify(&result.equals(&value))?;
            given = self.proof.convert(given, equal)?;
            self.proof.convert_wanted(equal)?;
        }
        let mut onward = self.at_names(onward, unsolved, &premise.implies(conclusion))?;
        if !premise.is_true() && !conclusion.is_true() {
            onward = self.proof.detach(onward)?;
            self.discharge()?;
        }
        self.same(onward)
    }
}
