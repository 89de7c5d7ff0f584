//! Plugging fragments into holes, once they can wait no longer.
//!
//! To drop a parse is always sound. So only `unify`, `plug` and `settle` are trusted, and not the choice of what to
//! plug or to keep.

use super::super::base::Base;
use super::super::system::Slot;
use super::grammar::{GOAL, Grammar, Site};
use super::parse::{Atom, Debt, Parse, Point};
use crate::budget::Budget;

/// Atoms that a parse may have for each variable that is still named, and beyond those.
const ATOMS_PER_NAME: usize = 3;
const MORE_ATOMS: usize = 6;

/// What is known of the cells that some parses are about.
pub struct Scene<'a> {
    pub grammar: &'a Grammar,
    pub base: &'a Base,
    /// The name that each class will have, unless it is being forgotten.
    pub survivors: Vec<Option<Slot>>,
    /// Whether these are all the cells.
    pub is_whole: bool,
    pub budget: &'a Budget,
}

impl Scene<'_> {
    fn is_hidden(&self, point: Point) -> bool {
        match point {
            Point::Named(class) => self.survivors[class].is_none(),
            Point::Hidden { .. } => true,
            Point::Open(_) => false,
        }
    }

    /// Whether the point is one of the cells, or nil.
    fn is_allocated(&self, point: Point) -> bool {
        match point {
            Point::Named(class) => self.base.allocated[class],
            Point::Hidden { allocated, .. } => allocated,
            Point::Open(_) => false,
        }
    }

    fn are_apart(&self, a: Point, b: Point) -> bool {
        match (a, b) {
            (Point::Named(a), Point::Named(b)) => self.base.are_apart(a, b),
            _ => a != b && self.is_allocated(a) && self.is_allocated(b),
        }
    }

    /// Whether two different points may yet turn out equal.
    fn may_meet(&self, a: Point, b: Point) -> bool {
        !(self.is_hidden(a) || self.is_hidden(b) || self.are_apart(a, b))
    }

    /// `parse` with each pair made equal, by giving open points values or by going into debt.
    pub fn unify(&self, mut parse: Parse, left: &[Point], right: &[Point]) -> Option<Parse> {
        let mut values: Vec<(Point, Point)> = Vec::new();
        let value =
            |values: &[(Point, Point)], point| values.iter().fold(point, |it, &(a, b)| if it == a { b } else { it });
        for (&a, &b) in left.iter().zip(right) {
            match (value(&values, a), value(&values, b)) {
                (a, b) if a == b => {}
                (open @ Point::Open(_), other) | (other, open @ Point::Open(_)) => values.push((open, other)),
                (a, b) if self.may_meet(a, b) => parse.debts.push(Debt::Equal(a, b)),
                _ => return None,
            }
        }
        parse.rename(|point| value(&values, point));
        Some(parse)
    }

    /// `parse` with the fragment at `inner` put into a hole of another.
    fn plug(&self, parse: &Parse, (outer, hole): (usize, usize), inner: usize) -> Option<Parse> {
        let (wanted, root) = (&parse.fragments[outer].holes[hole], &parse.fragments[inner].root);
        let may_fit = |(&a, &b): (&Point, &Point)| {
            a == b || matches!(a, Point::Open(_)) || matches!(b, Point::Open(_)) || self.may_meet(a, b)
        };
        if outer == inner || wanted.symbol != root.symbol || !wanted.args.iter().zip(&root.args).all(may_fit) {
            return None;
        }
        self.budget.spend(2 * parse.cost()).ok()?;
        let mut plugged = parse.clone();
        plugged.fragments[outer].holes.splice(hole..=hole, parse.fragments[inner].holes.iter().cloned());
        plugged.fragments.remove(inner);
        self.unify(plugged, &wanted.args, &root.args)
    }

    /// Whether a cell that is yet to come could be joined to `atom` at one of `sites`.
    fn can_wait(&self, atom: &Atom, sites: &[Site]) -> bool {
        let is_free = |&place: &usize| !self.is_hidden(atom.args[place]) && !self.is_allocated(atom.args[place]);
        let is_visible = |&place: &usize| !self.is_hidden(atom.args[place]);
        !self.is_whole
            && sites.iter().any(|site| site.address.iter().all(is_free) && site.fields.iter().all(is_visible))
    }

    /// The address at which every rule that could fill `hole` has its cell, if there is one.
    fn awaited(&self, hole: &Atom) -> Option<Point> {
        let sites = &self.grammar.symbols[hole.symbol].as_root;
        let place =
            sites.first()?.address.iter().find(|place| sites.iter().all(|site| site.address.contains(place)))?;
        Some(hole.args[*place])
    }

    /// Whether the right side itself might have room for the parked roots.
    fn has_room(&self, parse: &Parse) -> bool {
        let parked = || parse.fragments.iter().filter(|fragment| fragment.parked).map(|fragment| &fragment.root);
        self.grammar.goals().any(|goal| {
            let is_given = |point: &Point| *point == Point::NIL || goal.root.args.contains(point);
            let fits = |root: &Atom, hole: &Atom| {
                let agrees = |(&found, wanted)| !is_given(wanted) || !self.is_hidden(found);
                root.symbol == hole.symbol && root.args.iter().zip(&hole.args).all(agrees)
            };
            let rivals = |root: &Atom| parked().filter(|other| other.symbol == root.symbol).count();
            let places = |root: &Atom| goal.holes.iter().filter(|hole| hole.symbol == root.symbol).count();
            parked().all(|root| goal.holes.iter().any(|hole| fits(root, hole)) && rivals(root) <= places(root))
        })
    }

    /// The ways to deal with one hole or root that cannot wait, or `None` if there is no such.
    fn step(&self, parse: &Parse) -> Option<Vec<Parse>> {
        let (symbols, fragments) = (&self.grammar.symbols, &parse.fragments);
        let holes =
            || fragments.iter().enumerate().flat_map(|(at, it)| (0..it.holes.len()).map(move |hole| (at, hole)));
        let atom = |(outer, hole): (usize, usize)| &fragments[outer].holes[hole];
        let urgent = holes().filter(|&hole| !self.can_wait(atom(hole), &symbols[atom(hole).symbol].as_root));
        let choices = |&hole: &_| atom(hole).args.iter().filter(|point| matches!(point, Point::Open(_))).count();
        let closed = |hole| {
            let empty = symbols[atom(hole).symbol].productions.iter().filter(|production| production.cell.is_none());
            empty.filter_map(move |production| {
                self.budget.spend(parse.cost()).ok()?;
                self.plug(&parse.joined(&production.parse, |point| point), hole, fragments.len())
            })
        };
        if let Some(hole) = urgent.min_by_key(choices) {
            let inner = (0..fragments.len()).filter(|&inner| !fragments[inner].parked || hole.0 == self.goal_of(parse));
            return Some(closed(hole).chain(inner.filter_map(|inner| self.plug(parse, hole, inner))).collect());
        }
        // Of two holes that wait for a cell at one address, one stays empty.
        let waiting: Vec<_> = holes().filter_map(|hole| Some((hole, self.awaited(atom(hole))?))).collect();
        for (place, (hole, address)) in waiting.iter().enumerate() {
            if let Some((rival, _)) = waiting[..place].iter().find(|(_, other)| other == address) {
                return Some(closed(*hole).chain(closed(*rival)).collect());
            }
        }
        let is_urgent = |root: &Atom| root.symbol != GOAL && !self.can_wait(root, &symbols[root.symbol].as_hole);
        let inner = fragments.iter().position(|it| (self.is_whole || !it.parked) && is_urgent(&it.root))?;
        let mut parked = parse.clone();
        parked.fragments[inner].parked = true;
        let parked = Some(parked).filter(|parked| !self.is_whole && self.has_room(parked));
        Some(holes().filter_map(|hole| self.plug(parse, hole, inner)).chain(parked).collect())
    }

    /// The place of the fragment of the right side itself, or one past the last.
    fn goal_of(&self, parse: &Parse) -> usize {
        parse.fragments.iter().take_while(|fragment| fragment.root.symbol != GOAL).count()
    }

    /// Adds to `found` the parses that `parse` leads to in which all that is left can wait.
    pub fn complete(&self, parse: Parse, found: &mut Vec<Parse>) -> Option<()> {
        let room = MORE_ATOMS + ATOMS_PER_NAME * self.survivors.iter().flatten().count();
        let mut pending = vec![parse];
        while let Some(parse) = pending.pop().filter(|_| !self.is_whole || found.is_empty()) {
            self.budget.spend(2 * parse.cost()).ok()?;
            let Some(parse) = self.settle(parse) else { continue };
            match self.step(&parse) {
                Some(next) => pending.extend(next),
                None if parse.atoms().count() > room + parse.fragments.iter().filter(|it| it.parked).count() => {}
                None => {
                    self.budget.spend(6 * parse.cost()).ok()?;
                    found.extend(self.has_room(&parse).then(|| self.forget(parse)));
                }
            }
        }
        Some(())
    }

    /// `parse` without the debts that are paid, and with the others in terms of points that its atoms have or that
    /// stay named. `None` if one can never be paid.
    fn settle(&self, mut parse: Parse) -> Option<Parse> {
        let mut unpaid = Vec::new();
        let debts = std::mem::take(&mut parse.debts);
        let is_gone = |point: Point| {
            (self.is_hidden(point) || matches!(point, Point::Open(_)))
                && !parse.atoms().any(|atom| atom.symbol != GOAL && atom.args.contains(&point))
        };
        // Such a point can be given a value that differs from all others.
        let is_unconstrained = |point: Point| matches!(point, Point::Open(_)) && is_gone(point);
        for debt in debts {
            let (point, safe) = match debt {
                Debt::Equal(a, b) if a == b => continue,
                Debt::Equal(a, b) if !self.may_meet(a, b) => return None,
                Debt::Distinct(a, b) if a == b => return None,
                Debt::Distinct(a, b) if self.are_apart(a, b) || is_unconstrained(a) || is_unconstrained(b) => continue,
                Debt::Distinct(a, b) if is_gone(a) || is_gone(b) => {
                    let (cell, point) = if is_gone(a) && self.is_allocated(a) { (a, b) } else { (b, a) };
                    if !(is_gone(cell) && self.is_allocated(cell)) {
                        match (a, b) {
                            // The open point may yet be given a value that is known to differ.
                            (Point::Named(_), Point::Open(_)) | (Point::Open(_), Point::Named(_)) => unpaid.push(debt),
                            _ => return None,
                        }
                        continue;
                    }
                    let named = (0..self.survivors.len()).map(Point::Named);
                    (point, named.filter(|&it| !self.is_allocated(it) && self.are_apart(cell, it)).collect())
                }
                Debt::Outside(point, safe) => (point, safe),
                _ => {
                    unpaid.push(debt);
                    continue;
                }
            };
            if !(self.is_allocated(point) || safe.contains(&point) || is_unconstrained(point)) {
                unpaid.push(Debt::Outside(Some(point).filter(|&point| !self.is_hidden(point))?, safe));
            }
        }
        Some(Parse { debts: unpaid, ..parse })
    }

    /// `parse` in terms of the survivors.
    fn forget(&self, mut parse: Parse) -> Parse {
        for debt in &mut parse.debts {
            if let Debt::Outside(_, safe) = debt {
                safe.retain(|&point| !self.is_hidden(point));
            }
        }
        let unused = parse.unused();
        parse.rename(|point| match point {
            Point::Named(class) => {
                let hidden = Point::Hidden { id: unused + class, allocated: self.base.allocated[class] };
                self.survivors[class].map_or(hidden, Point::Named)
            }
            _ => point,
        });
        parse.normalise();
        parse
    }
}
