//! Keeps the manual true: every example runs with its result compared, and every link leads
//! somewhere. The kind of a fenced block decides what runs it.
//!
//! | kind | on | run by |
//! |---|---|---|
//! | `console` | any page | this file, in the root of the repository |
//! | `xpath` | any page | this file, as a table of [`xpath4_testing::check`] |
//! | `rust` | `docs/rust.md`, and the README if it is a copy | the doctests of the `xpath4` crate |
//! | `pycon` | `docs/python.md` and the README | `crates/python/tests/test_manual.py` |
//! | `c` | `docs/c.md`, with its output in a `text` block | `crates/capi/tests/run` |
//! | `sh` | any page | nothing: it is for commands that install, build or maintain |
//! | `text`, `xml`, `toml`, `diff` | any page | nothing: these are no programs |

#![cfg(unix)]

mod markdown;

use std::path::Path;
use std::process::Command;

use markdown::{Page, pages, root};

#[test]
fn each_command_prints_what_the_manual_shows() {
    assert_no_faults(wrong_outputs);
}

#[test]
fn each_expression_has_the_result_that_the_manual_shows() {
    assert_no_faults(wrong_results);
}

#[test]
fn no_example_stands_where_nothing_runs_it() {
    assert_no_faults(unchecked_examples);
}

#[test]
fn each_link_leads_to_a_file_and_a_heading() {
    assert_no_faults(broken_links);
}

#[test]
fn the_checks_find_what_is_wrong_with_a_page() {
    let faults =
        |check: fn(&Page) -> Vec<String>, name, text| check(&Page::parse(name, text)).len();
    let session = "```console\n$ xpath4 -n '1 +\n> 1'\n2\n$ xpath4 -n 1\n2\n```";
    assert_eq!(faults(wrong_outputs, "docs/new.md", session), 1);
    assert_eq!(faults(wrong_results, "docs/new.md", "```xpath\n1 → 1\n1 → 2\n```"), 1);
    let links = "[a](gone.md) [b](c.md#gone) [c](#gone) [d](c.md#rules) [e](https://example.org)";
    assert_eq!(faults(broken_links, "docs/new.md", links), 3);
    for (name, text) in [
        ("docs/new.md", "```rust\nassert!(true);\n```"),
        ("docs/new.md", "```\nno kind\n```"),
        ("docs/new.md", "```sh\ncat a.xml | xpath4 //a\n```"),
        ("docs/new.md", "| to count | `xpath4 'count(//a)' a.xml` |"),
        ("docs/rust.md", "```rust\nlet unchecked = 1;\n```"),
        ("docs/python.md", "```pycon\nprint('no prompt')\n```"),
        ("docs/c.md", "```c\nint main(void) {}\n```"),
        ("README.md", "```rust\nassert!(not_in_the_doctests);\n```"),
    ] {
        assert_eq!(faults(unchecked_examples, name, text), 1, "{text}");
    }
}

/// Applies a check to every page, and fails with all the faults that it finds.
#[track_caller]
fn assert_no_faults(check: impl Fn(&Page) -> Vec<String>) {
    let mut report = Vec::new();
    for page in pages() {
        report.extend(check(&page).iter().map(|fault| format!("{}: {fault}", page.name)));
    }
    assert!(report.is_empty(), "{}", report.join("\n\n"));
}

/// In a `console` block, a command follows `$ `, and goes on in the lines that start with `> `.
/// The other lines are its standard output, and after that its standard error.
fn wrong_outputs(page: &Page) -> Vec<String> {
    let mut faults = Vec::new();
    for block in page.blocks_of("console") {
        let session = block.strip_prefix("$ ").expect("a console block starts with a command");
        for example in session.split("\n$ ") {
            let mut lines = example.lines().peekable();
            let mut command = lines.next().unwrap().to_owned();
            while let Some(line) = lines.next_if(|line| line.starts_with("> ")) {
                command.extend(["\n", &line[2..]]);
            }
            let (shown, printed) = (lines.collect::<Vec<_>>().join("\n"), run(&command));
            if printed.trim_end() != shown.trim_end() {
                faults.push(format!("{command}\nprints:\n{printed}but the page shows:\n{shown}"));
            }
        }
    }
    faults
}

fn run(command: &str) -> String {
    let binaries = Path::new(env!("CARGO_BIN_EXE_xpath4")).parent().unwrap();
    let path = format!("{}:{}", binaries.display(), std::env::var("PATH").unwrap());
    let mut shell = Command::new("sh");
    let done = shell.args(["-c", command]).current_dir(root()).env("PATH", path).output().unwrap();
    String::from_utf8([done.stdout, done.stderr].concat()).unwrap()
}

fn wrong_results(page: &Page) -> Vec<String> {
    let setup = xpath4_testing::Setup::new();
    let cases = page.blocks_of("xpath").flat_map(xpath4_testing::cases);
    cases.filter_map(|case| setup.failure(&case)).collect()
}

fn unchecked_examples(page: &Page) -> Vec<String> {
    let mut faults = Vec::new();
    for (index, block) in page.blocks.iter().enumerate() {
        let (kind, text) = (&*block.kind, &*block.text);
        let is_fine = match (kind, &*page.name) {
            ("console" | "xpath" | "text" | "xml" | "toml" | "diff", _) => true,
            ("sh", _) => !evaluates_an_expression(text),
            ("rust", "docs/rust.md") => text.contains("assert"),
            ("rust", "README.md") => {
                Page::read("docs/rust.md").blocks_of(kind).any(|it| it == text)
            }
            ("pycon", "docs/python.md" | "README.md") => text.starts_with(">>> "),
            ("c", "docs/c.md") => page.blocks.get(index + 1).is_some_and(|it| it.kind == "text"),
            _ => false,
        };
        if !is_fine {
            faults.push(format!("nothing compares the result of this `{kind}` block:\n{text}"));
        }
    }
    let recipes = page.code_in_tables().filter(|code| evaluates_an_expression(code));
    faults.extend(recipes.map(|code| format!("`{code}` belongs in a `console` block")));
    faults
}

/// Whether a shell script calls `xpath4` with arguments that ask for more than its own help.
fn evaluates_an_expression(script: &str) -> bool {
    let tools = ["--help", "--version", "--man", "--completions", "--repl"];
    script.split(['\n', '|', ';', '&', '(']).any(|command| {
        let mut words = command.split_whitespace().skip_while(|word| *word == "$");
        words.next() == Some("xpath4") && words.next().is_some_and(|word| !tools.contains(&word))
    })
}

fn broken_links(page: &Page) -> Vec<String> {
    let exists = |link: &str| {
        let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
        if file.is_empty() {
            return page.anchors().any(|it| it == anchor);
        }
        let target = Path::new(&page.name).with_file_name(file);
        let has_anchor = || Page::read(target.to_str().unwrap()).anchors().any(|it| it == anchor);
        root().join(&target).exists() && (anchor.is_empty() || has_anchor())
    };
    let broken = page.links().into_iter().filter(|link| !link.contains("://") && !exists(link));
    broken.map(|link| format!("the link to {link} leads nowhere")).collect()
}
