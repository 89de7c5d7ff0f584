//! Partial derivations of the right side from some cells of the left side.

use super::super::system::Slot;

/// A variable of a parse.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Point {
    /// A class of the left side's variables, which other cells may mention.
    Named(Slot),
    /// A value that nothing else can name any more. Those that are `allocated` are different cells.
    Hidden { id: usize, allocated: bool },
    /// A variable of the right side that has no value yet. The parse holds for all values.
    Open(usize),
}

/// A call of a predicate of the right side, or a points-to.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Atom {
    pub symbol: usize,
    pub args: Vec<Point>,
}

/// `holes -* root`.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Fragment {
    pub root: Atom,
    /// Whether the root is kept for the right side itself, and so fills no hole of a predicate.
    pub parked: bool,
    pub holes: Vec<Atom>,
}

/// Something that a parse relies on.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Debt {
    Equal(Point, Point),
    Distinct(Point, Point),
    /// That a point is none of some cells whose addresses are forgotten. The points listed are none of them.
    Outside(Point, Vec<Point>),
}

/// The claim that, given the debts, some cells can be shared out among the fragments.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Parse {
    pub fragments: Vec<Fragment>,
    pub debts: Vec<Debt>,
}

impl Atom {
    /// What is left of the atom when its unnamed points are not told apart.
    fn outline(&self) -> (usize, Vec<Point>) {
        (self.symbol, self.args.iter().map(|point| point.numbered(|_| 0)).collect())
    }
}

impl Point {
    pub const NIL: Point = Point::Named(0);

    /// This point with a new number, unless it is named.
    pub fn numbered(self, number: impl FnOnce(usize) -> usize) -> Point {
        match self {
            Point::Named(_) => self,
            Point::Hidden { id, allocated } => Point::Hidden { id: number(id), allocated },
            Point::Open(id) => Point::Open(number(id)),
        }
    }
}

impl Parse {
    pub fn atoms(&self) -> impl Iterator<Item = &Atom> {
        self.fragments.iter().flat_map(|fragment| fragment.holes.iter().chain([&fragment.root]))
    }

    /// The steps that it takes to go through the parse.
    pub fn cost(&self) -> u64 {
        (2 + self.atoms().count() + self.debts.len()) as u64
    }

    pub fn rename(&mut self, mut new: impl FnMut(Point) -> Point) {
        let mut change = |point: &mut Point| *point = new(*point);
        for Fragment { root, holes, .. } in &mut self.fragments {
            [root].into_iter().chain(holes).flat_map(|atom| &mut atom.args).for_each(&mut change);
        }
        for debt in &mut self.debts {
            match debt {
                Debt::Equal(a, b) | Debt::Distinct(a, b) => [a, b].into_iter().for_each(&mut change),
                Debt::Outside(point, safe) => [point].into_iter().chain(safe).for_each(&mut change),
            }
        }
    }

    /// A number above those of the hidden and open points.
    pub fn unused(&self) -> usize {
        let owed = self.debts.iter().flat_map(|debt| match debt {
            Debt::Equal(a, b) | Debt::Distinct(a, b) => [a, b],
            Debt::Outside(point, _) => [point, point],
        });
        let number = |point: &Point| match point {
            Point::Named(_) => 0,
            Point::Hidden { id, .. } | Point::Open(id) => id + 1,
        };
        self.atoms().flat_map(|atom| &atom.args).chain(owed).map(number).max().unwrap_or(0)
    }

    /// This parse beside one of other cells, whose named points are given by `slot`.
    pub fn joined(&self, other: &Parse, slot: impl Fn(Slot) -> Slot) -> Parse {
        let (unused, mut both, mut other) = (self.unused(), self.clone(), other.clone());
        other.rename(|point| {
            if let Point::Named(it) = point { Point::Named(slot(it)) } else { point.numbered(|id| id + unused) }
        });
        both.fragments.extend(other.fragments);
        both.debts.extend(other.debts);
        both
    }

    /// Orders the parts and numbers the points, so that parses that say the same are mostly equal.
    pub fn normalise(&mut self) {
        self.fragments.iter_mut().for_each(|fragment| fragment.holes.sort_by_cached_key(Atom::outline));
        self.fragments
            .sort_by_cached_key(|it| (it.root.outline(), it.holes.iter().map(Atom::outline).collect::<Vec<_>>()));
        let mut seen: Vec<Point> = Vec::new();
        self.rename(|point| {
            point.numbered(|_| {
                seen.iter().position(|known| *known == point).unwrap_or_else(|| {
                    seen.push(point);
                    seen.len() - 1
                })
            })
        });
        for debt in &mut self.debts {
            match debt {
                Debt::Equal(a, b) | Debt::Distinct(a, b) => (*a, *b) = (*a.min(b), *a.max(b)),
                Debt::Outside(_, safe) => safe.sort_unstable(),
            }
        }
        self.debts.sort_unstable();
        self.debts.dedup_by(|later, earlier| match (later, earlier) {
            (Debt::Outside(point, more), Debt::Outside(same, safe)) if point == same => {
                safe.retain(|point| more.contains(point));
                safe.dedup();
                true
            }
            (later, earlier) => later == earlier,
        });
    }

    /// Whether this parse serves wherever `other` does.
    pub fn subsumes(&self, other: &Parse) -> bool {
        self.fragments == other.fragments && self.debts.iter().all(|debt| other.debts.contains(debt))
    }
}
