//! `allocade completions`

use clap::Args;
use clap_complete::Shell;

use crate::{Error, terminal};

const EXAMPLES: &str = "\
Examples:
  source <(allocade completions bash)
  allocade completions zsh > ~/.zfunc/_allocade
  allocade completions fish > ~/.config/fish/completions/allocade.fish";

/// Print a completion script for a shell
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Completions {
    /// The shell to complete in
    shell: Shell,
}

impl Completions {
    pub fn run(self, mut line: clap::Command) -> Result<(), Error> {
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut line, "allocade", &mut script);
        terminal::print(&script)
    }
}
