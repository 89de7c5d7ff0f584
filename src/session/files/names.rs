//! From a file's name as it is typed in a command to its path.

use std::path::{Path, PathBuf};

use crate::syntax::clean;

/// What a shell or Tab completion puts a backslash before, where a backslash is not the separator of folders.
const ESCAPED: &str = if cfg!(windows) { "" } else { " \t\"\\'`@$><=;|&{(" };

/// The file that `name` stands for, with `~` as the home folder and `\ ` as a space.
pub fn destination(name: &str) -> PathBuf {
    let (mut plain, mut chars) = (String::new(), name.chars().peekable());
    while let Some(c) = chars.next() {
        plain.push(chars.next_if(|next| c == '\\' && ESCAPED.contains(*next)).unwrap_or(c));
    }
    let home = || std::env::home_dir()?.into_os_string().into_string().ok();
    shellexpand::tilde_with_context(&plain, home).into_owned().into()
}

/// The file to read for `name`, from `folder`. If its [`destination`] does not exist, the name may be meant letter for
/// letter, or may have been pasted with look-alikes.
pub fn locate(folder: &Path, name: &str) -> PathBuf {
    let meant = folder.join(destination(name));
    let readings = [meant.clone(), folder.join(name), folder.join(destination(&clean(name)))];
    readings.into_iter().find(|path| path.exists()).unwrap_or(meant)
}

/// Whether the name ends in this extension, in either case.
pub fn has_extension(path: &Path, extension: &str) -> bool {
    path.extension().is_some_and(|found| found.eq_ignore_ascii_case(extension))
}
