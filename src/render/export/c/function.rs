//! One procedure as a C function.

use std::collections::{BTreeMap, BTreeSet};

use num_traits::ToPrimitive;

use super::names::{Names, comment};
use super::runtime::type_of;
use super::{LOOK, printed};
use crate::logic::{Int, Kind, Name, Op, Sort, Term, Var};
use crate::program::{Command, Loop, Procedure, Program, Target};

/// The procedures of a file, and what each is called in C.
#[derive(Clone, Copy)]
pub struct Unit<'u> {
    pub procedures: &'u [Procedure],
    pub names: &'u [String],
}

struct Writer<'u> {
    unit: Unit<'u>,
    names: Names,
    /// The C name of each variable in scope.
    variables: BTreeMap<Name, String>,
    /// The parameters that are passed by address.
    frame: &'u [Var],
    text: String,
    level: usize,
}

/// The definition of `procedure`. Frame variables are passed by address.
pub fn function(unit: Unit<'_>, Procedure { contract, body }: &Procedure) -> String {
    let (names, variables, frame) = (Names::default(), BTreeMap::new(), &contract.frame);
    let mut writer = Writer { unit, names, variables, frame, text: String::new(), level: 0 };
    let parameter = |var: &Var| {
        format!("{} {}{}", type_of(&var.sort), if frame.contains(var) { "*" } else { "" }, writer.declare(var))
    };
    let parameters: Vec<String> = contract.parameters().iter().map(parameter).collect();
    let parameters = if parameters.is_empty() { "void".to_owned() } else { parameters.join(", ") };
    writer.block(&format!("void {}({parameters}) {{", unit.names[contract.symbol.id]), |writer| {
        writer.mention_unread(&contract.parameters(), body);
        writer.body(body);
    });
    writer.line("}");
    writer.text
}

fn is_sequence(sort: &Sort) -> bool {
    sort.element().is_some()
}

impl Writer<'_> {
    fn line(&mut self, text: impl AsRef<str>) {
        self.text += &format!("{}{}\n", "    ".repeat(self.level), text.as_ref());
    }

    fn comment(&mut self, text: &str) {
        comment(text).iter().for_each(|line| self.line(line));
    }

    fn block(&mut self, head: &str, inside: impl FnOnce(&mut Self)) {
        self.line(head);
        self.level += 1;
        inside(self);
        self.level -= 1;
    }

    fn declare(&mut self, var: &Var) -> String {
        let name = self.names.variable(&var.name);
        self.variables.insert(var.name.clone(), name.clone());
        name
    }

    /// Keeps a compiler from warning of those of `vars` that `body` has no use for.
    fn mention_unread(&mut self, vars: &[Var], body: &Program) {
        let mut read = BTreeSet::new();
        body.visit(&mut |part| match part {
            Program::Basic(command) => {
                read.extend(Term::free_vars_of(&command.expressions()));
                read.extend(command.assigned().into_iter().filter(|var| self.frame.contains(var)));
            }
            Program::If(guard, ..) => read.extend(guard.free_vars()),
            Program::Choose(arms) | Program::While(Loop { arms, .. }) => {
                read.extend(Term::free_vars_of(arms.iter().map(|(guard, _)| guard)))
            }
            _ => {}
        });
        for var in vars.iter().filter(|var| !read.contains(var)) {
            self.line(format!("(void){};", self.variables[&var.name]));
        }
    }

    /// A program that has its braces to itself.
    fn body(&mut self, program: &Program) {
        let Program::Local(vars, inner) = program else { return self.statement(program) };
        for var in vars.iter() {
            let first = match var.sort {
                Sort::Seq(_) => "{0, NULL}",
                Sort::Bool => "false",
                _ => "0",
            };
            let name = self.declare(var);
            self.line(format!("{} {name} = {first};", type_of(&var.sort)));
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
            [(guard, body)] => {
                self.block(&format!("while ({}) {{", self.expression(guard)), |writer| writer.body(body))
            }
            _ => self.block("for (;;) {", |writer| {
                writer.guarded(arms, "break;");
                writer.line("}");
            }),
        }
    }

    fn command(&mut self, command: &Command) {
        let text = match command {
            Command::Skip
            | Command::Assert(_)
            | Command::Alloc { .. }
            | Command::Free { .. }
            | Command::Pick { .. } => return,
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
            let index = indices.first();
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
            let place = match index {
                Some(index) => format!("*{}_at({}, {})", type_of(&var.sort), self.variable(var), saved(self, index)),
                None => self.variable(var),
            };
            changes.push(match (is_sequence(value.sort()), saved(self, value)) {
                (true, text) => format!("{}_set({}, {text});", type_of(value.sort()), address(&place)),
                (false, text) => format!("{place} = {text};"),
            });
            earlier.push(var.clone());
        }
        changes.iter().chain(&copies).for_each(|line| self.line(line));
    }

    fn variable(&self, var: &Var) -> String {
        format!("{}{}", if self.frame.contains(var) { "*" } else { "" }, self.variables[&var.name])
    }

    fn list(&self, terms: &[Term]) -> String {
        terms.iter().map(|term| self.expression(term)).collect::<Vec<_>>().join(", ")
    }

    /// An expression in brackets if it is a connective, or with `tightly` if it is a comparison or negation too.
    fn operand(&self, term: &Term, tightly: bool) -> String {
        let is_loose = match term.as_app() {
            Some((Op::And | Op::Or | Op::Implies, _)) => true,
            Some((Op::Eq | Op::Ne | Op::Iff | Op::Lt | Op::Le | Op::Gt | Op::Ge | Op::Not, _)) => tightly,
            _ => false,
        };
        if is_loose { format!("({})", self.expression(term)) } else { self.expression(term) }
    }

    fn expression(&self, term: &Term) -> String {
        let (op, args) = match term.kind() {
            Kind::Int(value) => return numeral(value),
            Kind::Bool(value) => return value.to_string(),
            Kind::Var(var) => return self.variable(var),
            Kind::App(op, args) => (op, args.as_slice()),
            Kind::Quant(..) | Kind::Match(..) => unreachable!("the kernel accepts no binder in code"),
        };
        let call = |name: &str| format!("{name}({})", self.list(args));
        let infix =
            |sign: &str, tightly| args.iter().map(|arg| self.operand(arg, tightly)).collect::<Vec<_>>().join(sign);
        match (op, args) {
            (Op::Add, _) => call("add"),
            (Op::Sub, _) => call("sub"),
            (Op::Mul, _) => call("mul"),
            (Op::Div, _) => call("quot"),
            (Op::Mod, _) => call("mod"),
            (Op::Neg, [only]) if let Some(value) = only.as_int() => numeral(&-value),
            (Op::Neg, _) => format!("sub(0, {})", self.list(args)),
            (Op::Eq | Op::Ne, [first, _]) if is_sequence(first.sort()) => {
                call(&format!("{}{}_equal", if *op == Op::Ne { "!" } else { "" }, type_of(first.sort())))
            }
            (Op::Eq | Op::Iff, _) => infix(" == ", true),
            (Op::Ne, _) => infix(" != ", true),
            (Op::Lt, _) => infix(" < ", true),
            (Op::Le, _) => infix(" <= ", true),
            (Op::Gt, _) => infix(" > ", true),
            (Op::Ge, _) => infix(" >= ", true),
            (Op::Not, [only]) => format!("!{}", self.operand(only, true)),
            (Op::And | Op::Or, []) => (*op == Op::And).to_string(),
            (Op::And, _) => infix(" && ", false),
            (Op::Or, _) => infix(" || ", false),
            (Op::Implies, [left, right]) => format!("!{} || {}", self.operand(left, true), self.operand(right, false)),
            (Op::Len, [sequence]) => match self.expression(sequence) {
                text if text.starts_with('*') => format!("{}->len", &text[1..]),
                text => format!("{text}.len"),
            },
            (Op::Index, [sequence, _]) => call(&format!("*{}_at", type_of(sequence.sort()))),
            (Op::SeqLit, []) => format!("({}){{0, NULL}}", type_of(term.sort())),
            (Op::SeqLit, [first, ..]) => {
                format!(
                    "({}){{{}, ({}[]){{{}}}}}",
                    type_of(term.sort()),
                    args.len(),
                    type_of(first.sort()),
                    self.list(args)
                )
            }
            _ => unreachable!("the kernel accepts no other operator in code"),
        }
    }
}

/// A pointer to the variable or element `place`.
fn address(place: &str) -> String {
    place.strip_prefix('*').map_or_else(|| format!("&{place}"), str::to_owned)
}

fn numeral(value: &Int) -> String {
    match value.to_i64() {
        Some(i64::MIN) => "INT64_MIN".to_owned(),
        Some(value) => value.to_string(),
        None => "too_large()".to_owned(),
    }
}
