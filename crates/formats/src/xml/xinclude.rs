//! XInclude 1.0, as a pass over a finished tree. Pointers are IDs and the `element()` scheme.

use xpath4_xdm::name::{is_ncname, is_permitted_char, namespace};
use xpath4_xdm::{Node, NodeKind, Result, TreeBuilder, bail, budget, error};

use super::writer::new_document;
use super::{Options, malformed};
use crate::encoding::{self, Encoding};
use crate::uri;

const XINCLUDE: &str = "http://www.w3.org/2001/XInclude";

pub fn expand(document: Node, options: &Options) -> Result<Node> {
    let tree = document.tree();
    if !(0..tree.len() as u32).any(|id| tree.name(id).is_some_and(|name| name.uri() == XINCLUDE)) {
        return Ok(document);
    }
    let mut includer = Includer {
        output: new_document(0, options)?,
        options,
        tasks: Vec::new(),
        open: Vec::new(),
        loaded: Default::default(),
        read: document.text().len() + tree.len() * NODE_SIZE,
        added: 0,
    };
    includer.output.info.unparsed_entities.clone_from(&tree.info().unparsed_entities);
    includer.schedule(document.children(), true);
    while let Some(task) = includer.tasks.pop() {
        budget::tick()?;
        match task {
            Task::Copy(node, is_top) => includer.copy(&node, is_top)?,
            Task::EndElement => includer.output.end(),
            Task::EndInclusion => drop(includer.open.pop()),
        }
    }
    let result = includer.output.finish()?;
    let count = |kind| result.children().filter(|child| child.kind() == kind).count();
    if count(NodeKind::Element) != 1 || count(NodeKind::Text) > 0 {
        malformed!(
            "after inclusion, the document must have one root element and no text around it"
        );
    }
    Ok(result)
}

/// What a node counts for against the expansion limit, besides its text.
const NODE_SIZE: usize = 16;

struct Includer<'a> {
    output: TreeBuilder,
    options: &'a Options,
    tasks: Vec<Task>,
    /// URI and pointer of each inclusion under way.
    open: Vec<(String, Option<String>)>,
    loaded: foldhash::HashSet<String>,
    read: usize,
    added: usize,
}

enum Task {
    /// Copies a node. The flag says that it gets another parent than it had.
    Copy(Node, bool),
    EndElement,
    EndInclusion,
}

impl Includer<'_> {
    fn schedule(&mut self, nodes: impl Iterator<Item = Node>, is_top: bool) {
        let start = self.tasks.len();
        self.tasks.extend(nodes.map(|node| Task::Copy(node, is_top)));
        self.tasks[start..].reverse();
    }

    fn count(&mut self, bytes: usize) -> Result<()> {
        self.added += bytes + NODE_SIZE;
        self.options.limits.check_expansion(self.added, self.read)
    }

    fn copy(&mut self, node: &Node, is_top: bool) -> Result<()> {
        let (tree, id) = (node.tree(), node.id());
        let Some(name) = tree.name(id).filter(|_| node.kind() == NodeKind::Element) else {
            return self.output.copy(node);
        };
        if name.is(XINCLUDE, "include") {
            return self.include(node);
        } else if name.is(XINCLUDE, "fallback") {
            malformed!("xi:fallback may stand only in xi:include");
        }
        let (info, new_id) = (tree.info(), self.output.next_id());
        if let Some((line, column)) = info.location(id) {
            self.output.info.locations.push((new_id, line, column));
        }
        if let Some(base) = info.entity_base(id) {
            self.output.info.entity_bases.push((new_id, base.clone()));
        } else if let Some(base) =
            info.base_uri.as_deref().filter(|_| is_top && !self.open.is_empty())
        {
            self.output.info.entity_bases.push((new_id, base.into()));
        }
        let name = self.output.intern_name(name);
        self.output.start_element(name)?;
        self.output.copy_declarations(tree, id, is_top)?;
        for attribute in node.attributes() {
            let (new_id, new_info) = (self.output.next_id(), &mut self.output.info);
            let is_in = |ids: &[u32]| ids.binary_search(&attribute.id()).ok().map(|_| new_id);
            new_info.id_attributes.extend(is_in(&info.id_attributes));
            new_info.idref_attributes.extend(is_in(&info.idref_attributes));
            self.output.copy(&attribute)?;
        }
        self.tasks.push(Task::EndElement);
        self.schedule(node.children(), false);
        Ok(())
    }

    fn include(&mut self, element: &Node) -> Result<()> {
        let own: Vec<Node> =
            element.children().filter(|child| child.namespace_uri() == XINCLUDE).collect();
        if own.len() > 1 || own.iter().any(|child| child.local_name() != "fallback") {
            malformed!("of the XInclude elements, xi:include may contain only one xi:fallback");
        }
        match (self.fetch(element), own.first()) {
            (Err(error), Some(fallback)) if error.is("FODC0002") => {
                self.schedule(fallback.children(), true);
                Ok(())
            }
            (outcome, _) => outcome,
        }
    }

    /// Writes or schedules what `element` points to. `FODC0002` says that it is not there.
    fn fetch(&mut self, element: &Node) -> Result<()> {
        let attribute = |name| element.attribute("", name);
        let (href, pointer) = (attribute("href").unwrap_or(""), attribute("xpointer"));
        let is_text = match attribute("parse") {
            None | Some("xml") => false,
            Some("text") if pointer.is_none() => true,
            Some(other) => malformed!("this xi:include cannot have parse=\"{other}\""),
        };
        if href.contains('#') || href.is_empty() && !is_text && pointer.is_none() {
            malformed!("xi:include needs an href without a fragment, or an xpointer");
        }
        if href.is_empty() && !is_text {
            let document = element.root();
            self.count(document.text().len() + document.tree().len() * NODE_SIZE)?;
            return self.enter(&document, pointer);
        }
        let base = if uri::is_absolute(href) { None } else { uri::base_uri_of(element)? };
        let loaded = self.options.load(href, base.as_deref())?;
        if self.loaded.insert(loaded.uri.clone()) {
            self.read += loaded.bytes.len();
        }
        // Fetching costs more than its bytes, so many small inclusions count for more.
        self.count(loaded.bytes.len() + 1024)?;
        let in_resource =
            |error: xpath4_xdm::Error| error.context(format_args!("in {}", loaded.uri));
        if is_text {
            let label = attribute("encoding").unwrap_or("UTF-8");
            let encoding = loaded.encoding.or(Encoding::for_label(label));
            let encoding = encoding
                .ok_or_else(|| error!(FODC0002, "the encoding \"{label}\" is not supported"))?;
            let text = encoding::decode(&loaded.bytes, encoding)
                .map_err(|error| in_resource(error.recode("FODC0006")))?;
            if !text.chars().all(is_permitted_char) {
                malformed!("{} contains a character that XML does not allow", loaded.uri);
            }
            return self.output.text(&text);
        }
        let options = Options {
            base_uri: Some(loaded.uri.clone()),
            encoding: loaded.encoding,
            validate: false,
            xinclude: false,
            ..self.options.clone()
        };
        let document = super::parse_bytes(&loaded.bytes, &options).map_err(in_resource)?;
        self.count(document.text().len())?;
        self.enter(&document, pointer)
    }

    fn enter(&mut self, document: &Node, pointer: Option<&str>) -> Result<()> {
        let uri = document.tree().info().base_uri.clone().unwrap_or_default();
        let target = match pointer.map(|pointer| (pointer, follow(document, pointer))) {
            Some((pointer, None)) => {
                bail!(FODC0002, "the pointer \"{pointer}\" finds nothing in {uri}")
            }
            found => found.and_then(|(_, target)| target),
        };
        let inclusion = (uri, pointer.map(str::to_owned));
        if self.open.contains(&inclusion) {
            malformed!("\"{}\" includes itself", inclusion.0);
        }
        self.open.push(inclusion);
        self.tasks.push(Task::EndInclusion);
        match target {
            Some(element) => self.tasks.push(Task::Copy(element, true)),
            None => self.schedule(document.children(), true),
        }
        Ok(())
    }
}

/// The element that a pointer such as `intro` or `element(intro/2/1)` names.
fn follow(document: &Node, pointer: &str) -> Option<Node> {
    if is_ncname(pointer) {
        return element_with_id(document, pointer);
    }
    pointer.split(')').filter_map(|part| part.trim().strip_prefix("element(")).find_map(|path| {
        let mut steps = path.split('/');
        let start = match steps.next()? {
            "" if !path.is_empty() => document.clone(),
            id => element_with_id(document, id)?,
        };
        steps.try_fold(start, |parent, step| {
            let index = step.parse::<usize>().ok()?.checked_sub(1)?;
            parent.children().filter(|child| child.kind() == NodeKind::Element).nth(index)
        })
    })
}

fn element_with_id(document: &Node, wanted: &str) -> Option<Node> {
    let tree = document.tree();
    let is_id = |id: u32| {
        tree.name(id).is_some_and(|name| name.is(namespace::XML, "id"))
            || tree.info().id_attributes.binary_search(&id).is_ok()
    };
    let attribute =
        (0..tree.len() as u32).find(|&id| is_id(id) && tree.text(id).trim() == wanted)?;
    document.at(attribute).parent()
}
