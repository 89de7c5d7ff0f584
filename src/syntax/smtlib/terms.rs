//! S-expressions to well-sorted terms.

use rustc_hash::{FxHashMap, FxHashSet};

use super::sexp::Sexp;
use super::signature::{Declared, Label, Meaning, Signature, lowered, spelt};
use super::{Refusal, unsupported};
use crate::limits;
use crate::logic::{Int, Name, Op, Quantifier, Sort, Subst, Term, Var};
use crate::syntax::Problem;

/// Nodes that reading one problem may build.
const MOST_NODES: usize = 3 * limits::TERM_SIZE;

/// A term and its declared sort.
type Sorted = (Term, Sort);

/// Adds `more` to the `nodes` built, unless that is too many.
pub fn count_nodes(nodes: &mut usize, more: usize, place: &Sexp) -> Result<(), Problem> {
    *nodes = nodes.saturating_add(more);
    if *nodes > MOST_NODES {
        Err(place.problem(format!("the problem expands to over {MOST_NODES} nodes")))
    } else {
        Ok(())
    }
}

/// The names in force at a place in a term.
pub struct Scope<'a> {
    signature: &'a Signature,
    nodes: &'a mut usize,
    /// What each bound name stands for, innermost last.
    locals: FxHashMap<Name, Vec<Sorted>>,
    /// The variables of the enclosing binders. No other takes one's name, so an expansion is never captured.
    bound: FxHashSet<Name>,
    labels: Vec<Label>,
}

impl<'a> Scope<'a> {
    pub fn new(signature: &'a Signature, nodes: &'a mut usize) -> Self {
        Scope { signature, nodes, locals: FxHashMap::default(), bound: FxHashSet::default(), labels: vec![] }
    }

    pub fn into_labels(self) -> Vec<Label> {
        self.labels
    }

    /// Brings `((NAME SORT) …)` into scope, and gives the variables and their declared sorts.
    pub(super) fn bind(&mut self, binders: &Sexp) -> Result<(Vec<Var>, Vec<Sort>), Refusal> {
        if self.bound.len() + binders.list()?.len() > limits::CHAIN {
            return Err(binders.problem(format!("more than {} variables are bound", limits::CHAIN)).into());
        }
        let (mut vars, mut sorts) = (Vec::new(), Vec::new());
        for binder in binders.list()? {
            let [name, sort] = binder.items("(NAME SORT)")?;
            let (name, sort) = (name.name()?, self.signature.sort(sort)?);
            let taken = |name: &Name| self.bound.contains(name) || self.signature.constants.contains_key(name);
            let mut var = Var::new(name, lowered(&sort));
            if taken(&var.name) || var.name.of_old().is_some() {
                var = Var::new(format!("{name}'{}'", self.bound.len()), var.sort).fresh(taken);
            }
            self.bound.insert(var.name.clone());
            self.locals.entry(name.into()).or_default().push((var.term(), sort.clone()));
            vars.push(var);
            sorts.push(sort);
        }
        Ok((vars, sorts))
    }

    /// Takes the first name of each of `binders` out of scope.
    fn unbind(&mut self, binders: &[Sexp]) {
        for name in binders.iter().filter_map(|binder| binder.as_list()?.first()?.name().ok()) {
            self.locals.get_mut(name).and_then(Vec::pop);
        }
    }

    pub(super) fn formula(&mut self, sexp: &Sexp) -> Result<Term, Refusal> {
        self.term_of(&Sort::Bool, sexp)
    }

    pub(super) fn term_of(&mut self, wanted: &Sort, sexp: &Sexp) -> Result<Term, Refusal> {
        match self.term(sexp)? {
            (term, sort) if sort == *wanted => Ok(term),
            (_, sort) => Err(sexp.problem(format!("this has sort {}, not {}", spelt(&sort), spelt(wanted))).into()),
        }
    }

    pub(super) fn terms_of(&mut self, wanted: &Sort, sexps: &[Sexp]) -> Result<Vec<Term>, Refusal> {
        sexps.iter().map(|sexp| self.term_of(wanted, sexp)).collect()
    }

    pub(super) fn term(&mut self, sexp: &Sexp) -> Result<Sorted, Refusal> {
        count_nodes(self.nodes, 1, sexp)?;
        let (term, sort) = match (sexp.as_number(), sexp.as_list()) {
            (Some(digits), _) => (number(digits, sexp)?, Sort::Int),
            _ if sexp.as_text().is_some() => return unsupported(sexp, "a string"),
            (_, Some([head, args @ ..])) if head.as_list().is_some() => self.tester(sexp, head, args)?,
            (_, Some([head, args @ ..])) => self.application(sexp, head, args)?,
            _ => self.application(sexp, sexp, &[])?,
        };
        if term.size() > limits::TERM_SIZE || term.depth() > limits::TERM_DEPTH {
            let (size, depth) = (limits::TERM_SIZE, limits::TERM_DEPTH);
            return Err(sexp.problem(format!("this expands to more than {size} nodes or {depth} levels")).into());
        }
        Ok((term, sort))
    }

    /// The application of a name that the problem has bound or declared, if it is one.
    fn declared(&mut self, whole: &Sexp, name: &str, args: &[Sexp]) -> Option<Result<Sorted, Refusal>> {
        if let Some(local) = self.locals.get(name).and_then(|meanings| meanings.last()).filter(|_| args.is_empty()) {
            return Some(Ok(local.clone()));
        }
        Some(self.call(whole, self.signature.symbols.get(name)?, args))
    }

    /// The application of a name that is neither declared as it is spelt nor built in.
    fn undeclared(&mut self, whole: &Sexp, head: &Sexp, args: &[Sexp]) -> Result<Sorted, Refusal> {
        let (name, signature) = (head.name()?, self.signature);
        count_nodes(self.nodes, (self.locals.len() + signature.symbols.len()) / 64, head)?;
        let locals = self.locals.iter().filter(|(_, meanings)| !meanings.is_empty()).map(|(name, _)| name);
        let alike = head.look_alike(locals.chain(signature.symbols.keys()).map(|name| &**name)).map(str::to_owned);
        match (alike.and_then(|alike| self.declared(whole, &alike, args)), name, signature.heaps.as_slice()) {
            (Some(found), ..) => found,
            (_, "sep.nil", [(sort, _)]) if args.is_empty() => nil(sort.clone(), head),
            _ if is_foreign(name) => unsupported(head, "this operator"),
            _ => Err(head.problem(format!("`{name}` is not declared")).into()),
        }
    }

    fn application(&mut self, whole: &Sexp, head: &Sexp, args: &[Sexp]) -> Result<Sorted, Refusal> {
        if let Some(found) = self.declared(whole, head.name()?, args) {
            return found;
        }
        let name = head.as_word().unwrap_or_default();
        if args.len() > limits::CHAIN {
            return Err(head.problem(format!("`{name}` has more than {} arguments", limits::CHAIN)).into());
        }
        let formula = match (name, args) {
            ("true" | "false", []) => Term::bool(name == "true"),
            ("emp" | "sep.emp", []) => Term::emp(),
            ("_" | "as", [emp, ..]) if matches!(emp.as_word(), Some("emp" | "sep.emp")) => Term::emp(),
            ("as", [inner, sort]) => return self.annotated(inner, sort),
            ("!", [inner, attributes @ ..]) => return self.attributed(inner, attributes),
            ("let", [bindings, body]) => return self.local_definitions(bindings.list()?, body),
            ("ite", [condition, yes, no]) => return self.choice(condition, yes, no),
            ("+" | "-" | "*", [_, ..]) | ("abs", [_]) | ("div", [_, _, ..]) | ("mod", [_, _]) => {
                return Ok((arithmetic(name, self.terms_of(&Sort::Int, args)?), Sort::Int));
            }
            ("exists", [binders, body]) => self.quantified(Quantifier::Exists, binders, body)?,
            ("forall", [binders, body]) => self.quantified(Quantifier::Forall, binders, body)?,
            ("not", [inner]) => self.formula(inner)?.negated(),
            ("and", _) => Term::and(self.terms_of(&Sort::Bool, args)?),
            ("or", _) => Term::or(self.terms_of(&Sort::Bool, args)?),
            ("sep", _) => Term::sep(self.terms_of(&Sort::Bool, args)?),
            ("wand", [extension, result]) => self.formula(extension)?.wand(&self.formula(result)?),
            ("=>", [premises @ .., last]) => {
                Term::and(self.terms_of(&Sort::Bool, premises)?).implies(&self.formula(last)?)
            }
            ("xor", [first, rest @ ..]) => {
                let (first, rest) = (self.formula(first)?, self.terms_of(&Sort::Bool, rest)?);
                rest.iter().fold(first, |sum, next| Term::binary(Op::Iff, &sum, &next.negated()))
            }
            ("pto", [address, record]) => self.points_to(address, record)?,
            ("=" | "distinct" | "<" | "<=" | ">" | ">=", [_, _, ..]) => self.comparison(whole, name, args)?,
            ("not" | "wand" | "pto" | "ite" | "let" | "exists" | "forall" | "=" | "distinct" | "as", _)
            | ("<" | "<=" | ">" | ">=" | "+" | "-" | "*" | "div" | "mod" | "abs" | "=>" | "xor", _) => {
                return Err(whole.problem(format!("`{name}` does not take {} arguments", args.len())).into());
            }
            _ => return self.undeclared(whole, head, args),
        };
        Ok((formula, Sort::Bool))
    }

    fn call(&mut self, whole: &Sexp, declared: &Declared, args: &[Sexp]) -> Result<Sorted, Refusal> {
        let Declared { params, result, meaning } = declared;
        if params.len() != args.len() {
            return Err(whole.problem(format!("expected {} arguments, not {}", params.len(), args.len())).into());
        }
        let args = params.iter().zip(args).map(|(sort, arg)| self.term_of(sort, arg)).collect::<Result<Vec<_>, _>>()?;
        if args.iter().any(Term::is_spatial) {
            return unsupported(whole, "a heap assertion as an argument");
        }
        let term = match meaning {
            Meaning::Apply(op) => Term::apply(op.clone(), args, lowered(result)),
            Meaning::Expand(_, body) if args.is_empty() => body.clone(),
            Meaning::Expand(vars, body) => {
                count_nodes(self.nodes, body.size(), whole)?;
                let expanded = Subst::of(vars, &args).apply(body);
                expanded.reduce_match().unwrap_or(expanded)
            }
        };
        Ok((term, result.clone()))
    }

    /// `((_ is CONSTRUCTOR) VALUE)`.
    fn tester(&mut self, whole: &Sexp, head: &Sexp, args: &[Sexp]) -> Result<Sorted, Refusal> {
        let (constructor, value) = match (head.list()?, args) {
            ([_, is, constructor], [value]) if is.as_word() == Some("is") => (constructor, value),
            _ => return unsupported(whole, "this operator"),
        };
        let symbols = &self.signature.symbols;
        let alike = || symbols.get(constructor.look_alike(symbols.keys().map(|name| &**name))?);
        let declared = symbols.get(constructor.name()?).or_else(alike).map(|declared| &**declared);
        let Some(Declared { meaning: Meaning::Apply(Op::Ctor(symbol)), result, .. }) = declared else {
            return Err(constructor.problem("expected a constructor").into());
        };
        let value = self.term_of(result, value)?;
        count_nodes(self.nodes, self.signature.width(result), whole)?;
        Ok((self.signature.matching(&value, Sort::Bool, |id, _| Term::bool(id == symbol.id)), Sort::Bool))
    }

    /// `(as TERM SORT)`.
    fn annotated(&mut self, inner: &Sexp, sort: &Sexp) -> Result<Sorted, Refusal> {
        let wanted = self.signature.sort(sort)?;
        match inner.as_word() {
            Some(name @ ("nil" | "sep.nil")) if !self.signature.symbols.contains_key(name) => nil(wanted, sort),
            _ => Ok((self.term_of(&wanted, inner)?, wanted)),
        }
    }

    /// `(! TERM ATTRIBUTES)`.
    fn attributed(&mut self, inner: &Sexp, attributes: &[Sexp]) -> Result<Sorted, Refusal> {
        let value = self.term(inner)?;
        for pair in attributes.windows(2).filter(|pair| pair[0].as_word() == Some(":named")) {
            let (name, span) = (Name::from(pair[1].name()?), pair[1].span);
            count_nodes(self.nodes, self.bound.len(), inner)?;
            if self.bound.iter().any(|bound| value.0.mentions(bound)) {
                return unsupported(inner, "`:named` on a term that has a bound variable");
            }
            // The name holds in the rest of the command, wherever no binder hides it.
            self.locals.entry(name.clone()).or_default().insert(0, value.clone());
            self.labels.push(Label { name, span, value: value.clone() });
        }
        Ok(value)
    }

    fn local_definitions(&mut self, bindings: &[Sexp], body: &Sexp) -> Result<Sorted, Refusal> {
        let mut values = Vec::new();
        for binding in bindings {
            let [name, value] = binding.items("(NAME TERM)")?;
            values.push((name.name()?, self.term(value)?));
        }
        for (name, value) in values {
            self.locals.entry(name.into()).or_default().push(value);
        }
        let result = self.term(body);
        self.unbind(bindings);
        result
    }

    fn choice(&mut self, condition: &Sexp, yes: &Sexp, no: &Sexp) -> Result<Sorted, Refusal> {
        let (test, (yes, sort)) = (self.formula(condition)?, self.term(yes)?);
        let no = self.term_of(&sort, no)?;
        match sort {
            _ if test.is_pure() => Ok((Term::op(Op::Ite, vec![test, yes, no]), sort)),
            Sort::Bool => Ok((Term::or([Term::and([test.clone(), yes]), Term::and([test.negated(), no])]), sort)),
            _ => unsupported(condition, "a value that depends on the heap"),
        }
    }

    fn quantified(&mut self, quantifier: Quantifier, binders: &Sexp, body: &Sexp) -> Result<Term, Refusal> {
        let (vars, sorts) = self.bind(binders)?;
        let body = self.formula(body)?;
        count_nodes(self.nodes, body.size() * vars.len() / 64, binders)?;
        self.unbind(binders.list()?);
        for var in &vars {
            self.bound.remove(&var.name);
        }
        Ok(self.signature.quantified(quantifier, vars, &sorts, body))
    }

    fn points_to(&mut self, address: &Sexp, record: &Sexp) -> Result<Term, Refusal> {
        let (location, sort) = self.term(address)?;
        let Some(heap) = self.signature.heap_of(&sort) else {
            return Err(address.problem(format!("no `declare-heap` has locations of sort {}", spelt(&sort))).into());
        };
        let contents = self.term_of(&self.signature.heaps[heap].1, record)?;
        if contents.is_spatial() {
            return unsupported(record, "a heap assertion as an argument");
        }
        count_nodes(self.nodes, self.signature.width(contents.sort()), record)?;
        Ok(Term::points_to(&location, [self.signature.cell(heap, contents)]))
    }

    fn comparison(&mut self, whole: &Sexp, name: &str, args: &[Sexp]) -> Result<Term, Refusal> {
        let (first, sort) = match name {
            "=" | "distinct" => self.term(&args[0])?,
            _ => (self.term_of(&Sort::Int, &args[0])?, Sort::Int),
        };
        let terms = [vec![first], self.terms_of(&sort, &args[1..])?].concat();
        let op = match name {
            "<" => Op::Lt,
            "<=" => Op::Le,
            ">" => Op::Gt,
            ">=" => Op::Ge,
            _ if sort == Sort::Bool => Op::Iff,
            _ => Op::Eq,
        };
        if name != "distinct" {
            return Ok(Term::and(terms.windows(2).map(|pair| Term::binary(op.clone(), &pair[0], &pair[1]))));
        }
        count_nodes(self.nodes, terms.len() * terms.len() / 2, whole)?;
        let pairs = terms.iter().enumerate().flat_map(|(place, a)| terms[place + 1..].iter().map(move |b| (a, b)));
        Ok(Term::and(pairs.map(|(a, b)| Term::binary(op.clone(), a, b).negated())))
    }
}

/// Whether this is an operator of a theory that the logic lacks.
fn is_foreign(name: &str) -> bool {
    ["str.", "re.", "seq.", "set.", "bag.", "fp.", "int.", "real.", "bv"].iter().any(|start| name.starts_with(start))
        || matches!(name, "_" | "/" | "match" | "to_real" | "to_int" | "is_int" | "select" | "store" | "concat" | "fp")
}

fn nil(sort: Sort, place: &Sexp) -> Result<Sorted, Refusal> {
    match sort {
        Sort::Param(_) => Ok((Term::int(0), sort)),
        Sort::Int => Ok((super::signature::nil().term(), sort)),
        _ => unsupported(place, "a sort of locations that is neither `Int` nor from `declare-sort`"),
    }
}

fn number(digits: &str, place: &Sexp) -> Result<Term, Refusal> {
    if digits.len() > limits::DIGITS {
        return Err(place.problem(format!("this number has more than {} digits", limits::DIGITS)).into());
    }
    match digits.parse::<Int>() {
        Ok(value) if !digits.contains('_') => Ok(Term::int(value)),
        _ if digits.contains(['.', '#']) => unsupported(place, "a number that is not an integer"),
        _ => Err(place.problem("this is neither a number nor a name").into()),
    }
}

fn arithmetic(name: &str, args: Vec<Term>) -> Term {
    let minus = |term: &Term| term.as_int().map_or_else(|| Term::op(Op::Neg, vec![term.clone()]), |n| Term::int(-n));
    let op = match (name, args.as_slice()) {
        ("-", [only]) => return minus(only),
        ("abs", [only]) => return Term::op(Op::Ite, vec![only.less(&Term::int(0)), minus(only), only.clone()]),
        ("+", _) => Op::Add,
        ("-", _) => Op::Sub,
        ("*", _) => Op::Mul,
        ("div", _) => Op::Div,
        _ => Op::Mod,
    };
    args.into_iter().reduce(|left, right| Term::op(op.clone(), vec![left, right])).unwrap_or_else(|| Term::int(0))
}
