//! The weakest precondition of a procedure call, and of the commands that have a contract of their own,
//! with the frame law built in.

use std::sync::Arc;

use super::{Callee, Goal, Misfit};
use crate::kernel::Theory;
use crate::kernel::order::descends;
use crate::logic::{Op, Subst, Term, Var};
use crate::program::{Command, Contract};

/// All that a law may draw on.
#[derive(Clone, Copy)]
pub struct Context<'a> {
    pub theory: &'a Theory,
    /// The other procedures, each at the place that its symbol names. A callee is complete only if all that it calls
    /// were complete when it was made, so complete procedures never call one another in a circle.
    pub callees: &'a [Arc<Callee>],
    /// The functions and operators that have been declared to be code.
    pub executable: &'a [Op],
}

/// A callee's contract at the arguments of one call. None of its own variables is in the goal's scope.
pub struct Call<'a> {
    pub pre: Term,
    pub post: Term,
    /// Whether the callee has a pure contract and never touches the heap.
    pub keeps_heap: bool,
    /// Absent if the call is recursive, or the command is built in.
    pub(super) callee: Option<&'a Arc<Callee>>,
    /// The callee's logical constants that the caller chooses.
    pub constants: Vec<Var>,
    /// Those that only the postcondition mentions. The call cannot depend on them, so that holds for all their values.
    pub free: Vec<Var>,
    /// What the callee's variables stand for in its precondition, and in its postcondition.
    pub before: Subst,
    pub after: Subst,
    /// For a recursive call under a variant, that the variant falls.
    pub descent: Option<Term>,
    /// The variables that the call may assign, and new ones for their values after it.
    pub changed: Vec<Var>,
    pub results: Vec<Var>,
}

impl<'a> Call<'a> {
    /// | command | precondition | postcondition |
    /// |---|---|---|
    /// | `x :in S` | `0 < size(S)` | `x' in S` |
    /// | `x := alloc(n)` | `emp ∧ 0 ≤ n` | a block of n cells at x' |
    /// | `dispose e, n` | a block of n cells at e | `emp` |
    fn built_in(goal: &Goal, command: &Command) -> Result<Call<'a>, Misfit> {
        let (changed, zero) = (command.assigned(), Term::int(0));
        let results: Vec<Var> = changed.iter().map(|var| var.fresh(|name| goal.has(name))).collect();
        let (pre, post) = match command {
            Command::Pick { from, .. } => {
                (zero.less(&from.size_of()), Term::binary(Op::Member, &results[0].term(), from))
            }
            Command::Alloc { count, .. } => {
                (Term::and([Term::emp(), zero.at_most(count)]), Term::block(&results[0].term(), count))
            }
            Command::Free { address, count } => (Term::block(address, count), Term::emp()),
            _ => return Err(Misfit::NothingTo("call")),
        };
        let (keeps_heap, (callee, constants, free, before, after, descent)) = (pre.is_pure(), Default::default());
        Ok(Call { pre, post, keeps_heap, callee, constants, free, before, after, descent, changed, results })
    }

    pub fn new(goal: &'a Goal, command: &Command, context: Context<'a>) -> Result<Call<'a>, Misfit> {
        let Command::Call { callee: symbol, args, changed, .. } = command else { return Call::built_in(goal, command) };
        let (bad_call, own) = (|| Misfit::BadCall(symbol.name.clone()), goal.contract());
        let joined = goal.group().iter().find(|contract| contract.symbol == *symbol);
        let callee = context.callees.get(symbol.id).filter(|_| joined.is_none());
        let is_named = |contract: &&Arc<Contract>| contract.symbol == *symbol && contract.symbol.name == symbol.name;
        let contract = callee.map(|it| &it.contract).or(joined).filter(is_named).ok_or_else(bad_call)?;
        callee.iter().try_for_each(|callee| context.theory.includes(callee.extent))?;
        let params = contract.parameters();
        let assigned: Vec<(&Var, &Term)> =
            params.iter().zip(args).filter(|(param, _)| contract.frame.contains(param)).collect();
        let fits = params.iter().map(|param| &param.sort).eq(args.iter().map(Term::sort));
        if !fits || !assigned.iter().map(|(_, arg)| arg.as_var()).eq(changed.iter().map(Some)) {
            return Err(bad_call());
        }
        if let Some(var) = changed.iter().find(|var| args.iter().filter(|arg| arg.mentions(&var.name)).count() > 1) {
            return Err(Misfit::Aliased(var.name.clone()));
        }

        let (written, mut constants) = (contract.constants(), Vec::<Var>::new());
        for var in written.iter().chain(changed) {
            constants.push(var.fresh(|name| goal.has(name) || constants.iter().any(|other| other.name == *name)));
        }
        let results = constants.split_off(written.len());
        let values = [args.clone(), constants.iter().map(Var::term).collect()].concat();
        let before = Subst::of(&[params.clone(), written].concat(), &values);
        let descent = (callee.is_none() && goal.has_variants()).then(|| {
            let on_entry: Subst = own.frame.iter().map(|var| (var.name.clone(), var.old().term())).collect();
            let at = |of: &Contract, subst: &Subst| of.variant.iter().map(|part| subst.apply(part)).collect::<Vec<_>>();
            descends(&at(contract, &before), &at(own, &on_entry))
        });
        let mut after = before.clone();
        for ((param, arg), result) in assigned.into_iter().zip(&results) {
            after.insert(param.old().name, arg.clone());
            after.insert(param.name.clone(), result.term());
        }
        let required = [Some(before.apply(&contract.pre)), descent.clone()];
        let is_chosen = |var: &Var| required.iter().flatten().any(|part| part.mentions(&var.name));
        let (constants, free) = constants.into_iter().partition(is_chosen);
        let (pre, post, keeps_heap) =
            (contract.pre.clone(), contract.post.clone(), callee.is_some_and(|it| it.keeps_heap));
        Ok(Call {
            pre,
            post,
            keeps_heap,
            callee,
            constants,
            free,
            before,
            after,
            descent,
            changed: changed.clone(),
            results,
        })
    }

    /// `∃K. Pre ∗ ∀w'. Post −∗ Q[w'/w]`, with `∧` and `⇒` for a callee that leaves the heap alone.
    pub(super) fn weakest(&self, wanted: &Term) -> Term {
        let required = Term::and([self.before.apply(&self.pre)].into_iter().chain(self.descent.clone()));
        let post = Term::forall(self.free.clone(), self.after.apply(&self.post));
        let wanted = Subst::renaming(&self.changed, &self.results).apply(wanted);
        let (join, onward) = if self.keeps_heap { (Op::And, Op::Implies) } else { (Op::Sep, Op::Wand) };
        let onward = Term::forall(self.results.clone(), Term::binary(onward, &post, &wanted));
        Term::exists(self.constants.clone(), Term::binary(join, &required, &onward))
    }
}
