//! SL-COMP's dialect of SMT-LIB, read into the logic of scripts.
//!
//! A location is an integer, `nil` is 0, and a record is one cell that holds a datatype value. Locations can only be
//! compared, so any bijection between them and the integers that keeps `nil` and sends the finitely many allocated
//! ones to positive numbers turns a model of one reading into a model of the other. Input for which that argument
//! fails is *unsupported*.

mod declare;
mod sexp;
mod signature;
mod terms;

use self::sexp::{Scanner, Sexp};
use self::signature::Signature;
use super::Problem;
use crate::limits;
use crate::logic::{Kind, Op, Sequent, Sort, Term, Theory};

/// One `check-sat`: the assertions are unsatisfiable exactly if the sequent is valid.
pub struct Question {
    pub theory: Theory,
    pub sequent: Sequent,
    /// The sort of what every cell holds. A state with any other cell is no model.
    pub cell: Sort,
}

/// What a `check-sat` asks.
pub enum Asked {
    Question(Box<Question>),
    /// Well-formed input, met before it, that the logic cannot express.
    Unsupported(Problem),
}

/// Why a command is not taken in.
enum Refusal {
    Error(Problem),
    Unsupported(Problem),
}

impl From<Problem> for Refusal {
    fn from(problem: Problem) -> Self {
        Refusal::Error(problem)
    }
}

fn unsupported<T>(place: &Sexp, what: &str) -> Result<T, Refusal> {
    Err(Refusal::Unsupported(place.problem(format!("{what} is not supported"))))
}

/// What `push` saves and `pop` restores.
#[derive(Clone, Default)]
struct Level {
    signature: Signature,
    assertions: Vec<Term>,
    unsupported: Option<Problem>,
}

/// Reads a problem, a `check-sat` at a time.
pub struct Reader<'t> {
    scanner: Scanner<'t>,
    level: Level,
    saved: Vec<Level>,
    /// Nodes built so far, by expansion too.
    nodes: usize,
}

impl<'t> Reader<'t> {
    pub fn new(text: &'t str) -> Self {
        Reader { scanner: Scanner::new(text), level: Level::default(), saved: vec![], nodes: 0 }
    }

    /// Reads up to the next `check-sat`, if there is one.
    pub fn next_question(&mut self) -> Result<Option<Asked>, Problem> {
        while let Some(command) = self.scanner.next()? {
            let name = command.as_list().and_then(|items| items.first()?.as_word()).unwrap_or_default();
            match name {
                "exit" => break,
                "check-sat" => return Ok(Some(self.question(&command))),
                "check-sat-assuming" => {
                    return Ok(Some(Asked::Unsupported(command.problem("`check-sat-assuming` is not supported"))));
                }
                "push" | "pop" => self.push_or_pop(name, &command)?,
                "reset" => (self.level, self.saved) = Default::default(),
                "set-logic" | "set-info" | "set-option" | "echo" => {}
                _ if name.starts_with("get-") || self.level.unsupported.is_some() => {}
                _ => match self.take_in(name, &command) {
                    Ok(()) => {}
                    Err(Refusal::Unsupported(problem)) => self.level.unsupported = Some(problem),
                    Err(Refusal::Error(problem)) => return Err(problem),
                },
            }
        }
        Ok(None)
    }

    fn push_or_pop(&mut self, name: &str, command: &Sexp) -> Result<(), Problem> {
        let count = match command.list()? {
            [_] => Some(1),
            [_, count] => count.as_number().and_then(|digits| digits.parse::<usize>().ok()),
            _ => None,
        };
        for _ in 0..count.ok_or_else(|| command.problem(format!("expected ({name} NUMBER)")))? {
            if name == "pop" {
                self.level = self.saved.pop().ok_or_else(|| command.problem("there is no `push` left to undo"))?;
                continue;
            }
            let kept = self.saved.iter().chain([&self.level]);
            let kept: usize = kept.map(|level| level.signature.len() + level.assertions.len()).sum();
            if self.saved.len() == limits::NESTING || kept > limits::TERM_SIZE {
                return Err(command.problem("too much is saved by `push`"));
            }
            self.saved.push(self.level.clone());
        }
        Ok(())
    }

    fn take_in(&mut self, name: &str, command: &Sexp) -> Result<(), Refusal> {
        let signature = &mut self.level.signature;
        if name != "assert" {
            let before = (signature.theory.datatypes.len(), signature.theory.predicates.len());
            signature.declare(name, command, &mut self.nodes)?;
            let theory = &signature.theory;
            if before == (theory.datatypes.len(), theory.predicates.len()) {
                return Ok(());
            }
            let widest = theory.datatypes[before.0..].iter().map(|datatype| datatype.variants.len()).max();
            return theory.has_room(0, widest.unwrap_or(0)).map_err(|limit| command.problem(limit).into());
        }
        let [_, assertion] = command.items("(assert FORMULA)")?;
        self.level.assertions.push(terms::Scope::new(signature, &mut self.nodes).formula(assertion)?);
        Ok(())
    }

    fn question(&self, command: &Sexp) -> Asked {
        let Level { signature, assertions, unsupported } = &self.level;
        if let Some(problem) = unsupported {
            return Asked::Unsupported(problem.clone());
        }
        let all = Term::and(assertions.iter().cloned());
        if all.size() > limits::TERM_SIZE {
            return Asked::Unsupported(command.problem(format!("the assertions pass {} nodes", limits::TERM_SIZE)));
        }
        let (mut left, mut right) = (Vec::new(), Vec::new());
        for conjunct in all.conjuncts() {
            match conjunct.args_of(&Op::Not) {
                Some([denied]) if denied.is_spatial() => right.push(denied.clone()),
                _ => left.push(conjunct.clone()),
            }
        }
        let theory = signature.theory.clone();
        let bodies = theory.reachable([&all]).into_iter().filter_map(|op| Some(theory.definition(op)?.1));
        let formulas: Vec<&Term> = bodies.chain([&all]).collect();
        let occurs = |test: fn(&Term) -> bool| formulas.iter().any(|formula| formula.any(&test));
        // A wand can tell an integer that is never allocated from a location that merely is not.
        if occurs(|term| term.args_of(&Op::Wand).is_some()) {
            let binds = occurs(|term| matches!(term.kind(), Kind::Quant(..)));
            match signature.allocatable(&all.free_vars()).filter(|_| !binds) {
                Some(bounds) => left.extend(bounds),
                None => {
                    let message = "`wand` is supported only with no quantifier and one sort of locations and records";
                    return Asked::Unsupported(command.problem(message));
                }
            }
        }
        let sequent = Sequent::new(Term::and(left), Term::or(right));
        Asked::Question(Box::new(Question { theory, sequent, cell: signature.cell_sort() }))
    }
}
