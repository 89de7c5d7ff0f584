//! Commands, programs and the steps of a derivation.

use super::term::wrong_count;
use super::{Bound, Elaborator, Result, distinct, written};
use crate::logic::{Kind, Op, Quantifier, Sort, Term, Var};
use crate::program::{Command, Loop, LoopHead, Program, Specification, Step, Target};
use crate::syntax::ast::{self, Annotations, Code, CodeKind, Expr, ExprKind, Word};
use crate::syntax::{Problem, Span, did_you_mean};

pub(super) const DECLARE: &str = "code uses the inputs, the frame and local variables; `var` declares one";

const IN_SCOPE: &str = "only the variables and logical constants that are in scope may stand here";

impl Elaborator<'_> {
    /// An expression of code. Whether it is executable is for the kernel to say.
    fn expression(&mut self, expr: &Expr, sort: &Sort) -> Result<Term> {
        self.closed(DECLARE, |reader| reader.value(expr, sort))
    }

    pub fn variable(&mut self, word: &Word) -> Result<Var> {
        let sort = self.sorts.fresh();
        let term = self.expression(&Expr { kind: ExprKind::Name(word.name.clone()), span: word.span }, &sort)?;
        term.as_var().cloned().ok_or_else(|| Problem::new(word.span, format!("`{}` is not a variable", word.name)))
    }

    fn variables(&mut self, words: &[Word]) -> Result<Vec<Var>> {
        distinct(words)?;
        words.iter().map(|word| self.variable(word)).collect()
    }

    fn int_variable(&mut self, word: &Word) -> Result<Var> {
        let var = self.variable(word)?;
        self.unify(&var.sort, &Sort::Int, word.span).map(|()| var)
    }

    fn assignment(&mut self, (word, written): &(Word, Vec<Expr>), value: &Expr) -> Result<(Target, Term)> {
        let var = self.variable(word)?;
        let (mut sort, mut indices) = (var.sort.clone(), Vec::new());
        for index in written {
            let element = self.sorts.fresh();
            self.unify(&sort, &Sort::seq(element.clone()), word.span)?;
            indices.push(self.expression(index, &Sort::Int)?);
            sort = element;
        }
        Ok((Target { var, indices }, self.expression(value, &sort)?))
    }

    fn command(&mut self, command: &ast::Command) -> Result<Command> {
        Ok(match command {
            ast::Command::Skip => Command::Skip,
            ast::Command::Assign(targets, values)
                if let ([(word, indices)], [Expr { kind: ExprKind::Call(callee, args), span }]) =
                    (&**targets, &**values)
                    && &*callee.name == "alloc"
                    && indices.is_empty()
                    && self.signature(&callee.name).is_none() =>
            {
                let [count] = &**args else { return Err(wrong_count(callee, 1, args.len(), *span)) };
                Command::Alloc { target: self.int_variable(word)?, count: self.expression(count, &Sort::Int)? }
            }
            ast::Command::Assign(targets, values) => {
                let pairs = targets.iter().zip(values).map(|(target, value)| self.assignment(target, value));
                Command::Assign(pairs.collect::<Result<_>>()?)
            }
            ast::Command::Lookup(word, address) => {
                Command::Lookup { target: self.int_variable(word)?, address: self.expression(address, &Sort::Int)? }
            }
            ast::Command::Mutate(address, value) => Command::Mutate {
                address: self.expression(address, &Sort::Int)?,
                value: self.expression(value, &Sort::Int)?,
            },
            ast::Command::Cons(word, values) => {
                let values = values.iter().map(|value| self.expression(value, &Sort::Int)).collect::<Result<_>>()?;
                Command::Cons { target: self.int_variable(word)?, values }
            }
            ast::Command::Dispose(address, None) => Command::Dispose(self.expression(address, &Sort::Int)?),
            ast::Command::Dispose(address, Some(count)) => Command::Free {
                address: self.expression(address, &Sort::Int)?,
                count: self.expression(count, &Sort::Int)?,
            },
            ast::Command::Pick(word, from) => {
                let target = self.variable(word)?;
                Command::Pick { from: self.closed(DECLARE, |reader| reader.collection(from, &target.sort))?, target }
            }
            ast::Command::Assert(claim) => Command::Assert(self.closed(IN_SCOPE, |reader| reader.assertion(claim))?),
            ast::Command::Call(word, args, with) => self.procedure_call(word, args, with)?,
        })
    }

    fn procedure_call(&mut self, word: &Word, written: &[Expr], chosen: &[(Word, Expr)]) -> Result<Command> {
        let Some(contract) = self.vocabulary.contract(&word.name) else {
            let known = self.vocabulary.contracts.iter().map(|contract| &*contract.symbol.name);
            let problem = Problem::new(word.span, format!("there is no procedure `{}`", word.name));
            return Err(problem.help(did_you_mean(&word.name, known)));
        };
        let params = contract.parameters();
        if params.len() != written.len() {
            let names: Vec<&str> = params.iter().map(|param| &*param.name).collect();
            let help = format!("the inputs come first and then the frame: `{}({})`", word.name, names.join(", "));
            return Err(wrong_count(word, params.len(), written.len(), word.span).help(help));
        }
        let (mut args, mut changed) = (Vec::new(), Vec::new());
        for (param, expr) in params.iter().zip(written) {
            let arg = self.expression(expr, &param.sort)?;
            if contract.frame.contains(param) {
                let message =
                    format!("`{}` assigns its parameter `{}`, so this must be a variable", word.name, param.name);
                changed.push(arg.as_var().cloned().ok_or_else(|| Problem::new(expr.span, message))?);
            }
            args.push(arg);
        }
        distinct(chosen.iter().map(|(name, _)| name))?;
        let (constants, mut with) = (contract.constants(), Vec::new());
        for (Word { name, span }, value) in chosen {
            let Some(constant) = constants.iter().find(|constant| constant.name == *name) else {
                let problem = Problem::new(*span, format!("`{}` has no logical constant `{name}`", word.name));
                return Err(problem.help(did_you_mean(name, constants.iter().map(|constant| &*constant.name))));
            };
            with.push((name.clone(), self.closed(IN_SCOPE, |reader| reader.value(value, &constant.sort))?));
        }
        Ok(Command::Call { callee: contract.symbol.clone(), args, changed, with })
    }

    fn guards<'e>(&mut self, guards: impl IntoIterator<Item = &'e Expr>) -> Result<Vec<Term>> {
        guards.into_iter().map(|guard| self.expression(guard, &Sort::Bool)).collect()
    }

    fn optional(&mut self, assertion: Option<&Expr>) -> Result<Option<Term>> {
        assertion.map(|assertion| self.assertion(assertion)).transpose()
    }

    /// Lets a variant see the existentials that `invariant` starts with, or those that `&&` and `**` lead to.
    fn reveal(&mut self, invariant: &Term, outermost: bool, binders_from: usize) {
        match invariant.kind() {
            Kind::Quant(Quantifier::Exists, vars, body) => {
                for var in vars {
                    let number = self.binder_number(var, binders_from);
                    let name = number.map_or_else(|| var.name.clone(), |number| self.walk.binders[number].clone());
                    if outermost || (self.declared(&name).is_none() && self.bound_value(&name).is_none()) {
                        self.walk.bound.push(Bound { visible: Some(name), value: var.term(), binder: number });
                    }
                }
                self.reveal(body, outermost, binders_from);
            }
            Kind::App(Op::And | Op::Sep, parts) => parts.iter().for_each(|part| self.reveal(part, false, binders_from)),
            _ => {}
        }
    }

    /// The binder of `var`: its number is in its name, or else the name is the binder's own or its replacement.
    fn binder_number(&self, var: &Var, from: usize) -> Option<usize> {
        let numbered = var.name.strip_prefix(written(&var.name)).and_then(|rest| rest.strip_prefix('#')?.parse().ok());
        numbered
            .or_else(|| (from..self.walk.binders.len()).find(|number| self.walk.renamed.get(number) == Some(&var.name)))
    }

    fn loop_head<'e>(&mut self, guards: impl IntoIterator<Item = &'e Expr>, notes: &Annotations) -> Result<LoopHead> {
        let guards = self.guards(guards)?;
        let binders_from = self.walk.binders.len();
        let mut invariant = self.optional(notes.invariant.as_ref())?;
        match &invariant {
            Some(invariant) => self.reveal(invariant, true, binders_from),
            None => {
                let witnesses = self.context.witnesses.iter();
                self.walk.bound.extend(witnesses.map(|var| Bound {
                    visible: Some(var.name.clone()),
                    value: var.term(),
                    binder: None,
                }));
            }
        }
        let variant = self.variant(&notes.variant)?;
        let revealed: Vec<Var> = self.walk.bound.drain(..).filter_map(|entry| entry.value.as_var().cloned()).collect();
        if variant.iter().any(|part| part.mentions_any(&revealed)) {
            invariant = invariant.map(|invariant| invariant.prenex());
        }
        distinct(&notes.before)?;
        if let Some(extra) = notes.before.get(variant.len()) {
            return Err(Problem::new(extra.span, "`as` names the value of a variant, and there is none for this name"));
        }
        let before = notes.before.iter().zip(&variant);
        let before =
            before.map(|(word, part)| self.declare(Var::new(word.name.clone(), part.sort().clone()))).collect();
        Ok(LoopHead { guards, invariant, variant, before })
    }

    fn arms(&mut self, guards: Vec<Term>, arms: &[(Expr, Code)]) -> Result<Vec<(Term, Program)>> {
        guards.into_iter().zip(arms).map(|(guard, (_, body))| Ok((guard, self.program(body)?))).collect()
    }

    fn program(&mut self, code: &Code) -> Result<Program> {
        Ok(match &code.kind {
            CodeKind::Basic(command) => Program::Basic(self.command(command)?),
            CodeKind::Seq(parts) => Program::Seq(parts.iter().map(|part| self.program(part)).collect::<Result<_>>()?),
            CodeKind::If(guard, yes, no) => {
                let (guard, yes) = (self.expression(guard, &Sort::Bool)?, self.program(yes)?);
                let no = no.as_ref().map_or(Ok(Program::Basic(Command::Skip)), |no| self.program(no))?;
                Program::If(guard, Box::new(yes), Box::new(no))
            }
            CodeKind::Choose(arms) => {
                let guards = self.guards(arms.iter().map(|(guard, _)| guard))?;
                Program::Choose(self.arms(guards, arms)?)
            }
            CodeKind::While(arms, notes) => {
                let LoopHead { guards, invariant, variant, before } =
                    self.loop_head(arms.iter().map(|(guard, _)| guard), notes)?;
                Program::While(Loop { arms: self.arms(guards, arms)?, invariant, variant, before })
            }
            CodeKind::Local(binders, body) => {
                let outer: Vec<_> = binders.iter().filter_map(|binder| self.declared(&binder.word.name)).collect();
                let locals = self.locals(binders)?;
                self.walk.block_locals.extend(locals.iter().map(|local| local.name.clone()));
                let body = self.program(body)?;
                self.walk.block_locals.truncate(self.walk.block_locals.len() - locals.len());
                locals.iter().for_each(|local| drop(self.walk.named.remove(&local.name)));
                outer.into_iter().for_each(|var| drop(self.declare(var)));
                Program::Local(locals, Box::new(body))
            }
            CodeKind::Hole(frame, pre, post) => {
                let frame = frame.as_ref().map(|frame| self.variables(frame)).transpose()?;
                Program::Hole(None, Specification { frame, pre: self.assertion(pre)?, post: self.assertion(post)? })
            }
        })
    }

    /// A step of a derivation, at `span`.
    pub fn step(&mut self, step: &ast::Step, span: Span) -> Result<Step> {
        Ok(match step {
            ast::Step::Close(command) => Step::Close(self.command(command)?),
            ast::Step::Leading(command, to) => Step::Leading(self.command(command)?, self.optional(to.as_ref())?),
            ast::Step::Following(command, from) => {
                Step::Following(self.command(command)?, self.optional(from.as_ref())?)
            }
            ast::Step::Seq(middle) => Step::Seq(self.assertion(middle)?),
            ast::Step::If(guards) if let [guard] = guards.as_slice() => Step::If(self.expression(guard, &Sort::Bool)?),
            ast::Step::If(guards) => Step::Choose(self.guards(guards)?),
            ast::Step::While(guards, notes) => Step::While(self.loop_head(guards, notes)?),
            ast::Step::Pre(pre) => Step::Pre(self.assertion(pre)?),
            ast::Step::Post(post) => Step::Post(self.assertion(post)?),
            ast::Step::Frame(frame) => Step::Frame(self.optional(frame.as_ref())?),
            ast::Step::Var(binders) => Step::Var(self.locals(binders)?),
            ast::Step::Keep(fact) => Step::Keep(self.assertion(fact)?),
            ast::Step::Contract(words) => Step::Contract(self.variables(words)?),
            ast::Step::Open(words) => {
                Step::Open(distinct(words).map(|()| words.iter().map(|word| word.name.clone()).collect())?)
            }
            ast::Step::Unfold(expr) => Step::Unfold(self.redex(expr)?),
            ast::Step::Fold(expr) => Step::Fold(self.redex(expr)?),
            ast::Step::Hoare(code) => Step::Hoare(self.program(code)?),
            ast::Step::Refinement(code) => Step::Refinement(self.program(code)?),
            ast::Step::Admit => Step::Admit,
            _ => {
                let help = "start a proof with `prove LABEL` or `lemma`".to_owned();
                return Err(Problem::new(span, "this is a proof step, and no proof is under way").help(help));
            }
        })
    }
}
