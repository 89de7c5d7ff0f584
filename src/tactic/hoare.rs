//! The paper's two tactics, `hoare` and `refinement`: finding the laws that derive a given program.
//!
//! They work forwards. A block that more code follows needs a middle assertion, which a dry run of the laws finds.
//! If that fails where the program may be right, they try again in another [`Way`].

use super::{Refusal, Site, backward, blame, nested, unstated, with_invariant};
use crate::calculus::{Goal, GoalId, Misfit};
use crate::justify::{Checker, Doubt, Draft, Rejection, Rule};
use crate::logic::{Subst, Term, Var};
use crate::program::{Command, Loop, LoopHead, Program};

/// The size of a precondition that is not worth copying into each branch.
const LARGE: usize = 150;

#[derive(Clone, Copy, Default)]
struct Way {
    /// Whether code without loops is derived from its weakest precondition, which forgets nothing.
    is_backwards: bool,
    /// Whether an inner loop's invariant also says that it keeps the outer variants.
    keeps_variants: bool,
    /// Whether an invariant also says that its loop keeps lengths and, if that is an inner one, the rest of the heap.
    keeps_unstated: bool,
}

struct Walk<'a> {
    derivation: &'a mut Draft,
    checker: &'a Checker<'a>,
    way: Way,
    allows_holes: bool,
    holes: Vec<GoalId>,
    path: Vec<usize>,
    /// How many loops are around the part in hand.
    loops: usize,
    /// The rule that was refused, and its goal.
    refused: Option<(GoalId, Rule)>,
}

/// Refines goal `id` to `program`, and gives the goals of its specification statements.
pub fn derive(
    derivation: &mut Draft,
    id: GoalId,
    program: &Program,
    allows_holes: bool,
    checker: &Checker<'_>,
) -> Result<Vec<GoalId>, Refusal> {
    let (mark, is_in_loop) = (derivation.mark(), !derivation.goal(id).variants().is_empty());
    let loops = derivation.loops_around(id).count();
    let may_keep_more = unstated::may_help(program, loops > 0, derivation.goal(id));
    let mut attempt = |way: Way| {
        derivation.rewind(mark);
        let mut walk =
            Walk { derivation, checker, way, allows_holes, holes: vec![], path: vec![], loops, refused: None };
        match walk.close(id, program, false) {
            Ok(()) => Ok(walk.holes),
            Err(rejection) => {
                let site = walk.refused.and_then(|refused| Site::of(&rejection, walk.derivation, refused));
                Err(Refusal { rejection, path: walk.path, site })
            }
        }
    };
    let is_refuted =
        |result: &Result<_, Refusal>| matches!(result, Err(Refusal { rejection: Rejection::Refuted(..), .. }));
    let (mut way, mut result) = (Way::default(), attempt(Way::default()));
    if let Err(Refusal { rejection: Rejection::Refuted(..) | Rejection::Unconfirmed(..), .. }) = &result
        && nested::has_inner_loop(program, is_in_loop)
    {
        way.keeps_variants = true;
        result = attempt(way).or(result);
    }
    if let Err(Refusal { rejection: Rejection::Refuted(..) | Rejection::Unconfirmed(..), path, .. }) = &result
        && may_keep_more
    {
        way.keeps_unstated = true;
        // If it fails at the same place, the user's own invariant is the one to speak of.
        result = match attempt(way) {
            Err(second) if second.path == *path && is_alike(&second, &result) => result,
            second => second,
        };
    }
    if let Err(Refusal { rejection: Rejection::Unconfirmed(_, Doubt::Forgotten), .. }) = &result {
        let second = attempt(Way { is_backwards: true, ..way });
        result = if is_refuted(&second) { second } else { second.or(result) };
    }
    result
}

/// Whether two attempts were refused for a condition of the same kind.
fn is_alike<T>(second: &Refusal, first: &Result<T, Refusal>) -> bool {
    let purpose = |refusal: &Refusal| match &refusal.rejection {
        Rejection::Refuted(condition, _) | Rejection::Unconfirmed(condition, _) => {
            Some(std::mem::discriminant(&condition.purpose))
        }
        _ => None,
    };
    first.as_ref().is_err_and(|first| purpose(first) == purpose(second))
}

/// Whether `program` has no loop and no specification statement.
fn is_straight(program: &Program) -> bool {
    !matches!(program, Program::While(_) | Program::Hole(..)) && program.parts().into_iter().all(is_straight)
}

/// The variables of the goal's frame that `program` cannot assign.
fn untouched(goal: &Goal, program: &Program) -> Vec<Var> {
    let assigned = unstated::assigned(goal, program);
    goal.frame().iter().filter(|var| !assigned.contains(var)).cloned().collect()
}

/// All that `end`, a goal somewhere after `start`, knows of the state and `start` did not have as given.
fn knowledge(start: &Goal, end: &Goal) -> Vec<Term> {
    let kept = end
        .unchanged()
        .iter()
        .filter(|var| start.frame().contains(var))
        .map(|var| var.term().equals(&var.old().term()));
    let mut facts: Vec<Term> = end.pre().conjuncts().into_iter().cloned().chain(kept).collect();
    let given: Vec<Term> =
        end.givens()[start.givens().len()..].iter().filter(|fact| !facts.contains(fact)).cloned().collect();
    facts.extend(given);
    facts
}

impl Walk<'_> {
    /// Applies `rule`, and gives the first of its goals.
    fn apply(&mut self, id: GoalId, rule: Rule) -> Result<GoalId, Rejection> {
        Ok(blame::apply(self.derivation, id, &rule, self.checker)
            .inspect_err(|_| self.refused = Some((id, rule)))?
            .start)
    }

    /// The same, for a rule whose assertion is not the user's.
    fn infer(&mut self, id: GoalId, rule: Rule) -> Result<GoalId, Rejection> {
        self.apply(id, rule).inspect(|_| self.derivation.note_inferred(id))
    }

    fn head(&self, goal: &Goal, whole: &Program, Loop { arms, invariant, variant, before }: &Loop) -> LoopHead {
        let guards = arms.iter().map(|(guard, _)| guard.clone()).collect();
        let stated =
            LoopHead { guards, invariant: invariant.clone(), variant: variant.clone(), before: before.clone() };
        let mut head = with_invariant(stated, goal.pre());
        if self.way.keeps_unstated {
            let beside = |invariant| {
                if self.loops > 0 { unstated::keeping_heap(goal, whole, invariant, self.checker) } else { invariant }
            };
            head.invariant =
                head.invariant.map(|invariant| unstated::keeping_lengths(goal, whole, beside(invariant), self.checker));
        }
        if self.way.keeps_variants {
            head.invariant = head.invariant.map(|invariant| nested::keeping_variants(goal, &invariant, self.checker));
        }
        head
    }

    /// The law that brings in a block whose goals are its parts.
    fn opening(&self, goal: &Goal, program: &Program) -> Option<Rule> {
        Some(match program {
            Program::If(guard, ..) => Rule::If(guard.clone()),
            Program::Choose(arms) => Rule::Choose(arms.iter().map(|(guard, _)| guard.clone()).collect()),
            Program::While(iteration) => Rule::While(self.head(goal, program, iteration)),
            Program::Local(vars, _) => Rule::Var(vars.clone()),
            _ => return None,
        })
    }

    fn inside<T>(
        &mut self,
        place: usize,
        work: impl FnOnce(&mut Self) -> Result<T, Rejection>,
    ) -> Result<T, Rejection> {
        self.path.push(place);
        let done = work(self)?;
        self.path.pop();
        Ok(done)
    }

    /// Closes a goal with `program`. If its postcondition is `foreseen`, a dry run of the program has found it.
    fn close(&mut self, mut id: GoalId, program: &Program, foreseen: bool) -> Result<(), Rejection> {
        let fixed = || untouched(self.derivation.goal(id), program);
        if let Program::While(_) | Program::Hole(..) = program
            && let fixed @ [_, ..] = fixed().as_slice()
        {
            id = self.apply(id, Rule::Contract(fixed.to_vec()))?;
        }
        match program {
            Program::Basic(command) if foreseen && *command != Command::Skip => {
                let rest = self.apply(id, Rule::Leading(command.clone(), None))?;
                self.apply(rest, Rule::Close(Command::Skip))?;
            }
            Program::Basic(command) => drop(self.apply(id, Rule::Close(command.clone()))?),
            Program::Seq(parts) => {
                let Some((last, others)) = parts.split_last() else {
                    return self.close(id, &Program::Basic(Command::Skip), foreseen);
                };
                let straight = parts.iter().rev().take_while(|part| is_straight(part)).count();
                let forwards =
                    if self.way.is_backwards && !foreseen { parts.len() - straight.max(1) } else { others.len() };
                let mut rest = self.begin_all(id, &parts[..forwards], foreseen)?;
                for (place, part) in others.iter().enumerate().skip(forwards) {
                    let goal = self.derivation.goal(rest);
                    let middle = backward::of_programs(goal, &parts[place + 1..], goal.post(), self.checker)?;
                    let first = self.apply(rest, Rule::Seq(middle, vec![]))?;
                    self.inside(place, |walk| walk.close(first, part, false))?;
                    rest = first + 1;
                }
                self.inside(others.len(), |walk| walk.close(rest, last, foreseen))?;
            }
            Program::Hole(_, hole) => {
                let goal = self.derivation.goal(id);
                if let Some(var) = hole.frame.iter().flatten().find(|var| !goal.frame().contains(var)) {
                    return Err(Misfit::OutsideFrame(var.name.clone()).into());
                }
                self.allows_holes.then_some(()).ok_or(Misfit::HoleInHoare)?;
                // The postcondition goes first, since the new precondition may have forgotten what it needs.
                let stronger = self.apply(id, Rule::Post(hole.post.clone()))?;
                let weaker = self.apply(stronger, Rule::Pre(hole.pre.clone()))?;
                self.holes.push(weaker);
            }
            _ => {
                let rule = self.opening(self.derivation.goal(id), program).ok_or(Misfit::Refined)?;
                let (first, foreseen) = (self.apply(id, rule)?, foreseen && !matches!(program, Program::While(_)));
                let outer = self.loops;
                self.loops += usize::from(matches!(program, Program::While(_)));
                for (place, part) in program.parts().into_iter().enumerate() {
                    self.inside(place, |walk| walk.close(first + place, part, foreseen))?;
                }
                self.loops = outer;
            }
        }
        Ok(())
    }

    /// Starts a goal with `parts`, and gives the goal that remains.
    fn begin_all(&mut self, id: GoalId, parts: &[Program], foreseen: bool) -> Result<GoalId, Rejection> {
        parts.iter().enumerate().try_fold(id, |id, (place, part)| {
            self.inside(place, |walk| match part {
                Program::Basic(command) => walk.apply(id, Rule::Leading(command.clone(), None)),
                Program::Seq(parts) => walk.begin_all(id, parts, foreseen),
                _ => {
                    // A foreseen postcondition lies outside the scope of new logical constants.
                    let id = if foreseen { id } else { walk.name_values(id, part)? };
                    let rule = walk.sequencing(&walk.derivation.goal(id).clone(), part)?;
                    let first = walk.infer(id, rule)?;
                    walk.close(first, part, true).map(|()| first + 1)
                }
            })
        })
    }

    /// Before a branching `block`, restates a large precondition over logical constants for the values that it assigns.
    /// The branches then share that part. Otherwise each would have a copy, and a row of them would keep doubling it.
    fn name_values(&mut self, id: GoalId, block: &Program) -> Result<GoalId, Rejection> {
        let goal = self.derivation.goal(id);
        let vars = unstated::assigned(goal, block);
        let branches = matches!(block, Program::If(..) | Program::Choose(_));
        if !branches || goal.pre().size() < LARGE || !goal.pre().mentions_any(&vars) {
            return Ok(id);
        }
        let mut values: Vec<Var> = Vec::new();
        for var in &vars {
            values.push(var.fresh(|name| goal.has(name) || values.iter().any(|value| value.name == *name)));
        }
        let same = vars.iter().zip(&values).map(|(var, value)| var.term().equals(&value.term()));
        let restated = Term::and([Subst::renaming(&vars, &values).apply(goal.pre())].into_iter().chain(same));
        let names = values.iter().map(|value| value.name.clone()).collect();
        let id = self.infer(id, Rule::Pre(Term::exists(values, restated)))?;
        self.apply(id, Rule::Open(names))
    }

    /// The goals that `rule` would leave.
    fn dry(&self, goal: &Goal, rule: &Rule) -> Result<Vec<Goal>, Rejection> {
        Ok(rule.refine(goal, self.checker)?.goals)
    }

    /// The goal that would remain after `program`.
    fn after(&mut self, goal: Goal, program: &Program) -> Result<Goal, Rejection> {
        let rule = match program {
            Program::Basic(command) => Rule::Leading(command.clone(), None),
            Program::Seq(parts) => {
                return parts
                    .iter()
                    .enumerate()
                    .try_fold(goal, |goal, (place, part)| self.inside(place, |walk| walk.after(goal, part)));
            }
            _ => self.sequencing(&goal, program)?,
        };
        Ok(self.dry(&goal, &rule)?.pop().unwrap_or(goal))
    }

    /// The law that splits a goal into the block `program` and what follows it.
    fn sequencing(&mut self, goal: &Goal, program: &Program) -> Result<Rule, Rejection> {
        let fixed = untouched(goal, program);
        let start = self.dry(goal, &Rule::Contract(fixed.clone()))?.remove(0);
        let middle = match (program, self.opening(&start, program)) {
            (Program::Hole(_, hole), _) => hole.post.clone(),
            (_, Some(Rule::While(head))) => head.at_exit(),
            (_, rule) => {
                let mut ends = Vec::new();
                let goals = self.dry(&start, &rule.ok_or(Misfit::Refined)?)?;
                for (place, (goal, part)) in goals.into_iter().zip(program.parts()).enumerate() {
                    ends.push(knowledge(&start, &self.inside(place, |walk| walk.after(goal, part))?));
                }
                let locals = if let Program::Local(vars, _) = program { &vars[..] } else { &[] };
                let is_common = |fact: &&Term| !fact.mentions_any(locals) && ends.iter().all(|end| end.contains(fact));
                let common: Vec<Term> = ends.iter().take(1).flatten().filter(is_common).cloned().collect();
                let rest = ends.iter().map(|end| Term::and(end.iter().filter(|fact| !common.contains(fact)).cloned()));
                let either = Term::exists(locals.to_vec(), Term::or(rest));
                Term::and(common.into_iter().chain([either]))
            }
        };
        Ok(Rule::Seq(middle, fixed))
    }
}
