//! Saving: all or nothing, and never over an input.

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use same_file::Handle;

use crate::error::{Error, ErrorKind, Result};
use crate::source::Source;

/// Checks that [`save`] would accept this path. Call it before long work.
///
/// # Errors
/// If the path is a folder, lies in a folder that does not exist, or is one of the inputs under any name.
pub fn check_output(path: impl AsRef<Path>, inputs: &[Source]) -> Result<()> {
    let path = path.as_ref();
    let refuse =
        |cause: &str, remedy: &str| Err(Error::input(cause).advise(remedy).in_file(&path.to_string_lossy(), None));
    if path.is_dir() || path.file_name().is_none() {
        return refuse("this is a folder", "Name a file to write.");
    }
    if !folder_of(path).is_dir() {
        return refuse("its folder does not exist", "Create the folder, or choose another.");
    }
    // Only plain files are compared: opening a pipe would block.
    let Some(output) = path.is_file().then(|| Handle::from_path(path).ok()).flatten() else { return Ok(()) };
    let is_output = |input: &Source| match input.file() {
        Some(file) => file.is_file() && Handle::from_path(file).is_ok_and(|handle| handle == output),
        None => input.is_stdin() && Handle::stdin().is_ok_and(|handle| handle == output),
    };
    if inputs.iter().any(is_output) {
        return refuse("this file is an input, and would be overwritten", "Choose another name for the output.");
    }
    Ok(())
}

/// Writes a file whole or not at all. A file that is there keeps its permissions, and a link its target.
///
/// # Errors
/// As [`check_output`], and if the system refuses the write.
pub fn save(path: impl AsRef<Path>, bytes: &[u8], inputs: &[Source]) -> Result<()> {
    let path = path.as_ref();
    check_output(path, inputs)?;
    replace(path, bytes).map_err(|error| {
        Error::new(ErrorKind::Output, format!("it cannot be written: {error}"))
            .advise("Close it if it is open elsewhere, and check the folder's permissions and free space.")
            .in_file(&path.to_string_lossy(), None)
    })
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let existing = fs::metadata(path).ok();
    match &existing {
        // A device or a pipe is written to, not replaced.
        Some(metadata) if !metadata.is_file() => return fs::write(path, bytes),
        Some(metadata) if metadata.permissions().readonly() => return Err(io::Error::other("it is read-only")),
        _ => {}
    }
    let target = fs::canonicalize(path).unwrap_or_else(|_| PathBuf::from(path));
    // Opened as any new file is, so that it gets the usual permissions and not those of a private one.
    let mut draft =
        tempfile::Builder::new().prefix(".allocade-").make_in(folder_of(&target), |p| fs::File::create_new(p))?;
    if let Some(metadata) = existing {
        draft.as_file().set_permissions(metadata.permissions())?;
    }
    draft.write_all(bytes)?;
    draft.as_file().sync_all()?;
    draft.persist(target).map(drop).map_err(|failure| failure.error)
}
