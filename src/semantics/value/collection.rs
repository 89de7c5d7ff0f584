//! Sets and bags, held as sorted sequences so that equal ones look alike.

use std::cmp::Ordering;

use super::{Seq, Value};
use crate::logic::Collection;

/// A total order on the values of one sort, without recursion.
fn compare(a: &Value, b: &Value) -> Ordering {
    let mut pending = vec![(a, b)];
    while let Some(pair) = pending.pop() {
        let order = match pair {
            (Value::Int(a), Value::Int(b)) => a.cmp(b),
            (Value::Bool(a), Value::Bool(b)) => a.cmp(b),
            (Value::Seq(a), Value::Seq(b)) | (Value::Collection(_, a), Value::Collection(_, b)) => {
                pending.extend(a.iter().rev().zip(b.iter().rev()));
                a.len().cmp(&b.len())
            }
            (Value::Data(a), Value::Data(b)) if !std::ptr::eq(&**a, &**b) => {
                pending.extend(a.fields.iter().zip(&b.fields).rev());
                a.constructor.cmp(&b.constructor)
            }
            _ => Ordering::Equal,
        };
        if order.is_ne() {
            return order;
        }
    }
    Ordering::Equal
}

impl Value {
    pub fn collection(kind: Collection, members: impl IntoIterator<Item = Value>) -> Value {
        let mut members: Vec<Value> = members.into_iter().collect();
        members.sort_by(compare);
        members.dedup_by(|a, b| kind == Collection::Set && compare(a, b).is_eq());
        Value::Collection(kind, members.into_iter().collect())
    }

    /// The elements of a sequence, or the members of a set or bag in order.
    pub fn members(&self) -> Option<&Seq> {
        if let Value::Seq(members) | Value::Collection(_, members) = self { Some(members) } else { None }
    }
}

impl Seq {
    /// Of two sorted sequences, the copies in this one that `other` has too, and the rest.
    pub fn shared_with(&self, other: &Seq) -> (Vec<Value>, Vec<Value>) {
        let mut others = other.iter().peekable();
        self.iter().cloned().partition(|member| {
            while others.next_if(|other| compare(other, member).is_lt()).is_some() {}
            others.next_if(|other| compare(other, member).is_eq()).is_some()
        })
    }
}
