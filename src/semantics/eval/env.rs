//! The bound variables in scope.

use std::rc::Rc;

use super::unknowns::Binding;
use crate::logic::{Name, Sort, Subst, Term, Var};

/// What the parameters and bound variables stand for. Any other variable is looked up in the store.
#[derive(Clone, Default)]
pub struct Env<'t>(Option<Rc<Frame<'t>>>);

struct Frame<'t> {
    vars: &'t [Var],
    bindings: Vec<Binding>,
    outer: Env<'t>,
    /// The instance of the generic definition that this is inside.
    sorts: Option<Rc<Subst>>,
}

impl<'t> Env<'t> {
    pub fn with(&self, vars: &'t [Var], bindings: Vec<Binding>) -> Env<'t> {
        Env(Some(Rc::new(Frame { vars, bindings, outer: self.clone(), sorts: self.sorts().cloned() })))
    }

    /// The scope of `body`, the definition that `call` applies in this scope.
    pub fn enter(&self, call: &Term, params: &'t [Var], body: &Term, bindings: Vec<Binding>) -> Env<'t> {
        let pairs = || {
            let args = params.iter().map(|param| &param.sort).zip(call.children().map(Term::sort));
            args.chain([(body.sort(), call.sort())])
        };
        let sorts = if pairs().all(|(formal, actual)| formal == actual) {
            self.sorts().cloned()
        } else {
            let mut sorts = Subst::default();
            for (formal, actual) in pairs() {
                sorts.match_sort(formal, &self.sort(actual));
            }
            Some(Rc::new(sorts))
        };
        Env(Some(Rc::new(Frame { vars: params, bindings, outer: Env::default(), sorts })))
    }

    fn sorts(&self) -> Option<&Rc<Subst>> {
        self.0.as_ref()?.sorts.as_ref()
    }

    /// What a sort written in this scope stands for.
    pub fn sort(&self, sort: &Sort) -> Sort {
        self.sorts().map_or_else(|| sort.clone(), |sorts| sorts.apply_sort(sort))
    }

    /// The number of variables in the innermost scope.
    pub fn width(&self) -> usize {
        self.0.as_ref().map_or(0, |frame| frame.vars.len())
    }

    pub fn get(&self, name: &Name) -> Option<&Binding> {
        let mut frame = self.0.as_deref()?;
        loop {
            if let Some(place) = frame.vars.iter().position(|var| var.name == *name) {
                return frame.bindings.get(place);
            }
            frame = frame.outer.0.as_deref()?;
        }
    }

    /// The variables that were bound to unknowns, hidden ones too.
    pub fn unknowns(&self) -> impl Iterator<Item = (&Var, &Binding)> {
        let frames = std::iter::successors(self.0.as_deref(), |frame| frame.outer.0.as_deref());
        let entries = frames.flat_map(|frame| frame.vars.iter().zip(&frame.bindings));
        entries.filter(|(_, binding)| matches!(binding, Binding::Unknown(_)))
    }

    /// Whether no inner binder hides this entry.
    pub fn sees(&self, var: &Var, binding: &Binding) -> bool {
        self.get(&var.name).is_some_and(|found| std::ptr::eq(found, binding))
    }
}
