//! Default and fixed values.

use xpath4_xdm::{AtomicType, Result, budget};

use super::Mapper;
use crate::build::documents::Part;
use crate::components::*;
use crate::simple;

impl Mapper<'_, '_> {
    /// The value that `part` gives, under a complete simple type.
    pub(super) fn value_constraint(
        &mut self,
        part: Part,
        id: TypeId,
    ) -> Result<Option<ValueConstraint>> {
        let Some((keyword, text)) = written_value(part) else { return Ok(None) };
        let value = match simple::value(self.components, id, text, &|it| part.namespace_of(it))? {
            Ok(value) => value,
            Err(fault) => {
                report!(
                    self.log,
                    part,
                    "1|Simple Default Valid|1",
                    "the {keyword} value is not valid: {}",
                    fault.message
                );
                return Ok(None);
            }
        };
        // The bindings are kept even if the text is no QName under this type, since an instance may
        // choose a type under which it is one.
        let is_used = |prefix: &&str| prefix.is_empty() || text.contains(':');
        let bindings = part.namespaces().into_iter().filter(|(prefix, _)| is_used(prefix));
        let namespaces: Vec<_> =
            bindings.map(|(prefix, uri)| (prefix.to_owned(), uri.to_owned())).collect();
        let bytes = namespaces
            .iter()
            .map(|(prefix, uri)| prefix.len() + uri.len() + size_of::<[String; 2]>());
        self.components
            .charge
            .grow_by(text.len() + size_of_val(&value.atoms[..]) + bytes.sum::<usize>())?;
        let is_fixed = keyword == "fixed";
        Ok(Some(ValueConstraint {
            is_fixed,
            text: text.into(),
            namespaces: namespaces.into(),
            value,
        }))
    }

    /// Gives the elements their default and fixed values. This comes last, as it needs their types
    /// to be complete.
    pub(super) fn add_element_values(&mut self) -> Result<()> {
        for index in 0..self.element_parts.len() {
            budget::tick()?;
            let (id, part) = (ElementId(index as u32), self.element_parts[index]);
            let type_id = self.components[id].type_id;
            let of_text = self.components.type_of_text(type_id);
            let Some((keyword, _)) = written_value(part) else { continue };
            let takes_any_text = match self.components.complex_type(type_id).map(|it| &it.content) {
                Some(Content::Elements { is_mixed: true, particle, .. }) => {
                    self.facts.is_emptiable(particle)
                }
                _ => false,
            };
            match of_text.or(takes_any_text.then_some(TypeId::of_atomic(AtomicType::String))) {
                Some(of_text) => {
                    self.components[id].value = self.value_constraint(part, of_text)?
                }
                None => {
                    let label = self.components.type_label(type_id);
                    report!(
                        self.log,
                        part,
                        "1|Element Default Valid (Immediate)|2",
                        "{label} does not allow text alone, so there can be no {keyword} value"
                    );
                }
            }
        }
        Ok(())
    }
}

fn written_value<'a>(part: Part<'a>) -> Option<(&'static str, &'a str)> {
    ["default", "fixed"].into_iter().find_map(|keyword| Some((keyword, part.text(keyword)?)))
}
