use anyhow::Result;
use bddlab_drivers::{Config, serve};

use crate::exit::Exit;

/// Answer one request of the engine protocol, which makes this build an engine for another
#[derive(clap::Args)]
pub struct Arguments {
    /// The configuration to use unless the request names an engine
    #[arg(long, value_name = "NAME", default_value = "fast")]
    config: String,
}

impl Arguments {
    pub fn run(self) -> Result<Exit> {
        serve(Config::find(&self.config)?)?;
        Ok(Exit::Done)
    }
}
