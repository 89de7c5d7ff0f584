//! `run`: a derived program on a state that meets its precondition.

use super::{Failure, Session, Status};
use crate::logic::Term;
use crate::semantics::run::{End, Options, Trial, run, start};
use crate::semantics::{Evaluator, Found, Store};
use crate::syntax::ast::{Expr, Word};
use crate::syntax::{Context, Problem, did_you_mean};

/// The steps for working out one given value.
const VALUE_STEPS: u64 = 5_000_000;

impl Trial {
    pub fn status(&self) -> Status {
        match &self.run.end {
            End::Finished(_) => Status::Proved,
            end if end.is_wrong() => Status::Wrong,
            _ => Status::Incomplete,
        }
    }
}

impl Session {
    /// Runs the procedure `spec`, or else the latest. Each of `values` equates a name, or a term such as `len(A)`.
    pub fn run(&self, spec: Option<&Word>, values: &[(Expr, Expr)], options: Options) -> Result<Trial, Failure> {
        let (vocabulary, checker) = (self.vocabulary(), self.checker());
        let contract = match spec {
            None => self
                .latest()
                .map(|work| &*work.contract)
                .ok_or_else(|| Failure::unreadable("there is no spec to run"))?,
            Some(word) => vocabulary.contract(&word.name).ok_or_else(|| {
                let names: Vec<&str> = vocabulary.contracts.iter().map(|contract| &*contract.symbol.name).collect();
                let help = did_you_mean(&word.name, names.clone())
                    .or_else(|| names.first().map(|_| format!("the specs are {}", names.join(", "))));
                Problem::new(word.span, format!("there is no spec `{}`", word.name)).help(help)
            })?,
        };
        let (name, vars) = (&contract.symbol.name, [contract.parameters(), contract.constants()].concat());
        let (mut given, mut also) = (Store::new(), Vec::new());
        for (left, right) in values {
            let read = vocabulary.elaborate(Context { vars: &vars, ..Context::default() }, |reader| {
                let subject = reader.any_value(left)?;
                Ok((reader.value(right, subject.sort())?, subject))
            })?;
            if let Some(unknown) = read.constants.first() {
                let names: Vec<&str> = vars.iter().map(|var| &*var.name).collect();
                let failure =
                    Failure::unreadable(format!("`{name}` has no variable or logical constant `{}`", unknown.name));
                return Err(failure.help(format!("it has: {}", names.join(", "))).at(left.span.to(right.span)));
            }
            let (value, subject) = read.value;
            let closed = value
                .free_vars()
                .is_empty()
                .then(|| Evaluator::new(checker.theory, &checker.budget(VALUE_STEPS)).value(&value, &Store::new()));
            match subject.as_var().filter(|var| !given.contains_key(*var)).zip(closed.flatten()) {
                Some((var, value)) => _ = given.insert(var.clone(), value),
                None => also.push(subject.equals(&value)),
            }
        }
        let before = match start(checker.theory, contract, &given, &Term::and(also), checker.interrupt) {
            Found::One(state) => state,
            Found::Nothing => {
                return Err(Failure::new(
                    Status::Wrong,
                    format!("no state with these values meets the precondition `{}`", contract.pre),
                ));
            }
            Found::Unknown if checker.interrupt.is_raised() => return Err(Failure::interrupted()),
            Found::Unknown => {
                let failure = Failure::new(
                    Status::Incomplete,
                    format!("found no state that meets the precondition `{}`", contract.pre),
                );
                return Err(failure.help("give more values, as in `A=[1, 2, 3]` or `n=5`"));
            }
        };
        let procedures = self.procedures();
        let options = Options { interrupt: checker.interrupt.clone(), ..options };
        Ok(Trial {
            name: name.clone(),
            run: run(checker.theory, &procedures, &contract.symbol, &before, &options),
            before,
        })
    }
}
