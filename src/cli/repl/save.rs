//! `save`, which never overwrites other work unasked.

use std::path::Path;

use super::{Desk, Flow};
use crate::render::{Markup, Style, counted};
use crate::session::files;
use crate::session::{Failure, Source};
use crate::syntax::parse;

impl Desk {
    /// Notes that the file at `path` holds this session's work as it is now.
    pub fn own(&mut self, path: &Path) {
        // A script has a layout and comments that saving would lose.
        let is_session = files::occupant(path).is_some_and(|text| files::kind_of(&text) == files::Kind::Session);
        self.files.extend(path.canonicalize().ok().filter(|_| is_session));
        self.on_disk = self.session.saved();
    }

    pub(super) fn save(&mut self, written: &str) -> Result<(Markup, Flow), Failure> {
        let forced = parse::forced(written);
        let path = files::destination(forced.unwrap_or(written));
        if forced.is_none() && !self.may_replace(&path) {
            return Ok((Markup::default(), Flow::Confirm(path)));
        }
        Ok((self.write(&path)?, Flow::Continue))
    }

    /// Whether nothing would be lost: the file is new, is this session's own, or holds only its first steps.
    fn may_replace(&self, path: &Path) -> bool {
        let Some(text) = files::occupant(path) else { return true };
        let is_earlier =
            files::from_ron(Source::typed(text)).is_ok_and(|commands| self.session.saved().starts_with(&commands));
        is_earlier || path.canonicalize().is_ok_and(|path| self.files.contains(&path))
    }

    /// Writes the session: as a script if the name ends in `.ref`, and otherwise as RON.
    pub fn write(&mut self, path: &Path) -> Result<Markup, Failure> {
        let commands = self.session.saved();
        let is_script = files::has_extension(path, "ref");
        files::write(path, &if is_script { files::to_script(&commands) } else { files::to_ron(&commands) })?;
        let said = format!("saved {} to {}", counted(commands.len(), "command"), files::name_of(path));
        self.files.extend(path.canonicalize());
        self.on_disk = commands;
        let mut markup = Markup::of(Style::Good, said);
        if let count @ 1.. = self.session.waiting().len() {
            markup.line(Style::Doubtful, format!("not saved: {} waiting for `redo`", counted(count, "command")));
        }
        Ok(markup)
    }
}
