//! Carries out html5ever's instructions on the [`Dom`].

use std::borrow::Cow;
use std::cell::{Cell, OnceCell, Ref, RefCell};

use html5ever::interface::{ElementFlags, NodeOrText, QuirksMode, TreeSink};
use html5ever::tendril::StrTendril;
use html5ever::{Attribute, QualName};

use super::dom::{Content, DOCUMENT, Dom, Element, Id};

pub struct Sink {
    pub dom: RefCell<Dom>,
    /// The line and the description of the first thing that had to be repaired.
    pub first_error: OnceCell<(u32, Cow<'static, str>)>,
    /// Counts the questions about nodes, which is where the algorithm spends its time.
    pub steps: Cell<usize>,
    pub line: Cell<u32>,
}

impl Sink {
    pub fn new() -> Sink {
        let (first_error, steps, line) = (OnceCell::new(), Cell::new(0), Cell::new(1));
        Sink { dom: RefCell::new(Dom::new()), first_error, steps, line }
    }

    fn count_steps(&self, steps: usize) {
        self.steps.set(self.steps.get() + steps);
    }

    fn insert(&self, parent: Id, next: Option<Id>, child: NodeOrText<Id>) {
        match child {
            NodeOrText::AppendNode(node) => self.dom.borrow_mut().insert(parent, next, node),
            NodeOrText::AppendText(text) => self.dom.borrow_mut().insert_text(parent, next, text),
        }
    }

    fn parent(&self, node: Id) -> Option<Id> {
        self.dom.borrow()[node].parent
    }
}

impl TreeSink for Sink {
    type Handle = Id;
    type Output = Dom;
    type ElemName<'a> = Ref<'a, QualName>;

    fn finish(self) -> Dom {
        self.dom.into_inner()
    }

    fn parse_error(&self, message: Cow<'static, str>) {
        self.first_error.get_or_init(|| (self.line.get(), message));
    }

    fn get_document(&self) -> Id {
        DOCUMENT
    }

    fn elem_name<'a>(&'a self, target: &'a Id) -> Ref<'a, QualName> {
        self.count_steps(1);
        Ref::map(self.dom.borrow(), |dom| {
            &dom.element(*target).expect("html5ever asks only for the names of elements").name
        })
    }

    fn create_element(
        &self,
        name: QualName,
        attributes: Vec<Attribute>,
        flags: ElementFlags,
    ) -> Id {
        let is_integration_point = flags.mathml_annotation_xml_integration_point;
        let element = Element { name, attributes, line: self.line.get(), is_integration_point };
        self.dom.borrow_mut().create(Content::Element(element))
    }

    fn create_comment(&self, text: StrTendril) -> Id {
        self.dom.borrow_mut().create(Content::Comment(text))
    }

    fn create_pi(&self, target: StrTendril, data: StrTendril) -> Id {
        self.create_comment(format!("?{target} {data}?").into())
    }

    fn append(&self, parent: &Id, child: NodeOrText<Id>) {
        self.insert(*parent, None, child);
    }

    fn append_before_sibling(&self, sibling: &Id, child: NodeOrText<Id>) {
        self.append_based_on_parent_node(sibling, &DOCUMENT, child);
    }

    fn append_based_on_parent_node(&self, sibling: &Id, other_parent: &Id, child: NodeOrText<Id>) {
        match self.parent(*sibling) {
            Some(parent) => self.insert(parent, Some(*sibling), child),
            None => self.insert(*other_parent, None, child),
        }
    }

    fn append_doctype_to_document(&self, _: StrTendril, _: StrTendril, _: StrTendril) {}

    /// In the data model, a template's contents are its children.
    fn get_template_contents(&self, template: &Id) -> Id {
        *template
    }

    fn allow_declarative_shadow_roots(&self, _: &Id) -> bool {
        false
    }

    fn same_node(&self, one: &Id, other: &Id) -> bool {
        self.count_steps(1);
        one == other
    }

    fn set_quirks_mode(&self, _: QuirksMode) {}

    fn add_attrs_if_missing(&self, target: &Id, attributes: Vec<Attribute>) {
        let mut dom = self.dom.borrow_mut();
        let Content::Element(element) = &mut dom[*target].content else { return };
        for attribute in attributes {
            self.count_steps(element.attributes.len());
            if element.attributes.iter().all(|existing| existing.name != attribute.name) {
                element.attributes.push(attribute);
            }
        }
    }

    fn remove_from_parent(&self, target: &Id) {
        self.dom.borrow_mut().detach(*target);
    }

    fn reparent_children(&self, node: &Id, new_parent: &Id) {
        let mut dom = self.dom.borrow_mut();
        while let Some(child) = dom[*node].first_child {
            self.count_steps(1);
            dom.insert(*new_parent, None, child);
        }
    }

    fn is_mathml_annotation_xml_integration_point(&self, node: &Id) -> bool {
        self.dom.borrow().element(*node).is_some_and(|element| element.is_integration_point)
    }
}
