//! The search for a proof: try a match, and when it fails, change the left side as it suggests and try again.

mod aliases;
mod forwards;
mod guess;
mod induction;
mod introduce;
mod overlap;
mod plan;
mod unfold;

pub use plan::{Open, Plan};

use std::cell::RefCell;
use std::ops::Deref;
use std::rc::Rc;

use self::guess::Guesses;
use self::induction::Conjectures;
use self::unfold::Cases;
use super::form::Heap;
use super::left::Left;
use super::left::trace::{By, Closing, Conjecture, Found, Leaf, Step};
use super::matcher::{Hint, Matcher, Notes, Stage, Subgoals, Wanted, is_invertible};
use super::oracle::{Level, Oracle, in_order, step};
use super::prover::Prover;
use super::rule::Rule;
use crate::entail::Proof;
use crate::entail::pure::Effort;
use crate::kernel::heap::branches;
use crate::logic::{Op, Sequent, Subst, Term, Var};

/// At most this many suggestions are followed from one goal.
const MOST_TRIED: usize = 6;
/// A proof shows at most this many witnesses.
const MOST_WITNESSES: usize = 8;
const MOST_DEAD_ENDS: usize = 6;

/// The right side of a goal. With `holes`, their values are handed back.
#[derive(Clone, Copy)]
pub struct Goal<'a> {
    pub right: &'a Term,
    pub holes: Option<&'a [Var]>,
    /// Cells may be left over, and are handed back too.
    pub is_framing: bool,
}

impl Goal<'_> {
    pub fn of(right: &Term) -> Goal<'_> {
        Goal { right, holes: None, is_framing: false }
    }
}

/// A goal at which a search was stuck.
#[derive(Clone)]
pub struct Obstacle {
    pub goal: Sequent,
    /// The heap was matched, and only a pure goal stood in the way.
    pub is_pure: bool,
}

/// The state of one search.
pub struct Searcher<'a> {
    prover: Prover<'a>,
    conjectures: RefCell<Conjectures>,
    guessed: RefCell<Guesses>,
    /// The most telling goal at which the search was stuck.
    pub obstacle: RefCell<Option<Obstacle>>,
    /// The first few pure goals that stood in the way, whichever choices led to them.
    pub dead_ends: RefCell<Vec<Sequent>>,
}

impl<'a> Deref for Searcher<'a> {
    type Target = Prover<'a>;
    fn deref(&self) -> &Prover<'a> {
        &self.prover
    }
}

impl Subgoals for Searcher<'_> {
    fn subgoal(&self, left: Left, right: &Term, fuel: i32) -> Option<Found> {
        self.entails(left, right, fuel)
    }

    fn conjecture(&self, rule: &Rule, cost: u8) -> Option<Rc<Conjecture>> {
        self.conjecture_by(rule, cost)
    }

    fn guesses(&self, found: &Term, wanted: &Term) -> Vec<Rc<Rule>> {
        self.guessed_rules(found, wanted)
    }
}

/// What to do after a failed match.
enum Next {
    Done(Option<Found>),
    /// Try again with a left side that says the same in another way.
    Again(Vec<Proof>, Left),
}

impl<'a> Searcher<'a> {
    pub fn new(oracle: Oracle<'a>) -> Self {
        let (conjectures, guessed, obstacle, dead_ends) = Default::default();
        Searcher { prover: Prover::new(oracle), conjectures, guessed, obstacle, dead_ends }
    }

    fn matcher<'m>(&'m self, left: &'m Left, stage: Stage, fuel: i32) -> Matcher<'m> {
        Matcher::new(self, self, left, stage, fuel)
    }

    /// A proof of `left |- right`, with at most `fuel` steps in a row that might have been wrong choices.
    pub fn entails(&self, left: Left, right: &Term, fuel: i32) -> Option<Found> {
        let _level = self.descend()?;
        let left = left.rejoined(self);
        let is_same = !left.open && matches!(left.atoms.as_slice(), [only] if only.term.alpha_eq(right));
        if is_invertible(right) && !left.index(self).absurd && !is_same {
            return self.introduce(left, right, fuel);
        }
        self.search(left, Goal::of(right), fuel)
    }

    /// A proof by induction on the goal as it stands, or else one with no induction. Only for a recursive left side.
    pub fn directly(&self, left: &Left, right: &Term) -> Option<Found> {
        let (level, goal) = (self.level.get(), Goal::of(right));
        left.terms().any(|atom| self.is_recursive(atom)).then_some(())?;
        self.attempt(left, goal, Stage::Inductive, level.fuel).ok().or_else(|| {
            let plain = Level { inductions: 0, ..level };
            let search = || (2..=level.fuel).find_map(|fuel| self.entails(left.copy(self), right, fuel));
            self.within(plain, self.slice(u64::MAX), search)
        })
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
            return Next::Done(left.contradiction(self, Effort::Quick));
        }
        let mut notes = match self.attempt(left, goal, Stage::Quick, fuel) {
            Ok(found) => return Next::Done(Some(found)),
            Err(notes) => notes,
        };
        if let Some(proof) = left.contradiction(self, Effort::Quick) {
            return Next::Done(Some(proof));
        }
        if let Some((place, choice)) = left.terms().enumerate().find(|(_, atom)| branches(atom).is_some()) {
            let atom = &left.atoms[place];
            let seen = if branches(atom.as_shown()).is_some() { atom.seen_as_shown() } else { atom.seen() };
            let heaps =
                branches(&seen.formula).unwrap_or_default().iter().map(|it| Heap::of(it, &self.names)).collect();
            let told = step("take the cases of {}", [choice.clone()]);
            let cases = self.replace(left, place, heaps, true, Step::Choice(seen), told);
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
        for hint in notes
            .hints
            .iter()
            .filter(|it| matches!(it, Hint::Expose(_) | Hint::Restate(_) | Hint::Carve(..) | Hint::ExposeLast(_)))
        {
            match self.follow(left, hint, fuel) {
                Some(mut cases) if cases.lefts.len() == 1 => {
                    return Next::Again(vec![cases.step], cases.lefts.remove(0));
                }
                _ => {}
            }
        }
        let effort = self.level.get().effort;
        let settled = || self.settle(left, !goal.is_framing).map(|(steps, next)| Next::Again(steps, next));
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
            .or_else(|| try_each(&self.bounds_in_doubt(left, &notes)))
            .or_else(|| (!notes.delegated).then(|| self.split_overlap(left, goal, fuel)).flatten())
            // A pure goal that failed would have followed from a contradiction.
            .or_else(|| notes.failed.is_none().then(|| left.contradiction(self, level.effort))?)
    }

    /// Splits on the comparisons that stopped a match. Where one is false, another match may succeed.
    fn bounds_in_doubt(&self, left: &Left, notes: &Notes) -> Vec<Hint> {
        let is_bound = |goal: &&Term| matches!(goal.as_app(), Some((Op::Lt | Op::Le | Op::Gt | Op::Ge, _)));
        let bounds = notes.failed.iter().chain(&notes.refused).filter(is_bound);
        let bounds = bounds.filter(|it| self.level.get().splits && !left.shows(self, &it.negated()));
        bounds.take(1).cloned().map(Hint::Split).collect()
    }

    pub fn each_case(&self, cases: Cases, goal: Goal, fuel: i32) -> Option<Found> {
        let Cases { step, mut opening, lefts, impossible } = cases;
        let labels = labels(&lefts);
        let prove = |(left, label): (Left, Option<Proof>)| {
            let found = self.search(left, goal, fuel)?;
            Some(Found { proof: in_order(label.into_iter().chain(opening.take()).collect(), found.proof), ..found })
        };
        let mut found = Found::after(step, lefts.into_iter().zip(labels).map(prove).collect::<Option<Vec<_>>>()?);
        found
            .leaves
            .extend(impossible.into_iter().map(|left| Leaf { left: Rc::new(left), closing: Closing::Absurd(None) }));
        Some(found)
    }

    fn attempt(&self, left: &Left, goal: Goal, stage: Stage, fuel: i32) -> Result<Found, Notes> {
        let matcher = self.matcher(left, stage, fuel);
        let mut want = matcher.start(goal.is_framing);
        let (holes, fresh) = (goal.holes.unwrap_or_default(), self.names.fresh_all(goal.holes.unwrap_or_default()));
        want.exported = fresh.iter().map(Var::term).collect();
        self.spend(goal.right.size());
        let right = Wanted { id: 0, term: Subst::renaming(holes, &fresh).apply(goal.right) };
        let wanted = Heap::of(&right, &self.names);
        want.steps.extend(choice_of(&wanted.vars));
        let started = matcher.expand(&mut want, &right, By::Itself, wanted);
        let whole = (started.is_some() && matcher.may_induct(&want)).then(|| matcher.fork(&want));
        let done = started.and_then(|()| matcher.run(want)).or_else(|| matcher.by_induction(whole?, None));
        let Some(want) = done else { return Err(matcher.notes.take()) };
        let frames = goal.holes.map(|_| matcher.frame(&want)).into_iter().collect();
        let closing =
            if goal.holes.is_some() { Closing::Framed(want.matched()) } else { Closing::Matched(want.matched()) };
        Ok(Found { frames, ..Found::at(left, closing, matcher.proof(want)) })
    }

    fn note_obstacle(&self, left: &Left, notes: &Notes) {
        let pure = notes.failed.as_ref().or(notes.unproved.as_ref());
        let is_pure = notes.failed.is_some();
        let is_news = self.obstacle.borrow().as_ref().is_none_or(|earlier| is_pure && !earlier.is_pure);
        if !self.is_outermost() || notes.delegated {
            return;
        }
        if let Some(failed) = &notes.failed
            && let mut known = self.dead_ends.borrow_mut()
            && known.len() < MOST_DEAD_ENDS
            && known.iter().all(|it| it.right != *failed)
        {
            known.push(Sequent::new(left.shown(), failed.clone()));
        }
        if !is_news {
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
