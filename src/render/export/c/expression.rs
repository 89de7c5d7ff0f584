//! Expressions as C.

use num_traits::ToPrimitive;

use super::runtime::type_of;
use super::writer::Writer;
use crate::logic::{Definitions, Int, Kind, Op, POWER, Sort, Term, Var};

pub fn is_sequence(sort: &Sort) -> bool {
    sort.element().is_some()
}

/// Whether working out `expression` may build a sequence in scratch memory.
pub fn builds(expression: &Term, theory: &Definitions) -> bool {
    let joins = |term: &Term| matches!(term.as_app(), Some((Op::Append | Op::Cons | Op::Update, _)));
    let makes = |term: &Term| match term.kind() {
        Kind::App(Op::SeqLit, items) => !items.is_empty(),
        Kind::Match(subject, _) => !is_sequence(subject.sort()),
        _ => joins(term),
    };
    expression.any(&joins) || theory.bodies([expression]).any(|body| body.any(&makes))
}

impl Writer<'_> {
    pub fn variable(&self, var: &Var) -> String {
        format!("{}{}", if self.frame.contains(var) { "*" } else { "" }, self.variables[&var.name])
    }

    pub fn list(&self, terms: &[Term]) -> String {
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

    /// A call of the function that is made for a term with a binder.
    fn lifted(&self, stem: &str, term: &Term) -> String {
        let args: Vec<Term> = term.free_vars().iter().map(Var::term).collect();
        format!("{}({})", self.unit.library.computing(stem, term), self.list(&args))
    }

    /// `sizeof` of a datatype's value.
    fn size(&self, whole: &Term) -> String {
        let size = Var::new("value", whole.sort().clone()).term().size_of();
        format!("{}({})", self.unit.library.computing("sizeof", &size), self.expression(whole))
    }

    fn refused(&self, term: &Term) -> String {
        self.unit.library.refuse(format!("its code works out `{term}`"));
        String::new()
    }

    pub fn expression(&self, term: &Term) -> String {
        let kind = self.kind(term.sort());
        let (op, args) = match term.kind() {
            Kind::Int(value) => return numeral(value),
            Kind::Bool(value) => return value.to_string(),
            Kind::Var(var) => return self.variable(var),
            Kind::App(op, args) => (op, args.as_slice()),
            Kind::Match(..) => return self.lifted("match", term),
            Kind::Quant(..) => return self.refused(term),
        };
        let call = |name: &str| format!("{name}({})", self.list(args));
        let infix =
            |sign: &str, tightly| args.iter().map(|arg| self.operand(arg, tightly)).collect::<Vec<_>>().join(sign);
        match (op, args) {
            (Op::Add, _) => call("add"),
            (Op::Sub, _) => call("sub"),
            (Op::Mul, _) => call("mul"),
            (Op::Div, _) if self.is_function => call("quot_or_zero"),
            (Op::Mod, _) if self.is_function => call("mod_or_zero"),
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
            (Op::Index, [sequence, _]) if self.is_function => call(&format!("{}_get", type_of(sequence.sort()))),
            (Op::Index, [sequence, _]) => call(&format!("*{}_at", type_of(sequence.sort()))),
            (Op::SeqLit, []) => format!("({kind}){{0, NULL}}"),
            (Op::SeqLit, [first, ..]) => {
                let literal =
                    format!("({kind}){{{}, ({}[]){{{}}}}}", args.len(), type_of(first.sort()), self.list(args));
                if self.is_function { format!("{kind}_lasting({literal})") } else { literal }
            }
            (Op::Append, _) => call(&format!("{kind}_append")),
            (Op::Cons, _) => call(&format!("{kind}_prepend")),
            (Op::Slice, _) => call(&format!("{kind}_slice")),
            (Op::Update, _) => call(&format!("{kind}_update")),
            (Op::Ite, [test, yes, no]) => {
                format!("({} ? {} : {})", self.operand(test, false), self.operand(yes, false), self.operand(no, false))
            }
            (Op::Fun(symbol), _) if *symbol.name == *POWER => call("to_power"),
            (Op::Fun(_) | Op::Ctor(_), _) => {
                call(&self.unit.library.applying(op, args.iter().map(Term::sort), term.sort(), self.unit.theory))
            }
            (Op::Fold(_), _) => self.lifted("range", term),
            (Op::SizeOf, [whole]) if matches!(whole.sort(), Sort::Data(_)) => self.size(whole),
            _ => self.refused(term),
        }
    }
}

fn numeral(value: &Int) -> String {
    match value.to_i64() {
        Some(i64::MIN) => "INT64_MIN".to_owned(),
        Some(value) => value.to_string(),
        None => "too_large()".to_owned(),
    }
}
