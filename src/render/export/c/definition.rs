//! Writing the functions of the library.

use super::runtime::type_of;
use super::writer::{Unit, Writer};
use crate::logic::{Arm, Constructor, Definitions, Folding, Kind, Op, Ranged, Sort, Term, Var};
use crate::semantics::Value;

/// The prototypes and then the definitions of all that has been asked for since the last time, and of what that calls.
pub fn unwritten(unit: Unit<'_>) -> String {
    let (mut prototypes, mut definitions) = (String::new(), String::new());
    while let Some((name, term)) = unit.library.next() {
        let mut writer = Writer::of_function(unit);
        let params: Vec<String> = term.free_vars().iter().map(|var| writer.declaration(var)).collect();
        let params = if params.is_empty() { "void".to_owned() } else { params.join(", ") };
        let head = format!("static inline {} {name}({params})", writer.kind(term.sort()));
        writer.block(&format!("{head} {{"), |writer| writer.definition(&term));
        prototypes += &format!("{head};\n");
        definitions += &format!("\n{}}}\n", writer.text);
    }
    if prototypes.is_empty() { prototypes } else { format!("{prototypes}{definitions}\n") }
}

/// The number that tells a constructor from the others. That of the sort's plainest value is 0, so that 0 is a value.
fn tag(constructor: &Constructor, sort: &Sort, theory: &Definitions) -> usize {
    let plainest = Value::plainest(theory, sort).to_term(theory, sort).as_constructed();
    match constructor {
        Constructor::Data(symbol) if plainest.is_none_or(|(first, _)| first != *constructor) => symbol.id + 1,
        _ => 0,
    }
}

impl Writer<'_> {
    fn definition(&mut self, term: &Term) {
        let theory = self.unit.theory;
        match term.kind() {
            Kind::App(Op::Ctor(symbol), fields) => {
                let chain = fields.iter().rev().fold("0".to_owned(), |rest, field| {
                    format!("pair_of({}, {rest})", converted(field.sort(), "pack", self.expression(field)))
                });
                let tag = tag(&Constructor::Data(symbol.clone()), term.sort(), theory);
                self.line(format!("return pair_of({tag}, {chain});"));
            }
            Kind::App(Op::Fun(symbol), _) => match theory.unfold(term) {
                Some(body) => {
                    term.free_vars().iter().filter(|var| !body.mentions(&var.name)).for_each(|var| self.mention(var));
                    self.result(&body);
                }
                None => self.unit.library.refuse(format!("`{}` has no body", symbol.name)),
            },
            Kind::App(Op::SizeOf, whole) => self.result(&theory.size_by_cases(&whole[0])),
            _ => self.result(term),
        }
    }

    /// Statements that return the value of `term`.
    fn result(&mut self, term: &Term) {
        match term.kind() {
            Kind::Match(subject, arms) => self.cases(subject, arms),
            Kind::App(Op::Ite, parts) => {
                self.block(&format!("if ({}) {{", self.expression(&parts[0])), |writer| writer.result(&parts[1]));
                self.line("}");
                self.result(&parts[2]);
            }
            _ if let Some(ranged) = term.as_fold() => self.fold(ranged),
            _ => self.line(format!("return {};", self.expression(term))),
        }
    }

    fn cases(&mut self, subject: &Term, arms: &[Arm]) {
        let (sort, theory, whole) = (subject.sort(), self.unit.theory, self.names.variable("subject"));
        let kind = self.kind(sort);
        self.line(format!("const {kind} {whole} = {};", self.expression(subject)));
        if let [only] = arms
            && !only.body.mentions_any(&only.fields)
        {
            self.line(format!("(void){whole};"));
        }
        for (place, arm) in arms.iter().enumerate() {
            let test = match &arm.constructor {
                Constructor::Nil => format!("{whole}.len == 0"),
                Constructor::Cons => format!("{whole}.len > 0"),
                data => {
                    // A caller needs every constructor to make an argument.
                    if let Some((op, _)) = arm.pattern(sort).as_app() {
                        self.unit.library.applying(op, arm.fields.iter().map(|field| &field.sort), sort, theory);
                    }
                    format!("pair_item({whole}, 0) == {}", tag(data, sort, theory))
                }
            };
            let body = |writer: &mut Self| {
                let outer = writer.variables.clone();
                for (place, field) in arm.fields.iter().enumerate().filter(|(_, it)| arm.body.mentions(&it.name)) {
                    let value = match (&arm.constructor, place) {
                        (Constructor::Cons, 0) => format!("{whole}.at[0]"),
                        (Constructor::Cons, _) => format!("{kind}_slice({whole}, 1, {whole}.len)"),
                        _ => converted(&field.sort, "unpack", format!("pair_item({whole}, {})", place + 1)),
                    };
                    let declaration = writer.declaration(field);
                    writer.line(format!("const {declaration} = {value};"));
                }
                writer.result(&arm.body);
                writer.variables = outer;
            };
            if place + 1 == arms.len() {
                return body(self);
            }
            self.block(&format!("if ({test}) {{"), body);
            self.line("}");
        }
    }

    fn fold(&mut self, ranged: Ranged<'_>) {
        let index = Var::new(ranged.fold.label.name.clone(), Sort::Int).fresh(|name| self.variables.contains_key(name));
        let ([filter, term], [low, high]) =
            (ranged.at(&index.term()), [ranged.low, ranged.high].map(|it| self.expression(it)));
        let [result, end, value, is_first] = ["result", "end", "value", "is_first"].map(|it| self.names.variable(it));
        let update = match ranged.fold.kind {
            Folding::Product => vec![format!("{result} = mul({result}, {value});")],
            kind @ (Folding::Max | Folding::Min) => {
                self.line(format!("bool {is_first} = true;"));
                let sign = if kind == Folding::Max { '>' } else { '<' };
                vec![
                    format!("if ({is_first} || {value} {sign} {result}) {result} = {value};"),
                    format!("{is_first} = false;"),
                ]
            }
            Folding::Sum | Folding::Sep => vec![format!("{result} = add({result}, {value});")],
        };
        self.line(format!("num {result} = {};", u8::from(ranged.fold.kind == Folding::Product)));
        let at = self.declare(&index);
        self.block(&format!("for (num {at} = {low}, {end} = {high}; {at} < {end}; {at}++) {{"), |writer| {
            if !filter.is_true() {
                writer.line(format!("if (!({})) continue;", writer.expression(&filter)));
            }
            writer.line(format!("const num {value} = {};", writer.expression(&term)));
            update.iter().for_each(|line| writer.line(line));
        });
        self.line("}");
        self.line(format!("return {result};"));
    }
}

/// `text` passed through a function of its sort, if that is a sequence's. Any other value is a number already.
fn converted(sort: &Sort, function: &str, text: String) -> String {
    if sort.element().is_some() { format!("{}_{function}({text})", type_of(sort)) } else { text }
}
