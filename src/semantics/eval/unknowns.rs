//! The values that a search has yet to find.

use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::Stuck;
use crate::budget::{Budget, Exhausted};
use crate::logic::{Constructor, Sort};
use crate::semantics::{Number, Seq, Value};

/// A place in the table of [`Unknowns`].
pub type Unknown = usize;

/// What a variable stands for.
#[derive(Clone, Debug)]
pub enum Binding {
    Known(Value),
    Unknown(Unknown),
}

impl Binding {
    pub fn number(number: Number) -> Binding {
        Binding::Known(Value::Int(number))
    }
}

/// What has been found out about an unknown.
#[derive(Clone, Debug)]
pub enum Content {
    Free,
    Is(Binding),
    Built(Constructor, Rc<[Binding]>),
}

/// A table of unknowns, whose changes can be undone.
#[derive(Default)]
pub struct Unknowns {
    table: Vec<(Sort, Content)>,
    trail: Vec<(Unknown, Content)>,
}

/// A moment that the table can return to.
#[derive(Clone, Copy)]
pub struct Mark(usize, usize);

impl Unknowns {
    pub fn len(&self) -> usize {
        self.table.len()
    }

    pub fn add(&mut self, sort: Sort, content: Content) -> Binding {
        self.table.push((sort, content));
        Binding::Unknown(self.table.len() - 1)
    }

    pub fn sort(&self, unknown: Unknown) -> &Sort {
        &self.table[unknown].0
    }

    pub fn is_number(&self, unknown: Unknown) -> bool {
        matches!(self.sort(unknown), Sort::Int | Sort::Param(_))
    }

    pub fn content(&self, unknown: Unknown) -> &Content {
        &self.table[unknown].1
    }

    pub fn set(&mut self, unknown: Unknown, content: Content) {
        self.trail.push((unknown, std::mem::replace(&mut self.table[unknown].1, content)));
    }

    pub fn mark(&self) -> Mark {
        Mark(self.table.len(), self.trail.len())
    }

    pub fn undo(&mut self, Mark(unknowns, changes): Mark) {
        for (unknown, content) in self.trail.drain(changes..).rev() {
            self.table[unknown].1 = content;
        }
        self.table.truncate(unknowns);
    }

    /// A value, or an unknown that is free or built.
    pub fn resolve<'a>(&'a self, mut binding: &'a Binding) -> &'a Binding {
        while let Binding::Unknown(unknown) = binding
            && let Content::Is(next) = self.content(*unknown)
        {
            binding = next;
        }
        binding
    }

    /// The value, if no part of it is still free.
    pub fn value(&mut self, binding: &Binding, budget: &Budget) -> Result<Value, Stuck> {
        let root = match self.resolve(binding) {
            Binding::Known(value) => return Ok(value.clone()),
            Binding::Unknown(root) => *root,
        };
        let (mut current, mut enclosing) = (root, Vec::new());
        loop {
            let Content::Built(constructor, fields) = self.content(current) else { return Err(Stuck::Waiting) };
            budget.spend(1)?;
            let values = fields.iter().map(|field| match self.resolve(field) {
                Binding::Known(value) => Ok(value.clone()),
                Binding::Unknown(inner) => Err(*inner),
            });
            match values.collect() {
                Err(inner) => enclosing.push(std::mem::replace(&mut current, inner)),
                Ok(values) => {
                    let (value, work) = Value::construct(self.sort(current), constructor, values);
                    budget.spend(work as u64 / 4)?;
                    self.set(current, Content::Is(Binding::Known(value.clone())));
                    let Some(outer) = enclosing.pop() else { return Ok(value) };
                    current = outer;
                }
            }
        }
    }

    /// The free unknowns inside `bindings`, from left to right, and the number of unfinished values around them.
    pub fn free_in(&self, bindings: &[Binding], budget: &Budget) -> Result<(Vec<Unknown>, usize), Exhausted> {
        let (mut found, mut seen, mut pending) =
            (Vec::new(), FxHashSet::default(), Vec::from_iter(bindings.iter().rev()));
        while let Some(binding) = pending.pop() {
            match self.resolve(binding) {
                Binding::Unknown(inner) if seen.insert(*inner) => match self.content(*inner) {
                    Content::Built(_, fields) => {
                        budget.spend(1)?;
                        pending.extend(fields.iter().rev());
                    }
                    _ => found.push(*inner),
                },
                _ => {}
            }
        }
        let built = seen.len() - found.len();
        Ok((found, built))
    }

    /// The unknown that `binding` comes to, if nothing is known of it.
    pub fn as_free(&self, binding: &Binding) -> Option<Unknown> {
        match self.resolve(binding) {
            Binding::Unknown(unknown) if matches!(self.content(*unknown), Content::Free) => Some(*unknown),
            _ => None,
        }
    }

    pub fn number<'a>(&'a self, binding: &'a Binding) -> Option<&'a Number> {
        if let Binding::Known(value) = self.resolve(binding) { value.as_number() } else { None }
    }

    /// The constructor and fields, if they are known.
    pub fn destruct(&self, binding: &Binding) -> Option<(Constructor, Vec<Binding>)> {
        match self.resolve(binding) {
            Binding::Known(value) => value
                .destruct()
                .map(|(constructor, fields)| (constructor, fields.into_iter().map(Binding::Known).collect())),
            Binding::Unknown(unknown) => match self.content(*unknown) {
                Content::Built(constructor, fields) => Some((constructor.clone(), fields.to_vec())),
                _ => None,
            },
        }
    }

    /// The sequence of these elements.
    pub fn sequence(&mut self, sort: &Sort, elements: Vec<Binding>) -> Binding {
        elements.into_iter().rfold(Binding::Known(Value::Seq(Seq::default())), |tail, head| {
            self.add(sort.clone(), Content::Built(Constructor::Cons, [head, tail].into()))
        })
    }

    /// Whether the two are plainly equal, whatever is found later.
    pub fn same(&self, a: &Binding, b: &Binding, budget: &Budget) -> Result<bool, Exhausted> {
        match (self.resolve(a), self.resolve(b)) {
            (Binding::Known(a), Binding::Known(b)) => a.equals(b, budget),
            (Binding::Unknown(a), Binding::Unknown(b)) => Ok(a == b),
            _ => Ok(false),
        }
    }
}
