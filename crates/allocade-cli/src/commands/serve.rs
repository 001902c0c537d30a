//! `allocade serve`

use clap::Args;

use crate::Error;

const EXAMPLES: &str = "\
Examples:
  allocade serve
  allocade serve --port 9000

It listens on 127.0.0.1 only, and stores nothing. Ctrl-C stops it.";

/// Plan in a browser: drop in files, edit limits, see the charts, download the plan
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Serve {
    /// The port to listen on; 0 takes any free one [default: 8750, or any free one if that is taken]
    #[arg(long, value_name = "N")]
    port: Option<u16>,
}

impl Serve {
    pub fn run(self) -> Result<(), Error> {
        crate::serve::run(self.port)
    }
}
