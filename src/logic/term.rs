//! Terms: shared, immutable trees that know their sort, size and hash.

use std::cmp::Ordering;
use std::hash::{BuildHasher, Hash, Hasher};
use std::sync::Arc;

use rustc_hash::{FxBuildHasher, FxHashSet};

use super::{Int, Name, Sort, Symbol, Var};

/// A well-sorted term. Equality is by structure, bound names included; see [`Term::alpha_eq`].
#[derive(Clone)]
pub struct Term(Arc<Node>);

struct Node {
    kind: Kind,
    sort: Sort,
    hash: u64,
    /// A Bloom filter of the names that occur, free or bound.
    names: u64,
    size: u32,
    depth: u32,
    spatial: bool,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Kind {
    Int(Int),
    Bool(bool),
    Var(Var),
    App(Op, Vec<Term>),
    Quant(Quantifier, Vec<Var>, Term),
    /// Exactly one arm for each constructor of the subject's sort, in the order of their declaration.
    Match(Term, Vec<Arm>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Quantifier {
    Exists,
    Forall,
}

/// An operator. Those of arithmetic and comparison take two arguments, except `Neg`.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Op {
    Add,
    Sub,
    Mul,
    /// Euclidean. `x div 0` is an unknown function of x, and so is `x mod 0`.
    Div,
    Mod,
    Neg,
    /// At any sort; its arguments are pure.
    Eq,
    Ne,
    Lt,
    Le,
    Gt,
    Ge,
    Not,
    /// Any number of arguments.
    And,
    /// Any number of arguments.
    Or,
    Implies,
    Iff,
    /// A pure condition and two branches, which may be spatial.
    Ite,
    /// `[a, b, …]`, and `[]` with no arguments.
    SeqLit,
    Cons,
    Append,
    Len,
    /// `A[i]`. Out of range it is an unknown function of A and i.
    Index,
    /// `A[i..j]`: the elements whose index k has `i <= k < j`.
    Slice,
    /// `A[i := e]`. Out of range it is A.
    Update,
    /// Of a datatype value: 1, plus the size of each field that is a datatype and the length of each that is a sequence.
    /// Of a set or bag: how many members it has, each copy counted.
    SizeOf,
    /// The set or bag of a sequence's elements.
    Collect,
    /// Of bags, the copies add up.
    Union,
    Minus,
    Meet,
    Subset,
    /// A value, and a set or bag.
    Member,
    /// A value, and a bag.
    Copies,
    Fold(Arc<Fold>),
    /// A datatype's constructor; the symbol's id is its place in the datatype that the term's sort names.
    Ctor(Symbol),
    Fun(Symbol),
    /// A least fixed point. One whose definition never speaks of the heap is not `spatial`.
    Pred {
        symbol: Symbol,
        spatial: bool,
    },
    Emp,
    /// An address and the values of one or more adjacent cells. In a script the values are integers;
    /// an SMT-LIB record is one cell that holds a datatype value.
    PointsTo,
    /// An address and a sequence.
    Array,
    /// Any number of arguments.
    Sep,
    Wand,
}

impl Op {
    /// As `==`, which tells two constructors apart only by their places, but by their names too.
    pub fn is(&self, other: &Op) -> bool {
        self == other && !matches!((self, other), (Op::Ctor(ours), Op::Ctor(theirs)) if ours.name != theirs.name)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Folding {
    Sum,
    Product,
    /// Of no terms it is one unknown value, and `Min` of none is another.
    Max,
    Min,
    Sep,
}

/// The operator that folds `term` over each index from its first argument up to, but not including, its second, at
/// which `filter` holds. Its other arguments are the values of its parameters.
///
/// It has no free variable, so it binds nothing in its arguments, and equal arguments give equal results.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Fold {
    pub kind: Folding,
    /// The index, and then the parameters.
    pub vars: Vec<Var>,
    pub filter: Term,
    pub term: Term,
    /// What the index was called. Its id is 0, so it tells no two operators apart.
    pub label: Symbol,
}

/// What a value of a sequence or datatype sort is built by.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Constructor {
    Nil,
    Cons,
    Data(Symbol),
}

/// One arm of a `match`: a constructor, a variable for each of its fields, and the result.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Arm {
    pub constructor: Constructor,
    pub fields: Vec<Var>,
    pub body: Term,
}

impl Constructor {
    /// The value of sort `sort` that this constructor builds from `fields`.
    pub fn apply(&self, fields: Vec<Term>, sort: Sort) -> Term {
        let op = match self {
            Constructor::Nil => Op::SeqLit,
            Constructor::Cons => Op::Cons,
            Constructor::Data(symbol) => Op::Ctor(symbol.clone()),
        };
        Term::new(Kind::App(op, fields), sort)
    }
}

impl Arm {
    /// The arm's pattern as a term of the subject's sort.
    pub fn pattern(&self, sort: &Sort) -> Term {
        self.constructor.apply(self.fields.iter().map(Var::term).collect(), sort.clone())
    }
}

pub(super) fn name_bit(name: &Name) -> u64 {
    1 << (FxBuildHasher.hash_one(name) >> 58)
}

impl Kind {
    /// The terms inside an operator.
    fn closed_parts(&self) -> impl Iterator<Item = &Term> {
        let fold = if let Kind::App(Op::Fold(fold), _) = self { Some(fold) } else { None };
        fold.into_iter().flat_map(|fold| [&fold.filter, &fold.term])
    }

    fn children(&self) -> impl Iterator<Item = &Term> {
        let (terms, arms): (&[Term], &[Arm]) = match self {
            Kind::Int(_) | Kind::Bool(_) | Kind::Var(_) => (&[], &[]),
            Kind::App(_, args) => (args, &[]),
            Kind::Quant(_, _, body) => (std::slice::from_ref(body), &[]),
            Kind::Match(subject, arms) => (std::slice::from_ref(subject), arms),
        };
        terms.iter().chain(arms.iter().map(|arm| &arm.body))
    }
}

impl Term {
    /// The term exactly as given. The caller sees to it that it is well sorted.
    pub fn new(kind: Kind, sort: Sort) -> Term {
        let mut names = if let Kind::Var(var) = &kind { name_bit(&var.name) } else { 0 };
        let mut spatial = matches!(
            kind,
            Kind::App(Op::Emp | Op::PointsTo | Op::Array | Op::Sep | Op::Wand | Op::Pred { spatial: true, .. }, _)
        );
        let (mut size, mut depth) = (1u32, 0);
        for child in kind.children() {
            names |= child.0.names;
            spatial |= child.0.spatial;
            size = size.saturating_add(child.0.size);
            depth = depth.max(child.0.depth);
        }
        for part in kind.closed_parts() {
            spatial |= part.0.spatial;
            (size, depth) = (size.saturating_add(part.0.size), depth.max(part.0.depth));
        }
        let hash = FxBuildHasher.hash_one(&kind);
        Term(Arc::new(Node { kind, sort, hash, names, size, depth: depth + 1, spatial }))
    }

    pub fn kind(&self) -> &Kind {
        &self.0.kind
    }

    pub fn sort(&self) -> &Sort {
        &self.0.sort
    }

    /// The number of nodes, with shared ones counted at each place.
    pub fn size(&self) -> usize {
        self.0.size as usize
    }

    pub fn depth(&self) -> usize {
        self.0.depth as usize
    }

    pub fn is_spatial(&self) -> bool {
        self.0.spatial
    }

    pub fn is_pure(&self) -> bool {
        !self.0.spatial
    }

    pub fn is_true(&self) -> bool {
        matches!(self.kind(), Kind::Bool(true))
    }

    pub fn is_false(&self) -> bool {
        matches!(self.kind(), Kind::Bool(false))
    }

    pub fn as_var(&self) -> Option<&Var> {
        if let Kind::Var(var) = self.kind() { Some(var) } else { None }
    }

    pub fn as_int(&self) -> Option<&Int> {
        if let Kind::Int(value) = self.kind() { Some(value) } else { None }
    }

    pub fn as_app(&self) -> Option<(&Op, &[Term])> {
        if let Kind::App(op, args) = self.kind() { Some((op, args)) } else { None }
    }

    /// The arguments, if this is an application of `op`.
    pub fn args_of(&self, op: &Op) -> Option<&[Term]> {
        self.as_app().filter(|(found, _)| *found == op).map(|(_, args)| args)
    }

    /// The constructor and fields, if this is visibly built by one. `[a, b]` is `a :: [b]`.
    pub fn as_constructed(&self) -> Option<(Constructor, Vec<Term>)> {
        match self.as_app()? {
            (Op::SeqLit, []) => Some((Constructor::Nil, vec![])),
            (Op::SeqLit, [head, rest @ ..]) => {
                let tail = Term::new(Kind::App(Op::SeqLit, rest.to_vec()), self.sort().clone());
                Some((Constructor::Cons, vec![head.clone(), tail]))
            }
            (Op::Cons, fields) => Some((Constructor::Cons, fields.to_vec())),
            (Op::Ctor(symbol), fields) => Some((Constructor::Data(symbol.clone()), fields.to_vec())),
            _ => None,
        }
    }

    /// The immediate subterms, those under a binder too.
    pub fn children(&self) -> impl Iterator<Item = &Term> {
        self.kind().children()
    }

    /// This term with `f` applied to each immediate subterm. Binders stay, so `f` must not bring in their names.
    pub fn map_children(&self, mut f: impl FnMut(&Term) -> Term) -> Term {
        let kind = match self.kind() {
            Kind::Int(_) | Kind::Bool(_) | Kind::Var(_) => return self.clone(),
            Kind::App(op, args) => Kind::App(op.clone(), args.iter().map(f).collect()),
            Kind::Quant(quantifier, vars, body) => Kind::Quant(*quantifier, vars.clone(), f(body)),
            Kind::Match(subject, arms) => {
                Kind::Match(f(subject), arms.iter().map(|arm| Arm { body: f(&arm.body), ..arm.clone() }).collect())
            }
        };
        if kind.children().zip(self.children()).all(|(new, old)| Arc::ptr_eq(&new.0, &old.0)) {
            return self.clone();
        }
        Term::new(kind, self.sort().clone())
    }

    /// Calls `f` on this term and then on each subterm, those under a binder or in a fold too.
    pub fn visit<'t>(&'t self, f: &mut impl FnMut(&'t Term)) {
        f(self);
        self.children().chain(self.kind().closed_parts()).for_each(|child| child.visit(f));
    }

    /// Whether this term or a subterm passes `test`.
    pub fn any(&self, test: &impl Fn(&Term) -> bool) -> bool {
        test(self) || self.children().chain(self.kind().closed_parts()).any(|child| child.any(test))
    }

    /// The operands of nested applications of `op`; just this term if it is something else.
    pub fn operands(&self, op: &Op) -> Vec<&Term> {
        let (mut found, mut pending) = (Vec::new(), vec![self]);
        while let Some(term) = pending.pop() {
            match term.args_of(op) {
                Some(args) => pending.extend(args.iter().rev()),
                None => found.push(term),
            }
        }
        found
    }

    /// The operands of nested `&&`, without `true`.
    pub fn conjuncts(&self) -> Vec<&Term> {
        let mut conjuncts = self.operands(&Op::And);
        conjuncts.retain(|conjunct| !conjunct.is_true());
        conjuncts
    }

    pub(super) fn name_bits(&self) -> u64 {
        self.0.names
    }

    /// Whether `name` occurs free.
    pub fn mentions(&self, name: &Name) -> bool {
        self.mentions_bit(name, name_bit(name))
    }

    fn mentions_bit(&self, name: &Name, bit: u64) -> bool {
        let binds = |vars: &[Var]| vars.iter().any(|var| var.name == *name);
        self.0.names & bit != 0
            && match self.kind() {
                Kind::Int(_) | Kind::Bool(_) => false,
                Kind::Var(var) => var.name == *name,
                Kind::App(_, args) => args.iter().any(|arg| arg.mentions_bit(name, bit)),
                Kind::Quant(_, vars, body) => !binds(vars) && body.mentions_bit(name, bit),
                Kind::Match(subject, arms) => {
                    subject.mentions_bit(name, bit)
                        || arms.iter().any(|arm| !binds(&arm.fields) && arm.body.mentions_bit(name, bit))
                }
            }
    }

    /// Whether one of `vars` occurs free.
    pub fn mentions_any(&self, vars: &[Var]) -> bool {
        vars.iter().any(|var| self.mentions(&var.name))
    }

    /// The free variables, in the order of their first occurrence.
    pub fn free_vars(&self) -> Vec<Var> {
        Term::free_vars_of([self])
    }

    /// The variables free in any of `terms`, in the order of their first occurrence.
    pub fn free_vars_of<'t>(terms: impl IntoIterator<Item = &'t Term>) -> Vec<Var> {
        let (mut seen, mut found) = (FxHashSet::default(), Vec::new());
        for term in terms {
            term.each_free(&mut Vec::new(), &mut |var| {
                if seen.insert(&var.name) {
                    found.push(var.clone());
                }
            });
        }
        found
    }

    fn each_free<'t>(&'t self, bound: &mut Vec<&'t [Var]>, f: &mut impl FnMut(&'t Var)) {
        let under = |vars: &'t [Var], body: &'t Term, bound: &mut Vec<&'t [Var]>, f: &mut _| {
            bound.push(vars);
            body.each_free(bound, f);
            bound.pop();
        };
        match self.kind() {
            _ if self.0.names == 0 => {}
            Kind::Var(var) if !bound.iter().copied().flatten().any(|other| other.name == var.name) => f(var),
            Kind::Int(_) | Kind::Bool(_) | Kind::Var(_) => {}
            Kind::App(_, args) => args.iter().for_each(|arg| arg.each_free(bound, f)),
            Kind::Quant(_, vars, body) => under(vars, body, bound, f),
            Kind::Match(subject, arms) => {
                subject.each_free(bound, f);
                arms.iter().for_each(|arm| under(&arm.fields, &arm.body, bound, f));
            }
        }
    }
}

impl PartialEq for Term {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
            || (self.0.hash == other.0.hash && self.0.kind == other.0.kind && self.0.sort == other.0.sort)
    }
}

impl Eq for Term {}

impl Hash for Term {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.0.hash);
    }
}

impl PartialOrd for Term {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

/// Smaller terms first, then by structure: the same order on every machine.
impl Ord for Term {
    fn cmp(&self, other: &Self) -> Ordering {
        if self == other {
            return Ordering::Equal;
        }
        (self.0.size, &self.0.kind, &self.0.sort).cmp(&(other.0.size, &other.0.kind, &other.0.sort))
    }
}

impl std::fmt::Debug for Term {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.kind().fmt(f)
    }
}
