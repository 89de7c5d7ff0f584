//! The commands of SMT-LIB 2.6 with SL-COMP's separation logic, read into the logic of scripts.
//!
//! A location of a declared sort is an integer, `nil` is 0, and a record is one cell that holds a datatype value.
//! Such locations can only be compared, so any bijection between them and the integers that keeps `nil` and sends the
//! finitely many allocated ones to positive numbers turns a model of one reading into a model of the other. Where that
//! argument fails, a [`Reading`] is trusted for one answer only, or the input is *unsupported*.

mod declare;
mod domains;
mod functions;
mod integer_heap;
mod options;
mod reading;
mod scanner;
mod sexp;
mod signature;
mod terms;
mod translate;

use self::options::Options;
pub use self::reading::Reading;
use self::scanner::{Pieces, Scanner};
use self::sexp::Sexp;
pub use self::sexp::{error, list, symbol};
pub use self::signature::{Signature, Unknown, lowered, spelt};
use self::terms::Scope;
use super::Problem;
use crate::limits;
use crate::logic::{Sort, Term};

/// The response to a command that is understood and not carried out.
pub const UNSUPPORTED: &str = "unsupported";

/// What a command wants of the solver.
pub enum Request {
    /// To print this response.
    Say(String),
    /// To answer a `check-sat` by any of these readings.
    Check(Vec<Reading>),
    /// To answer `unknown`, because of well-formed input that the logic cannot express.
    GiveUp(Problem),
    /// To print the model of the last check, since which nothing has changed.
    Model,
    /// To print the values in that model of pure terms, each with its text and its declared sort.
    Values(Vec<(String, Term, Sort)>),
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
    /// Once this is set, declarations and assertions are passed over.
    unsupported: Option<Problem>,
}

/// All that `reset` forgets.
#[derive(Default)]
struct Context {
    options: Options,
    level: Level,
    saved: Vec<Level>,
    /// Nodes built so far, by expansion too.
    nodes: usize,
    /// Whether there has been a check since the assertions or declarations last changed.
    is_checked: bool,
}

/// Reads a problem, a command at a time.
pub struct Reader {
    scanner: Scanner,
    context: Context,
    has_exited: bool,
}

impl Reader {
    pub fn new(pieces: Pieces) -> Self {
        Reader { scanner: Scanner::new(pieces), context: Context::default(), has_exited: false }
    }

    /// The text so far, to which the places of problems refer.
    pub fn text(&self) -> &str {
        &self.scanner.text
    }

    pub fn signature(&self) -> &Signature {
        &self.context.level.signature
    }

    /// Reads up to the end of the next command that has a response, if there is one.
    pub fn next_request(&mut self) -> Result<Option<Request>, Problem> {
        while !self.has_exited
            && let Some(command) = self.scanner.next()?
        {
            let name = command.as_list().and_then(|items| items.first()?.as_word()).unwrap_or_default();
            self.has_exited = name == "exit";
            if let Some(request) = self.context.perform(name, &command)? {
                return Ok(Some(request));
            }
        }
        Ok(None)
    }
}

impl Context {
    fn perform(&mut self, name: &str, command: &Sexp) -> Result<Option<Request>, Problem> {
        let say = |text: &str| Ok(Some(Request::Say(text.to_owned())));
        let keyword = || command.items(&format!("({name} KEYWORD)")).map(|[_, it]| it.as_word().unwrap_or_default());
        let was_printing = self.options.print_success;
        match name {
            "check-sat" | "check-sat-assuming" => return or_else(self.check(name, command), Request::GiveUp),
            "get-model" | "get-value" if !self.is_checked => {
                return say(&error("there is no model: the problem has not been checked since it last changed"));
            }
            "get-model" => return Ok(Some(Request::Model)),
            "get-value" => return or_else(self.values(command), |_| Request::Say(UNSUPPORTED.to_owned())),
            "get-option" => return say(&self.options.get(keyword()?)),
            "get-info" => return say(&options::info(keyword()?, self.saved.len())),
            _ if name.starts_with("get-") => return say(UNSUPPORTED),
            "echo" => {
                let [_, text] = command.items("(echo STRING)")?;
                return say(&text.to_string());
            }
            "set-option" if !self.options.set(command)? => return say(UNSUPPORTED),
            "set-option" | "set-logic" | "set-info" | "exit" => {}
            "reset" => *self = Context::default(),
            "reset-assertions" => {
                self.restore(Level::default());
                self.saved.clear();
            }
            "push" | "pop" => self.push_or_pop(name, command)?,
            _ => {
                self.is_checked = false;
                match self.level.unsupported.is_none().then(|| self.take_in(name, command)) {
                    Some(Err(Refusal::Error(problem))) => return Err(problem),
                    Some(Err(Refusal::Unsupported(problem))) => self.level.unsupported = Some(problem),
                    _ => {}
                }
                if self.level.unsupported.is_some() && was_printing {
                    return say(UNSUPPORTED);
                }
            }
        }
        // The client that sent `reset` is still waiting for its response.
        if self.options.print_success || (was_printing && name == "reset") { say("success") } else { Ok(None) }
    }

    fn restore(&mut self, earlier: Level) {
        self.is_checked = false;
        match self.options.global_declarations {
            // What was unsupported stays, since declarations after it were passed over.
            true => self.level.assertions = earlier.assertions,
            false => self.level = earlier,
        }
    }

    fn push_or_pop(&mut self, name: &str, command: &Sexp) -> Result<(), Problem> {
        let count = match command.list()? {
            [_] => Some(1),
            [_, count] => count.as_number().and_then(|digits| digits.parse::<usize>().ok()),
            _ => None,
        };
        for _ in 0..count.ok_or_else(|| command.problem(format!("expected ({name} NUMBER)")))? {
            if name == "pop" {
                let earlier = self.saved.pop().ok_or_else(|| command.problem("there is no `push` left to undo"))?;
                self.restore(earlier);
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
        let mut scope = Scope::new(signature, &mut self.nodes);
        self.level.assertions.push(scope.formula(assertion)?);
        let labels = scope.into_labels();
        Ok(signature.add_labels(labels)?)
    }

    /// The signature, unless part of it may have been passed over.
    fn whole_signature(level: &Level) -> Result<&Signature, Refusal> {
        level.unsupported.clone().map_or(Ok(&level.signature), |problem| Err(Refusal::Unsupported(problem)))
    }

    fn check(&mut self, name: &str, command: &Sexp) -> Result<Request, Refusal> {
        self.is_checked = true;
        let signature = Context::whole_signature(&self.level)?;
        let assumed = match (name, command.list()?) {
            ("check-sat", [_]) => &[],
            // Z3 reads these as assumptions, so to pass them over could give a wrong `sat`.
            ("check-sat", [_, assumed @ ..]) => assumed,
            _ => command.items::<2>("(check-sat-assuming (FORMULAS))")?[1].list()?,
        };
        let assumed = Scope::new(signature, &mut self.nodes).terms_of(&Sort::Bool, assumed)?;
        let all = Term::and(self.level.assertions.iter().cloned().chain(assumed));
        let readings = translate::readings(signature, all);
        readings.map(Request::Check).map_err(|why| Refusal::Unsupported(command.problem(why)))
    }

    fn values(&mut self, command: &Sexp) -> Result<Request, Refusal> {
        let signature = Context::whole_signature(&self.level)?;
        let [_, terms] = command.items("(get-value (TERMS))")?;
        let mut scope = Scope::new(signature, &mut self.nodes);
        let read = |sexp: &Sexp| match scope.term(sexp)? {
            (term, sort) if term.is_pure() => Ok((sexp.to_string(), signature.unguarded(&term), sort)),
            _ => unsupported(sexp, "the value of a heap assertion"),
        };
        terms.list()?.iter().map(read).collect::<Result<_, _>>().map(Request::Values)
    }
}

/// The request, or what to do `instead` if it is unsupported.
fn or_else(read: Result<Request, Refusal>, instead: fn(Problem) -> Request) -> Result<Option<Request>, Problem> {
    match read {
        Ok(request) => Ok(Some(request)),
        Err(Refusal::Unsupported(problem)) => Ok(Some(instead(problem))),
        Err(Refusal::Error(problem)) => Err(problem),
    }
}
