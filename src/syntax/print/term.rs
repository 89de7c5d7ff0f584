//! Printing terms.

use num_traits::Signed;

use super::{Doc, Mark, Printer, filled, following, keyword, text};
use crate::logic::{Arm, Folding, Kind, Name, Op, POWER, Quantifier, Sort, Term, Var};
use crate::syntax::precedence::{ATOM, COMPARISON, OCCURS, binds_right, level};
use crate::syntax::ranges::Comprehension;

/// Where a term is printed: how tight it must be, and whether nothing of the enclosing term follows it.
#[derive(Clone, Copy)]
struct Place {
    least: u8,
    last: bool,
}

const WHOLE: Place = Place { least: 0, last: true };

fn inner(least: u8) -> Place {
    Place { least, last: false }
}

fn bracketed(doc: Doc, needed: bool) -> Doc {
    if needed { text("(").append(doc.nest(1)).append(")") } else { doc }
}

/// Whether inference would find the sort of `var` in `body` without an annotation.
fn is_evident(var: &Var, body: &Term) -> bool {
    let is_var = |term: &Term| term.as_var() == Some(var);
    let of_ints = var.sort == Sort::seq(Sort::Int);
    let is_hidden = |vars: &[Var]| vars.iter().any(|other| other.name == var.name);
    let is_direct = |op: &Op| match op {
        Op::Pred { .. } | Op::Ctor(_) | Op::Array => true,
        Op::Fun(symbol) if *symbol.name == *OCCURS => false,
        Op::Fun(_) => of_ints || matches!(var.sort, Sort::Data(_)),
        Op::Append | Op::Len | Op::Index | Op::Slice | Op::Update | Op::Cons => of_ints,
        _ => false,
    };
    var.sort == Sort::Int
        || match body.kind() {
            Kind::App(op, args) => args.iter().any(|arg| (is_var(arg) && is_direct(op)) || is_evident(var, arg)),
            Kind::Quant(_, vars, inner) => !is_hidden(vars) && is_evident(var, inner),
            Kind::Match(subject, arms) => {
                (is_var(subject) && (of_ints || var.sort.element().is_none()))
                    || is_evident(var, subject)
                    || arms.iter().any(|arm| !is_hidden(&arm.fields) && is_evident(var, &arm.body))
            }
            _ => false,
        }
}

/// The points-to below binders that `_` can stand for.
fn with_wildcards(term: &Term) -> Option<(&[Var], &[Term])> {
    let Kind::Quant(Quantifier::Exists, vars, body) = term.kind() else { return None };
    let args = body.args_of(&Op::PointsTo)?;
    let alone = |var: &Var| {
        let mut uses = args.iter().filter(|arg| arg.mentions(&var.name));
        uses.next().is_some_and(|arg| arg.as_var().is_some()) && uses.next().is_none() && !args[0].mentions(&var.name)
    };
    vars.iter().all(|var| var.name.starts_with('_') && alone(var)).then_some((vars, args))
}

impl Printer<'_> {
    pub fn term(&self, term: &Term) -> Doc {
        self.at(term, WHOLE)
    }

    /// A term in brackets, unless it is an atom.
    pub(super) fn atom(&self, term: &Term) -> Doc {
        self.at(term, inner(ATOM))
    }

    pub(super) fn terms(&self, terms: &[Term]) -> Doc {
        filled(terms.iter().map(|term| self.term(term)), ",")
    }

    /// `x`, with its sort unless `evident`.
    pub(super) fn binder(&self, var: &Var, evident: bool) -> Doc {
        text(if evident { var.name.to_string() } else { format!("{}: {}", var.name, var.sort) })
    }

    pub fn operator(&self, op: &Op) -> &'static str {
        let (ascii, unicode) = match op {
            Op::Add => ("+", "+"),
            Op::Sub | Op::Neg => ("-", "-"),
            Op::Mul => ("*", "×"),
            Op::Div => ("div", "div"),
            Op::Mod => ("mod", "mod"),
            Op::Eq => ("=", "="),
            Op::Ne => ("!=", "≠"),
            Op::Lt => ("<", "<"),
            Op::Le => ("<=", "≤"),
            Op::Gt => (">", ">"),
            Op::Ge => (">=", "≥"),
            Op::Not => ("!", "¬"),
            Op::And => ("&&", "∧"),
            Op::Or => ("||", "∨"),
            Op::Implies => ("==>", "⇒"),
            Op::Iff => ("<==>", "⇔"),
            Op::Cons => ("::", "::"),
            Op::Append => ("++", "++"),
            Op::PointsTo => ("|->", "↦"),
            Op::Sep => ("**", "∗"),
            Op::Wand => ("-*", "−∗"),
            Op::Union => ("+", "∪"),
            Op::Minus => ("-", "∖"),
            Op::Meet => ("*", "∩"),
            Op::Subset => ("<=", "⊆"),
            Op::Fun(symbol) if *symbol.name == *POWER => ("^", "^"),
            Op::Member | Op::Fun(_) => ("in", "∈"),
            _ => ("", ""),
        };
        self.spelling(ascii, unicode)
    }

    fn at(&self, term: &Term, place: Place) -> Doc {
        let abbreviation = self.abbreviations.iter().find(|(_, body)| body.size() > 2 && body.alpha_eq(term));
        let is_connective = match term.kind() {
            Kind::App(op, _) => level(op) < level(&Op::Not),
            Kind::Quant(quantifier, ..) => *quantifier == Quantifier::Exists && with_wildcards(term).is_none(),
            _ => false,
        };
        if !self.earlier.is_empty() && (abbreviation.is_some() || !is_connective) {
            let doc = Printer { earlier: &[], ..*self }.at(term, place);
            let known = self.earlier.iter().any(|earlier| earlier.any(&|part| part == term));
            return if known { doc } else { doc.annotate(Mark::Changed) };
        }
        match (abbreviation, term.kind()) {
            (Some((name, _)), _) => text(&**name).annotate(Mark::Defined),
            (_, Kind::Int(value)) => bracketed(
                text(value.to_string()).annotate(Mark::Number),
                value.is_negative() && place.least > level(&Op::Neg),
            ),
            (_, Kind::Bool(value)) => keyword(if *value { "true" } else { "false" }),
            (_, Kind::Var(var)) => text(&*var.name),
            _ if let Some(written) = Comprehension::of(term) => self.comprehension(&written),
            (_, Kind::App(Op::Collect, args)) => self.collection(&args[0], term.sort().is_bag()),
            (_, Kind::App(op, args)) => self.application(op, args, place),
            (_, Kind::Quant(..)) if let Some((vars, args)) = with_wildcards(term) => {
                self.cells(args, vars, false, place)
            }
            (_, Kind::Quant(quantifier, vars, body)) => {
                bracketed(self.quantified(*quantifier, vars, body), !place.last)
            }
            (_, Kind::Match(subject, arms)) => self.matching(subject, arms),
        }
    }

    /// Prints below a binder, where an abbreviation that mentions a bound name would mean something else.
    fn below(&self, vars: &[Var], body: &Term) -> Doc {
        let clashes = |(name, term): &(Name, Term)| term.mentions_any(vars) || vars.iter().any(|var| var.name == *name);
        let abbreviations: Vec<_> = self.abbreviations.iter().filter(|entry| !clashes(entry)).cloned().collect();
        Printer { abbreviations: &abbreviations, ..*self }.term(body)
    }

    fn quantified(&self, quantifier: Quantifier, vars: &[Var], body: &Term) -> Doc {
        let word = match quantifier {
            Quantifier::Exists => self.spelling("exists ", "∃"),
            Quantifier::Forall => self.spelling("forall ", "∀"),
        };
        let binders = vars.iter().map(|var| {
            let evident = is_evident(var, body);
            bracketed(self.binder(var, evident), !evident && vars.len() > 1)
        });
        keyword(word)
            .append(filled(binders, ""))
            .append(".")
            .append(Doc::line().append(self.below(vars, body)).nest(2))
            .group()
    }

    fn comprehension(&self, Comprehension { kind, vars, range, term }: &Comprehension) -> Doc {
        let counted =
            term.args_of(&Op::Ite).filter(|args| *kind == Folding::Sum && args[1..] == [Term::int(1), Term::int(0)]);
        let word = match kind {
            _ if counted.is_some() => "count",
            Folding::Sum => self.spelling("sum", "∑"),
            Folding::Product => self.spelling("product", "∏"),
            Folding::Max => "max",
            Folding::Min => "min",
            Folding::Sep => self.spelling("sep", "⊛"),
        };
        let (names, term) =
            (filled(vars.iter().map(|var| text(&*var.name)), ","), counted.map_or(term, |args| &args[0]));
        let head =
            keyword(word).append(" ").append(names).append(" : ").append(self.below(vars, &Term::and(range.clone())));
        bracketed(head.append(" :").append(following(self.below(vars, term)).nest(1)), true).group()
    }

    /// The set or bag of a sequence's elements.
    fn collection(&self, elements: &Term, is_bag: bool) -> Doc {
        match elements.args_of(&Op::SeqLit).filter(|_| !is_bag) {
            Some([]) => text(self.spelling("{}", "∅")),
            Some(members) => text("{").append(self.terms(members).nest(1)).append("}"),
            None => text(if is_bag { "bag" } else { "set" })
                .annotate(Mark::Defined)
                .append(bracketed(self.term(elements), true)),
        }
    }

    fn matching(&self, subject: &Term, arms: &[Arm]) -> Doc {
        let arm = |arm: &Arm| {
            let pattern = Printer::default().term(&arm.pattern(subject.sort()));
            Doc::line().append("| ").append(pattern).append(" => ").append(self.below(&arm.fields, &arm.body).nest(4))
        };
        let head = keyword("match ").append(self.term(subject)).append(keyword(" with"));
        head.append(Doc::concat(arms.iter().map(arm)).nest(2)).append(Doc::line()).append(keyword("end")).group()
    }

    /// `e |-> v`, or `e ~> v` if `partly`, with `_` for the variables `hidden`.
    fn cells(&self, args: &[Term], hidden: &[Var], partly: bool, place: Place) -> Doc {
        let value = |value: &Term, place| match value.as_var() {
            Some(var) if hidden.contains(var) => text("_"),
            _ => self.at(value, place),
        };
        let contents = match &args[1..] {
            [only] => value(only, inner(COMPARISON + 1)),
            values => text("[").append(filled(values.iter().map(|each| value(each, WHOLE)), ",").nest(1)).append("]"),
        };
        let arrow = if partly { self.spelling("~>", "↪") } else { self.operator(&Op::PointsTo) };
        let doc = self.at(&args[0], inner(COMPARISON + 1)).append(format!(" {arrow} ")).append(contents);
        bracketed(doc, place.least > COMPARISON)
    }

    fn application(&self, op: &Op, args: &[Term], place: Place) -> Doc {
        let call = |name: &str| {
            let name = text(name).annotate(Mark::Defined);
            if args.is_empty() { name } else { name.append("(").append(self.terms(args).nest(2)).append(")") }
        };
        let needed = place.least > level(op);
        let last = |least| Place { least, last: place.last || needed };
        let within = |base, inside: Doc| self.atom(base).append("[").append(inside).append("]");
        match (op, args) {
            (Op::Emp, _) => keyword("emp"),
            (Op::Fun(symbol) | Op::Ctor(symbol) | Op::Pred { symbol, .. }, _) if level(op) == ATOM => {
                call(&symbol.name)
            }
            (Op::Copies, _) => call("count"),
            (Op::SizeOf, [whole]) if whole.sort().member().is_some() => call("size"),
            (Op::Len, _) => call("len"),
            (Op::SizeOf, _) => call("sizeof"),
            (Op::Array, _) => call("array"),
            (Op::SeqLit, _) => text("[").append(self.terms(args).nest(1)).append("]"),
            (Op::Index, [base, index]) => within(base, self.term(index)),
            (Op::Slice, [base, from, to]) => within(base, self.term(from).append("..").append(self.term(to))),
            (Op::Update, [base, index, value]) => {
                within(base, self.term(index).append(" := ").append(self.term(value)))
            }
            (Op::PointsTo, [_, _, ..]) => self.cells(args, &[], false, place),
            (Op::Sep, [cell, rest])
                if rest.is_true()
                    && let Some((hidden, args)) =
                        cell.args_of(&Op::PointsTo).map(|args| ([].as_slice(), args)).or(with_wildcards(cell)) =>
            {
                self.cells(args, hidden, true, place)
            }
            (Op::Ite, [condition, yes, no]) => {
                let branch = |word, term| Doc::line().append(keyword(word)).append(self.term(term).nest(2));
                let doc = keyword("if ")
                    .append(self.term(condition))
                    .append(branch("then ", yes))
                    .append(branch("else ", no));
                bracketed(doc.group(), !place.last)
            }
            (Op::Not | Op::Neg, [operand]) => bracketed(text(self.operator(op)).append(self.atom(operand)), needed),
            (Op::And | Op::Or | Op::Sep, _) => bracketed(self.connective(op, args), needed),
            (_, [left, right]) => {
                let own = level(op);
                let (left_least, right_least) = match op {
                    _ if own == COMPARISON || *op == Op::Iff => (own + 1, own + 1),
                    _ if binds_right(op) => (own + 1, own),
                    _ => (own, own + 1),
                };
                let sign = if *op == Op::Union && left.sort().is_bag() {
                    self.spelling("+", "⊎")
                } else {
                    self.operator(op)
                };
                let rest = text(sign).append(" ").append(self.at(right, last(right_least)));
                bracketed(self.at(left, inner(left_least)).append(following(rest).nest(2)).group(), needed)
            }
            _ => call("?"),
        }
    }

    /// The operands of `&&`, `||` or `**`, with runs shown as abbreviations or as chains of comparisons.
    fn connective(&self, op: &Op, mut args: &[Term]) -> Doc {
        let mut parts = Vec::new();
        while let [first, ..] = args {
            let run = |body: &Term| {
                let run = body.args_of(op)?;
                (run.len() <= args.len() && run.iter().zip(args).all(|(a, b)| a.alpha_eq(b))).then_some(run.len())
            };
            let named = self
                .abbreviations
                .iter()
                .filter_map(|(_, body)| Some((run(body)?, body)))
                .max_by_key(|(length, _)| *length);
            let (length, doc) = match named {
                Some((length, body)) => (length, self.at(body, WHOLE)),
                None if *op == Op::And
                    && let Some(chain) = self.comparisons(args) =>
                {
                    chain
                }
                None => (1, self.at(first, inner(level(op) + 1))),
            };
            parts.push(doc);
            args = &args[length..];
        }
        let placed = |(place, part): (usize, Doc)| match place {
            0 => part.group(),
            _ => following(text(self.operator(op)).append(" ").append(part)),
        };
        Doc::concat(parts.into_iter().enumerate().map(placed))
    }

    /// `a <= b < c`, if two or more conjuncts at the front make such a chain, and how many they are.
    fn comparisons(&self, conjuncts: &[Term]) -> Option<(usize, Doc)> {
        let rising = |term: &Term| match term.as_app()? {
            (op @ (Op::Lt | Op::Le), [left, right]) => Some((op.clone(), left.clone(), right.clone())),
            _ => None,
        };
        let mut links: Vec<(Op, Term, Term)> = Vec::new();
        for link in conjuncts.iter().map_while(rising) {
            if links.last().is_some_and(|(_, _, right)| *right != link.1 || right.as_int().is_some()) {
                break;
            }
            links.push(link);
        }
        let plain = Printer { earlier: &[], ..*self };
        let side = |term| plain.at(term, inner(COMPARISON + 1));
        let rest = links.iter().map(|(op, _, right)| text(format!(" {} ", self.operator(op))).append(side(right)));
        let doc = side(&links.get(1).and(links.first())?.1).append(Doc::concat(rest));
        let known = |term: &Term| self.earlier.iter().any(|earlier| earlier.any(&|part| part == term));
        let changed = !self.earlier.is_empty() && !conjuncts[..links.len()].iter().all(known);
        Some((links.len(), if changed { doc.annotate(Mark::Changed) } else { doc }))
    }
}
