//! Printing commands, programs, steps and definitions.

use super::{Doc, Mark, Printer, filled, keyword, text};
use crate::logic::{Lemma, Op, Sequent, Sort, Term, Var};
use crate::program::{Command, Contract, Loop, LoopHead, Program, Redex, Shape, Specification, Step};

fn names(vars: &[Var]) -> Doc {
    filled(vars.iter().map(|var| text(&*var.name)), ",")
}

/// `head`, and `body` indented on the lines below.
fn block(head: Doc, body: Doc) -> Doc {
    head.append(Doc::hardline().append(body).nest(2)).append(Doc::hardline())
}

impl Printer<'_> {
    fn declarations(&self, vars: &[Var], shapes: &[Shape]) -> Doc {
        let declared = |var: &Var| match shapes.iter().find(|shape| shape.var == *var).map(|shape| &*shape.lengths) {
            None => self.binder(var, var.sort == Sort::Int),
            Some([]) => text(format!("{}: nat", var.name)),
            Some(lengths) => text(format!("{}: array", var.name))
                .append(Doc::concat(lengths.iter().map(|it| text("[").append(self.guard(it)).append("]")))),
        };
        filled(vars.iter().map(declared), ",")
    }

    pub fn command(&self, command: &Command) -> Doc {
        // Code is shown as it will run, without abbreviations.
        let plain = Printer { unicode: self.unicode, ..Printer::default() };
        let assigned = |target: &Var| text(format!("{} := ", target.name));
        let applied = |name: Doc, args: &[Term]| name.append("(").append(plain.terms(args).nest(2)).append(")");
        match command {
            Command::Skip => keyword("skip"),
            Command::Assign(pairs) => {
                let (targets, values): (Vec<_>, Vec<_>) =
                    pairs.iter().map(|(to, value)| (to.term(), value.clone())).unzip();
                plain.terms(&targets).append(" := ").append(plain.terms(&values).nest(2))
            }
            Command::Lookup { target, address } => assigned(target).append("@").append(plain.atom(address)),
            Command::Mutate { address, value } => {
                text("@").append(plain.atom(address)).append(" := ").append(plain.term(value))
            }
            Command::Cons { target, values } => assigned(target).append(applied(keyword("cons"), values)),
            Command::Dispose(address) => keyword("dispose ").append(plain.term(address)),
            Command::Alloc { target, count } => {
                assigned(target).append(applied(keyword("alloc"), std::slice::from_ref(count)))
            }
            Command::Free { address, count } => {
                keyword("dispose ").append(plain.terms(&[address.clone(), count.clone()]))
            }
            Command::Pick { target, from } => {
                text(format!("{} {} ", target.name, self.spelling(":in", ":∈"))).append(plain.term(from))
            }
            Command::Assert(claim) => text("{").append(self.term(claim).nest(1)).append("}").annotate(Mark::Annotation),
            Command::Call { callee, args, with, .. } => {
                let chosen = with.iter().map(|(name, value)| text(format!("{name} := ")).append(self.term(value)));
                let with = (!with.is_empty()).then(|| keyword(" with ").append(filled(chosen, ",").nest(2)));
                keyword("call ").append(applied(text(&*callee.name).annotate(Mark::Defined), args)).append(with)
            }
        }
    }

    /// `[P, Q]`
    pub fn conditions(&self, pre: &Term, post: &Term) -> Doc {
        let inside = self.term(pre).append(",").append(Doc::line()).append(self.term(post));
        text("[").append(inside.nest(1)).append("]").group()
    }

    pub fn specification(&self, Specification { frame, pre, post }: &Specification) -> Doc {
        match frame {
            Some(frame) => {
                let frame = names(frame).append(if frame.is_empty() { ":" } else { " :" });
                frame.append(Doc::line().append(self.conditions(pre, post)).nest(2)).group()
            }
            None => self.conditions(pre, post),
        }
    }

    /// The clauses `inv`, `variant` and `as`, each after a place where the line may break.
    fn annotations(&self, invariant: Option<&Term>, variant: &[Term], before: &[Var]) -> Doc {
        let clause = |word, doc: Doc| Doc::line().append(keyword(word).append(doc.nest(4)).annotate(Mark::Annotation));
        let invariant = invariant.map(|invariant| clause("inv ", self.term(invariant)));
        let before = (!before.is_empty()).then(|| keyword(" as ").append(names(before)));
        let variant = (!variant.is_empty()).then(|| clause("variant ", self.terms(variant).append(before)));
        Doc::nil().append(invariant).append(variant)
    }

    fn arms(&self, arms: &[(Term, Program)]) -> Doc {
        let arrow = self.spelling(" ->", " →");
        Doc::concat(
            arms.iter()
                .map(|(guard, body)| block(text("| ").append(self.guard(guard)).append(arrow), self.program(body))),
        )
    }

    fn guard(&self, guard: &Term) -> Doc {
        Printer { unicode: self.unicode, ..Printer::default() }.term(guard).nest(4)
    }

    fn iteration(&self, Loop { arms, invariant, variant, before }: &Loop) -> Doc {
        let notes = self.annotations(invariant.as_ref(), variant, if self.open_holes { before } else { &[] }).nest(2);
        let whole = match arms.as_slice() {
            [(guard, body)] => {
                let head =
                    keyword("while ").append(self.guard(guard)).append(notes).append(Doc::line()).append(keyword("do"));
                block(head.group(), self.program(body))
            }
            _ => keyword("do").append(notes.group()).append(Doc::hardline()).append(self.arms(arms)),
        };
        whole.append(keyword("od"))
    }

    pub fn program(&self, program: &Program) -> Doc {
        match program {
            Program::Basic(command) => self.command(command),
            Program::Seq(parts) => {
                Doc::intersperse(parts.iter().map(|part| self.program(part)), text(";").append(Doc::hardline()))
            }
            Program::If(guard, yes, no) => {
                let first = block(keyword("if ").append(self.guard(guard)).append(keyword(" then")), self.program(yes));
                let second = (**no != Program::Basic(Command::Skip)).then(|| block(keyword("else"), self.program(no)));
                first.append(second).append(keyword("fi"))
            }
            Program::Choose(arms) => {
                keyword("if").append(Doc::hardline()).append(self.arms(arms)).append(keyword("fi"))
            }
            Program::While(iteration) => self.iteration(iteration),
            Program::Local(vars, body) => block(
                keyword("var ").append(self.declarations(vars, &vars.shapes)).append(keyword(" in")),
                self.program(body),
            )
            .append(keyword("end")),
            Program::Hole(Some(number), _) if !self.open_holes => text(format!("?{number}")).annotate(Mark::Hole),
            Program::Hole(_, specification) => self.specification(specification),
        }
    }

    fn redex(&self, redex: &Redex) -> Doc {
        match (&redex.call, &redex.op) {
            (Some(call), _) => self.term(call),
            (None, Op::Fun(symbol) | Op::Pred { symbol, .. }) => text(&*symbol.name),
            _ => Doc::nil(),
        }
    }

    pub fn step(&self, step: &Step) -> Doc {
        let clause = |word, term: &Option<Term>| {
            term.as_ref().map(|term| Doc::line().append(keyword(word)).append(self.term(term)))
        };
        let guards = |guards: &[Term]| Doc::intersperse(guards.iter().map(|guard| self.guard(guard)), " | ");
        let (word, rest) = match step {
            Step::Close(
                command @ (Command::Skip | Command::Dispose(_) | Command::Free { .. } | Command::Call { .. }),
            ) => {
                return self.command(command);
            }
            Step::Close(command @ Command::Mutate { .. }) => ("mutate ", self.command(command)),
            Step::Close(command) => ("assign ", self.command(command)),
            Step::Leading(command, to) => ("leading ", self.command(command).append(clause("to ", to))),
            Step::Following(command, from) => ("following ", self.command(command).append(clause("from ", from))),
            Step::Seq(middle) => ("seq ", self.term(middle)),
            Step::If(guard) => ("if ", self.guard(guard)),
            Step::Choose(all) => ("if ", guards(all)),
            Step::While(LoopHead { guards: all, invariant, variant, before }) => {
                ("while ", guards(all).append(self.annotations(invariant.as_ref(), variant, before)))
            }
            Step::Pre(pre) => ("pre ", self.term(pre)),
            Step::Post(post) => ("post ", self.term(post)),
            Step::Frame(Some(frame)) => ("frame ", self.term(frame)),
            Step::Frame(None) => ("frame", Doc::nil()),
            Step::Var(vars) => ("var ", self.declarations(vars, &vars.shapes)),
            Step::Keep(fact) => ("keep ", self.term(fact)),
            Step::Contract(vars) => ("contract ", names(vars)),
            Step::Open(chosen) => ("open", Doc::concat(chosen.iter().map(|name| text(format!(" {name}"))))),
            Step::Unfold(redex) => ("unfold ", self.redex(redex)),
            Step::Fold(redex) => ("fold ", self.redex(redex)),
            Step::Hoare(program) => ("hoare", Doc::line().append(self.program(program))),
            Step::Refinement(program) => ("refinement", Doc::line().append(self.program(program))),
            Step::Admit => ("admit", Doc::nil()),
        };
        keyword(word).append(rest.nest(2)).group()
    }

    pub fn contract(&self, contract: &Contract) -> Doc {
        let inputs = (!contract.inputs.is_empty())
            .then(|| text("(").append(self.declarations(&contract.inputs, &contract.shapes)).append(")"));
        let frame = (!contract.frame.is_empty())
            .then(|| text(" ").append(self.declarations(&contract.frame, &contract.shapes)));
        let head =
            keyword("spec ").append(text(&*contract.symbol.name).annotate(Mark::Defined)).append(inputs).append(frame);
        let [pre, post] = contract.stated();
        let rest =
            Doc::line().append(self.conditions(&pre, &post)).append(self.annotations(None, &contract.variant, &[]));
        head.append(" :").append(rest.nest(2)).group()
    }

    pub fn lemma(&self, lemma: &Lemma) -> Doc {
        let statement = self.sequent(&Sequent::new(lemma.premise.clone(), lemma.conclusion.clone()));
        text(&*lemma.name).annotate(Mark::Defined).append(" :").append(Doc::line().append(statement).nest(4)).group()
    }
}
