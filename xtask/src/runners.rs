//! Starting the suite runners, which link the engine and so are packages of their own.

use std::path::Path;
use std::process::{Command, ExitCode};

use anyhow::{Context, Result, ensure};

const QT4: &str = "xpath4-conformance";
pub const XMLCONF: &str = "xpath4-xmlconf";
const XSDTESTS: &str = "xpath4-xsdtests";
pub const HTML5LIB: &str = "xpath4-html5lib";
pub const IXML: &str = "xpath4-ixml-suite";
pub const GENERATED: &str = "xpath4-generated";
pub const SWEEP: &str = "xpath4-sweep";

/// The runner for the suite that `--suite` names. The XSD suite is recognized by its file
/// `suite.xml`.
pub fn for_suite(arguments: &[&str]) -> &'static str {
    let is_xsd =
        |pair: &[&str]| pair[0] == "--suite" && Path::new(pair[1]).join("suite.xml").is_file();
    if arguments.windows(2).any(is_xsd) { XSDTESTS } else { QT4 }
}

/// Builds a runner and runs it. `--profile NAME` goes to cargo, and the other arguments go to the
/// runner.
pub fn run(root: &Path, runner: &str, arguments: &[&str]) -> Result<ExitCode> {
    let mut arguments = arguments.to_vec();
    let profile = match arguments.iter().position(|argument| *argument == "--profile") {
        Some(place) => {
            arguments.remove(place);
            ensure!(place < arguments.len(), "--profile needs a name");
            arguments.remove(place)
        }
        None if runner == GENERATED => "checked",
        None => "quick",
    };
    // Selecting all the runners gives the engine one set of features, so that it is compiled only
    // once.
    let built = cargo()
        .args(["build", "--quiet", "--profile", profile, "--bin", runner])
        .args(
            [QT4, XMLCONF, XSDTESTS, HTML5LIB, IXML, GENERATED, SWEEP]
                .iter()
                .flat_map(|package| ["--package", package]),
        )
        .current_dir(root)
        .status()
        .context("cannot start cargo")?;
    ensure!(built.success(), "cannot build {runner}");

    let own_path = std::env::current_exe()?;
    let target = own_path.ancestors().nth(2).context("xtask is not in a target folder")?;
    let path = target.join(if profile == "dev" { "debug" } else { profile }).join(runner);
    exit_code(Command::new(path).args(arguments))
}

/// The cargo that has started this program.
pub fn cargo() -> Command {
    Command::new(std::env::var_os("CARGO").unwrap_or_else(|| "cargo".into()))
}

/// Runs `command`, and passes its status on.
pub fn exit_code(command: &mut Command) -> Result<ExitCode> {
    let status = command.status();
    let status =
        status.with_context(|| format!("cannot start {}", command.get_program().display()))?;
    Ok(ExitCode::from(status.code().and_then(|code| code.try_into().ok()).unwrap_or(2)))
}
