//! `refine export`: a derivation as slides, a handout, C or a tidy script.

use std::path::{Path, PathBuf};

use super::output;
use crate::entail::external::Solver;
use crate::render::Look;
use crate::render::export::{self, Story};
use crate::session::{Demands, Failure, Status, files};

#[derive(clap::Args)]
pub struct Options {
    /// A script or saved session; `-` is standard input
    file: PathBuf,
    /// What to write
    #[arg(long, value_name = "FORMAT")]
    to: Format,
    /// Write this file in place of standard output
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    /// Slides in one offline file
    Html,
    /// The chain of refinement steps, for pdflatex
    Latex,
    /// The programs in C11
    C,
    /// A tidy script
    Ref,
}

pub fn run(options: &Options, solver: Option<Solver>, look: Look) -> u8 {
    let is_lecture = matches!(options.to, Format::Html);
    let story = match Story::of_file(&options.file, solver, is_lecture) {
        Ok(story) => story,
        Err(failure) => return output::fail(look, &failure),
    };
    let (checked, status) = (&story.checked, story.checked.status(Demands::NONE));
    checked.notes.iter().for_each(|(at, note)| output::warn(&look.note(note, Some((&at.source, at.span())))));
    checked.failures.iter().for_each(|failure| output::warn(&look.failure(failure)));
    if status <= if is_lecture { Status::Wrong } else { Status::Incomplete }
        && let Err(failure) = write(&story, options)
    {
        return output::fail(look, &failure);
    }
    if status != Status::Proved {
        output::warn(&look.summary(&files::name_of(&options.file), checked, Demands::NONE));
    }
    status.exit_code()
}

fn write(story: &Story, options: &Options) -> Result<(), Failure> {
    let text = match options.to {
        Format::Html => export::html(story)?,
        Format::Latex => export::latex(story)?,
        Format::C => export::c(story)?,
        Format::Ref => export::script(story),
    };
    let Some(target) = options.output.as_deref().filter(|target| *target != Path::new("-")) else {
        output::write(&text);
        return Ok(());
    };
    let input = if options.file == Path::new("-") { Path::new("/dev/stdin") } else { &options.file };
    let mut inputs = story.checked.session.imported().iter().cloned().chain(input.canonicalize());
    if target.is_file() && target.canonicalize().is_ok_and(|target| inputs.any(|input| input == target)) {
        let message = format!("{} is an input, so it is not overwritten", files::name_of(target));
        return Err(Failure::unreadable(message).help("give -o another name"));
    }
    files::write(target, &text)
}
