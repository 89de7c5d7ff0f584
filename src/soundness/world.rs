//! Random definitions, and reading random texts about them.

use fastrand::Rng;

use super::grammar::expand;
use super::mutate::mutate;
use crate::justify::Checker;
use crate::kernel::Theory;
use crate::logic::{Collection, Sequent, Sort, Term, Var};
use crate::session::{Demands, Session, Source, Status};
use crate::syntax::Context;
use crate::syntax::ast::Line;

/// The rounds that share one world.
const ROUNDS: u64 = 25;
/// The checker's steps for each question: enough for every method to have its turn.
const STEPS: u64 = 60_000;
const DEFINITIONS: [&str; 20] = [
    "datatype Tree := Leaf | Node(Tree, int, Tree)",
    "datatype Bit := Off | On",
    "{f}",
    "{g}",
    "{w}",
    "{bulk}",
    "{good}",
    "{p}",
    "{q}",
    "{s}",
    "{t}",
    "datatype Unit := One",
    "{tag}",
    "{lone}",
    "{some}",
    "{two}",
    "fun h(n: int): int",
    "datatype Rose := Rose(int, Forest) and datatype Forest := Bare | Grow(Rose, Forest)",
    "{up}",
    "{leaves}",
];

/// A session with one definition from each rule of `grammar/theories.txt`.
pub struct World {
    pub session: Session,
    /// The definitions, for reports.
    pub text: String,
    /// The variables of `grammar/terms.txt`, `grammar/sorts.txt` and `grammar/notation.txt`.
    pub vars: Vec<Var>,
    number: u64,
}

/// Runs each command of `text`, and says whether all were accepted.
pub fn accepts(session: &mut Session, text: &str) -> bool {
    Source::typed(text).instructions().iter().all(|instruction| session.execute(instruction).is_ok())
}

/// A session with the procedures that random derivations may call, and so many `steps` for each condition.
pub fn callees(steps: u64) -> Session {
    let mut session = Session::new(None);
    assert!(
        accepts(&mut session, include_str!("grammar/callees.ref")) && session.status(Demands::TOTAL) == Status::Proved
    );
    session.hurried(steps)
}

impl World {
    /// The world of round `seed`. `latest` keeps it for the next round.
    pub fn of(seed: u64, latest: &mut Option<World>) -> &World {
        latest.take_if(|world| world.number != seed / ROUNDS);
        latest.get_or_insert_with(|| World::new(seed / ROUNDS))
    }

    fn new(number: u64) -> World {
        let (rng, mut session, mut text) =
            (&mut Rng::with_seed(!number), Session::new(None).hurried(STEPS), String::new());
        for pattern in DEFINITIONS {
            let mut candidates = (0..50).map(|_| {
                let text = expand(pattern, &[], rng);
                match text.split_once(":=") {
                    Some((head, body)) if pattern.starts_with('{') && rng.u8(..4) == 0 => {
                        format!("{head}:={}\n", mutate(body, rng))
                    }
                    _ => format!("{text}\n"),
                }
            });
            // The other rules use these as values, so a slip must not make them speak of the heap.
            let is_fit = |definition: &str| !["{good}", "{two}"].contains(&pattern) || !definition.contains('*');
            text +=
                &candidates.find(|definition| is_fit(definition) && accepts(&mut session, definition)).expect(pattern);
        }
        let data = |name| Sort::data(session.vocabulary().datatype(name).unwrap().symbol.clone());
        let any = Sort::Param("a".into());
        let plain = [("xyzabn", Sort::Int), ("AB", Sort::seq(Sort::Int)), ("TU", data("Tree")), ("cd", data("Bit"))];
        let sorts = plain.into_iter().chain([("lm", data("Unit")), ("ij", any.clone()), ("I", Sort::seq(any))]);
        let of_numbers = |kind| Sort::Collection(kind, Sort::Int.into());
        let sorts = sorts.chain([
            ("SR", of_numbers(Collection::Set)),
            ("MN", of_numbers(Collection::Bag)),
            ("F", data("Forest")),
        ]);
        let vars = sorts.flat_map(|(names, sort)| names.chars().map(move |it| Var::new(it.to_string(), sort.clone())));
        World { vars: vars.collect(), session, text, number }
    }

    pub fn theory(&self) -> &Theory {
        &self.session.vocabulary().theory
    }

    pub fn checker(&self) -> Checker<'_> {
        self.session.checker()
    }

    /// A term from `pattern`.
    pub fn term(&self, pattern: &str, rng: &mut Rng) -> Term {
        let text = expand(pattern, &[], rng);
        let read = crate::syntax::parse::term(&text).and_then(|expr| {
            self.session.vocabulary().elaborate(self.context(), |reader| reader.term(&expr)).map(|read| read.value)
        });
        read.unwrap_or_else(|problem| panic!("{text}: {problem:?}"))
    }

    /// An entailment from `pattern`, half the time with a slip in it.
    pub fn sequent(&self, pattern: &str, rng: &mut Rng) -> Sequent {
        let text = format!("check {}", expand(pattern, &[], rng));
        let slipped = rng.bool().then(|| (0..8).find_map(|_| self.read(&mutate(&text, rng))));
        slipped.flatten().or_else(|| self.read(&text)).unwrap_or_else(|| panic!("{text} is unreadable"))
    }

    fn read(&self, text: &str) -> Option<Sequent> {
        let Line::Check(left, right) = crate::syntax::parse::script(text).pop()?.ok()?.line else { return None };
        let read = (self.session.vocabulary())
            .elaborate(self.context(), |reader| Ok(Sequent::new(reader.assertion(&left)?, reader.assertion(&right)?)));
        Some(read.ok()?.value)
    }

    fn context(&self) -> Context<'_> {
        Context { vars: &self.vars, ..Context::default() }
    }
}
