//! Specification statements, with all that is known around them.

use std::slice::from_ref;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::Misfit;
use super::misfit::within_limits;
use crate::kernel::Theory;
use crate::kernel::order::descends;
use crate::limits::NESTING;
use crate::logic::{Kind, Name, Op, Quantifier, Sequent, Subst, Term, Var};
use crate::program::{Contract, Specification};

/// Contracts whose procedures may call one another.
pub type Group = Arc<[Arc<Contract>]>;

/// `w : [pre, post]`. Every free variable of its terms is in `scope`.
#[derive(Clone, Debug)]
pub struct Goal {
    /// That of the derivation, for a recursive call.
    contract: Arc<Contract>,
    /// The contracts that are derived together with it, itself among them.
    group: Group,
    frame: Arc<[Var]>,
    pre: Term,
    post: Term,
    /// Pure facts that hold throughout: each is among the `kept`, or mentions nothing in the frame.
    givens: Arc<[Term]>,
    /// The local invariants, which each command must keep.
    kept: Arc<[Term]>,
    /// What the contract's precondition said of the entry values `old(x)`. It holds throughout too.
    on_entry: Arc<[Term]>,
    /// The variables that nothing has assigned yet: for each, the precondition also has `x = old(x)`.
    unchanged: Arc<[Var]>,
    scope: Arc<[Var]>,
    /// The program variables in `scope`. The rest are logical constants.
    variables: Arc<[Var]>,
    /// The enclosing loops' variants: the parts of each, and the constants for their values on entering the body.
    variants: Arc<[(Vec<Term>, Vec<Var>)]>,
    depth: usize,
}

fn extended<T: Clone>(items: &Arc<[T]>, more: Vec<T>) -> Arc<[T]> {
    if more.is_empty() { items.clone() } else { items.iter().cloned().chain(more).collect() }
}

fn without(vars: &Arc<[Var]>, taken: &[Var]) -> Arc<[Var]> {
    let keeps_all = vars.iter().all(|var| !taken.contains(var));
    if keeps_all { vars.clone() } else { vars.iter().filter(|var| !taken.contains(var)).cloned().collect() }
}

/// The pure facts that `assertion` states outright and that mention none of `vars`.
fn facts_apart_from(assertion: &Term, vars: &[Var]) -> Vec<Term> {
    match assertion.kind() {
        Kind::App(Op::And | Op::Sep, parts) => parts.iter().flat_map(|part| facts_apart_from(part, vars)).collect(),
        _ if assertion.is_pure() && !assertion.is_true() && !assertion.mentions_any(vars) => vec![assertion.clone()],
        Kind::Quant(Quantifier::Exists, bound, body) => facts_apart_from(body, &[vars, bound].concat()),
        _ => vec![],
    }
}

/// A pure consequence of `assertion`: it with `true` for each part that speaks of the heap.
fn pure_part(assertion: &Term) -> Term {
    match assertion.kind() {
        _ if assertion.is_pure() => assertion.clone(),
        Kind::App(Op::And | Op::Sep, parts) => Term::and(parts.iter().map(pure_part)),
        Kind::App(Op::Or, parts) => Term::or(parts.iter().map(pure_part)),
        Kind::Quant(Quantifier::Exists, bound, body) => Term::exists(bound.clone(), pure_part(body)),
        _ => Term::bool(true),
    }
}

fn is_old(var: &Var) -> bool {
    var.name.of_old().is_some()
}

impl Goal {
    /// The goal of a contract, if that is well formed.
    pub(super) fn of(contract: &Arc<Contract>, group: &Group, theory: &Theory) -> Result<Goal, Misfit> {
        let [pre, post] = contract.stated();
        let (variables, olds) = (contract.parameters(), contract.frame.iter().map(Var::old).collect::<Vec<_>>());
        let at_entry = Subst::renaming(&contract.frame, &olds);
        let changing =
            facts_apart_from(&contract.pre, &[]).into_iter().filter(|fact| fact.mentions_any(&contract.frame));
        let goal = Goal {
            contract: contract.clone(),
            frame: contract.frame.clone().into(),
            group: group.clone(),
            pre,
            post,
            givens: Arc::new([]),
            kept: Arc::new([]),
            on_entry: changing.map(|fact| at_entry.apply(&fact)).collect(),
            unchanged: contract.frame.clone().into(),
            scope: [variables.clone(), contract.constants(), olds].concat().into(),
            variables: variables.into(),
            variants: Arc::new([]),
            depth: 0,
        };
        let names: FxHashSet<&Name> = goal.scope.iter().map(|var| &var.name).collect();
        let is_known = |var: &Var| !is_old(var) || goal.scope.contains(var);
        let on_entry = Term::free_vars_of([&contract.pre].into_iter().chain(&contract.variant));
        if names.len() < goal.scope.len() || goal.variables.iter().any(is_old) {
            return Err(Misfit::Unmet("a contract's variables have different names"));
        }
        if on_entry.iter().any(is_old) || !contract.post.free_vars().iter().all(is_known) {
            return Err(Misfit::Unmet("only a postcondition mentions `old`, and only of a frame variable"));
        }
        let measured = Term::and(contract.variant.iter().map(|part| descends(from_ref(part), from_ref(part))));
        theory.check_sorts(&goal.scope, [&contract.pre, &contract.post, &measured])?;
        Ok(goal.with_givens().with_kept(contract.kept()))
    }

    pub(super) fn contract(&self) -> &Arc<Contract> {
        &self.contract
    }

    pub(super) fn group(&self) -> &Group {
        &self.group
    }

    /// Whether recursive calls must lower a variant.
    pub(super) fn has_variants(&self) -> bool {
        self.group.iter().all(|contract| !contract.variant.is_empty())
    }

    pub fn kept(&self) -> &[Term] {
        &self.kept
    }

    /// The local invariants that mention one of `vars`.
    pub fn kept_of(&self, vars: &[Var]) -> Term {
        Term::and(self.kept.iter().filter(|fact| fact.mentions_any(vars)).cloned())
    }

    /// The goal with more local invariants, which are pure and hold at its start.
    pub(super) fn with_kept(&self, facts: Vec<Term>) -> Goal {
        let new = facts.iter().filter(|fact| !self.givens.contains(fact)).cloned().collect();
        Goal { givens: extended(&self.givens, new), kept: extended(&self.kept, facts), ..self.clone() }
    }

    pub fn frame(&self) -> &[Var] {
        &self.frame
    }

    pub fn pre(&self) -> &Term {
        &self.pre
    }

    pub fn post(&self) -> &Term {
        &self.post
    }

    pub fn givens(&self) -> &[Term] {
        &self.givens
    }

    pub fn unchanged(&self) -> &[Var] {
        &self.unchanged
    }

    /// The program variables and logical constants.
    pub fn scope(&self) -> &[Var] {
        &self.scope
    }

    /// The variables that code may read.
    pub fn variables(&self) -> &[Var] {
        &self.variables
    }

    pub fn variants(&self) -> &[(Vec<Term>, Vec<Var>)] {
        &self.variants
    }

    /// Checks that the goal is well sorted, and agrees with its scope.
    pub(super) fn check_sorts(&self, theory: &Theory) -> Result<(), Misfit> {
        Ok(theory.check_sorts(&self.scope, [&self.pre, &self.post])?)
    }

    pub fn specification(&self) -> Specification {
        Specification { frame: Some(self.frame.to_vec()), pre: self.pre.clone(), post: self.post.clone() }
    }

    pub fn has(&self, name: &Name) -> bool {
        self.scope.iter().any(|var| var.name == *name)
    }

    /// What is known of the entry values, if `terms` or the givens speak of any that is no longer current.
    pub fn entry_facts<'t>(&'t self, terms: impl IntoIterator<Item = &'t Term>) -> &'t [Term] {
        let is_past = |var: &Var| is_old(var) && self.unchanged.iter().all(|current| current.old() != *var);
        let needed =
            !self.on_entry.is_empty() && Term::free_vars_of(terms.into_iter().chain(&*self.givens)).iter().any(is_past);
        if needed { &self.on_entry } else { &[] }
    }

    /// What the contract's precondition said of the entry values.
    pub fn on_entry(&self) -> &[Term] {
        &self.on_entry
    }

    /// `x` for `old(x)`, for each variable that nothing has assigned yet.
    pub fn current(&self) -> Subst {
        self.unchanged.iter().map(|var| (var.old().name, var.term())).collect()
    }

    /// The claim that the precondition, with all that is given, entails `right`.
    pub fn entails(&self, right: &Term) -> Sequent {
        self.claim(&self.pre, right)
    }

    /// As [`Goal::entails`], with `left` for the precondition.
    pub fn claim(&self, left: &Term, right: &Term) -> Sequent {
        let current = self.current();
        let wants_old = |var: &Var| left.mentions(&var.old().name) || right.mentions(&var.old().name);
        let on_entry =
            if self.unchanged.iter().any(wants_old) { &self.on_entry } else { self.entry_facts([left, right]) };
        let mut seen = FxHashSet::default();
        let known = left.conjuncts().into_iter().chain(&*self.givens).chain(on_entry).map(|fact| current.apply(fact));
        Sequent::new(Term::and(known.filter(|fact| seen.insert(fact.clone()))), current.apply(right))
    }

    /// As [`Goal::entails`], with nothing left out: the precondition is the first operand, and the rest are pure.
    pub fn fully_entails(&self, right: &Term) -> Sequent {
        let current = self.current();
        let known = [&self.pre].into_iter().chain(&*self.givens).chain(&*self.on_entry);
        Sequent::new(Term::op(Op::And, known.map(|part| current.apply(part)).collect()), current.apply(right))
    }

    /// The pure facts of the precondition that still hold after only `changed` has been assigned, less the givens.
    pub(super) fn lasting(&self, changed: &[Var]) -> Vec<Term> {
        let mut known: FxHashSet<Term> = self.givens.iter().cloned().collect();
        facts_apart_from(&self.pre, changed).into_iter().filter(|fact| known.insert(fact.clone())).collect()
    }

    /// What the precondition says of an enclosing variant's earlier value, if the postcondition needs that and `stated`
    /// would lose it. It holds after `changed` has been assigned too, since it says only that they once had such values.
    pub(super) fn recalled(&self, stated: &Term, changed: &[Var]) -> Option<Term> {
        let is_lost = |before: &&Var| self.post.mentions(&before.name) && !stated.mentions(&before.name);
        let lost: Vec<Var> = self.variants.iter().flat_map(|(_, before)| before).filter(is_lost).cloned().collect();
        let known = pure_part(Some(&self.pre).filter(|pre| pre.mentions_any(&lost))?);
        let facts = Term::and(known.conjuncts().into_iter().filter(|fact| fact.mentions_any(changed)).cloned());
        let mut earlier: Vec<Var> = Vec::new();
        for var in changed {
            let stem = Var::new(format!("{}0", var.name), var.sort.clone());
            earlier.push(stem.fresh(|name| self.has(name) || earlier.iter().any(|other| other.name == *name)));
        }
        let renamed = Subst::renaming(changed, &earlier).apply(&facts);
        facts.mentions_any(&lost).then(|| Term::exists(earlier, renamed))
    }

    /// The goal as the body of a loop whose variant has these parts.
    pub(super) fn under_variant(&self, parts: &[Term], before: &[Var]) -> Goal {
        let more = if parts.is_empty() { vec![] } else { vec![(parts.to_vec(), before.to_vec())] };
        Goal { variants: extended(&self.variants, more), ..self.clone() }
    }

    fn with_givens(self) -> Goal {
        Goal { givens: extended(&self.givens, self.lasting(&self.frame)), ..self }
    }

    /// The goal with `pre` for its precondition, in a state where `changed` may have been assigned.
    pub fn starting(&self, pre: &Term, changed: &[Var]) -> Goal {
        Goal { pre: pre.clone(), unchanged: without(&self.unchanged, changed), ..self.clone() }.with_givens()
    }

    /// The goal in a state where `fact` holds as well.
    pub(super) fn assuming(&self, fact: &Term) -> Goal {
        self.starting(&Term::and([self.pre.clone(), fact.clone()]), &[])
    }

    pub fn ending(&self, post: &Term) -> Goal {
        Goal { post: post.clone(), ..self.clone() }
    }

    /// The goal with `vars` out of its frame.
    pub(super) fn fixing(&self, vars: &[Var]) -> Goal {
        Goal { frame: without(&self.frame, vars), ..self.clone() }.with_givens()
    }

    /// The goal one block further in.
    pub(super) fn nested(&self) -> Result<Goal, Misfit> {
        if self.depth >= NESTING { Err(Misfit::TooDeep) } else { Ok(Goal { depth: self.depth + 1, ..self.clone() }) }
    }

    /// The goal with new logical constants.
    pub fn with_constants(&self, vars: &[Var]) -> Result<Goal, Misfit> {
        let is_taken = |(place, var): &(usize, &Var)| {
            self.has(&var.name) || vars[..*place].iter().any(|other| other.name == var.name)
        };
        match vars.iter().enumerate().find(is_taken) {
            Some((_, var)) => Err(Misfit::NotNew(var.name.clone())),
            None => Ok(Goal { scope: extended(&self.scope, vars.to_vec()), ..self.clone() }),
        }
    }

    /// The goal with new program variables in its frame.
    pub(super) fn with_locals(&self, vars: &[Var]) -> Result<Goal, Misfit> {
        let (frame, variables) = (extended(&self.frame, vars.to_vec()), extended(&self.variables, vars.to_vec()));
        Ok(Goal { frame, variables, ..self.with_constants(vars)? })
    }

    /// The goal with the names that `terms` bring in as logical constants.
    pub fn reading<'t>(&self, terms: impl IntoIterator<Item = &'t Term> + Clone) -> Result<Goal, Misfit> {
        within_limits(terms.clone())?;
        let mut new = Term::free_vars_of(terms);
        new.retain(|var| !self.scope.contains(var));
        self.with_constants(&new).map_err(|misfit| match misfit {
            Misfit::NotNew(name) => Misfit::TwoSorts(name),
            other => other,
        })
    }

    /// Checks that code can work out `expression`, with the operators `declared` too.
    pub(super) fn executable(&self, expression: &Term, declared: &[Op]) -> Result<(), Misfit> {
        use Op::*;
        let is_code = |op: &Op, args: &[Term]| match op {
            Add | Sub | Mul | Div | Mod | Neg | Len | Index | SeqLit => true,
            Eq | Ne | Lt | Le | Gt | Ge | Not | And | Or | Implies | Iff => true,
            Collect | Union | Minus | Meet | Subset | Member | Copies => true,
            SizeOf => args.iter().all(|arg| arg.sort().member().is_some()),
            _ => declared.iter().any(|it| it.is(op)) && expression.is_pure(),
        };
        match expression.kind() {
            Kind::Int(_) | Kind::Bool(_) => Ok(()),
            Kind::Var(var) if self.variables.contains(var) => Ok(()),
            Kind::Var(var) => Err(Misfit::Constant(var.name.clone())),
            Kind::App(op, args) if is_code(op, args) => args.iter().try_for_each(|arg| self.executable(arg, declared)),
            _ => Err(Misfit::NotExecutable(expression.clone())),
        }
    }

    /// Checks that code may assign `var`.
    pub(super) fn assignable(&self, var: &Var) -> Result<(), Misfit> {
        self.executable(&var.term(), &[])?;
        if self.frame.contains(var) { Ok(()) } else { Err(Misfit::OutsideFrame(var.name.clone())) }
    }
}
