//! Capture-avoiding substitution, of terms for variables and of sorts for sort parameters.

use rustc_hash::FxHashMap;

use super::term::name_bit;
use super::{Arm, Fold, Kind, Name, Op, Sort, Term, Var};

/// A simultaneous substitution.
#[derive(Clone, Debug, Default)]
pub struct Subst {
    terms: FxHashMap<Name, Term>,
    sorts: Vec<(Name, Sort)>,
    /// Bloom filters of the names replaced and of the names brought in.
    domain: u64,
    range: u64,
}

impl Subst {
    /// Each of `vars` to the term at its place in `terms`.
    pub fn of(vars: &[Var], terms: &[Term]) -> Subst {
        vars.iter().map(|var| var.name.clone()).zip(terms.iter().cloned()).collect()
    }

    /// Each of `from` to the variable at its place in `to`.
    pub fn renaming(from: &[Var], to: &[Var]) -> Subst {
        from.iter().zip(to).filter(|(from, to)| from != to).map(|(from, to)| (from.name.clone(), to.term())).collect()
    }

    pub fn insert(&mut self, name: Name, term: Term) {
        self.domain |= name_bit(&name);
        self.range |= term.name_bits();
        self.terms.insert(name, term);
    }

    pub fn get(&self, name: &Name) -> Option<&Term> {
        self.terms.get(name)
    }

    /// Binds the parameters of `pattern` so that it becomes `sort`, if that can be done.
    pub fn match_sort(&mut self, pattern: &Sort, sort: &Sort) -> bool {
        match (pattern, sort) {
            (Sort::Param(name), _) => match self.sorts.iter().find(|(bound, _)| bound == name) {
                Some((_, value)) => value == sort,
                None => {
                    self.sorts.push((name.clone(), sort.clone()));
                    true
                }
            },
            (Sort::Seq(pattern), Sort::Seq(element)) => self.match_sort(pattern, element),
            (Sort::Collection(kind, pattern), Sort::Collection(other, member)) => {
                kind == other && self.match_sort(pattern, member)
            }
            _ => pattern == sort,
        }
    }

    pub fn apply_sort(&self, sort: &Sort) -> Sort {
        match sort {
            Sort::Param(name) if let Some((_, value)) = self.sorts.iter().find(|(bound, _)| bound == name) => {
                value.clone()
            }
            Sort::Seq(element) if element.param().is_some() => Sort::seq(self.apply_sort(element)),
            Sort::Collection(kind, member) => Sort::Collection(*kind, self.apply_sort(member).into()),
            _ => sort.clone(),
        }
    }

    /// `var` with its sort instantiated.
    pub fn apply_var(&self, var: &Var) -> Var {
        Var::new(var.name.clone(), self.apply_sort(&var.sort))
    }

    /// `op` with the sorts inside it instantiated.
    fn apply_op(&self, op: &Op) -> Op {
        let Op::Fold(fold) = op else { return op.clone() };
        let sorts = Subst { sorts: self.sorts.clone(), ..Subst::default() };
        let vars = fold.vars.iter().map(|var| sorts.apply_var(var)).collect();
        let (filter, term) = (sorts.apply(&fold.filter), sorts.apply(&fold.term));
        Op::Fold(Fold { vars, filter, term, ..Fold::clone(fold) }.into())
    }

    pub fn apply(&self, term: &Term) -> Term {
        if term.name_bits() & self.domain == 0 && self.sorts.is_empty() {
            return term.clone();
        }
        let kind = match term.kind() {
            Kind::Int(_) | Kind::Bool(_) => return term.clone(),
            Kind::Var(var) => match self.terms.get(&var.name) {
                Some(value) => return value.clone(),
                None if self.sorts.is_empty() => return term.clone(),
                None => Kind::Var(self.apply_var(var)),
            },
            Kind::App(..) if self.sorts.is_empty() => return term.map_children(|arg| self.apply(arg)),
            Kind::App(op, args) => Kind::App(self.apply_op(op), args.iter().map(|arg| self.apply(arg)).collect()),
            Kind::Quant(quantifier, vars, body) => {
                let (vars, body) = self.under(vars, body);
                Kind::Quant(*quantifier, vars, body)
            }
            Kind::Match(subject, arms) => {
                let arms = arms.iter().map(|arm| {
                    let (fields, body) = self.under(&arm.fields, &arm.body);
                    Arm { constructor: arm.constructor.clone(), fields, body }
                });
                Kind::Match(self.apply(subject), arms.collect())
            }
        };
        Term::new(kind, self.apply_sort(term.sort()))
    }

    /// Substitutes below a binder, and renames the bound variables that would capture.
    fn under(&self, vars: &[Var], body: &Term) -> (Vec<Var>, Term) {
        let mut renamed: Vec<Var> = vars.iter().map(|var| self.apply_var(var)).collect();
        if vars.iter().all(|var| name_bit(&var.name) & (self.domain | self.range) == 0) {
            return (renamed, self.apply(body));
        }
        let mut inner = Subst { sorts: self.sorts.clone(), ..Subst::default() };
        for free in body.free_vars() {
            if let Some(value) = self.terms.get(&free.name).filter(|_| vars.iter().all(|var| var.name != free.name)) {
                inner.insert(free.name, value.clone());
            }
        }
        let incoming: Vec<Term> = inner.terms.values().cloned().collect();
        let comes_in = |name: &Name| incoming.iter().any(|value| value.mentions(name));
        for (place, var) in vars.iter().enumerate() {
            if comes_in(&var.name) {
                let fresh = renamed[place].fresh(|name| {
                    comes_in(name) || body.mentions(name) || renamed.iter().any(|other| other.name == *name)
                });
                inner.insert(var.name.clone(), fresh.term());
                renamed[place] = fresh;
            }
        }
        (renamed, inner.apply(body))
    }
}

impl FromIterator<(Name, Term)> for Subst {
    fn from_iter<I: IntoIterator<Item = (Name, Term)>>(pairs: I) -> Self {
        let mut subst = Subst::default();
        pairs.into_iter().for_each(|(name, term)| subst.insert(name, term));
        subst
    }
}

impl Term {
    /// This term with `value` for the free occurrences of `var`.
    pub fn substitute(&self, var: &Var, value: &Term) -> Term {
        Subst::from_iter([(var.name.clone(), value.clone())]).apply(self)
    }

    /// The variables of the outermost `exists` binders, renamed away from the `taken` names and from this
    /// term's free variables, and the body below them.
    pub fn open_exists(&self, taken: impl Fn(&Name) -> bool) -> (Vec<Var>, Term) {
        let (mut opened, mut rest) = (Vec::<Var>::new(), self.clone());
        while let Kind::Quant(super::Quantifier::Exists, vars, body) = rest.kind() {
            let first = opened.len();
            for var in vars {
                let clashes = |name: &Name| taken(name) || opened.iter().any(|other| other.name == *name);
                opened.push(var.fresh(|name| clashes(name) || self.mentions(name)));
            }
            rest = Subst::renaming(vars, &opened[first..]).apply(body);
        }
        (opened, rest)
    }
}

impl Term {
    /// This assertion with the existentials below `&&` and `**` moved to the front. Each keeps its name if it can.
    pub fn prenex(&self) -> Term {
        fn hoist(term: &Term, whole: &Term, vars: &mut Vec<Var>) -> Term {
            match term.kind() {
                Kind::Quant(super::Quantifier::Exists, bound, body)
                    if bound.iter().any(|var| !var.name.starts_with('_')) =>
                {
                    let first = vars.len();
                    for var in bound {
                        let taken = |name: &Name| whole.mentions(name) || vars.iter().any(|other| other.name == *name);
                        vars.push(var.fresh(|name| taken(name) || (*name != var.name && body.mentions(name))));
                    }
                    hoist(&Subst::renaming(bound, &vars[first..]).apply(body), whole, vars)
                }
                Kind::App(Op::And, parts) => Term::and(parts.iter().map(|part| hoist(part, whole, vars))),
                Kind::App(Op::Sep, parts) => Term::sep(parts.iter().map(|part| hoist(part, whole, vars))),
                _ => term.clone(),
            }
        }
        let mut vars = Vec::new();
        let body = hoist(self, self, &mut vars);
        if vars.is_empty() { body } else { Term::new(Kind::Quant(super::Quantifier::Exists, vars, body), Sort::Bool) }
    }
}
