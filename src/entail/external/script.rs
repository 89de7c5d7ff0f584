//! A sequent as an SMT-LIB script. Every name in it is made up here, so a user's names cannot be misread.

use num_traits::{Signed, Zero};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::kernel::Theory;
use crate::logic::{Arm, Constructor, Kind, Lemma, Op, Quantifier, Sequent, Sort, Subst, Term, Var};
use crate::syntax::smtlib::list;

/// The most instances of generic definitions that are written out; any others stay uninterpreted.
const MOST_DEFINITIONS: usize = 500;

/// An operator with the sorts of its arguments and result.
type Instance = (Op, Vec<Sort>);

struct Writer<'t> {
    theory: &'t Theory,
    declarations: Vec<String>,
    axioms: Vec<String>,
    sorts: FxHashMap<Sort, String>,
    vars: FxHashMap<Var, usize>,
    /// Function `fN` is the one at place N.
    instances: Vec<Instance>,
}

/// A script that is unsatisfiable only if `sequent` holds. There is none for a spatial right side.
pub fn script(theory: &Theory, sequent: &Sequent) -> Option<String> {
    if sequent.right.is_spatial() {
        return None;
    }
    let hypotheses = sequent.assumptions.iter().filter(|lemma| lemma.is_pure()).map(Lemma::formula);
    let mut facts: Vec<Term> = hypotheses.chain([pure_part(&sequent.left), sequent.right.negated()]).collect();
    let (declarations, axioms, sorts, vars, instances) = Default::default();
    let mut writer = Writer { theory, declarations, axioms, sorts, vars, instances };
    for var in Term::free_vars_of(&facts) {
        let declaration = format!("(declare-const {} {})", writer.var(&var), writer.sort(&var.sort));
        writer.declarations.push(declaration);
    }
    facts.iter().for_each(|fact| writer.assert(fact));
    facts = writer.lemmas();
    facts.iter().for_each(|fact| writer.assert(fact));
    Some(format!("(set-logic ALL)\n{}\n{}\n(check-sat)\n", writer.declarations.join("\n"), writer.axioms.join("\n")))
}

/// A pure consequence of an assertion.
fn pure_part(assertion: &Term) -> Term {
    match assertion.kind() {
        _ if assertion.is_pure() => assertion.clone(),
        Kind::App(Op::And | Op::Sep, parts) => Term::and(parts.iter().map(pure_part)),
        Kind::App(Op::Or | Op::Ite, _) | Kind::Quant(..) | Kind::Match(..) => assertion.map_children(pure_part),
        _ => Term::bool(true),
    }
}

fn instance(call: &Term) -> Option<Instance> {
    let (op, args) = call.as_app()?;
    Some((op.clone(), args.iter().chain([call]).map(|term| term.sort().clone()).collect()))
}

/// `sort`, and then each datatype that its values may have among their fields, or in sequences there, at any depth.
fn contained(theory: &Theory, sort: &Sort) -> Vec<Sort> {
    let (mut found, mut next) = (vec![sort.clone()], 0);
    while let Some(sort) = found.get(next) {
        for field in theory.constructors(sort).iter().flat_map(|(_, fields)| fields) {
            let innermost = std::iter::successors(Some(field), |sort| sort.element()).last();
            found.extend(innermost.filter(|sort| matches!(sort, Sort::Data(_)) && !found.contains(sort)).cloned());
        }
        next += 1;
    }
    found
}

/// `sort`, and then the datatypes that must be declared with it, since each of them contains the others.
fn joined(theory: &Theory, sort: &Sort) -> Vec<Sort> {
    contained(theory, sort).into_iter().filter(|other| contained(theory, other).contains(sort)).collect()
}

fn is_boxed(field: &Sort, group: &[Sort]) -> bool {
    group.iter().any(|sort| field.nests(sort))
}

impl Writer<'_> {
    fn assert(&mut self, formula: &Term) {
        let text = self.term(formula);
        self.axioms.push(format!("(assert {text})"));
    }

    /// The lemmas that call nothing but what has been declared, at the sorts that it has been declared with.
    fn lemmas(&self) -> Vec<Term> {
        let (mut found, mut seen) = (Vec::new(), FxHashSet::default());
        for formula in self.theory.lemmas().iter().filter(|lemma| lemma.is_pure()).map(|lemma| lemma.formula()) {
            let mut calls = Vec::new();
            formula.visit(&mut |term| {
                calls.extend(instance(term).filter(|(op, _)| matches!(op, Op::Fun(_) | Op::Pred { .. })))
            });
            let is_known = |op: &Op| self.instances.iter().any(|(known, _)| known == op);
            match calls.iter().find(|(op, _)| is_known(op)) {
                None if calls.is_empty() => found.push(formula),
                Some((op, general)) if calls.iter().all(|(op, _)| is_known(op) || !self.theory.is_recursive(op)) => {
                    for (_, sorts) in self.instances.iter().filter(|(known, _)| known == op) {
                        let mut subst = Subst::default();
                        if general.iter().zip(sorts).all(|(general, sort)| subst.match_sort(general, sort)) {
                            found.push(subst.apply(&formula));
                        }
                    }
                }
                _ => {}
            }
        }
        found.retain(|formula| seen.insert(formula.clone()));
        found
    }

    fn var(&mut self, var: &Var) -> String {
        let next = self.vars.len();
        format!("x{}", self.vars.entry(var.clone()).or_insert(next))
    }

    fn binders(&mut self, vars: &[Var]) -> String {
        let binders: Vec<String> =
            vars.iter().map(|var| format!("({} {})", self.var(var), self.sort(&var.sort))).collect();
        format!("({})", binders.join(" "))
    }

    /// Constructor C of the sort `sN` is `sNcC`, and its field F is `sNcCfF`.
    /// Nothing is said of a sort parameter, a set or a bag, so the true one is among the sorts that it may stand for.
    fn sort(&mut self, sort: &Sort) -> String {
        match sort {
            Sort::Int => return "Int".to_owned(),
            Sort::Bool => return "Bool".to_owned(),
            Sort::Seq(element) => return format!("(Seq {})", self.sort(element)),
            _ if let Some(name) = self.sorts.get(sort) => return name.clone(),
            _ => {}
        }
        let group = joined(self.theory, sort);
        let names: Vec<String> = (self.sorts.len()..).take(group.len()).map(|place| format!("s{place}")).collect();
        self.sorts.extend(group.iter().cloned().zip(names.clone()));
        if !matches!(sort, Sort::Data(_)) {
            self.declarations.push(format!("(declare-sort {} 0)", names[0]));
            return names[0].clone();
        }
        let (mut heads, mut bodies, mut boxed) = (String::new(), String::new(), Vec::new());
        for (sort, name) in group.iter().zip(&names) {
            let mut variants = Vec::new();
            for (id, (_, fields)) in self.theory.constructors(sort).iter().enumerate() {
                let field = |(place, field): (usize, &Sort)| {
                    let selector = format!("{name}c{id}f{place}");
                    if !is_boxed(field, &group) {
                        return format!(" ({selector} {})", self.sort(field));
                    }
                    self.declarations.push(format!("(declare-sort {selector}box 0)"));
                    boxed.push((name, selector.clone(), self.sort(field)));
                    format!(" ({selector}boxed {selector}box)")
                };
                variants.push(format!("({name}c{id}{})", fields.iter().enumerate().map(field).collect::<String>()));
            }
            heads += &format!("({name} 0)");
            bodies += &format!("({})", variants.join(" "));
        }
        self.declarations.push(format!("(declare-datatypes ({heads}) ({bodies}))"));
        boxed.iter().for_each(|(name, selector, field)| self.declare_box(name, selector, field));
        names[0].clone()
    }

    /// Solvers refuse a datatype that recurs through a sequence. So such a field `F` holds a value of a new sort
    /// `Fbox`, which `Fin` and `Fout` put in bijection with the sequences.
    fn declare_box(&mut self, datatype: &str, f: &str, field: &str) {
        self.declarations.extend([
            format!("(declare-fun {f}in ({field}) {f}box)"),
            format!("(declare-fun {f}out ({f}box) {field})"),
            format!("(define-fun {f} ((m {datatype})) {field} ({f}out ({f}boxed m)))"),
        ]);
        for (sort, there, back) in [(field, "in", "out"), (&format!("{f}box"), "out", "in")] {
            let image = format!("({f}{there} m)");
            self.axioms
                .push(format!("(assert (forall ((m {sort})) (! (= ({f}{back} {image}) m) :pattern ({image}))))"));
        }
    }

    fn term(&mut self, term: &Term) -> String {
        match term.kind() {
            Kind::Int(value) if value.is_negative() => format!("(- {})", value.abs()),
            Kind::Int(value) => value.to_string(),
            Kind::Bool(truth) => truth.to_string(),
            Kind::Var(var) => self.var(var),
            Kind::Quant(Quantifier::Forall, vars, body) => {
                format!("(forall {} {})", self.binders(vars), self.term(body))
            }
            Kind::Quant(Quantifier::Exists, vars, body) => {
                format!("(exists {} {})", self.binders(vars), self.term(body))
            }
            Kind::Match(subject, arms) => self.cases(subject, arms),
            Kind::App(op, args) => {
                let texts: Vec<String> = args.iter().map(|arg| self.term(arg)).collect();
                self.application(term, op, &texts)
            }
        }
    }

    fn cases(&mut self, subject: &Term, arms: &[Arm]) -> String {
        let (sort, mut chain) = (self.sort(subject.sort()), String::new());
        for arm in arms.iter().rev() {
            let (test, fields) = match &arm.constructor {
                Constructor::Nil => ("(= (seq.len m) 0)".to_owned(), vec![]),
                Constructor::Cons => {
                    let fields = ["(seq.nth m 0)", "(seq.extract m 1 (- (seq.len m) 1))"];
                    ("(> (seq.len m) 0)".to_owned(), fields.map(String::from).to_vec())
                }
                Constructor::Data(symbol) => {
                    let fields = (0..arm.fields.len()).map(|place| format!("({sort}c{}f{place} m)", symbol.id));
                    (format!("((_ is {sort}c{}) m)", symbol.id), fields.collect())
                }
            };
            let bindings: String =
                arm.fields.iter().zip(fields).map(|(var, field)| format!("({} {field})", self.var(var))).collect();
            let body = self.term(&arm.body);
            let body = if bindings.is_empty() { body } else { format!("(let ({bindings}) {body})") };
            chain = if chain.is_empty() { body } else { format!("(ite {test} {body} {chain})") };
        }
        format!("(let ((m {})) {chain})", self.term(subject))
    }

    fn application(&mut self, term: &Term, op: &Op, args: &[String]) -> String {
        let is_safe_divisor =
            || term.children().last().and_then(Term::as_int).is_some_and(|divisor| !divisor.is_zero());
        let head = match (op, args) {
            (Op::And | Op::Or, []) => return (*op == Op::And).to_string(),
            (Op::And | Op::Or, [only]) => return only.clone(),
            (Op::Add, _) => "+",
            (Op::Sub | Op::Neg, _) => "-",
            (Op::Mul, _) => "*",
            (Op::Div, _) if is_safe_divisor() => "div",
            (Op::Mod, _) if is_safe_divisor() => "mod",
            (Op::Eq | Op::Iff, _) => "=",
            (Op::Ne, _) => "distinct",
            (Op::Lt, _) => "<",
            (Op::Le, _) => "<=",
            (Op::Gt, _) => ">",
            (Op::Ge, _) => ">=",
            (Op::Not, _) => "not",
            (Op::And, _) => "and",
            (Op::Or, _) => "or",
            (Op::Implies, _) => "=>",
            (Op::Ite, _) => "ite",
            (Op::Append, _) => "seq.++",
            (Op::Len, _) => "seq.len",
            (Op::Cons, [head, tail]) => return format!("(seq.++ (seq.unit {head}) {tail})"),
            (Op::SeqLit, []) => return format!("(as seq.empty {})", self.sort(term.sort())),
            (Op::SeqLit, [only]) => return format!("(seq.unit {only})"),
            (Op::SeqLit, _) => {
                return list("seq.++", &args.iter().map(|arg| format!("(seq.unit {arg})")).collect::<Vec<_>>());
            }
            (Op::Ctor(symbol), _) => {
                let (head, group) =
                    (format!("{}c{}", self.sort(term.sort()), symbol.id), joined(self.theory, term.sort()));
                let field = |(place, (field, text)): (usize, (&Term, &String))| match is_boxed(field.sort(), &group) {
                    true => format!("({head}f{place}in {text})"),
                    false => text.clone(),
                };
                return list(&head, &term.children().zip(args).enumerate().map(field).collect::<Vec<_>>());
            }
            _ => &self.function(term, op),
        };
        list(head, args)
    }

    /// The name of the operator that `call` applies, which is defined on its first use.
    /// Nothing is said of a fold, which has no free variable, or of an operator on sets and bags.
    fn function(&mut self, call: &Term, op: &Op) -> String {
        let key = instance(call);
        if let Some(place) = self.instances.iter().position(|known| Some(known) == key.as_ref()) {
            return format!("f{place}");
        }
        let name = format!("f{}", self.instances.len());
        self.instances.extend(key);
        let params: Vec<Var> =
            call.children().enumerate().map(|(place, arg)| Var::new(format!("|{place}"), arg.sort().clone())).collect();
        let general = Term::apply(op.clone(), params.iter().map(Var::term).collect(), call.sort().clone());
        let (binders, result) = (self.binders(&params), self.sort(call.sort()));
        let (names, sorts): (Vec<String>, Vec<String>) =
            params.iter().map(|param| (self.var(param), self.sort(&param.sort))).unzip();
        let uninterpreted = |name: &str| format!("(declare-fun {name} ({}) {result})", sorts.join(" "));
        let body = self
            .theory
            .unfold(&general)
            .or_else(|| self.size(&general))
            .filter(|_| self.instances.len() <= MOST_DEFINITIONS);
        let (keyword, body) = match (op, names.as_slice(), body) {
            (.., Some(body)) if self.needs_axiom(op, &params) => {
                self.declarations.push(uninterpreted(&name));
                self.assert(&Term::forall(params, general.equals(&body)));
                return name;
            }
            (.., Some(body)) if *op == Op::SizeOf || self.theory.is_recursive(op) => {
                ("define-fun-rec", self.term(&body))
            }
            (.., Some(body)) => ("define-fun", self.term(&body)),
            (Op::Div | Op::Mod | Op::Index, [a, b], _) => {
                self.declarations.push(uninterpreted(&format!("{name}u")));
                let (defined, known) = match op {
                    Op::Div => (format!("(distinct {b} 0)"), "div"),
                    Op::Mod => (format!("(distinct {b} 0)"), "mod"),
                    _ => (format!("(and (<= 0 {b}) (< {b} (seq.len {a})))"), "seq.nth"),
                };
                ("define-fun", format!("(ite {defined} ({known} {a} {b}) ({name}u {a} {b}))"))
            }
            (Op::Slice, [s, i, j], _) => {
                ("define-fun", format!("(let ((m (ite (< {i} 0) 0 {i}))) (seq.extract {s} m (- {j} m)))"))
            }
            (Op::Update, [s, i, e], _) => {
                let parts = format!("(seq.extract {s} 0 {i}) (seq.unit {e}) (seq.extract {s} (+ {i} 1) (seq.len {s}))");
                ("define-fun", format!("(ite (and (<= 0 {i}) (< {i} (seq.len {s}))) (seq.++ {parts}) {s})"))
            }
            _ => {
                self.declarations.push(uninterpreted(&name));
                return name;
            }
        };
        self.declarations.push(format!("({keyword} {name} {binders} {result} {body})"));
        name
    }

    /// Whether an operator is declared, and only then said to equal its body. Definitions that use one another cannot
    /// be given one at a time, and a predicate's recursion need not end: the equation is true of any fixed point.
    fn needs_axiom(&self, op: &Op, params: &[Var]) -> bool {
        match op {
            Op::SizeOf => joined(self.theory, &params[0].sort).len() > 1,
            Op::Pred { .. } => true,
            _ => self.theory.cycle(op).len() > 1,
        }
    }

    /// The body of the size of a datatype's value, if `call` is that.
    fn size(&self, call: &Term) -> Option<Term> {
        let subject = call.args_of(&Op::SizeOf)?.first().filter(|it| matches!(it.sort(), Sort::Data(_)))?;
        Some(self.theory.size_by_cases(subject))
    }
}
