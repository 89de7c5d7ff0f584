//! Resource monoids: partial commutative monoids.

use std::collections::BTreeMap;
use std::fmt;

/// An element of a resource monoid, whose unit is the default. A model is a list of them that is closed under
/// taking parts; a product that is not in the list counts as undefined.
pub trait Resource: Clone + Default + PartialEq + fmt::Display {
    fn compose(&self, other: &Self) -> Option<Self>;
}

/// Addresses and their values. Heaps compose if no address is in both.
#[derive(Clone, Default, PartialEq)]
pub struct Heap(pub BTreeMap<u8, u8>);

impl Heap {
    /// Every heap over these addresses and values.
    pub fn all(addresses: &[u8], values: &[u8]) -> Vec<Heap> {
        addresses.iter().fold(vec![Heap::default()], |heaps, address| {
            let bigger = values.iter().flat_map(|value| heaps.iter().map(|heap| heap.with(*address, *value)));
            heaps.iter().cloned().chain(bigger).collect()
        })
    }

    pub fn with(&self, address: u8, value: u8) -> Heap {
        let mut changed = self.clone();
        changed.0.insert(address, value);
        changed
    }
}

impl Resource for Heap {
    fn compose(&self, other: &Heap) -> Option<Heap> {
        let mut both = self.clone();
        other.0.iter().all(|(address, value)| both.0.insert(*address, *value).is_none()).then_some(both)
    }
}

impl fmt::Display for Heap {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let cells: Vec<String> = self.0.iter().map(|(address, value)| format!("{address} |-> {value}")).collect();
        if cells.is_empty() { f.write_str("emp") } else { f.write_str(&cells.join(" ** ")) }
    }
}

/// Letters, in order and with repetition. Any two multisets compose.
#[derive(Clone, Default, PartialEq)]
pub struct Multiset(Vec<char>);

impl Multiset {
    /// Every multiset of up to `most` of these letters.
    pub fn all(letters: &str, most: usize) -> Vec<Multiset> {
        letters.chars().fold(vec![Multiset::default()], |smaller, letter| {
            let grown = |base: Multiset| {
                (0..=most - base.0.len()).map(move |copies| Multiset([base.0.clone(), vec![letter; copies]].concat()))
            };
            smaller.into_iter().flat_map(grown).collect()
        })
    }
}

impl Resource for Multiset {
    fn compose(&self, other: &Multiset) -> Option<Multiset> {
        let mut letters = [self.0.as_slice(), &other.0].concat();
        letters.sort_unstable();
        Some(Multiset(letters))
    }
}

impl fmt::Display for Multiset {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "<{}>", String::from_iter(&self.0))
    }
}
