//! `xs:any` and `xs:anyAttribute`.

use xpath4_xdm::{QName, Result, budget};

use super::Mapper;
use crate::build::documents::Part;
use crate::components::{Namespaces, ProcessContents, Wildcard, WildcardId};

impl Mapper<'_, '_> {
    pub(super) fn wildcard(&mut self, part: Part) -> Result<WildcardId> {
        let target = part.host.target.as_str();
        let distinct = |mut uris: Vec<&str>| {
            uris.sort_unstable();
            uris.dedup();
            uris.into_iter().map(str::to_owned).collect()
        };
        let listed = |attribute| {
            let uris = part.words(attribute).map(|word| match word {
                "##targetNamespace" => target,
                "##local" => "",
                uri => uri,
            });
            distinct(uris.collect())
        };
        let namespaces = match part.token("namespace") {
            None | Some("##any") => Namespaces::Not(listed("notNamespace")),
            Some("##other") => Namespaces::Not(distinct(vec!["", target])),
            Some(_) => Namespaces::Only(listed("namespace")),
        };
        let disallowed_names = self.disallowed_names(part, &namespaces)?;
        self.add_wildcard(Wildcard {
            namespaces,
            disallowed_names,
            disallows_defined: part.words("notQName").any(|word| word == "##defined"),
            disallows_siblings: part.words("notQName").any(|word| word == "##definedSibling"),
            process: match part.token("processContents") {
                Some("skip") => ProcessContents::Skip,
                Some("lax") => ProcessContents::Lax,
                _ => ProcessContents::Strict,
            },
        })
    }

    fn disallowed_names(&self, part: Part, namespaces: &Namespaces) -> Result<Vec<QName>> {
        let (allows, mut names) = (namespaces.test(), Vec::new());
        for name in part.words("notQName").filter_map(|word| part.expand(word)) {
            budget::tick()?;
            if !allows(name.uri()) {
                report!(
                    self.log,
                    part,
                    "1|Wildcard Properties Correct|4",
                    "notQName has {}, whose namespace the wildcard does not allow anyway",
                    name.lexical()
                );
            }
            names.push(name);
        }
        Ok(names)
    }

    /// The union or the intersection of two wildcards, processed as the first says.
    pub(super) fn combine(
        &mut self,
        first: Option<WildcardId>,
        second: Option<WildcardId>,
        operation: fn(&Wildcard, &Wildcard) -> Wildcard,
    ) -> Result<Option<WildcardId>> {
        match first.zip(second).filter(|_| first != second) {
            Some((first, second)) => self
                .add_wildcard(operation(&self.components[first], &self.components[second]))
                .map(Some),
            None => Ok(first.or(second)),
        }
    }

    fn add_wildcard(&mut self, wildcard: Wildcard) -> Result<WildcardId> {
        let (Namespaces::Only(uris) | Namespaces::Not(uris)) = &wildcard.namespaces;
        self.charge::<Wildcard>(1)?;
        self.charge::<String>(uris.len() + wildcard.disallowed_names.len())?;
        self.components.charge.grow_by(uris.iter().map(String::len).sum())?;
        self.components.wildcards.push(wildcard);
        Ok(WildcardId(self.components.wildcards.len() as u32 - 1))
    }
}
