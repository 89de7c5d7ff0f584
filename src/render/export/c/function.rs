//! One procedure as a C function.

use std::collections::BTreeSet;

use super::expression::{builds, is_sequence};
use super::runtime::type_of;
use super::writer::{Unit, Writer};
use super::{LOOK, printed};
use crate::logic::{Sort, Term, Var};
use crate::program::{Command, Loop, Procedure, Program, Target};

/// The expressions that `body` works out.
fn expressions(body: &Program) -> Vec<Term> {
    let mut found = Vec::new();
    body.visit(&mut |part| match part {
        Program::Basic(command) => found.extend(command.expressions()),
        Program::If(guard, ..) => found.push(guard.clone()),
        Program::Choose(arms) | Program::While(Loop { arms, .. }) => {
            found.extend(arms.iter().map(|(guard, _)| guard.clone()))
        }
        Program::Local(locals, _) => found.extend(locals.shapes.iter().flat_map(|shape| shape.lengths.clone())),
        Program::Seq(_) | Program::Hole(..) => {}
    });
    found
}

/// The definition of `procedure`. Frame variables are passed by address.
pub fn function<'u>(unit: Unit<'u>, Procedure { contract, body }: &'u Procedure) -> String {
    let mut writer = Writer::of_procedure(unit, &contract.frame);
    let mut has_scratch = expressions(body).iter().any(|it| builds(it, unit.theory));
    body.visit(&mut |part| {
        has_scratch |=
            matches!(part, Program::Local(locals, _) if locals.shapes.iter().any(|it| !it.lengths.is_empty()))
    });
    let parameters: Vec<String> = contract.parameters().iter().map(|var| writer.declaration(var)).collect();
    let parameters = if parameters.is_empty() { "void".to_owned() } else { parameters.join(", ") };
    writer.block(&format!("void {}({parameters}) {{", unit.names[contract.symbol.id]), |writer| {
        writer.mention_unread(&contract.parameters(), body);
        if has_scratch {
            let mark = writer.names.variable("mark");
            writer.line(format!("const num {mark} = scratch_stack.count;"));
            writer.release = Some(format!("scratch_release({mark});"));
        }
        writer.body(body);
        writer.release();
    });
    writer.line("}");
    writer.text
}

impl Writer<'_> {
    /// Keeps a compiler from warning of those of `vars` that `body` has no use for.
    fn mention_unread(&mut self, vars: &[Var], body: &Program) {
        let mut read = BTreeSet::from_iter(Term::free_vars_of(&expressions(body)));
        body.visit(&mut |part| {
            if let Program::Basic(command) = part {
                read.extend(command.assigned().into_iter().filter(|var| self.frame.contains(var)));
            }
        });
        vars.iter().filter(|var| !read.contains(var)).for_each(|var| self.mention(var));
    }

    fn release(&mut self) {
        self.release.clone().into_iter().for_each(|line| self.line(line));
    }

    /// A value of `sort` whose sequences have these `lengths`, from the outermost in.
    fn filled(&self, sort: &Sort, lengths: &[Term]) -> String {
        match (sort, lengths) {
            (Sort::Seq(item), [length, inner @ ..]) => {
                format!("{}_filled({}, {})", type_of(sort), self.expression(length), self.filled(item, inner))
            }
            (Sort::Seq(_), _) => format!("({}){{0, NULL}}", type_of(sort)),
            (Sort::Bool, _) => "false".to_owned(),
            _ => "0".to_owned(),
        }
    }

    /// A program that has its braces to itself.
    fn body(&mut self, program: &Program) {
        let Program::Local(vars, inner) = program else { return self.statement(program) };
        for var in vars.iter() {
            let lengths = vars.shapes.iter().find(|shape| shape.var == *var).map_or(&[][..], |shape| &shape.lengths);
            let first = match lengths {
                [] if is_sequence(&var.sort) => "{0, NULL}".to_owned(),
                [] => self.filled(&var.sort, lengths),
                _ => format!("{}_copy({})", type_of(&var.sort), self.filled(&var.sort, lengths)),
            };
            let declaration = self.declaration(var);
            self.line(format!("{declaration} = {first};"));
        }
        self.mention_unread(vars, inner);
        self.body(inner);
        for var in vars.iter() {
            let name = self.variables.remove(&var.name).unwrap_or_default();
            if is_sequence(&var.sort) {
                self.line(format!("{}_free({name});", type_of(&var.sort)));
            }
            self.names.release(&name);
        }
    }

    fn statement(&mut self, program: &Program) {
        match program {
            Program::Basic(command) => return self.command(command),
            Program::Seq(parts) => {
                for (place, part) in parts.iter().enumerate() {
                    // The last part's variables can last to the end of the enclosing braces.
                    if place + 1 == parts.len() { self.body(part) } else { self.statement(part) }
                }
                return;
            }
            Program::Hole(_, specification) => {
                self.comment(&printed("", &LOOK.printer().specification(specification)));
                return self.line("trap(\"this part is not derived\");");
            }
            Program::Local(..) => self.block("{", |writer| writer.body(program)),
            Program::If(..) => {
                let (mut arms, mut rest) = (Vec::new(), program);
                while let Program::If(guard, yes, no) = rest {
                    arms.push((guard, &**yes));
                    rest = no;
                }
                self.arms(arms);
                if *rest != Program::Basic(Command::Skip) {
                    self.block("} else {", |writer| writer.body(rest));
                }
            }
            Program::Choose(arms) => self.guarded(arms, "trap(\"no guard is true\");"),
            Program::While(iteration) => self.iteration(iteration),
        }
        self.line("}");
    }

    /// `if … else if …`, without its last brace.
    fn arms<'p>(&mut self, arms: impl IntoIterator<Item = (&'p Term, &'p Program)>) {
        for (place, (guard, body)) in arms.into_iter().enumerate() {
            let head = format!("{}if ({}) {{", if place == 0 { "" } else { "} else " }, self.expression(guard));
            self.block(&head, |writer| writer.body(body));
        }
    }

    /// The first arm whose guard is true, or else the statement `otherwise`.
    fn guarded(&mut self, arms: &[(Term, Program)], otherwise: &str) {
        self.arms(arms.iter().map(|(guard, body)| (guard, body)));
        self.block("} else {", |writer| writer.line(otherwise));
    }

    fn iteration(&mut self, Loop { arms, invariant, variant, .. }: &Loop) {
        let notes =
            invariant.iter().map(|term| ("invariant ", term)).chain(variant.iter().map(|term| ("variant ", term)));
        let notes: Vec<String> = notes.map(|(label, term)| printed(label, &LOOK.printer().term(term))).collect();
        if !notes.is_empty() {
            self.comment(&notes.join("\n"));
        }
        match arms.as_slice() {
            [(guard, body)] => self.block(&format!("while ({}) {{", self.expression(guard)), |writer| {
                writer.release();
                writer.body(body);
            }),
            _ => self.block("for (;;) {", |writer| {
                writer.release();
                writer.guarded(arms, "break;");
                writer.line("}");
            }),
        }
    }

    fn command(&mut self, command: &Command) {
        let text = match command {
            Command::Skip => return,
            Command::Assert(claim) => return self.comment(&printed("assert ", &LOOK.printer().term(claim))),
            Command::Pick { from, .. } => return self.unit.library.refuse(format!("its code chooses from `{from}`")),
            Command::Alloc { target, count } => {
                format!("{} = alloc({})", self.variable(target), self.expression(count))
            }
            Command::Free { address, count } => {
                format!("dispose_block({}, {})", self.expression(address), self.expression(count))
            }
            Command::Assign(pairs) => return self.assign(pairs),
            Command::Lookup { target, address } => {
                format!("{} = load({})", self.variable(target), self.expression(address))
            }
            Command::Mutate { address, value } => {
                format!("store({}, {})", self.expression(address), self.expression(value))
            }
            Command::Cons { target, values } => {
                format!("{} = cons({}, (num[]){{{}}})", self.variable(target), values.len(), self.list(values))
            }
            Command::Dispose(address) => format!("dispose({})", self.expression(address)),
            Command::Call { callee, args, .. } => {
                let contract = &self.unit.procedures[callee.id].contract;
                let argument = |(parameter, arg): (Var, &Term)| match arg.as_var() {
                    Some(var) if contract.frame.contains(&parameter) => address(&self.variable(var)),
                    _ => self.expression(arg),
                };
                let args: Vec<String> = contract.parameters().into_iter().zip(args).map(argument).collect();
                format!("{}({})", self.unit.names[callee.id], args.join(", "))
            }
        };
        self.line(text + ";");
    }

    /// The targets change in turn, after saving each index and value that an earlier target would spoil.
    fn assign(&mut self, pairs: &[(Target, Term)]) {
        let (mut changes, mut copies, mut earlier) = (Vec::new(), Vec::new(), Vec::new());
        for (Target { var, indices }, value) in pairs {
            let mut saved = |writer: &mut Self, term: &Term| {
                let (text, kind) = (writer.expression(term), type_of(term.sort()));
                if !term.mentions_any(&earlier) {
                    return text;
                }
                let name = writer.names.variable("saved");
                if is_sequence(term.sort()) {
                    writer.line(format!("const {kind} {name} = {kind}_copy({text});"));
                    copies.push(format!("{kind}_free({name});"));
                } else {
                    writer.line(format!("const {kind} {name} = {text};"));
                }
                name
            };
            let (mut place, mut sort) = (self.variable(var), &var.sort);
            for index in indices {
                place = format!("*{}_at({place}, {})", type_of(sort), saved(self, index));
                sort = sort.element().unwrap_or(sort);
            }
            changes.push(match (is_sequence(value.sort()), saved(self, value)) {
                (true, text) => format!("{}_set({}, {text});", type_of(value.sort()), address(&place)),
                (false, text) => format!("{place} = {text};"),
            });
            earlier.push(var.clone());
        }
        changes.iter().chain(&copies).for_each(|line| self.line(line));
    }
}

/// A pointer to the variable or element `place`.
fn address(place: &str) -> String {
    place.strip_prefix('*').map_or_else(|| format!("&{place}"), str::to_owned)
}
