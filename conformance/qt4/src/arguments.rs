//! The command line.

use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Context, Result, bail};

use crate::run::Configuration;

const USAGE: &str = "usage: cargo xtask conformance --suite DIR [--report FILE] [--no-optimize] \
                     [--as-xquery] [--verbose] [--bless] [--profile NAME] [--timeout SECONDS] \
                     [--at-least PERCENT] [FILTER]...";

#[derive(Default)]
pub struct Arguments {
    pub suite: PathBuf,
    pub report: Option<PathBuf>,
    pub configuration: Configuration,
    pub verbose: bool,
    pub bless: bool,
    /// The percentage that must pass, in place of the list of known failures.
    pub at_least: Option<f64>,
    filters: Vec<String>,
}

impl Arguments {
    pub fn parse(mut words: impl Iterator<Item = String>) -> Result<Arguments> {
        let mut arguments = Arguments::default();
        while let Some(word) = words.next() {
            let mut value = || words.next().with_context(|| format!("{word} needs a value"));
            match word.as_str() {
                "--suite" => arguments.suite = value()?.into(),
                "--report" => arguments.report = Some(value()?.into()),
                "--timeout" => {
                    let seconds: u32 = value()?.parse().context("--timeout needs whole seconds")?;
                    arguments.configuration.timeout = Duration::from_secs(seconds.into());
                }
                "--at-least" => {
                    arguments.at_least =
                        Some(value()?.parse().context("--at-least needs a number")?);
                }
                "--no-optimize" => arguments.configuration.optimize = false,
                "--as-xquery" => arguments.configuration.xpath_as_xquery = true,
                "--verbose" => arguments.verbose = true,
                "--bless" => arguments.bless = true,
                _ if word.starts_with("--") => bail!("there is no option {word}\n{USAGE}"),
                _ => arguments.filters.push(word),
            }
        }
        if arguments.suite.as_os_str().is_empty() {
            bail!("--suite is missing\n{USAGE}");
        }
        Ok(arguments)
    }

    /// Whether the filters select a name. A filter is any part of the name, or else its start
    /// followed by `*`.
    pub fn selects(&self, name: &str) -> bool {
        let matches = |filter: &String| match filter.strip_suffix('*') {
            Some(start) => name.starts_with(start),
            None => name.contains(filter),
        };
        self.filters.is_empty() || self.filters.iter().any(matches)
    }
}
