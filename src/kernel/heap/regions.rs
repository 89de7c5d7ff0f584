//! Names for pieces of heap, and how they lie to one another.

use rustc_hash::FxHashSet;

/// A finite heap. A later one has a larger number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Region(usize);

impl Region {
    /// The heap with no cell. It is never one of a goal's regions.
    pub const EMPTY: Region = Region(0);
}

#[derive(Clone)]
enum Origin {
    /// It shares no address with these.
    Beside(Vec<Region>),
    /// It is part of `whole`, and shares no address with the other pieces, which are the `count` from `first`.
    Piece {
        whole: [Region; 1],
        first: Region,
        count: usize,
    },
    Union(Vec<Region>),
}

#[derive(Clone)]
pub struct Regions(Vec<Origin>);

impl Default for Regions {
    fn default() -> Self {
        Regions(vec![Origin::Union(vec![])])
    }
}

impl Regions {
    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn truncate(&mut self, length: usize) {
        self.0.truncate(length);
    }

    fn add(&mut self, origin: Origin) -> Region {
        self.0.push(origin);
        Region(self.0.len() - 1)
    }

    pub fn beside(&mut self, others: &[Region]) -> Region {
        self.add(Origin::Beside(others.to_vec()))
    }

    pub fn union(&mut self, pieces: &[Region]) -> Region {
        if let [only] = pieces { *only } else { self.add(Origin::Union(pieces.to_vec())) }
    }

    pub fn split(&mut self, whole: Region, count: usize) -> Vec<Region> {
        let piece = Origin::Piece { whole: [whole], first: Region(self.len()), count };
        if count == 1 { vec![whole] } else { (0..count).map(|_| self.add(piece.clone())).collect() }
    }

    /// The region that was split into `pieces`, which are in order, and whether it has no others.
    pub fn whole_of(&self, pieces: &[Region]) -> Option<(Region, bool)> {
        let Origin::Piece { whole: [whole], first, count } = self.0.get(pieces.first()?.0)? else { return None };
        let are_pieces = pieces.is_sorted_by(|a, b| a < b) && pieces.last()?.0 < first.0 + count;
        are_pieces.then_some((*whole, pieces.len() == *count))
    }

    /// Regions whose union holds all of `region`.
    fn holders(&self, region: Region) -> Option<&[Region]> {
        match self.0.get(region.0)? {
            Origin::Beside(_) => None,
            Origin::Piece { whole, .. } => Some(whole),
            Origin::Union(pieces) => Some(pieces),
        }
    }

    /// Whether their origins show that each cell of `region` is in one of `outer`.
    pub fn is_within(&self, region: Region, outer: &[Region]) -> bool {
        let (mut covered, mut pending) = (FxHashSet::default(), outer.to_vec());
        while let Some(next) = pending.pop() {
            if let (true, Some(Origin::Union(pieces))) = (covered.insert(next), self.0.get(next.0)) {
                pending.extend(pieces);
            }
        }
        pending.push(region);
        while let Some(next) = pending.pop() {
            match (covered.insert(next), self.holders(next)) {
                (false, _) => {}
                (true, Some(holders)) => pending.extend(holders),
                (true, None) => return false,
            }
        }
        true
    }

    /// Whether their origins show that the two share no address.
    pub fn are_apart(&self, a: Region, b: Region) -> bool {
        let (mut seen, mut pending) = (FxHashSet::default(), vec![(a, b)]);
        while let Some((a, b)) = pending.pop() {
            let (older, later) = (a.min(b), a.max(b));
            match (self.0.get(later.0), self.holders(later)) {
                _ if older == Region::EMPTY || !seen.insert((older, later)) => {}
                _ if older == later => return false,
                (Some(Origin::Piece { first, .. }), _) if *first <= older => {}
                (Some(Origin::Beside(others)), _) if self.is_within(older, others) => {}
                (_, Some(holders)) => pending.extend(holders.iter().map(|holder| (older, *holder))),
                (_, None) => return false,
            }
        }
        true
    }
}
