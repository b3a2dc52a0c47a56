//! Which cases of the suite count, and what they expect.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use roxmltree::{Document, Node, ParsingOptions};

const XLINK: &str = "http://www.w3.org/1999/xlink";
const OUR_VERSIONS: [&str; 2] = ["1.1", "full-xpath-in-CTA"];

pub struct Group {
    pub schema: Case,
    pub instances: Vec<Case>,
}

pub struct Case {
    pub id: String,
    pub files: Vec<PathBuf>,
    pub is_valid: bool,
}

pub fn read(suite: &Path) -> Result<Vec<Group>> {
    let sets = with_root(&suite.join("suite.xml"), |root| links(root, "testSetRef", suite))?;
    let mut groups = Vec::new();
    // NIST's sets are generated, and far larger than all the others together.
    for set in sets.iter().filter(|set| set.exists() && !set.starts_with(suite.join("nistMeta"))) {
        with_root(set, |root| {
            let all = children(root, "testGroup").filter(|group| applies(root) && applies(*group));
            groups.extend(all.filter_map(|group| read_group(group, set)));
        })?;
    }
    Ok(groups)
}

fn read_group(group: Node, set: &Path) -> Option<Group> {
    let case = |test: Node, document: &str| {
        let current = children(test, "current").next();
        let status = current.and_then(|it| it.attribute("status")).unwrap_or("accepted");
        let outcomes = || children(test, "expected").filter(|it| applies(*it));
        let expected = outcomes().find(|it| it.has_attribute("version")).or(outcomes().next())?;
        let validity = expected.attribute("validity")?;
        let counts = applies(test)
            && matches!(status, "accepted" | "stable")
            && matches!(validity, "valid" | "invalid");
        let names = [set.file_stem()?.to_str()?, group.attribute("name")?, test.attribute("name")?];
        let files = links(test, document, set.parent()?);
        counts.then(|| Case { id: names.join("/"), files, is_valid: validity == "valid" })
    };
    let schema = case(children(group, "schemaTest").next()?, "schemaDocument")?;
    let instances = children(group, "instanceTest").filter(|_| schema.is_valid);
    let instances = instances.filter_map(|test| case(test, "instanceDocument")).collect();
    Some(Group { schema, instances })
}

fn applies(element: Node) -> bool {
    let is_ours = |versions: &str| versions.split(' ').any(|it| OUR_VERSIONS.contains(&it));
    element.attribute("version").is_none_or(is_ours)
}

fn links(parent: Node, name: &str, folder: &Path) -> Vec<PathBuf> {
    let targets = children(parent, name).filter_map(|link| link.attribute((XLINK, "href")));
    targets.map(|target| folder.join(target)).collect()
}

fn children<'a, 'input>(
    parent: Node<'a, 'input>,
    name: &str,
) -> impl Iterator<Item = Node<'a, 'input>> {
    parent.children().filter(move |child| child.tag_name().name() == name)
}

fn with_root<T>(path: &Path, read: impl FnOnce(Node) -> T) -> Result<T> {
    let bytes = std::fs::read(path).with_context(|| format!("cannot read {}", path.display()))?;
    let text = String::from_utf8_lossy(&bytes);
    let options = ParsingOptions { allow_dtd: true, ..ParsingOptions::default() };
    let document = Document::parse_with_options(&text, options);
    Ok(read(document.with_context(|| path.display().to_string())?.root_element()))
}
