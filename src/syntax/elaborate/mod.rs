//! Resolving names and inferring sorts.
//!
//! Each command is walked twice in the same way. The first walk solves for the sorts and finds the binders that
//! would capture a name. The second builds the terms, with those sorts and with those binders renamed.

mod chain;
mod code;
mod collections;
mod definition;
mod pattern;
mod ranged;
mod shapes;
mod sorts;
mod term;

pub use definition::Defined;
use rustc_hash::{FxHashMap, FxHashSet};

use super::ast::{Binder, SortExpr};
use super::{Problem, Span, Vocabulary, did_you_mean};
use crate::logic::{Name, Op, Sort, Term, Var};

type Result<T> = std::result::Result<T, Problem>;

/// The variables that a command can see.
#[derive(Clone, Copy, Default)]
pub struct Context<'a> {
    /// Program variables and logical constants, with [`Var::old`] of each that has an entry value of its own.
    pub vars: &'a [Var],
    /// The variables that did not exist on entry. `None` outside a `spec`, where there is no `old`.
    pub locals: Option<&'a [Var]>,
    /// Locals declared without a sort and not used yet, whose sort is still to be inferred.
    pub unsorted: &'a [Name],
    /// The outermost existentials of the invariant that a loop gets by default.
    pub witnesses: &'a [Var],
}

/// What a name stands for below a binder.
struct Bound {
    /// The name that refers to it; a pattern's variable refers to the field that it matches.
    visible: Option<Name>,
    value: Term,
    /// Its number, if the term being built really binds `value` here.
    binder: Option<usize>,
}

/// A function or predicate whose body is being read.
struct Signature {
    name: Name,
    op: Op,
    params: Vec<Sort>,
    result: Sort,
}

/// What holds for one walk only.
#[derive(Default)]
struct Walk {
    bound: Vec<Bound>,
    /// The entries of `bound` that an abbreviation being read cannot see.
    hidden: usize,
    /// The name that each binder was written with.
    binders: Vec<Name>,
    /// The name that each capturing binder has instead.
    renamed: FxHashMap<usize, Name>,
    named: FxHashMap<Name, Var>,
    /// The names that are neither declared nor defined: new logical constants.
    constants: Vec<Var>,
    block_locals: Vec<Name>,
    defining: Vec<Signature>,
    sort_params: Vec<(Name, Span)>,
    expanding: Vec<Name>,
    /// Why a new name is an error here.
    closed: Option<&'static str>,
    in_spec: bool,
    in_old: bool,
    size: usize,
    depth: usize,
}

pub struct Elaborator<'a> {
    vocabulary: &'a Vocabulary,
    context: Context<'a>,
    sorts: sorts::Unifier,
    first_walk: bool,
    capturing: FxHashSet<usize>,
    taken: FxHashSet<Name>,
    walk: Walk,
}

/// A command's meaning, and what it brought in.
pub struct Elaborated<T> {
    pub value: T,
    pub constants: Vec<Var>,
    /// Those of [`Context::unsorted`] that it uses, with the sorts that it gives them.
    pub sorted: Vec<Var>,
}

impl Vocabulary {
    /// What `read` makes of a command in `context`.
    pub fn elaborate<'a, T>(
        &'a self,
        context: Context<'a>,
        read: impl Fn(&mut Elaborator<'a>) -> Result<T>,
    ) -> Result<Elaborated<T>> {
        let new_walk = || Walk { in_spec: context.locals.is_some(), ..Walk::default() };
        let (sorts, capturing, taken) = Default::default();
        let mut reader =
            Elaborator { vocabulary: self, context, sorts, first_walk: true, capturing, taken, walk: new_walk() };
        read(&mut reader)?;
        reader.sorts.replay();
        (reader.first_walk, reader.walk) = (false, new_walk());
        let value = read(&mut reader)?;
        let sorted = context.unsorted.iter().filter_map(|name| reader.walk.named.get(name).cloned()).collect();
        Ok(Elaborated { value, constants: reader.walk.constants, sorted })
    }
}

/// In the first walk a bound variable is named `x#3`, after its binder's number.
fn written(name: &str) -> &str {
    name.split('#').next().unwrap_or(name)
}

impl Elaborator<'_> {
    fn sort(&mut self, sort: &SortExpr) -> Result<Sort> {
        match sort {
            SortExpr::Seq(element) => Ok(Sort::seq(self.sort(element)?)),
            SortExpr::Collection(kind, member) => Ok(Sort::Collection(*kind, self.sort(member)?.into())),
            SortExpr::Array(word, _) => Err(shapes::misplaced(word)),
            SortExpr::Param(word) => {
                self.walk.sort_params.push((word.name.clone(), word.span));
                Ok(Sort::Param(word.name.clone()))
            }
            SortExpr::Named(word) => match (&*word.name, self.vocabulary.datatype(&word.name)) {
                ("int", _) => Ok(Sort::Int),
                ("bool", _) => Ok(Sort::Bool),
                (_, Some(datatype)) => Ok(Sort::data(datatype.symbol.clone())),
                ("nat", None) => Err(shapes::misplaced(word)),
                (name, None) => {
                    let datatypes = self.vocabulary.theory.datatypes.iter().map(|datatype| &*datatype.symbol.name);
                    let help = did_you_mean(name, datatypes.chain(["int", "bool", "seq", "nat"]));
                    Err(Problem::new(word.span, format!("there is no sort `{name}`")).help(help))
                }
            },
        }
    }

    fn sort_or_unknown(&mut self, sort: Option<&SortExpr>) -> Result<Sort> {
        match sort {
            Some(sort) => self.sort(sort),
            None => Ok(self.sorts.fresh()),
        }
    }

    fn unify(&mut self, found: &Sort, wanted: &Sort, span: Span) -> Result<()> {
        if self.sorts.unify(found, wanted) {
            return Ok(());
        }
        let describe = |sort| match self.sorts.resolve(sort, &Sort::Param("_".into())) {
            Sort::Int => "an int".to_owned(),
            Sort::Bool => "a bool (an assertion)".to_owned(),
            Sort::Param(name) if &*name == "_" => "a part of itself".to_owned(),
            sort => format!("a {sort}").replace("'_", "…"),
        };
        Err(Problem::new(span, format!("this is {}, where {} is expected", describe(found), describe(wanted))))
    }

    /// Brings a bound variable into scope. The caller cuts `walk.bound` back when the scope ends.
    fn bind(&mut self, name: &Name, sort: Sort, visible: bool) -> Var {
        let number = self.walk.binders.len();
        self.walk.binders.push(name.clone());
        let actual = if self.first_walk {
            format!("{name}#{number}").into()
        } else if self.capturing.contains(&number) {
            let fresh =
                name.fresh(|name| self.taken.contains(name) || self.context.vars.iter().any(|var| var.name == *name));
            self.walk.renamed.insert(number, fresh.clone());
            fresh
        } else {
            name.clone()
        };
        self.taken.insert(if self.first_walk { name.clone() } else { actual.clone() });
        let var = Var::new(actual, sort);
        self.walk.bound.push(Bound { visible: visible.then(|| name.clone()), value: var.term(), binder: Some(number) });
        var
    }

    fn bind_all(&mut self, binders: &[Binder]) -> Result<Vec<Var>> {
        distinct(binders.iter().map(|binder| &binder.word))?;
        let bind = |binder: &Binder| {
            let sort = self.sort_or_unknown(binder.sort.as_ref())?;
            Ok(self.bind(&binder.word.name, sort, true))
        };
        binders.iter().map(bind).collect()
    }

    /// Notes that `term` is put here, below binders that must not capture its variables.
    fn place(&mut self, term: &Term) {
        for var in if self.first_walk { term.free_vars() } else { vec![] } {
            for entry in self.walk.bound.iter().rev() {
                let (Some(number), Some(other)) = (entry.binder, entry.value.as_var()) else { continue };
                let found = other.name == var.name;
                // `_` is a fine name only for what is never used.
                if written(&other.name) == written(&var.name) && (!found || written(&var.name) == "_") {
                    self.capturing.insert(number);
                }
                if found {
                    break;
                }
            }
        }
    }

    fn declare(&mut self, var: Var) -> Var {
        self.taken.insert(var.name.clone());
        self.walk.named.insert(var.name.clone(), var.clone());
        var
    }

    fn declare_all(&mut self, binders: &[Binder]) -> Result<Vec<Var>> {
        distinct(binders.iter().map(|binder| &binder.word))?;
        let declare = |binder: &Binder| {
            let sort = self.shaped_sort(binder)?;
            Ok(self.declare(Var::new(binder.word.name.clone(), sort)))
        };
        binders.iter().map(declare).collect()
    }

    /// The program variable or logical constant of this name.
    fn declared(&mut self, name: &Name) -> Option<Var> {
        if let Some(var) = self.walk.named.get(name) {
            return Some(var.clone());
        }
        let var = self.context.vars.iter().rev().find(|var| var.name == *name)?;
        let sort = if self.context.unsorted.contains(name) {
            shapes::of_elements(&var.sort, self.sorts.fresh())
        } else {
            var.sort.clone()
        };
        Some(self.declare(Var::new(name.clone(), sort)))
    }

    /// Reads with new names refused, for the reason given.
    fn closed<T>(&mut self, reason: &'static str, read: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let outer = self.walk.closed.replace(reason);
        let value = read(self);
        self.walk.closed = outer;
        value
    }
}

fn distinct<'w>(words: impl IntoIterator<Item = &'w super::ast::Word>) -> Result<()> {
    let mut seen = FxHashSet::default();
    match words.into_iter().find(|word| !seen.insert(&word.name)) {
        Some(word) => Err(Problem::new(word.span, format!("`{}` is named twice here", word.name))),
        None => Ok(()),
    }
}
