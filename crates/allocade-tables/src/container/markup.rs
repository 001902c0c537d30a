//! Web pages and XML, which some tools hand out under the name of a spreadsheet.

use crate::error::{Error, Result};

pub(super) fn refuse(text: &str) -> Result<()> {
    let start = text.trim_start().chars().take(16).collect::<String>().to_ascii_lowercase();
    if ["<!doctype", "<html", "<table", "<?xml", "<meta", "<head"].iter().any(|tag| start.starts_with(tag)) {
        return Err(Error::input("it is a web page or XML, not a table").advise(
            "If a spreadsheet opens it, save it there as xlsx or CSV. If it is a sign-in page, download it again.",
        ));
    }
    Ok(())
}
