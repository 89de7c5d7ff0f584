//! `edit`: the session as a script in the user's editor.

use std::io::Write;
use std::process::Command;

use super::{Desk, Flow};
use crate::render::{Markup, Style};
use crate::session::{Failure, Source, files};

/// The program and the arguments that `$VISUAL` or `$EDITOR` names.
fn editor() -> Result<Vec<String>, Failure> {
    let chosen =
        ["VISUAL", "EDITOR"].into_iter().find_map(|name| std::env::var(name).ok().filter(|it| !it.trim().is_empty()));
    let none = || Failure::unreadable("no editor is chosen").help("set VISUAL or EDITOR, as in `export EDITOR=nano`");
    let chosen = chosen.ok_or_else(none)?;
    // A path with spaces or backslashes may stand there without quotation marks.
    let words = if std::path::Path::new(&chosen).is_file() { Some(vec![chosen]) } else { shlex::split(&chosen) };
    words.filter(|words| !words.is_empty()).ok_or_else(none)
}

impl Desk {
    pub(super) fn edit(&mut self) -> Result<(Markup, Flow), Failure> {
        let (words, draft) = (editor()?, self.session.draft());
        let cannot = |what: &str, error| Failure::unreadable(format!("cannot {what}: {}", files::reason(&error)));
        let made = tempfile::Builder::new().prefix("refine-").suffix(".ref").tempfile();
        let written = made.and_then(|mut file| file.write_all(draft.as_bytes()).map(|()| file.into_temp_path()));
        let path = written.map_err(|error| cannot("write a file for the editor", error))?;
        let status = Command::new(&words[0]).args(&words[1..]).arg(&path).status();
        let status = status.map_err(|error| cannot(&format!("start `{}`", words[0]), error))?;
        // A Ctrl-C in the editor reaches this process too.
        self.session.interrupt().clear();
        let edited = match files::read_text(&path) {
            Ok(text) if text == draft && status.success() => {
                return Ok((Markup::of(Style::Faint, "nothing has changed"), Flow::Continue));
            }
            Ok(text) if status.success() => self.session.edit(Source::typed(text)),
            Ok(_) => Err(Failure::unreadable("the editor failed, so nothing has changed")),
            Err(failure) => Err(failure),
        };
        match edited {
            Ok(reply) => Ok((self.look.reply(&self.session, &reply), Flow::Continue)),
            Err(failure) if files::occupant(&path).is_none_or(|text| text == draft) => Err(failure),
            Err(failure) => Err(match path.keep() {
                Ok(path) => failure.help(format!("the edited text is kept in {}", files::name_of(&path))),
                Err(_) => failure,
            }),
        }
    }
}
