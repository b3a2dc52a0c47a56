//! The suite's catalogs, and the judging of one case.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use xpath4_formats::ixml::{Grammar, NAMESPACE};
use xpath4_formats::serialize::{self, Parameters};
use xpath4_formats::xml;
use xpath4_xdm::{Node, NodeKind, Result, error};

/// The version of the character categories in `icu_properties`.
const UNICODE_VERSION: &str = "17.0";

pub struct Case {
    pub id: String,
    folder: PathBuf,
    /// A `test-case` or a `grammar-test`.
    element: Node,
}

/// The cases that apply, from the main catalog and those it refers to.
pub fn read_catalog(suite: &Path) -> Result<Vec<Case>> {
    let mut cases = Vec::new();
    read_file(&suite.join("tests/test-catalog.xml"), &mut cases)?;
    Ok(cases)
}

fn read_file(file: &Path, cases: &mut Vec<Case>) -> Result<()> {
    let stem = file.file_stem().unwrap_or_default().to_string_lossy();
    let folder = file.parent().unwrap_or(file);
    let id = format!("{}/{stem}", folder.file_name().unwrap_or_default().to_string_lossy());
    collect(&read_xml(file)?, folder, &id, cases)
}

fn collect(parent: &Node, folder: &Path, id: &str, cases: &mut Vec<Case>) -> Result<()> {
    for element in elements(parent).filter(applies) {
        let name = element.attribute("", "name").unwrap_or("grammar");
        let inner = format!("{id}/{}", name.replace(' ', "-"));
        match element.local_name() {
            "test-catalog" => collect(&element, folder, id, cases)?,
            "test-set" => collect(&element, folder, &inner, cases)?,
            "test-set-ref" => read_file(&referred(folder, &element), cases)?,
            "test-case" | "grammar-test" => {
                cases.push(Case { id: inner, folder: folder.into(), element })
            }
            _ => {}
        }
    }
    Ok(())
}

fn applies(element: &Node) -> bool {
    let versions: Vec<bool> = elements(element)
        .filter_map(|child| Some(child.attribute("", "Unicode-version")? == UNICODE_VERSION))
        .collect();
    versions.is_empty() || versions.contains(&true)
}

impl Case {
    /// Passes if any of the listed results holds.
    pub fn run(&self) -> Result<(), String> {
        let outcome = self.outcome().map_err(|error| format!("cannot be run: {error}"))?;
        let results = elements(&self.element).filter(|child| child.local_name() == "result");
        for assertion in results.flat_map(|result| elements(&result).collect::<Vec<_>>()) {
            if self.holds(&assertion, &outcome).map_err(|error| error.to_string())? {
                return Ok(());
            }
        }
        let shown = outcome
            .and_then(|document| serialize::to_string(document.into(), &Parameters::default()));
        Err(shown.unwrap_or_else(|error| error.to_string()).chars().take(300).collect())
    }

    /// Runs the case. The outer error is a failure of the runner, and the inner one is the parser's
    /// answer.
    fn outcome(&self) -> Result<Result<Node>> {
        let is_grammar = |node: &Node| node.local_name().contains("xml-grammar");
        let source = std::iter::successors(Some(self.element.clone()), Node::parent)
            .find_map(|scope| elements(&scope).find(is_grammar))
            .ok_or_else(|| error!(FODC0002, "there is no grammar"))?;
        let grammar = match source.local_name() {
            "vxml-grammar-ref" => Ok(read_xml(&referred(&self.folder, &source))?),
            "vxml-grammar" => Ok(elements(&source).next().unwrap_or(source.clone())),
            _ => Err(self.text(&source)?),
        };
        let compiled = match &grammar {
            Ok(xml) => Grammar::from_xml(xml),
            Err(text) => Grammar::from_text(text),
        };
        let input =
            elements(&self.element).find(|child| child.local_name().starts_with("test-string"));
        let input = input.map(|input| self.text(&input)).transpose()?;
        Ok(compiled.and_then(|compiled| match input {
            Some(input) => compiled.parse(&input),
            None => grammar.or_else(|text| Grammar::of_notation()?.parse(&text)),
        }))
    }

    fn holds(&self, assertion: &Node, outcome: &Result<Node>) -> Result<bool> {
        let is_mismatch = |error: &xpath4_xdm::Error| error.message().starts_with("line ");
        Ok(match (assertion.local_name(), outcome) {
            ("assert-xml", Ok(actual)) => same_root(assertion, actual),
            ("assert-xml-ref", Ok(actual)) => {
                same_root(&read_xml(&referred(&self.folder, assertion))?, actual)
            }
            ("assert-not-a-grammar", Err(error)) => error.is("FOIX0001"),
            ("assert-not-a-sentence", Err(error)) => error.is("FOIX0002") && is_mismatch(error),
            ("assert-dynamic-error", Err(error)) => error.is("FOIX0002") && !is_mismatch(error),
            _ => false,
        })
    }

    fn text(&self, element: &Node) -> Result<String> {
        if !element.local_name().ends_with("-ref") {
            return Ok(element.text().into());
        }
        let file = referred(&self.folder, element);
        std::fs::read_to_string(&file)
            .map_err(|cause| error!(FODC0002, "{}: {cause}", file.display()))
    }
}

fn same_root(expected: &Node, actual: &Node) -> bool {
    elements(expected)
        .map(|root| canonical(&root))
        .eq(elements(actual).map(|root| canonical(&root)))
}

/// Writes a tree in a form that can be compared. It leaves out `ixml:version`, whose value is the
/// processor's choice.
fn canonical(node: &Node) -> String {
    match node.kind() {
        NodeKind::Element => {
            let attributes: BTreeSet<String> = node
                .attributes()
                .filter(|attribute| {
                    !attribute.name().is_some_and(|name| name.is(NAMESPACE, "version"))
                })
                .map(|it| format!("{{{}}}{}={}", it.namespace_uri(), it.local_name(), it.text()))
                .collect();
            let content: String = node.children().map(|child| canonical(&child)).collect();
            format!("<{} {attributes:?}>{content}</>", node.local_name())
        }
        NodeKind::Text => node.text().replace('&', "&amp;").replace('<', "&lt;"),
        _ => String::new(),
    }
}

fn elements(parent: &Node) -> impl Iterator<Item = Node> {
    parent.children().filter(|child| child.kind() == NodeKind::Element)
}

fn referred(folder: &Path, element: &Node) -> PathBuf {
    folder.join(element.attribute("", "href").unwrap_or_default())
}

fn read_xml(file: &Path) -> Result<Node> {
    let bytes = std::fs::read(file).map_err(|cause| error!(FODC0002, "{cause}"));
    bytes
        .and_then(|bytes| xml::parse_bytes(&bytes, &xml::Options::default()))
        .map_err(|error| error.context(file.display()))
}
