//! The folder for journals and the prompt's history, which only their user may read.

use std::fs::{DirBuilder, File};
use std::io;
#[cfg(unix)]
use std::os::unix::fs::{DirBuilderExt, OpenOptionsExt, PermissionsExt};
use std::path::{Path, PathBuf};

use etcetera::BaseStrategy;

fn chosen_folder() -> Option<PathBuf> {
    std::env::var_os("REFINE_STATE").filter(|value| !value.is_empty()).map(PathBuf::from)
}

pub fn state_folder() -> PathBuf {
    // Windows has no folder for state, and its `cache_dir` is the local application data.
    let usual = || etcetera::choose_base_strategy().map(|base| base.state_dir().unwrap_or_else(|| base.cache_dir()));
    chosen_folder().unwrap_or_else(|| usual().unwrap_or_else(|_| std::env::temp_dir()).join("refine"))
}

/// The state folder, made if it is missing.
pub fn make_state_folder() -> io::Result<PathBuf> {
    let (folder, mut builder) = (state_folder(), DirBuilder::new());
    #[cfg(unix)]
    builder.mode(0o700);
    builder.recursive(true).create(&folder)?;
    // This hides the journals that are there already. A folder that the user chose may have other uses.
    #[cfg(unix)]
    if chosen_folder().is_none() {
        let _ = std::fs::set_permissions(&folder, PermissionsExt::from_mode(0o700));
    }
    Ok(folder)
}

pub(super) fn create_private(path: &Path) -> io::Result<File> {
    let mut options = File::options();
    #[cfg(unix)]
    options.mode(0o600);
    options.read(true).write(true).create_new(true).open(path)
}

/// Opens a file to read and write, and hides it from other users if the file system can.
pub(super) fn open_private(path: &Path) -> io::Result<File> {
    let file = File::options().read(true).write(true).open(path)?;
    #[cfg(unix)]
    let _ = file.set_permissions(PermissionsExt::from_mode(0o600));
    Ok(file)
}
