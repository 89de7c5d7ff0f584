//! The search for a proof: try a match, and when it fails, change the left side as it suggests and try again.

use super::connective::is_invertible;
use super::form::{Heap, branches};
use super::frame::Framed;
use super::hint::{Hint, Notes};
use super::left::Left;
use super::prover::{Obstacle, Prover, in_order, step};
use super::unfold::Cases;
use super::want::{Matcher, Stage, Want};
use crate::entail::Proof;
use crate::entail::pure::Effort;
use crate::logic::{Op, Sequent, Subst, Term, Var};

/// At most this many suggestions are followed from one goal.
const MOST_TRIED: usize = 6;
/// A proof shows at most this many steps of one match, and this many witnesses.
const MOST_SHOWN: usize = 60;
const MOST_WITNESSES: usize = 8;

/// The right side of a goal. With `holes`, cells may be left over, and are handed back.
#[derive(Clone, Copy)]
pub struct Goal<'a> {
    pub right: &'a Term,
    pub holes: Option<&'a [Var]>,
}

/// A proof, and the frame of each of its cases if frames were asked for.
pub struct Found {
    pub proof: Proof,
    pub frames: Vec<Framed>,
}

impl From<Proof> for Found {
    fn from(proof: Proof) -> Found {
        Found { proof, frames: vec![] }
    }
}

/// What to do after a failed match.
enum Next {
    Done(Option<Found>),
    /// Try again with a left side that says the same in another way.
    Again(Vec<Proof>, Left),
}

impl Prover<'_> {
    /// A proof of `left |- right`, with at most `fuel` steps in a row that might have been wrong choices.
    pub fn entails(&self, left: Left, right: &Term, fuel: i32) -> Option<Proof> {
        let _level = self.descend()?;
        let left = left.rejoined(self);
        let is_same = !left.open && matches!(left.atoms.as_slice(), [only] if only.term.alpha_eq(right));
        if is_invertible(right) && !left.index(self).absurd && !is_same {
            return self.introduce(left, right, fuel);
        }
        self.search(left, Goal { right, holes: None }, fuel).map(|found| found.proof)
    }

    pub fn search(&self, mut left: Left, goal: Goal, fuel: i32) -> Option<Found> {
        let _level = self.descend()?;
        let (earlier, mut steps) = (self.obstacle.borrow().clone(), Vec::new());
        let found = loop {
            match self.advance(&left, goal, fuel) {
                Next::Done(found) => break found?,
                Next::Again(more, next) => {
                    steps.extend(more);
                    left = next;
                }
            }
        };
        self.obstacle.replace(earlier);
        Some(Found { proof: in_order(steps, found.proof), ..found })
    }

    fn advance(&self, left: &Left, goal: Goal, fuel: i32) -> Next {
        if left.index(self).absurd || self.is_spent() {
            return Next::Done(left.contradiction(self, Effort::Quick).map(Found::from));
        }
        let mut notes = match self.attempt(left, goal, Stage::Quick, fuel) {
            Ok(found) => return Next::Done(Some(found)),
            Err(notes) => notes,
        };
        if let Some(proof) = left.contradiction(self, Effort::Quick) {
            return Next::Done(Some(proof.into()));
        }
        if let Some((place, choice)) = left.terms().enumerate().find(|(_, atom)| branches(atom).is_some()) {
            let heaps = branches(left.atoms[place].as_shown()).or_else(|| branches(choice)).unwrap_or_default();
            let heaps = heaps.iter().map(|case| Heap::of(case, &self.names)).collect();
            let cases = self.replace(left, place, heaps, true, step("take the cases of {}", [choice.clone()]));
            return Next::Done(self.each_case(cases, goal, fuel));
        }
        // An equation `A ++ B = c :: C` says nothing more until the form of A is known.
        let is_blocking = |value: &Term| {
            let sides = left.facts.iter().filter_map(|fact| fact.args_of(&Op::Eq));
            let mut sides = sides.filter(|sides| sides.iter().any(|side| side.args_of(&Op::Cons).is_some())).flatten();
            value.as_var().is_some()
                && sides.any(|side| side.args_of(&Op::Append).is_some_and(|parts| parts[0] == *value))
        };
        let blocking = notes.hints.iter().find(|hint| matches!(hint, Hint::Construct(value) if is_blocking(value)));
        if let Some(cases) =
            blocking.filter(|_| fuel > 0 && !self.is_outermost()).and_then(|hint| self.follow(left, hint, fuel))
        {
            return Next::Done(self.each_case(cases, goal, fuel));
        }
        for hint in
            notes.hints.iter().filter(|it| matches!(it, Hint::Expose(_) | Hint::Carve(..) | Hint::ExposeLast(_)))
        {
            match self.follow(left, hint, fuel) {
                Some(mut cases) if cases.lefts.len() == 1 => {
                    return Next::Again(vec![cases.step], cases.lefts.remove(0));
                }
                _ => {}
            }
        }
        let effort = self.level.get().effort;
        let settled = || self.settle(left, goal.holes.is_none()).map(|(steps, next)| Next::Again(steps, next));
        // Induction is easier on a variable than on the form that settling would give it.
        let settles_last = effort == Effort::Inductive && notes.failed.is_some();
        if let Some(next) = (!notes.delegated && !settles_last).then(settled).flatten() {
            return next;
        }
        if notes.failed.is_some() && effort != Effort::Quick {
            match self.attempt(left, goal, Stage::Thorough, fuel) {
                Ok(found) => return Next::Done(Some(found)),
                Err(thorough) => notes = thorough,
            }
        }
        if let Some(next) = (!notes.delegated && settles_last).then(settled).flatten() {
            return next;
        }
        self.note_obstacle(left, &notes);
        Next::Done(self.explore(left, goal, fuel, notes))
    }

    /// Tries the steps that may be wrong choices.
    fn explore(&self, left: &Left, goal: Goal, fuel: i32, mut notes: Notes) -> Option<Found> {
        let level = self.level.get();
        if fuel > 0 && !notes.delegated {
            self.suggest_rules(left, &mut notes);
        }
        notes.hints.sort_by_key(Hint::rank);
        let (first, others) = notes.hints.split_at(notes.hints.partition_point(|hint| hint.rank() == 0));
        let try_each = |hints: &[Hint]| {
            let cases = hints.iter().filter(|_| fuel > 0).filter_map(|hint| self.follow(left, hint, fuel));
            cases.take(MOST_TRIED).find_map(|cases| self.each_case(cases, goal, fuel - 1))
        };
        let may_induct = level.inductions > 0 && goal.holes.is_none() && !notes.delegated;
        let unfolded = || (0..left.atoms.len()).find_map(|place| self.unfold_overlap(left, place));
        let holes = goal.holes.unwrap_or_default();
        let by_alias = || (fuel > 0 && notes.failed.is_none()).then(|| self.split_alias(left, goal.right, holes))?;
        try_each(first)
            .or_else(|| self.each_case(by_alias()?, goal, fuel - 1))
            .or_else(|| self.each_case(unfolded()?, goal, fuel))
            .or_else(|| may_induct.then(|| self.attempt(left, goal, Stage::Inductive, fuel).ok()).flatten())
            .or_else(|| try_each(others))
            .or_else(|| (!notes.delegated).then(|| self.split_overlap(left, goal, fuel)).flatten())
            // A pure goal that failed would have followed from a contradiction.
            .or_else(|| notes.failed.is_none().then(|| left.contradiction(self, level.effort))?.map(Found::from))
    }

    pub fn each_case(&self, cases: Cases, goal: Goal, fuel: i32) -> Option<Found> {
        let Cases { step: mut proof, mut opening, lefts } = cases;
        let (mut frames, labels) = (Vec::new(), labels(&lefts));
        for (left, label) in lefts.into_iter().zip(labels) {
            let found = self.search(left, goal, fuel)?;
            proof.then.push(in_order(label.into_iter().chain(opening.take()).collect(), found.proof));
            frames.extend(found.frames);
        }
        Some(Found { proof, frames })
    }

    fn attempt(&self, left: &Left, goal: Goal, stage: Stage, fuel: i32) -> Result<Found, Notes> {
        let matcher = Matcher::new(self, left, stage, fuel);
        let mut want = matcher.start(goal.holes.is_some());
        let (holes, fresh) = (goal.holes.unwrap_or_default(), self.names.fresh_all(goal.holes.unwrap_or_default()));
        want.exported = fresh.iter().map(Var::term).collect();
        self.spend(goal.right.size());
        let wanted = Heap::of(&Subst::renaming(holes, &fresh).apply(goal.right), &self.names);
        want.steps.extend(choice_of(&wanted.vars));
        let started = matcher.add(&mut want, wanted);
        let whole = (started.is_some() && matcher.may_induct(&want)).then(|| matcher.fork(&want));
        let done = started.and_then(|()| matcher.run(want)).or_else(|| matcher.by_induction(whole?, Term::emp()));
        let Some(want) = done else { return Err(matcher.notes.take()) };
        let frames = goal.holes.map(|_| matcher.frame(&want)).into_iter().collect();
        Ok(Found { proof: matcher.proof(want), frames })
    }

    fn note_obstacle(&self, left: &Left, notes: &Notes) {
        let pure = notes.failed.as_ref().or(notes.unproved.as_ref());
        let is_pure = notes.failed.is_some();
        let is_news = self.obstacle.borrow().as_ref().is_none_or(|earlier| is_pure && !earlier.is_pure);
        if !self.is_outermost() || notes.delegated || !is_news {
            return;
        }
        let goal = match (pure, &notes.stuck) {
            (Some(goal), _) => Sequent::new(left.shown(), goal.clone()),
            (_, Some((gone, wanted))) => Sequent::new(left.without(self, gone).shown(), wanted.clone()),
            _ => return,
        };
        self.obstacle.replace(Some(Obstacle { goal, is_pure }));
    }
}

/// If there are several cases, the step that opens each, with the facts that set it apart.
fn labels(lefts: &[Left]) -> Vec<Option<Proof>> {
    let [first, _, ..] = lefts else { return vec![None] };
    let shared = |left: &Left| left.stated.iter().zip(&first.stated).take_while(|(a, b)| a == b).count();
    let common = lefts.iter().map(shared).min().unwrap_or(0);
    let label = |left: &Left| match &left.stated[common..] {
        [] => left.shown(),
        facts => Term::and(facts.iter().cloned()),
    };
    lefts.iter().map(|left| Some(step("case {}", [label(left)]))).collect()
}

/// The step that names the witnesses of the right side, unless there are none or too many to read.
fn choice_of(unknowns: &[Var]) -> Option<Proof> {
    let named: Vec<&Var> = unknowns.iter().filter(|var| var.name.starts_with(char::is_alphabetic)).collect();
    (1..=MOST_WITNESSES).contains(&named.len()).then_some(())?;
    let parts: Vec<String> = named.iter().map(|var| format!("{{}} for {}", var.stem())).collect();
    Some(Proof::new(format!("take {}", parts.join(", ")), named.into_iter().map(Var::term).collect(), vec![]))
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
            _ if !cells.is_empty() => Proof::new("match the cells {}", vec![super::frame::grouped(cells)], steps),
            0 => step("the right side asks for nothing more", []),
            1 => steps.remove(0),
            _ => Proof::new("match the two sides", vec![], steps),
        }
    }
}
