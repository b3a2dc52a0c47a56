//! From a name in a schema document to the component that it means.

use xpath4_xdm::QName;
use xpath4_xdm::name::namespace;

use super::Mapper;
use crate::build::documents::{Part, SymbolSpace, Tag};

const RULE: &str = "1|QName resolution (Schema Document)|";

impl Mapper<'_, '_> {
    /// The index of the component that `name` means in `part`.
    pub(super) fn resolve(&self, space: SymbolSpace, name: QName, part: Part) -> Option<u32> {
        let library = self.library;
        let is_own = |old: &&usize| library.definitions[**old].space == space;
        if let Some(old) = library.self_references.get(&part.location()).filter(is_own) {
            return Some(self.indexes[*old]);
        }
        let found = match space {
            SymbolSpace::Type => self.components.global_types.get(&name).map(|id| id.0),
            SymbolSpace::Element => self.components.global_elements.get(&name).map(|id| id.0),
            SymbolSpace::Attribute => self.components.global_attributes.get(&name).map(|id| id.0),
            _ => library.by_name.get(&(space, name.clone())).map(|index| self.indexes[*index]),
        };
        self.visible(found, &space, &name, part)
    }

    /// Like [`Mapper::resolve`], for the name in an attribute of `part`, if it has that attribute.
    pub(super) fn resolve_in(
        &self,
        space: SymbolSpace,
        part: Part,
        attribute: &str,
    ) -> Option<u32> {
        self.resolve(space, part.name_in(attribute)?, part)
    }

    /// Returns what was `found` under a name, if `part` may use it. Otherwise this reports why not.
    pub(super) fn visible<T>(
        &self,
        found: Option<T>,
        kind: &dyn std::fmt::Display,
        name: &QName,
        part: Part,
    ) -> Option<T> {
        let uri = name.uri();
        let is_visible = uri == part.host.target
            || matches!(uri, namespace::XS | namespace::XSI)
            || [part.host, part.document].iter().any(|document| document.imports.contains(uri));
        if is_visible && found.is_some() {
            return found;
        }
        let (local, within) = match uri {
            "" => (name.local(), "no namespace".to_owned()),
            _ => (name.local(), format!("the namespace {uri}")),
        };
        if !is_visible {
            report!(
                self.log,
                part,
                RULE,
                "the {kind} {local} is looked for in {within}, which this document does not import"
            );
        } else if let Some(missing) = self.library.missing.iter().find(|it| it.namespace == uri) {
            let cause = &missing.warning.message;
            report!(
                self.log,
                part,
                RULE,
                "there is no {kind} {local} in {within}, perhaps because {cause}"
            );
        } else {
            report!(self.log, part, RULE, "there is no {kind} {local} in {within}");
        }
        None
    }

    /// The name of a local element or attribute. `default` is the attribute of `xs:schema` that
    /// stands in for `form`.
    pub(super) fn local_name(&self, part: Part, default: &str) -> QName {
        let form = part.token("form").or_else(|| part.host.root().token(default));
        let uri = match part.token("targetNamespace") {
            Some(uri) => {
                if (uri != part.host.target || uri.is_empty()) && !is_in_restriction(part) {
                    let rule = match part.tag {
                        Tag::Element => "1|Element Declaration Representation OK|4.3",
                        _ => "1|Attribute Declaration Representation OK|6.3",
                    };
                    report!(
                        self.log,
                        part,
                        rule,
                        "a targetNamespace other than the document's is allowed only in the \
                         restriction of a type other than xs:anyType"
                    );
                }
                uri
            }
            None if form == Some("qualified") => &part.host.target,
            None => "",
        };
        QName::new(uri, "", part.token("name").unwrap_or(""))
    }
}

fn is_in_restriction(part: Part) -> bool {
    let ancestors = part.ancestors().inspect(|_| xpath4_xdm::budget::spend_unchecked(1));
    let restriction =
        ancestors.take_while(|it| it.tag != Tag::ComplexType).find(|it| it.tag == Tag::Restriction);
    restriction
        .and_then(|it| it.name_in("base"))
        .is_some_and(|base| !base.is(namespace::XS, "anyType"))
}
