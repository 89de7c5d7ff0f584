//! Reduced ordered binary decision diagrams.

use rustc_hash::FxHashMap;

use crate::budget::Budget;

/// Keeps the tables within about 100 MB.
const MOST_RESULTS: usize = 1_000_000;

/// A Boolean function. Two from one `Diagrams` are equal exactly if they are the same function.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Bdd(u32);

/// A variable. The least is tested first.
pub type Level = u32;

pub const FALSE: Bdd = Bdd(0);
pub const TRUE: Bdd = Bdd(1);

/// A variable, and the functions that remain when it is false and true.
type Test = (Level, Bdd, Bdd);

/// A table of diagrams. An operation gives `None` once the budget or the room is used up.
pub struct Diagrams<'a> {
    budget: &'a Budget,
    tests: Vec<Test>,
    unique: FxHashMap<Test, Bdd>,
    choices: FxHashMap<[Bdd; 3], Bdd>,
}

impl<'a> Diagrams<'a> {
    pub fn new(budget: &'a Budget) -> Self {
        let tests = vec![(Level::MAX, FALSE, FALSE), (Level::MAX, TRUE, TRUE)];
        Diagrams { budget, tests, unique: FxHashMap::default(), choices: FxHashMap::default() }
    }

    fn node(&mut self, test: Test) -> Bdd {
        if test.1 == test.2 {
            return test.1;
        }
        *self.unique.entry(test).or_insert_with(|| {
            self.tests.push(test);
            Bdd(self.tests.len() as u32 - 1)
        })
    }

    pub fn variable(&mut self, level: Level) -> Bdd {
        self.node((level, FALSE, TRUE))
    }

    /// `if condition then yes else no`.
    pub fn choose(&mut self, condition: Bdd, yes: Bdd, no: Bdd) -> Option<Bdd> {
        let key = [condition, yes, no];
        match key {
            [TRUE, ..] => return Some(yes),
            [FALSE, ..] => return Some(no),
            [_, TRUE, FALSE] => return Some(condition),
            _ if yes == no => return Some(yes),
            _ if let Some(&known) = self.choices.get(&key) => return Some(known),
            _ => self.budget.spend(2).ok().filter(|()| self.choices.len() < MOST_RESULTS)?,
        }
        let tests = key.map(|bdd| self.tests[bdd.0 as usize]);
        let top = tests.iter().map(|test| test.0).min()?;
        let [c, y, n] = [0, 1, 2].map(|i| if tests[i].0 == top { (tests[i].1, tests[i].2) } else { (key[i], key[i]) });
        let test = (top, self.choose(c.0, y.0, n.0)?, self.choose(c.1, y.1, n.1)?);
        let result = self.node(test);
        self.choices.insert(key, result);
        Some(result)
    }

    pub fn and(&mut self, a: Bdd, b: Bdd) -> Option<Bdd> {
        self.choose(a, b, FALSE)
    }

    pub fn or(&mut self, a: Bdd, b: Bdd) -> Option<Bdd> {
        self.choose(a, TRUE, b)
    }

    pub fn iff(&mut self, a: Bdd, b: Bdd) -> Option<Bdd> {
        let not_b = self.choose(b, FALSE, TRUE)?;
        self.choose(a, b, not_b)
    }

    /// `bdd` with each variable renamed, or bound by `exists` where `rename` gives nothing.
    pub fn project(&mut self, bdd: Bdd, rename: impl Fn(Level) -> Option<Level>) -> Option<Bdd> {
        self.project_below(bdd, &rename, &mut FxHashMap::from_iter([(FALSE, FALSE), (TRUE, TRUE)]))
    }

    fn project_below(
        &mut self,
        bdd: Bdd,
        rename: &impl Fn(Level) -> Option<Level>,
        done: &mut FxHashMap<Bdd, Bdd>,
    ) -> Option<Bdd> {
        if let Some(&known) = done.get(&bdd) {
            return Some(known);
        }
        self.budget.spend(2).ok()?;
        let (level, no, yes) = self.tests[bdd.0 as usize];
        let (no, yes) = (self.project_below(no, rename, done)?, self.project_below(yes, rename, done)?);
        let result = match rename(level).map(|level| self.variable(level)) {
            Some(variable) => self.choose(variable, yes, no)?,
            None => self.or(no, yes)?,
        };
        done.insert(bdd, result);
        Some(result)
    }
}
