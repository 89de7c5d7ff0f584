//! The laws of refinement. Each takes a goal apart into code, side conditions and smaller goals.

use super::commands::{closing, strongest};
use super::measure::{below, bounded};
use super::{Checker, Condition, Goal, Misfit, Purpose};
use crate::logic::{Kind, Name, Quantifier, Subst, Term, Var};
use crate::program::{Command, LoopHead, Redex, definedness};

/// A law, with what must be chosen to apply it.
#[derive(Clone, Debug)]
pub enum Rule {
    Close(Command),
    Leading(Command, Option<Term>),
    Following(Command, Term),
    /// The middle assertion, and the frame variables that the first half leaves alone.
    Seq(Term, Vec<Var>),
    If(Term),
    Choose(Vec<Term>),
    While(LoopHead),
    Pre(Term),
    Post(Term),
    Frame {
        aside: Term,
        pre: Term,
        post: Term,
    },
    Var(Vec<Var>),
    Contract(Vec<Var>),
    Open(Vec<Name>),
    Unfold(Redex),
    Fold(Redex),
    Admit,
}

/// The code that a law puts around its goals.
#[derive(Clone, Debug)]
pub enum Form {
    /// The goals in sequence, with perhaps a command before and one after.
    Sequence(Option<Command>, Option<Command>),
    If(Term),
    Choose(Vec<Term>),
    While(LoopHead),
    Local(Vec<Var>),
    Admitted,
}

const GOALS_ONLY: Form = Form::Sequence(None, None);

/// That a goal is refined by `form` around `goals`, if the `conditions` hold.
#[derive(Clone, Debug)]
pub struct Refinement {
    pub law: &'static str,
    pub form: Form,
    pub conditions: Vec<Condition>,
    pub goals: Vec<Goal>,
    /// Whether the law worked out the next precondition, and that may say less than is true.
    pub forgets: bool,
}

type Applied = Result<Refinement, Misfit>;

fn by(law: &'static str, form: Form, conditions: Vec<Condition>, goals: Vec<Goal>) -> Applied {
    Ok(Refinement { law, form, conditions, goals, forgets: false })
}

impl Rule {
    /// What the law makes of `goal`. Nothing is recorded, and the side conditions are not looked at.
    pub fn refine(&self, goal: &Goal, checker: &Checker<'_>) -> Applied {
        let refinement = self.unchecked(goal, checker)?;
        refinement.goals.iter().try_for_each(|goal| goal.check_sorts(checker.theory))?;
        let sequents = refinement.conditions.iter().flat_map(|it| [&it.sequent].into_iter().chain(&it.real));
        sequents.into_iter().try_for_each(|sequent| checker.theory.check_sequent(sequent))?;
        Ok(refinement)
    }

    fn unchecked(&self, goal: &Goal, checker: &Checker<'_>) -> Applied {
        match self {
            Rule::Close(command) => close(goal, command, checker),
            Rule::Leading(command, to) => leading(goal, command, to.as_ref(), checker),
            Rule::Following(command, from) => following(goal, command, from, checker),
            Rule::Seq(middle, fixed) => seq(goal, middle, fixed),
            Rule::If(guard) => conditional(goal, guard),
            Rule::Choose(guards) => alternation(goal, guards),
            Rule::While(head) => iteration(goal, head),
            Rule::Pre(weaker) => pre(goal, weaker),
            Rule::Post(stronger) => post(goal, stronger),
            Rule::Frame { aside, pre, post } => frame(goal, aside, pre, post),
            Rule::Var(vars) => var(goal, vars),
            Rule::Contract(vars) => contract(goal, vars),
            Rule::Open(names) => open(goal, names),
            Rule::Unfold(redex) => {
                rewrite(goal, "unfold", checker.within(goal, |it| it.unfolded(goal.pre(), goal.post(), redex)))
            }
            Rule::Fold(redex) => {
                rewrite(goal, "fold", checker.within(goal, |it| it.folded(goal.pre(), goal.post(), redex)))
            }
            Rule::Admit => by("admit", Form::Admitted, vec![], vec![]),
        }
    }
}

/// `w : [P, Q] ⊑ C`, if P entails the weakest precondition of C for Q.
fn close(goal: &Goal, command: &Command, checker: &Checker<'_>) -> Applied {
    by(command.law(), Form::Sequence(Some(command.clone()), None), closing(goal, command, checker)?, vec![])
}

/// `w : [P, Q] ⊑ C; w : [P', Q]`, if `w : [P, P'] ⊑ C`. By default P' is the strongest postcondition.
fn leading(goal: &Goal, command: &Command, to: Option<&Term>, checker: &Checker<'_>) -> Applied {
    let (conditions, middle, forgets) = match to {
        Some(to) => (closing(&goal.reading([to])?.ending(to), command, checker)?, to.clone(), false),
        None => strongest(goal, command, checker).map(|it| (it.conditions, it.post, it.precision.forgets()))?,
    };
    let rest = goal.reading([&middle])?.starting(&middle, &command.assigned());
    Ok(Refinement { forgets, ..by("leading", Form::Sequence(Some(command.clone()), None), conditions, vec![rest])? })
}

/// `w : [P, Q] ⊑ w : [P, Q']; C`, if `w : [Q', Q] ⊑ C`.
fn following(goal: &Goal, command: &Command, from: &Term, checker: &Checker<'_>) -> Applied {
    let goal = goal.reading([from])?;
    let conditions = closing(&goal.starting(from, goal.frame()), command, checker)?;
    by("following", Form::Sequence(None, Some(command.clone())), conditions, vec![goal.ending(from)])
}

/// `w, x : [P, Q] ⊑ w : [P, M]; w, x : [M, Q]`. What P says of x alone still holds in the middle.
fn seq(goal: &Goal, middle: &Term, fixed: &[Var]) -> Applied {
    let goal = goal.reading([middle])?;
    let first = goal.fixing(fixed).ending(middle);
    let lasting = goal.lasting(first.frame()).into_iter().filter(|fact| !middle.conjuncts().contains(&fact));
    let known = [middle.clone()].into_iter().chain(lasting).chain(goal.recalled(middle, first.frame()));
    let second = goal.starting(&Term::and(known), first.frame());
    by("seq", GOALS_ONLY, vec![], vec![first, second])
}

/// That code can work out `expressions`, with a condition if that could fault.
pub(super) fn defined(goal: &Goal, expressions: &[Term]) -> Result<Vec<Condition>, Misfit> {
    expressions.iter().try_for_each(|expression| goal.executable(expression))?;
    let safe = Term::and(expressions.iter().map(definedness));
    Ok(if safe.is_true() { vec![] } else { vec![Condition::new(Purpose::Defined, goal.entails(&safe))] })
}

/// `w : [P, Q] ⊑ if b then w : [P ∧ b, Q] else w : [P ∧ ¬b, Q] fi`, if b is defined in P.
fn conditional(goal: &Goal, guard: &Term) -> Applied {
    let (conditions, inner) = (defined(goal, std::slice::from_ref(guard))?, goal.nested()?);
    by("if", Form::If(guard.clone()), conditions, vec![inner.assuming(guard), inner.assuming(&guard.negated())])
}

/// `w : [P, Q] ⊑ if | g -> w : [P ∧ g, Q] | … fi`, if every guard is defined in P and P entails one of them.
fn alternation(goal: &Goal, guards: &[Term]) -> Applied {
    let (mut conditions, inner) = (defined(goal, guards)?, goal.nested()?);
    conditions.push(Condition::new(Purpose::SomeGuard, goal.entails(&Term::or(guards.to_vec()))));
    by(
        "alternation",
        Form::Choose(guards.to_vec()),
        conditions,
        guards.iter().map(|guard| inner.assuming(guard)).collect(),
    )
}

/// `w : [P, Q] ⊑ while b do w : [I ∧ b, I] od`, if `P ⊢ I`, `I ∧ ¬b ⊢ Q` and b is defined in I.
/// With a variant E the body is `w : [I ∧ b ∧ E = V, I ∧ E < V]` for a new V, and also `I ∧ b ⊢ E ≥ 0`.
/// With several guards, b is their disjunction and there is a body for each.
fn iteration(goal: &Goal, head: &LoopHead) -> Applied {
    let invariant = head.invariant.as_ref().unwrap_or(goal.pre());
    let (witnesses, kept, variant) =
        witnessed(invariant, &head.variant, |name| goal.has(name) || head.before.iter().any(|var| var.name == *name));
    let measured = Term::exists(witnesses.clone(), Term::and(variant.iter().map(|part| part.equals(part))));
    let goal = goal.reading([invariant, &measured])?;
    let (at_head, some_guard) = (goal.starting(invariant, goal.frame()), Term::or(head.guards.clone()));
    let no_guard = Term::and(head.guards.iter().map(Term::negated));

    let mut conditions = vec![Condition::new(Purpose::Entry, goal.entails(invariant))];
    conditions.extend(defined(&at_head, &head.guards)?);
    let at_exit = at_head.assuming(&Term::and([no_guard].into_iter().chain(goal.recalled(invariant, goal.frame()))));
    conditions.push(Condition::new(Purpose::Exit, at_exit.entails(goal.post())));
    let bound = Term::and(variant.iter().map(bounded));
    if !bound.is_true() {
        conditions
            .push(Condition::new(Purpose::Bounded, at_head.claim(&Term::and([kept.clone(), some_guard]), &bound)));
    }

    let mut before = head.before.clone();
    for part in variant.iter().skip(before.len()) {
        let is_taken = |name: &Name| goal.has(name) || witnesses.iter().chain(&before).any(|var| var.name == *name);
        before.push(Var::new("V", part.sort().clone()).fresh(is_taken));
    }
    if let Some((var, _)) = before.iter().zip(&variant).find(|(var, part)| var.sort != *part.sort()) {
        return Err(Misfit::TwoSorts(var.name.clone()));
    }
    let values: Vec<Term> = before.iter().map(Var::term).collect();
    let same = Term::and(variant.iter().zip(&values).map(|(part, value)| part.equals(value)));
    let smaller = if variant.is_empty() { Term::bool(true) } else { below(&variant, &values) };
    let with = |facts: [Term; 2]| Term::exists(witnesses.clone(), Term::and([kept.clone()].into_iter().chain(facts)));
    let inner = at_head.nested()?.with_constants(&before)?.under_variant(&head.variant, &before);
    let inner = inner.ending(&with([Term::bool(true), smaller]));
    let bodies = head.guards.iter().map(|guard| inner.starting(&with([guard.clone(), same.clone()]), &[])).collect();
    by(
        "while",
        Form::While(LoopHead { invariant: Some(invariant.clone()), before, ..head.clone() }),
        conditions,
        bodies,
    )
}

/// The outermost existentials of `invariant` if `variant` mentions any, renamed away from the `taken` names,
/// and then the invariant and the variant below them. A witness of another sort only shares a variable's name.
fn witnessed(invariant: &Term, variant: &[Term], taken: impl Fn(&Name) -> bool) -> (Vec<Var>, Term, Vec<Term>) {
    let (mut witnesses, mut body, mut parts) = (Vec::<Var>::new(), invariant.clone(), variant.to_vec());
    while let Kind::Quant(Quantifier::Exists, vars, inner) = body.clone().kind() {
        let (first, measured) = (witnesses.len(), Term::free_vars_of(&parts));
        for var in vars {
            let is_free =
                |name: &Name| body.mentions(name) || measured.iter().any(|other| other.name == *name && other != var);
            witnesses.push(
                var.fresh(|name| taken(name) || is_free(name) || witnesses.iter().any(|other| other.name == *name)),
            );
        }
        let renamed = vars.iter().zip(&witnesses[first..]).filter(|(var, _)| measured.contains(var));
        let in_variant: Subst = renamed.map(|(var, witness)| (var.name.clone(), witness.term())).collect();
        body = Subst::renaming(vars, &witnesses[first..]).apply(inner);
        parts = parts.iter().map(|part| in_variant.apply(part)).collect();
    }
    let is_needed = parts.iter().any(|part| part.mentions_any(&witnesses));
    if is_needed { (witnesses, body, parts) } else { (vec![], invariant.clone(), variant.to_vec()) }
}

/// `w : [P, Q] ⊑ w : [P', Q]`, if `P ⊢ P'`.
fn pre(goal: &Goal, weaker: &Term) -> Applied {
    let goal = goal.reading([weaker])?;
    by("pre", GOALS_ONLY, vec![Condition::new(Purpose::Weaker, goal.entails(weaker))], vec![goal.starting(weaker, &[])])
}

/// `w : [P, Q] ⊑ w : [P, Q']`, if `Q' ⊢ Q`.
fn post(goal: &Goal, stronger: &Term) -> Applied {
    let goal = goal.reading([stronger])?;
    let claim = goal.starting(stronger, goal.frame()).entails(goal.post());
    by("post", GOALS_ONLY, vec![Condition::new(Purpose::Stronger, claim)], vec![goal.ending(stronger)])
}

/// `w : [P, Q] ⊑ v : [P', Q']`, if `P ⊢ P' ∗ R` and `Q' ∗ R ⊢ Q`, where v is w less the variables of R.
fn frame(goal: &Goal, aside: &Term, pre: &Term, post: &Term) -> Applied {
    let goal = goal.reading([aside, pre, post])?.fixing(&aside.free_vars());
    let with_frame = |part: &Term| Term::sep([part.clone(), aside.clone()]);
    let off = Condition::new(Purpose::FrameOff, goal.entails(&with_frame(pre)));
    let on = Condition::new(Purpose::FrameOn, goal.starting(&with_frame(post), goal.frame()).entails(goal.post()));
    by("frame", GOALS_ONLY, vec![off, on], vec![goal.starting(pre, &[]).ending(post)])
}

/// `w : [P, Q] ⊑ var x in w, x : [P, Q] end`, if x is new.
fn var(goal: &Goal, vars: &[Var]) -> Applied {
    by("var", Form::Local(vars.to_vec()), vec![], vec![goal.nested()?.with_locals(vars)?])
}

/// `w, x : [P, Q] ⊑ w : [P, Q]`.
fn contract(goal: &Goal, vars: &[Var]) -> Applied {
    match vars.iter().find(|var| !goal.frame().contains(var)) {
        Some(var) => Err(Misfit::NotInFrame(var.name.clone())),
        None => by("contract", GOALS_ONLY, vec![], vec![goal.fixing(vars)]),
    }
}

/// `w : [∃x. P, Q] ⊑ w : [P, Q]`, if x is a new logical constant.
fn open(goal: &Goal, names: &[Name]) -> Applied {
    let (witnesses, body) = named_witnesses(goal.pre(), names, |name| goal.has(name))?;
    by("open", GOALS_ONLY, vec![], vec![goal.with_constants(&witnesses)?.starting(&body, &[])])
}

/// The witnesses of `assertion`, the first few called `names`, and the assertion about them. None is `taken`.
pub(super) fn named_witnesses(
    assertion: &Term,
    names: &[Name],
    taken: impl Fn(&Name) -> bool,
) -> Result<(Vec<Var>, Term), Misfit> {
    if let Some(name) = names.iter().find(|name| taken(name)) {
        return Err(Misfit::NotNew(name.clone()));
    }
    let (mut witnesses, body) = assertion.prenex().open_exists(|name| taken(name) || names.contains(name));
    if names.len() > witnesses.len() {
        return Err(Misfit::TooManyNames { given: names.len(), found: witnesses.len() });
    }
    let named: Vec<Var> =
        names.iter().zip(&witnesses).map(|(name, var)| Var::new(name.clone(), var.sort.clone())).collect();
    let body = Subst::renaming(&witnesses, &named).apply(&body);
    witnesses.splice(..named.len(), named);
    Ok((witnesses, body))
}

/// `w : [P, Q] ⊑ w : [P', Q']`, where the definitions and the givens make P' the same as P, and Q' as Q.
fn rewrite(goal: &Goal, law: &'static str, rewritten: Option<(Term, Term)>) -> Applied {
    let (pre, post) = rewritten.ok_or(Misfit::NothingTo(law))?;
    by(law, GOALS_ONLY, vec![], vec![goal.reading([&pre, &post])?.starting(&pre, &[]).ending(&post)])
}
