//! What one unfolding says of some variables: which it equates, tells apart and allocates.

use super::system::{Clause, Slot};

/// What is known of some slots. Each class is known by its least slot.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Base {
    pub class: Vec<Slot>,
    /// Nil counts as allocated, since no cell can be put there. Allocated classes differ without saying so.
    pub allocated: Vec<bool>,
    pub distinct: Vec<(Slot, Slot)>,
}

impl Base {
    /// What the equalities and disequalities of a clause say.
    pub fn of_facts(clause: &Clause) -> Option<Base> {
        let slots = 0..clause.terms.len();
        let mut base =
            Base { class: slots.clone().collect(), allocated: slots.map(|slot| slot == 0).collect(), distinct: vec![] };
        base.add(clause.equal.iter().copied(), [].into_iter(), clause.distinct.iter().copied())?;
        Some(base)
    }

    /// What a clause says without its calls.
    pub fn of(clause: &Clause) -> Option<Base> {
        let mut base = Base::of_facts(clause)?;
        clause.allocated.iter().try_for_each(|&slot| base.allocate(base.class[slot]))?;
        Some(base)
    }

    /// Takes in more constraints, unless they are contradictory.
    fn add(
        &mut self,
        equal: impl Iterator<Item = (Slot, Slot)>,
        allocated: impl Iterator<Item = Slot>,
        distinct: impl Iterator<Item = (Slot, Slot)>,
    ) -> Option<()> {
        for (a, b) in equal {
            let (kept, dropped) = (self.class[a].min(self.class[b]), self.class[a].max(self.class[b]));
            if kept != dropped {
                self.class[dropped..].iter_mut().filter(|class| **class == dropped).for_each(|class| *class = kept);
                if std::mem::take(&mut self.allocated[dropped]) {
                    self.allocate(kept)?;
                }
            }
        }
        allocated.into_iter().try_for_each(|slot| self.allocate(self.class[slot]))?;
        self.distinct.extend(distinct);
        self.distinct.iter().all(|&(a, b)| self.class[a] != self.class[b]).then_some(())
    }

    fn allocate(&mut self, class: Slot) -> Option<()> {
        (!std::mem::replace(&mut self.allocated[class], true)).then_some(())
    }

    /// This base together with that of a call.
    pub fn with(&self, callee: &Base, args: &[Slot]) -> Option<Base> {
        let slot = |param: Slot| if param == 0 { 0 } else { args[param - 1] };
        let mut both = self.clone();
        both.add(
            callee.class.iter().enumerate().map(|(param, &class)| (slot(param), slot(class))),
            (1..=args.len()).filter(|&param| callee.allocated[param]).map(slot),
            callee.distinct.iter().map(|&(a, b)| (slot(a), slot(b))),
        )?;
        Some(both)
    }

    /// This base with one more cell.
    pub fn with_cell(&self, address: Slot) -> Option<Base> {
        let mut more = self.clone();
        more.allocate(self.class[address]).map(|()| more)
    }

    /// Whether two classes are known to differ.
    pub fn are_apart(&self, a: Slot, b: Slot) -> bool {
        let is_this = |&(x, y): &(Slot, Slot)| [(a, b), (b, a)].contains(&(self.class[x], self.class[y]));
        a != b && ((self.allocated[a] && self.allocated[b]) || self.distinct.iter().any(is_this))
    }

    /// For each class, the least of its slots that is `kept`.
    pub fn survivors(&self, kept: &[bool]) -> Vec<Option<Slot>> {
        let mut least = vec![None; self.class.len()];
        (0..kept.len()).rev().filter(|&slot| kept[slot]).for_each(|slot| least[self.class[slot]] = Some(slot));
        least
    }

    /// What this says of the slots that are `kept`, nil among them. There are always enough locations for the others.
    pub fn restricted(&self, kept: &[bool]) -> Base {
        let least = self.survivors(kept);
        let survivor = |slot: Slot| least[self.class[slot]];
        let class: Vec<Slot> =
            (0..kept.len()).map(|slot| survivor(slot).filter(|_| kept[slot]).unwrap_or(slot)).collect();
        let allocated: Vec<bool> =
            (0..kept.len()).map(|slot| survivor(slot) == Some(slot) && self.allocated[self.class[slot]]).collect();
        let pairs = self.distinct.iter().filter_map(|&(a, b)| survivor(a).zip(survivor(b)));
        let mut distinct: Vec<_> =
            pairs.filter(|&(a, b)| !(allocated[a] && allocated[b])).map(|(a, b)| (a.min(b), a.max(b))).collect();
        distinct.sort_unstable();
        distinct.dedup();
        Base { class, allocated, distinct }
    }

    /// What this says of nil and the first `arity` slots.
    pub fn projected(&self, arity: usize) -> Base {
        self.restricted(&vec![true; arity + 1])
    }

    /// Whether every context that fits `other` fits this base too.
    pub fn is_weaker(&self, other: &Base) -> bool {
        let apart = |&(a, b): &(Slot, Slot)| {
            let (a, b) = (other.class[a].min(other.class[b]), other.class[a].max(other.class[b]));
            a != b && ((other.allocated[a] && other.allocated[b]) || other.distinct.binary_search(&(a, b)).is_ok())
        };
        let mut taken = vec![false; other.class.len()];
        let mut cells = (0..taken.len()).filter(|&slot| self.allocated[slot]).map(|slot| other.class[slot]);
        self.class.iter().enumerate().all(|(slot, &class)| other.class[slot] == other.class[class])
            && cells.all(|class| other.allocated[class] && !std::mem::replace(&mut taken[class], true))
            && self.distinct.iter().all(apart)
    }
}
