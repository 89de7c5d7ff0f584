//! Compiling nested patterns, tried in order, to matches with one arm for each constructor.

use super::term::wrong_count;
use super::{Bound, Elaborator, Result, distinct};
use crate::logic::{Arm, Constructor, Kind, Name, Op, Sort, Term};
use crate::syntax::ast::{Expr, ExprKind, Infix, Item, Word};
use crate::syntax::{Problem, Span};

#[derive(Clone)]
enum Pattern {
    Any(Option<Word>),
    Literal(Term),
    Built(Constructor, Vec<Pattern>),
}

/// An arm still in the running: a pattern for each subject left, and the names matched so far.
#[derive(Clone)]
struct Row<'e> {
    patterns: Vec<Pattern>,
    names: Vec<(Name, Term)>,
    body: &'e Expr,
}

impl Pattern {
    fn words(&self) -> Vec<&Word> {
        match self {
            Pattern::Any(word) => word.iter().collect(),
            Pattern::Literal(_) => vec![],
            Pattern::Built(_, fields) => fields.iter().flat_map(Pattern::words).collect(),
        }
    }
}

/// The rows that go on once the subject at the back is known to pass `test`, which gives a pattern's fields.
fn narrow<'e>(
    rows: &[Row<'e>],
    subject: &Term,
    width: usize,
    test: impl Fn(&Pattern) -> Option<Vec<Pattern>>,
) -> Vec<Row<'e>> {
    let narrowed = |row: &Row<'e>| {
        let mut row = row.clone();
        let fields = match row.patterns.pop()? {
            Pattern::Any(word) => {
                row.names.extend(word.map(|word| (word.name, subject.clone())));
                vec![Pattern::Any(None); width]
            }
            pattern => test(&pattern)?,
        };
        row.patterns.extend(fields.into_iter().rev());
        Some(row)
    };
    rows.iter().filter_map(narrowed).collect()
}

fn uncovered(span: Span, what: &str) -> Problem {
    Problem::new(span, format!("this `match` leaves out {what}")).help("add an arm, or `| _ => …`".to_owned())
}

impl Elaborator<'_> {
    pub(super) fn matching(&mut self, subject: &Expr, arms: &[(Expr, Expr)], span: Span) -> Result<Term> {
        let subject = self.any_value(subject)?;
        let mut rows = Vec::new();
        for (pattern, body) in arms {
            let pattern = self.pattern(pattern, subject.sort())?;
            distinct(pattern.words())?;
            rows.push(Row { patterns: vec![pattern], names: vec![], body });
        }
        let result = self.sorts.fresh();
        self.decide(&[subject], &rows, &result, span)
    }

    fn pattern(&mut self, expr: &Expr, sort: &Sort) -> Result<Pattern> {
        let constructor = |name| self.signature(name).filter(|(op, ..)| matches!(op, Op::Ctor(_)));
        let (word, args) = match &expr.kind {
            ExprKind::Wildcard => return Ok(Pattern::Any(None)),
            ExprKind::Name(name) => {
                let word = Word { name: name.clone(), span: expr.span };
                if constructor(name).is_none() {
                    return Ok(Pattern::Any(Some(word)));
                }
                (word, [].as_slice())
            }
            ExprKind::Call(word, args) => (word.clone(), args.as_slice()),
            ExprKind::Ascribed(inner, written) => {
                let written = self.sort(written)?;
                self.unify(sort, &written, expr.span)?;
                return self.pattern(inner, sort);
            }
            ExprKind::List(items) => return self.sequence_pattern(items.iter().collect(), None, sort, expr.span),
            ExprKind::Chain(items)
                if items.iter().all(|item| matches!(item, Item::Operand(_) | Item::Infix(Infix::Op(Op::Cons), _))) =>
            {
                let operands =
                    items.iter().filter_map(|item| if let Item::Operand(part) = item { Some(part) } else { None });
                let mut heads: Vec<&Expr> = operands.collect();
                let tail = heads.pop();
                return self.sequence_pattern(heads, tail, sort, expr.span);
            }
            _ => {
                let value =
                    self.value(expr, sort).ok().filter(|value| matches!(value.kind(), Kind::Int(_) | Kind::Bool(_)));
                let help =
                    "a pattern is a name, `_`, a number, `[]`, `a :: A` or a constructor with patterns".to_owned();
                return value
                    .map(Pattern::Literal)
                    .ok_or_else(|| Problem::new(expr.span, "this is not a pattern for the value matched").help(help));
            }
        };
        let Some((Op::Ctor(symbol), fields, datatype)) = constructor(&word.name) else {
            return Err(Problem::new(word.span, format!("there is no constructor `{}`", word.name)));
        };
        if fields.len() != args.len() {
            return Err(wrong_count(&word, fields.len(), args.len(), expr.span));
        }
        self.unify(&datatype, sort, expr.span)?;
        let fields = args.iter().zip(&fields).map(|(arg, sort)| self.pattern(arg, sort)).collect::<Result<_>>()?;
        Ok(Pattern::Built(Constructor::Data(symbol), fields))
    }

    fn sequence_pattern(&mut self, heads: Vec<&Expr>, tail: Option<&Expr>, sort: &Sort, span: Span) -> Result<Pattern> {
        if heads.len() > crate::limits::NESTING {
            return Err(Problem::new(span, format!("a pattern may have at most {} elements", crate::limits::NESTING)));
        }
        let element = self.sorts.fresh();
        self.unify(&Sort::seq(element.clone()), sort, span)?;
        let last = tail.map_or(Ok(Pattern::Built(Constructor::Nil, vec![])), |tail| self.pattern(tail, sort))?;
        heads.iter().rev().try_fold(last, |tail, head| {
            Ok(Pattern::Built(Constructor::Cons, vec![self.pattern(head, &element)?, tail]))
        })
    }

    /// The result of the first row that fits the subjects, which are taken from the back.
    fn decide(&mut self, subjects: &[Term], rows: &[Row<'_>], result: &Sort, span: Span) -> Result<Term> {
        self.walk.size += rows.len() * (subjects.len() + 1);
        self.walk.depth += 1;
        self.count(self.walk.depth, span)?;
        let first = rows.first().ok_or_else(|| uncovered(span, "some values"))?;
        let term = match (subjects.split_last(), first.patterns.last()) {
            (Some((subject, others)), Some(pattern)) => {
                let tested = rows.iter().filter_map(|row| row.patterns.last()).find(|p| !matches!(p, Pattern::Any(_)));
                let all_fit = first.patterns.iter().all(|pattern| matches!(pattern, Pattern::Any(_)));
                match if all_fit { pattern } else { tested.unwrap_or(pattern) } {
                    Pattern::Any(_) => self.decide(others, &narrow(rows, subject, 0, |_| None), result, span)?,
                    Pattern::Literal(value) => self.compare(subjects, value, rows, result, span)?,
                    Pattern::Built(..) => self.split(subject, others, rows, result, span)?,
                }
            }
            _ => self.arm(first, result)?,
        };
        self.walk.depth -= 1;
        Ok(term)
    }

    fn arm(&mut self, row: &Row<'_>, result: &Sort) -> Result<Term> {
        let outer = self.walk.bound.len();
        let names = row.names.iter().cloned();
        self.walk.bound.extend(names.map(|(name, value)| Bound { visible: Some(name), value, binder: None }));
        let body = self.term(row.body)?;
        self.walk.bound.truncate(outer);
        self.unify(body.sort(), result, row.body.span)?;
        Ok(body)
    }

    fn compare(
        &mut self,
        subjects: &[Term],
        value: &Term,
        rows: &[Row<'_>],
        result: &Sort,
        span: Span,
    ) -> Result<Term> {
        let (others, subject) = (&subjects[..subjects.len() - 1], &subjects[subjects.len() - 1]);
        let equal_to = |value: &Term| {
            narrow(rows, subject, 0, |pattern| {
                matches!(pattern, Pattern::Literal(other) if other == value).then(Vec::new)
            })
        };
        self.place(subject);
        let yes = self.decide(others, &equal_to(value), result, span)?;
        let no = if *value.sort() == Sort::Bool {
            self.decide(others, &equal_to(&value.negated()), result, span)?
        } else {
            let differs =
                |row: &&Row<'_>| !matches!(row.patterns.last(), Some(Pattern::Literal(other)) if other == value);
            self.decide(subjects, &rows.iter().filter(differs).cloned().collect::<Vec<_>>(), result, span)?
        };
        Ok(Term::op(Op::Ite, vec![subject.equals(value), yes, no]))
    }

    fn split(&mut self, subject: &Term, others: &[Term], rows: &[Row<'_>], result: &Sort, span: Span) -> Result<Term> {
        self.place(subject);
        let mut arms = Vec::new();
        for (constructor, sorts) in self.vocabulary.theory.constructors(&self.sorts.head(subject.sort()).clone()) {
            let narrowed = narrow(rows, subject, sorts.len(), |pattern| match pattern {
                Pattern::Built(other, fields) if *other == constructor => Some(fields.clone()),
                _ => None,
            });
            if narrowed.is_empty() {
                let missing = match &constructor {
                    Constructor::Nil => "[]",
                    Constructor::Cons => "::",
                    Constructor::Data(symbol) => &symbol.name,
                };
                return Err(uncovered(span, &format!("a case with `{missing}`")));
            }
            let outer = self.walk.bound.len();
            let (mut fields, mut used) = (Vec::new(), Vec::<Name>::new());
            for (place, sort) in sorts.into_iter().enumerate() {
                // A field is named as in the first arm that names it.
                let words = narrowed.iter().filter_map(|row| match &row.patterns[row.patterns.len() - 1 - place] {
                    Pattern::Any(Some(word)) if !used.contains(&word.name) => Some(word.name.clone()),
                    _ => None,
                });
                let name = words.into_iter().next().unwrap_or_else(|| "_".into());
                if used.contains(&name) {
                    self.capturing.insert(self.walk.binders.len());
                }
                fields.push(self.bind(&name, sort, false));
                used.push(name);
            }
            let subjects: Vec<Term> =
                others.iter().cloned().chain(fields.iter().rev().map(|field| field.term())).collect();
            let body = self.decide(&subjects, &narrowed, result, span)?;
            self.walk.bound.truncate(outer);
            arms.push(Arm { constructor, fields, body });
        }
        Ok(Term::new(Kind::Match(subject.clone(), arms), result.clone()))
    }
}
