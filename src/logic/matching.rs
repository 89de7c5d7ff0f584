//! Comparing terms up to the names of bound variables, and matching a pattern against a term.

use super::{Kind, Name, Subst, Term, Var};

/// A walk over two terms in step. Without a substitution to extend, it tests α-equivalence.
struct Matcher<'a> {
    holes: &'a [Var],
    subst: Option<&'a mut Subst>,
    /// Whether the pattern's sort parameters are holes too.
    is_generic: bool,
    bound: Vec<(&'a Name, &'a Name)>,
}

impl Term {
    /// Whether the two terms differ at most in the names of bound variables.
    pub fn alpha_eq(&self, other: &Term) -> bool {
        self == other
            || (self.size() == other.size()
                && Matcher { holes: &[], subst: None, is_generic: false, bound: vec![] }.terms(self, other))
    }
}

impl Subst {
    /// Binds `holes` so that `pattern` becomes `term`, if that can be done. Sorts are rigid.
    /// After a failure some bindings may have been added.
    pub fn match_term(&mut self, holes: &[Var], pattern: &Term, term: &Term) -> bool {
        Matcher { holes, subst: Some(self), is_generic: false, bound: vec![] }.terms(pattern, term)
    }

    /// The same for the body of a definition, which holds at all sorts: its sort parameters are bound too.
    pub fn match_generic(&mut self, holes: &[Var], pattern: &Term, term: &Term) -> bool {
        Matcher { holes, subst: Some(self), is_generic: true, bound: vec![] }.terms(pattern, term)
    }
}

impl<'a> Matcher<'a> {
    fn sorts(&mut self, pattern: &super::Sort, sort: &super::Sort) -> bool {
        self.subst.as_mut().filter(|_| self.is_generic).map_or(pattern == sort, |subst| subst.match_sort(pattern, sort))
    }

    fn terms(&mut self, pattern: &'a Term, term: &'a Term) -> bool {
        if !self.sorts(pattern.sort(), term.sort()) {
            return false;
        }
        match (pattern.kind(), term.kind()) {
            (Kind::Var(var), _) => self.variable(var, term),
            (Kind::App(op, args), Kind::App(other, others)) => {
                op == other && args.len() == others.len() && args.iter().zip(others).all(|(a, b)| self.terms(a, b))
            }
            (Kind::Quant(quantifier, vars, body), Kind::Quant(other, others, other_body)) => {
                quantifier == other && self.under(vars, body, others, other_body)
            }
            (Kind::Match(subject, arms), Kind::Match(other, others)) => {
                self.terms(subject, other)
                    && arms.iter().zip(others).all(|(a, b)| self.under(&a.fields, &a.body, &b.fields, &b.body))
            }
            (Kind::Int(_) | Kind::Bool(_), _) => pattern == term,
            _ => false,
        }
    }

    fn variable(&mut self, var: &Var, term: &Term) -> bool {
        let name = term.as_var().map(|other| &other.name);
        if let Some(place) = self.bound.iter().rposition(|(left, _)| **left == var.name) {
            return self.bound.iter().rposition(|(_, right)| Some(*right) == name) == Some(place);
        }
        if self.bound.iter().any(|(_, right)| term.mentions(right)) {
            return false;
        }
        match &mut self.subst {
            Some(subst) if self.holes.iter().any(|hole| hole.name == var.name) => match subst.get(&var.name) {
                Some(value) => value.alpha_eq(term),
                None => {
                    subst.insert(var.name.clone(), term.clone());
                    true
                }
            },
            _ => name == Some(&var.name),
        }
    }

    fn under(&mut self, vars: &'a [Var], body: &'a Term, others: &'a [Var], other_body: &'a Term) -> bool {
        if vars.len() != others.len() || !vars.iter().zip(others).all(|(a, b)| self.sorts(&a.sort, &b.sort)) {
            return false;
        }
        let outer = self.bound.len();
        self.bound.extend(vars.iter().zip(others).map(|(a, b)| (&a.name, &b.name)));
        let same = self.terms(body, other_body);
        self.bound.truncate(outer);
        same
    }
}
