//! Reads the catalog and its test sets, with a parser that is not the engine's.

use std::collections::HashMap;
use std::path::Path;
use std::sync::Arc;

use anyhow::{Context, Result};
use roxmltree::{Document, Node, ParsingOptions};

use crate::assertion::Assertion;
use crate::environment::{Environment, Module};
use crate::scope::{self, Dependency, Scope};

pub struct Case {
    pub set: Arc<str>,
    pub name: String,
    /// Absent if the case is out of scope.
    pub scope: Option<Scope>,
    /// Present for a case in scope. A test that cannot be read fails.
    pub test: Option<Result<Test>>,
}

pub struct Test {
    pub expression: String,
    pub assertion: Assertion,
    pub environment: Arc<Environment>,
    pub modules: Vec<Module>,
    pub dependencies: Vec<Dependency>,
    /// The file that holds the expression, which gives the default base URI.
    pub file: Arc<Path>,
    /// The folder that the expression may read.
    pub suite: Arc<Path>,
}

impl Test {
    pub fn dependency(&self, kind: &str) -> Option<&str> {
        let found = self.dependencies.iter().find(|own| own.kind == kind && own.satisfied);
        found.map(|dependency| dependency.value.as_str())
    }
}

/// What an enclosing catalog or set gives its cases.
#[derive(Clone)]
pub struct Surroundings {
    pub suite: Arc<Path>,
    pub environments: Environments,
}

type Environments = HashMap<String, Arc<Environment>>;

pub fn read(suite: &Path) -> Result<Vec<Case>> {
    let suite = suite.canonicalize().with_context(|| format!("cannot open {}", suite.display()))?;
    let text = read_text(&suite.join("catalog.xml"))?;
    let catalog = parse(&text).context("catalog.xml")?;
    let environments = named_environments(catalog.root_element(), &suite);
    let shared = Surroundings { suite: suite.as_path().into(), environments };
    let mut cases = Vec::new();
    for set in children(catalog.root_element(), "test-set") {
        let file = suite.join(set.attribute("file").context("a test-set names no file")?);
        let in_file = || file.display().to_string();
        let name = set.attribute("name").unwrap_or_default();
        cases.extend(read_set(name, &read_text(&file)?, &file, &shared).with_context(in_file)?);
    }
    Ok(cases)
}

pub fn read_set(name: &str, text: &str, file: &Path, shared: &Surroundings) -> Result<Vec<Case>> {
    let document = parse(text)?;
    let root = document.root_element();
    let (set, file): (Arc<str>, Arc<Path>) = (name.into(), file.into());
    let mut own = shared.clone();
    own.environments.extend(named_environments(root, file.parent().unwrap_or(&file)));
    let inherited = scope::dependencies(root, &[]);
    let read_case = |case: Node| {
        let dependencies = scope::dependencies(case, &inherited);
        let scope = Scope::of(&dependencies);
        Case {
            set: set.clone(),
            name: case.attribute("name").unwrap_or_default().to_owned(),
            scope,
            test: scope.map(|_| read_test(case, dependencies, &file, &own)),
        }
    };
    Ok(children(root, "test-case").map(read_case).collect())
}

fn read_test(
    case: Node,
    dependencies: Vec<Dependency>,
    file: &Arc<Path>,
    Surroundings { suite, environments }: &Surroundings,
) -> Result<Test> {
    let folder = file.parent().unwrap_or(file);
    let environment = match children(case, "environment").next() {
        None => Arc::default(),
        Some(element) => match element.attribute("ref") {
            None => Arc::new(Environment::read(element, folder)),
            Some(name) => {
                environments.get(name).with_context(|| format!("no environment {name}"))?.clone()
            }
        },
    };
    let test = children(case, "test").next().context("the case has no test")?;
    let result = children(case, "result").next().and_then(|result| result.first_element_child());
    Ok(Test {
        expression: content(test, folder)?,
        assertion: Assertion::read(result.context("the case has no assertion")?, folder)?,
        environment,
        modules: children(case, "module").map(|module| Module::read(module, folder)).collect(),
        dependencies,
        suite: suite.clone(),
        file: test.attribute("file").map_or_else(|| file.clone(), |own| folder.join(own).into()),
    })
}

fn named_environments(parent: Node, folder: &Path) -> Environments {
    let read = |element: Node| {
        Some((element.attribute("name")?.to_owned(), Arc::new(Environment::read(element, folder))))
    };
    children(parent, "environment").filter_map(read).collect()
}

pub fn children<'a, 'i>(parent: Node<'a, 'i>, name: &str) -> impl Iterator<Item = Node<'a, 'i>> {
    parent.children().filter(move |child| child.tag_name().name() == name)
}

/// The text of the element, or of the file that it names.
pub fn content(element: Node, folder: &Path) -> Result<String> {
    match element.attribute("file") {
        Some(file) => read_text(&folder.join(file)),
        None => Ok(element.children().filter(Node::is_text).filter_map(|n| n.text()).collect()),
    }
}

fn read_text(path: &Path) -> Result<String> {
    let bytes = std::fs::read(path).with_context(|| format!("cannot read {}", path.display()))?;
    Ok(match String::from_utf8(bytes) {
        Ok(text) => text.trim_start_matches('\u{FEFF}').to_owned(),
        // The suite's few files that are not in UTF-8 are in ISO-8859-1.
        Err(error) => error.as_bytes().iter().copied().map(char::from).collect(),
    })
}

fn parse(text: &str) -> Result<Document<'_>, roxmltree::Error> {
    Document::parse_with_options(text, ParsingOptions { allow_dtd: true, ..Default::default() })
}
