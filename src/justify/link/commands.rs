//! Proofs that a command leads from a precondition to the postcondition that was worked out.

use super::linker::{Linker, MISSING};
use crate::calculus::{Goal, new_values};
use crate::entail::certify::Done;
use crate::entail::rearrange::{Exposed, Symbolic};
use crate::justify::plan::{Access, Ending, Plan, Source, View, Way};
use crate::kernel::Theorem;
use crate::kernel::heap::Part;
use crate::logic::{Term, Var};
use crate::program::Command;

fn address_of(command: &Command) -> Done<&Term> {
    match command {
        Command::Lookup { address, .. } | Command::Mutate { address, .. } | Command::Dispose(address) => Ok(address),
        _ => Err(MISSING),
    }
}

impl Linker<'_> {
    /// The part for a goal's precondition, among all that the `left` side of a claim about it says.
    pub fn precondition(&mut self, left: Part, goal: &Goal) -> Done<Part> {
        self.gather(left)?;
        self.recalled(&self.at(goal.pre()))
    }

    /// Closes the goal by one case of the postcondition, where the assigned variables have `new` values.
    /// `establish` shows that case before it was tidied.
    pub fn finish(&mut self, ending: &Ending, new: &[(Var, Term)], establish: fn(&mut Self) -> Done) -> Done {
        let mut values = self.now.clone();
        for (var, value) in new {
            let earlier = ending.earlier.get(&var.name).and_then(Term::as_var).ok_or(MISSING)?;
            values.insert(earlier.name.clone(), var.term());
            values.insert(var.name.clone(), value.clone());
        }
        let part = self.tidy(&ending.tidied, &values, establish)?;
        self.follows(part)
    }

    pub fn forwards(&mut self, left: Part, plan: &Plan, shown: [Option<&Theorem>; 2]) -> Done {
        let Plan { goal, command, way } = plan;
        match (way, command) {
            (Way::Skip, _) => self.gather(left).and_then(|()| self.repeat()),
            (Way::Assert, _) => {
                self.gather(left)?;
                let claim = self.apply(shown[0].ok_or(MISSING)?, Self::repeat)?;
                self.gather(claim).and_then(|()| self.repeat())
            }
            (Way::Assign(touched, ending), Command::Assign(pairs)) => {
                self.gather(left)?;
                let (part, values) = (self.recalled(&self.at(touched))?, new_values(pairs));
                let new: Vec<_> =
                    command.assigned().into_iter().map(|it| (it.clone(), values.apply(&it.term()))).collect();
                self.unpack(part, &mut ending.names.iter())?;
                // The other conjuncts are about the whole region, so it is spread only while this one is shown.
                self.finish(ending, &new, |linker| {
                    let opened = linker.heap().pop().ok_or(MISSING)?.0;
                    linker.spread(opened).and_then(|_| linker.close())
                })
            }
            (Way::Cons(ending), Command::Cons { target, .. }) => {
                let (pre, place) = (self.precondition(left, goal)?, self.fresh(target));
                self.enter(pre, &ending.names)?;
                self.quantifier([place.clone()])?;
                let cells = self.proof.extend()?;
                self.spread(cells)?;
                self.finish(ending, &[(target.clone(), place)], Self::close)
            }
            (Way::Access(access), _) => {
                let (mut endings, mut owing) = (access.endings.iter(), 0..);
                self.reach(left, goal, access, &mut |linker, cell| {
                    let parts = linker.locate(cell)?;
                    if !cell.owed.is_true() {
                        let theorem = linker.one_of(&access.owed, owing.next().unwrap_or_default(), shown[0])?;
                        linker.deduce(&theorem, Self::close)?;
                    }
                    linker.act(command, cell, &parts, endings.next().ok_or(MISSING)?)
                })
            }
            (Way::BlindLookup(value, ending), Command::Lookup { target, .. }) => {
                let pre = self.precondition(left, goal)?;
                let (owned, value) = (self.apply(shown[0].ok_or(MISSING)?, Self::repeat)?, self.name(value));
                self.proof.unpack(owned, &mut |_, _| Some(vec![value.clone()]))?;
                let opened = self.unpack(pre, &mut ending.names.iter())?;
                let heap = self.at(&Term::sep(Symbolic::of(goal.pre(), goal.scope()).heap));
                let heap = self.proof.cut(&[self.proof.region(pre)?], &heap)?;
                self.spread(opened).and_then(|_| self.close())?;
                self.gather(heap)?;
                self.quantifier([value.clone()])?;
                self.proof.each()?;
                self.repeat()?;
                self.finish(ending, &[(target.clone(), value)], Self::repeat)
            }
            (Way::Blind, _) => {
                let pre = self.precondition(left, goal)?;
                let owned = self.apply(shown[0].ok_or(MISSING)?, Self::repeat)?;
                let [cell, ..] = self.proof.divide(owned, pre)?;
                self.proof.split(&[self.proof.region(cell)?])?;
                self.exact(cell)?;
                if let Command::Mutate { .. } = command {
                    self.proof.extend()?;
                }
                self.close()
            }
            (Way::Call(shape, framing), _) => self.call_forwards(left, goal, shape, framing, shown),
            _ => Err(MISSING),
        }
    }

    /// Closes `wp(command, M)` in a case that shows the cell, whose atom has these `parts`.
    fn act(&mut self, command: &Command, cell: &Exposed, parts: &[Part], ending: &Ending) -> Done {
        let address = address_of(command)?;
        if let Command::Lookup { target, .. } = command {
            let value = self.at(&cell.value());
            self.quantifier([value.clone()])?;
            self.proof.each()?;
            self.isolate(cell, parts, address)?;
            self.close()?;
            return self.finish(ending, &[(target.clone(), value)], Self::close);
        }
        let isolated = self.isolate(cell, parts, address)?;
        match command {
            Command::Mutate { value, .. } => self.write(&isolated, value)?,
            _ => self.free(&isolated)?,
        }
        self.finish(ending, &[], Self::close)
    }

    /// Closes the side condition that a plan has evidence for.
    pub fn evident(&mut self, left: Part, Plan { goal, command, way }: &Plan) -> Done {
        match way {
            Way::Access(access) => self.reach(left, goal, access, &mut |linker, cell| {
                let parts = linker.locate(cell)?;
                linker.isolate(cell, &parts, address_of(command)?)?;
                linker.close()
            }),
            Way::Call(shape, framing) => self.callable(left, shape, framing),
            _ => Err(MISSING),
        }
    }

    /// Closes the goal by `go` in each case that shows the cell.
    fn reach(
        &mut self,
        left: Part,
        goal: &Goal,
        access: &Access,
        go: &mut dyn FnMut(&mut Self, &Exposed) -> Done,
    ) -> Done {
        let (pre, source) = (self.precondition(left, goal)?, self.at(access.source.assertion(goal)));
        let mut start = pre;
        if !matches!(access.source, Source::Precondition) {
            start = self.proof.cut(&[self.proof.region(pre)?], &source)?;
        }
        match &access.source {
            Source::Precondition => {}
            Source::Inferred(_, theorem) => self.apply(theorem, Self::repeat).and_then(|part| self.same(part))?,
            Source::Viewed(_, views) if let [only] = &views[..] => self.viewed(pre, only)?,
            Source::Viewed(_, views) => {
                let cases: Vec<(&[Var], &Term)> = views.iter().map(|view| ([].as_slice(), &view.case)).collect();
                self.either(pre, &cases, &mut |linker, place, case| linker.viewed(case, &views[place]))?
            }
        }
        self.enter(start, &access.names)?;
        self.walk(&access.route, go)
    }

    /// Closes a goal that wants what one view of the precondition shows, with the others beside it.
    fn viewed(&mut self, pre: Part, view: &View) -> Done {
        let (opened, region) = (self.unpack(pre, &mut view.names.iter())?, self.proof.region(pre)?);
        let count = view.atom.children().count();
        let others: Vec<usize> = (0..count).filter(|place| *place != view.chosen).collect();
        for (assertion, kept) in [(&view.others, others), (&view.alone, vec![view.chosen])] {
            let part = self.proof.cut(&[region], &self.at(assertion))?;
            self.spread(opened)?;
            let atom = self.layout(&[self.at(&view.atom)], &[]).ok_or(MISSING)?.parts[0].0;
            let mut joined = self.proof.view(atom, kept[0])?;
            for place in &kept[1..] {
                let next = self.proof.view(atom, *place)?;
                joined = self.proof.join(joined, next)?;
            }
            self.spread(joined).and_then(|_| self.close())?;
            self.gather(part)?;
        }
        let shown = self.apply(&view.theorem, Self::repeat)?;
        let cases: Vec<(&[Var], &Term)> = view.cases.iter().map(|case| ([].as_slice(), case)).collect();
        self.either(shown, &cases, &mut |linker, place, case| {
            linker.gather(case)?;
            let body = Term::and([view.cases[place].clone(), view.others.clone()]);
            let part = linker.proof.cut(&[region], &linker.at(&Term::exists(view.names.clone(), body.clone())))?;
            let used = view.names.iter().filter(|var| body.mentions(&var.name));
            let values: Vec<Term> = used.map(|var| linker.at(&var.term())).collect();
            if !values.is_empty() {
                linker.quantifier(values)?;
            }
            linker.repeat()?;
            linker.follows(part)
        })
    }
}
