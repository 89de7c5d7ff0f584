//! The laws of refinement. Each takes a goal apart into code, obligations and smaller goals.

use super::commands::weakest;
use super::obligation::defined;
use super::{Context, Goal, Misfit, Obligation, Purpose, keeping, permitted};
use crate::kernel::order::{below, bounded};
use crate::logic::{Kind, Name, Quantifier, Subst, Term, Var};
use crate::program::{Command, Locals, LoopHead};

/// A command, and perhaps an assertion by way of which it is shown to reach its postcondition.
#[derive(Clone, Debug)]
pub struct Action {
    pub command: Command,
    pub via: Option<Term>,
}

/// A law, with what must be chosen to apply it.
#[derive(Clone, Debug)]
pub enum Law {
    Close(Action),
    Leading(Action, Term),
    Following(Action, Term),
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
    Var(Locals),
    Keep(Term),
    Contract(Vec<Var>),
    Open(Vec<Name>),
    Restate {
        pre: Term,
        post: Term,
    },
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
    Local(Locals),
    Admitted,
}

impl Form {
    /// The expressions that its own code works out.
    pub fn expressions(&self) -> Vec<Term> {
        match self {
            Form::Sequence(first, last) => first.iter().chain(last).flat_map(Command::expressions).collect(),
            Form::If(guard) => vec![guard.clone()],
            Form::Choose(guards) | Form::While(LoopHead { guards, .. }) => guards.clone(),
            Form::Local(locals) => locals.shapes.iter().flat_map(|shape| shape.lengths.clone()).collect(),
            Form::Admitted => vec![],
        }
    }
}

const GOALS_ONLY: Form = Form::Sequence(None, None);

/// That a goal is refined by `form` around `goals`, if the `obligations` hold.
#[derive(Clone, Debug)]
pub struct Refinement {
    pub form: Form,
    pub obligations: Vec<Obligation>,
    pub goals: Vec<Goal>,
}

type Applied = Result<Refinement, Misfit>;

fn by(form: Form, obligations: Vec<Obligation>, goals: Vec<Goal>) -> Applied {
    Ok(Refinement { form, obligations, goals })
}

impl Law {
    /// What the law makes of `goal`. All of it is well sorted.
    pub fn refine(&self, goal: &Goal, context: Context<'_>) -> Applied {
        let (refinement, theory) = (self.unchecked(goal, context)?, context.theory);
        refinement.goals.iter().try_for_each(|goal| goal.check_sorts(theory))?;
        refinement.obligations.iter().try_for_each(|it| theory.check_sequent(&it.sequent))?;
        let code = refinement.form.expressions();
        theory.check_sorts(goal.scope(), &code.iter().map(|it| it.equals(it)).collect::<Vec<_>>())?;
        Ok(refinement)
    }

    fn unchecked(&self, goal: &Goal, context: Context<'_>) -> Applied {
        match self {
            Law::Close(action) => close(goal, action, context),
            Law::Leading(action, middle) => leading(goal, action, middle, context),
            Law::Following(action, middle) => following(goal, action, middle, context),
            Law::Seq(middle, fixed) => seq(goal, middle, fixed),
            Law::If(guard) => conditional(goal, guard, context),
            Law::Choose(guards) => alternation(goal, guards, context),
            Law::While(head) => iteration(goal, head, context),
            Law::Pre(weaker) => pre(goal, weaker),
            Law::Post(stronger) => post(goal, stronger),
            Law::Frame { aside, pre, post } => frame(goal, aside, pre, post),
            Law::Var(vars) => var(goal, vars, context),
            Law::Keep(fact) => keep(goal, fact),
            Law::Contract(vars) => contract(goal, vars),
            Law::Open(names) => open(goal, names),
            Law::Restate { pre, post } => restate(goal, pre, post),
            Law::Admit => by(Form::Admitted, vec![], vec![]),
        }
    }
}

/// The obligations for `w : [P, Q] ⊑ C`: that C's expressions are defined in P, and `P ⊢ wp(C, Q)`.
/// By way of M, the second is replaced by `P ⊢ wp(C, M)` and `M ⊢ Q`. Last, C keeps the local invariants.
fn closing(goal: &Goal, Action { command, via }: &Action, context: Context<'_>) -> Result<Vec<Obligation>, Misfit> {
    let kept = keeping(goal, command, context)?;
    let (mut obligations, goal) = (permitted(goal, command, context)?, goal.reading(via)?);
    let needed = weakest(&goal.ending(via.as_ref().unwrap_or(goal.post())), command, context)?;
    obligations.push(Purpose::Before(command.clone()).needs(goal.fully_entails(&needed)));
    let onward = via.iter().map(|middle| goal.starting(middle, &command.assigned()).entails(goal.post()));
    obligations.extend(onward.map(|claim| Purpose::After(command.clone()).needs(claim)));
    obligations.extend(kept);
    Ok(obligations)
}

/// `w : [P, Q] ⊑ C`, on the obligations of [`closing`].
fn close(goal: &Goal, action: &Action, context: Context<'_>) -> Applied {
    by(Form::Sequence(Some(action.command.clone()), None), closing(goal, action, context)?, vec![])
}

/// `w : [P, Q] ⊑ C; w : [M, Q]`, if `w : [P, M] ⊑ C`.
fn leading(goal: &Goal, action: &Action, middle: &Term, context: Context<'_>) -> Applied {
    let goal = goal.reading([middle])?;
    let obligations = closing(&goal.ending(middle), action, context)?;
    let rest = goal.starting(middle, &action.command.assigned());
    by(Form::Sequence(Some(action.command.clone()), None), obligations, vec![rest])
}

/// `w : [P, Q] ⊑ w : [P, M]; C`, if `w : [M, Q] ⊑ C`.
fn following(goal: &Goal, action: &Action, middle: &Term, context: Context<'_>) -> Applied {
    let goal = goal.reading([middle])?;
    let obligations = closing(&goal.starting(middle, goal.frame()), action, context)?;
    by(Form::Sequence(None, Some(action.command.clone())), obligations, vec![goal.ending(middle)])
}

/// `w, x : [P, Q] ⊑ w : [P, M]; w, x : [M, Q]`. What P says of x alone still holds in the middle.
fn seq(goal: &Goal, middle: &Term, fixed: &[Var]) -> Applied {
    let goal = goal.reading([middle])?;
    let first = goal.fixing(fixed).ending(middle);
    let lasting = goal.lasting(first.frame()).into_iter().filter(|fact| !middle.conjuncts().contains(&fact));
    let known = [middle.clone()].into_iter().chain(lasting).chain(goal.recalled(middle, first.frame()));
    let second = goal.starting(&Term::and(known), first.frame());
    by(GOALS_ONLY, vec![], vec![first, second])
}

/// `w : [P, Q] ⊑ if b then w : [P ∧ b, Q] else w : [P ∧ ¬b, Q] fi`, if b is defined in P.
fn conditional(goal: &Goal, guard: &Term, context: Context<'_>) -> Applied {
    let (obligations, inner) = (defined(goal, std::slice::from_ref(guard), context)?, goal.nested()?);
    by(Form::If(guard.clone()), obligations, vec![inner.assuming(guard), inner.assuming(&guard.negated())])
}

/// `w : [P, Q] ⊑ if | g -> w : [P ∧ g, Q] | … fi`, if every guard is defined in P and P entails one of them.
fn alternation(goal: &Goal, guards: &[Term], context: Context<'_>) -> Applied {
    let (mut obligations, inner) = (defined(goal, guards, context)?, goal.nested()?);
    obligations.push(Purpose::SomeGuard.needs(goal.entails(&Term::or(guards.to_vec()))));
    by(Form::Choose(guards.to_vec()), obligations, guards.iter().map(|guard| inner.assuming(guard)).collect())
}

/// `w : [P, Q] ⊑ while b do w : [I ∧ b, I] od`, if `P ⊢ I`, `I ∧ ¬b ⊢ Q` and b is defined in I.
/// With a variant E the body is `w : [I ∧ b ∧ E = V, I ∧ E < V]` for a new V, and also `I ∧ b ⊢ E ≥ 0`.
/// With several guards, b is their disjunction and there is a body for each.
fn iteration(goal: &Goal, head: &LoopHead, context: Context<'_>) -> Applied {
    let invariant = head.invariant.as_ref().unwrap_or(goal.pre());
    let (witnesses, kept, variant) =
        witnessed(invariant, &head.variant, |name| goal.has(name) || head.before.iter().any(|var| var.name == *name));
    let measured = Term::exists(witnesses.clone(), Term::and(variant.iter().map(|part| part.equals(part))));
    let goal = goal.reading([invariant, &measured])?;
    let (at_head, some_guard) = (goal.starting(invariant, goal.frame()), Term::or(head.guards.clone()));
    let no_guard = Term::and(head.guards.iter().map(Term::negated));

    let mut obligations = vec![Purpose::Entry.needs(goal.entails(invariant))];
    obligations.extend(defined(&at_head, &head.guards, context)?);
    let at_exit = at_head.assuming(&Term::and([no_guard].into_iter().chain(goal.recalled(invariant, goal.frame()))));
    obligations.push(Purpose::Exit.needs(at_exit.entails(goal.post())));
    let bound = Term::and(variant.iter().map(bounded));
    if !bound.is_true() {
        obligations.push(Purpose::Bounded.needs(at_head.claim(&Term::and([kept.clone(), some_guard]), &bound)));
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
    by(Form::While(LoopHead { invariant: Some(invariant.clone()), before, ..head.clone() }), obligations, bodies)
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
    by(GOALS_ONLY, vec![Purpose::Weaker.needs(goal.entails(weaker))], vec![goal.starting(weaker, &[])])
}

/// `w : [P, Q] ⊑ w : [P, Q']`, if `Q' ⊢ Q`.
fn post(goal: &Goal, stronger: &Term) -> Applied {
    let goal = goal.reading([stronger])?;
    let claim = goal.starting(stronger, goal.frame()).entails(goal.post());
    by(GOALS_ONLY, vec![Purpose::Stronger.needs(claim)], vec![goal.ending(stronger)])
}

/// `w : [P, Q] ⊑ v : [P', Q']`, if `P ⊢ P' ∗ R` and `Q' ∗ R ⊢ Q`, where v is w less the variables of R.
fn frame(goal: &Goal, aside: &Term, pre: &Term, post: &Term) -> Applied {
    let goal = goal.reading([aside, pre, post])?.fixing(&aside.free_vars());
    let with_frame = |part: &Term| Term::sep([part.clone(), aside.clone()]);
    let off = Purpose::FrameOff.needs(goal.entails(&with_frame(pre)));
    let on = Purpose::FrameOn.needs(goal.starting(&with_frame(post), goal.frame()).entails(goal.post()));
    by(GOALS_ONLY, vec![off, on], vec![goal.starting(pre, &[]).ending(post)])
}

/// `w : [P, Q] ⊑ var x in w, x : [P, Q] end`, if x is new.
/// What its shape says is a local invariant, which some value meets if the lengths are not negative.
fn var(goal: &Goal, locals: &Locals, context: Context<'_>) -> Applied {
    let (form, mut shaped) = (Form::Local(locals.clone()), locals.shapes.iter().map(|shape| &shape.var));
    let in_order = locals.iter().fold(shaped.next(), |next, var| if next == Some(var) { shaped.next() } else { next });
    if in_order.is_some() {
        return Err(Misfit::Unmet("each shape is that of another new variable"));
    }
    let (lengths, inner) = (form.expressions(), goal.nested()?.with_locals(locals)?);
    let (mut obligations, facts) = (defined(goal, &lengths, context)?, locals.facts());
    let natural = Term::and(lengths.iter().map(bounded));
    obligations.extend((!natural.is_true()).then(|| Purpose::Lengths.needs(goal.entails(&natural))));
    context.theory.check_sorts(inner.scope(), &facts)?;
    by(form, obligations, vec![inner.with_kept(facts)])
}

/// `w : [P, Q] ⊑ w : [P, Q]` with the local invariant K, if K is pure and `P ⊢ K`.
fn keep(goal: &Goal, fact: &Term) -> Applied {
    let goal = goal.reading([Some(fact).filter(|it| it.is_pure()).ok_or_else(|| Misfit::Spatial(fact.clone()))?])?;
    let inner = goal.with_kept(fact.conjuncts().into_iter().cloned().collect());
    by(GOALS_ONLY, vec![Purpose::Keepable.needs(goal.entails(fact))], vec![inner])
}

/// `w, x : [P, Q] ⊑ w : [P, Q]`.
fn contract(goal: &Goal, vars: &[Var]) -> Applied {
    match vars.iter().find(|var| !goal.frame().contains(var)) {
        Some(var) => Err(Misfit::NotInFrame(var.name.clone())),
        None => by(GOALS_ONLY, vec![], vec![goal.fixing(vars)]),
    }
}

/// `w : [∃x. P, Q] ⊑ w : [P, Q]`, if x is a new logical constant.
fn open(goal: &Goal, names: &[Name]) -> Applied {
    let (witnesses, body) = named_witnesses(goal.pre(), names, |name| goal.has(name))?;
    by(GOALS_ONLY, vec![], vec![goal.with_constants(&witnesses)?.starting(&body, &[])])
}

/// The witnesses of `assertion`, the first few called `names`, and the assertion about them. None is `taken`.
pub fn named_witnesses(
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

/// `w : [P, Q] ⊑ w : [P', Q']`, if `P ⊢ P'` and `Q' ⊢ Q`.
fn restate(goal: &Goal, pre: &Term, post: &Term) -> Applied {
    let goal = goal.reading([pre, post])?;
    let weaker = Purpose::Weaker.needs(goal.fully_entails(pre));
    let stronger = Purpose::Stronger.needs(goal.starting(post, goal.frame()).fully_entails(goal.post()));
    by(GOALS_ONLY, vec![weaker, stronger], vec![goal.starting(pre, &[]).ending(post)])
}
