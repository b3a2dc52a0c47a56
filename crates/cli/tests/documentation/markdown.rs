//! Finds the pages of the manual, and reads as much Markdown as the tests need.

use std::fs;
use std::path::{Path, PathBuf};

pub struct Page {
    /// The path from the root of the repository, such as `docs/guide.md`.
    pub name: String,
    pub blocks: Vec<Block>,
    /// The lines outside the fenced blocks.
    prose: String,
}

/// A fenced block. Its kind is what follows the opening fence, such as `console`.
pub struct Block {
    pub kind: String,
    pub text: String,
}

pub fn root() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..")
}

/// Every Markdown file in the root and up to two folders below it, so a new page joins by itself.
pub fn pages() -> Vec<Page> {
    let names = markdown_files("", 2);
    assert!(names.iter().any(|name| name == "docs/command.md"), "the manual was not found");
    names.iter().map(|name| Page::read(name)).collect()
}

fn markdown_files(folder: &str, depth: usize) -> Vec<String> {
    let mut found = Vec::new();
    for entry in fs::read_dir(root().join(folder)).unwrap().map(Result::unwrap) {
        let file = entry.file_name().to_string_lossy().into_owned();
        if file.starts_with('.') || file == "target" {
            continue;
        }
        if entry.path().extension().is_some_and(|extension| extension == "md") {
            found.push(format!("{folder}{file}"));
        } else if depth > 0 && entry.file_type().unwrap().is_dir() {
            found.extend(markdown_files(&format!("{folder}{file}/"), depth - 1));
        }
    }
    found.sort();
    found
}

impl Page {
    pub fn read(name: &str) -> Page {
        Page::parse(name, &fs::read_to_string(root().join(name)).unwrap())
    }

    pub fn parse(name: &str, text: &str) -> Page {
        let mut page = Page { name: name.to_owned(), blocks: Vec::new(), prose: String::new() };
        let mut lines = text.lines();
        while let Some(line) = lines.next() {
            let Some((indent, kind)) = line.split_once("```").filter(|it| it.0.trim().is_empty())
            else {
                page.prose.extend([line, "\n"]);
                continue;
            };
            let inside = lines.by_ref().take_while(|line| line.trim() != "```");
            let text = inside.flat_map(|line| [line.strip_prefix(indent).unwrap_or(line), "\n"]);
            page.blocks.push(Block { kind: kind.to_owned(), text: text.collect() });
        }
        page
    }

    /// The text of each block of one kind.
    pub fn blocks_of(&self, kind: &str) -> impl Iterator<Item = &str> {
        self.blocks.iter().filter(move |block| block.kind == kind).map(|block| &*block.text)
    }

    /// The code spans within tables.
    pub fn code_in_tables(&self) -> impl Iterator<Item = &str> {
        let rows = self.prose.lines().filter(|line| line.starts_with('|'));
        rows.flat_map(|row| split_code_spans(row).1)
    }

    /// The target of each link and image. Code spans are left out, since XPath has `](` too.
    pub fn links(&self) -> Vec<String> {
        let paragraphs = self.prose.split("\n\n");
        let text: String = paragraphs.map(|paragraph| split_code_spans(paragraph).0).collect();
        let targets = text.split("](").skip(1).filter_map(|rest| rest.split_once(')'));
        targets.map(|(target, _)| target.to_owned()).collect()
    }

    /// The fragment that leads to each heading, by the rule of GitHub.
    pub fn anchors(&self) -> impl Iterator<Item = String> {
        self.prose.lines().filter(|line| line.starts_with('#')).map(|line| {
            let heading = line.trim_start_matches('#').trim().to_lowercase().replace(' ', "-");
            heading.replace(|c: char| !c.is_alphanumeric() && c != '-' && c != '_', "")
        })
    }
}

/// The text outside the code spans, and the content of each span. A span ends at as many backticks
/// as it starts with.
fn split_code_spans(mut text: &str) -> (String, Vec<&str>) {
    let (mut outside, mut spans) = (String::new(), Vec::new());
    while let Some(start) = text.find('`') {
        outside.push_str(&text[..start]);
        let inside = text[start..].trim_start_matches('`');
        let backticks = &text[start..text.len() - inside.len()];
        let (span, rest) = inside.split_once(backticks).unwrap_or(("", inside));
        spans.push(span.trim());
        text = rest;
    }
    (outside + text, spans)
}

#[test]
fn a_page_is_split_into_blocks_links_and_headings() {
    let text =
        "## The `?` operator\n[a](b.md#c) `$f[1]($x)` `` `[1](2)` ``\n  ```sh\n  # [d](e)\n  ```";
    let page = Page::parse("page.md", text);
    assert_eq!(page.blocks_of("sh").collect::<Vec<_>>(), ["# [d](e)\n"]);
    assert_eq!(page.links(), ["b.md#c"]);
    assert_eq!(page.anchors().collect::<Vec<_>>(), ["the--operator"]);
}
