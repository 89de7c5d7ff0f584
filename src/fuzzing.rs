//! The entry points of the fuzz targets in `.ci/fuzz`: all that reads text, up to where the checker would start.

use crate::render::Look;
use crate::session::{Failure, Source, files};
use crate::syntax::ast::Line;
use crate::syntax::smtlib::Reader;
use crate::syntax::{Context, foreign, one_line};

fn shown(failure: Failure) {
    Look::default().failure(&failure);
}

/// Parses a script, gives its commands sorts, and prints them or their errors.
pub fn script(bytes: &[u8]) {
    let Ok(text) = files::text_of("", bytes) else { return };
    let mut words = crate::prelude::vocabulary();
    let _ = crate::prelude::assume(&mut words, &text);
    let (printer, mut vars) = (Look::default().printer(), Vec::new());
    for instruction in Source::typed(text).instructions() {
        let statement = instruction.parsed.clone().map_err(|unparsed| unparsed.problem);
        let printed = statement.and_then(|statement| match &statement.line {
            Line::Check(left, right) => words.read_sequent(left, right).map(|sequent| printer.sequent(&sequent)),
            Line::Spec(spec) => words.read_contract(spec).map(|contract| {
                vars = [contract.parameters(), contract.constants()].concat();
                words.contracts.push(contract.clone().into());
                printer.contract(&contract)
            }),
            Line::Step(step) => {
                let context = Context { vars: &vars, locals: Some(&[]), ..Context::default() };
                words
                    .elaborate(context, |reader| reader.step(step, statement.span))
                    .map(|read| printer.step(&read.value))
            }
            _ => Ok(crate::syntax::Doc::nil()),
        });
        match printed {
            Ok(doc) => drop(one_line(&doc)),
            Err(problem) => {
                let help = foreign::spelling(&instruction.source.text, instruction.span(), problem.span, &words);
                shown(Failure::from(problem.help(help)).within(&instruction.source))
            }
        }
    }
}

/// Reads every command of an SMT-LIB problem.
pub fn smtlib(bytes: &[u8]) {
    let Ok(text) = files::text_of("", bytes) else { return };
    let mut reader = Reader::new(Box::new([Ok(text)].into_iter()));
    while let Ok(Some(_)) = reader.next_request() {}
}

/// Loads a saved session, and checks that saving it again gives the same commands.
pub fn session(bytes: &[u8]) {
    let Ok(text) = files::text_of("", bytes) else { return };
    let _ = files::instructions(Source::typed(&text), true).map_err(shown);
    if let Ok(commands) = files::from_ron(Source::typed(text)) {
        assert_eq!(files::from_ron(Source::typed(files::to_ron(&commands))).ok(), Some(commands));
    }
}
