//! A persistent stack.

use std::rc::Rc;

/// A stack that is copied in constant time, so that a search can return to an earlier one.
pub struct Stack<T>(Option<Rc<(T, Stack<T>)>>);

impl<T: Clone> Stack<T> {
    pub fn push(&mut self, item: T) {
        self.0 = Some(Rc::new((item, Stack(self.0.take()))));
    }

    /// Pushes the items so that the first is on top.
    pub fn push_all(&mut self, items: impl IntoIterator<Item = T, IntoIter: DoubleEndedIterator>) {
        items.into_iter().rev().for_each(|item| self.push(item));
    }

    pub fn pop(&mut self) -> Option<T> {
        let (item, rest) = Rc::unwrap_or_clone(self.0.take()?);
        *self = rest;
        Some(item)
    }

    /// The items, from the top down.
    pub fn iter(&self) -> impl Iterator<Item = &T> {
        std::iter::successors(self.0.as_deref(), |(_, rest)| rest.0.as_deref()).map(|(item, _)| item)
    }
}

impl<T> Default for Stack<T> {
    fn default() -> Self {
        Stack(None)
    }
}

impl<T> Clone for Stack<T> {
    fn clone(&self) -> Self {
        Stack(self.0.clone())
    }
}

/// Frees a long stack without recursion.
impl<T> Drop for Stack<T> {
    fn drop(&mut self) {
        while let Some((_, mut rest)) = self.0.take().and_then(Rc::into_inner) {
            self.0 = rest.0.take();
        }
    }
}
