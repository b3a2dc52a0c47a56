//! Start tags with faults in their names and prefixes.

use std::borrow::Cow;

use foldhash::{HashMap, HashSet};
use xpath4_xdm::name::{is_ncname_char, is_ncname_start, namespace, split_lexical};
use xpath4_xdm::text::excerpt;
use xpath4_xdm::{Result, budget};

use super::loose_tag::{Found, Tag, read_tag};
use crate::warnings::Kind;
use crate::xml::dtd::ValueType;
use crate::xml::entities::Expander;
use crate::xml::names::{RawName, check_binding};
use crate::xml::parser::Parser;
use crate::xml::scanner::Scanner;
use crate::xml::tags::{Attribute, normalize_id};

/// A prefix that is never declared is bound to this URI with the prefix appended.
pub const UNDECLARED_NAMESPACE: &str = "urn:undeclared:";

type Attributes<'t> = Vec<(Cow<'t, str>, Cow<'t, str>)>;
/// The namespace of each prefix.
type Bindings = HashMap<String, String>;

impl Parser<'_> {
    /// Reads a start tag. Returns false if that needs more text than the scanner has.
    #[inline(never)]
    pub fn mend_start_tag(&mut self, scanner: &mut Scanner, is_whole: bool) -> Result<bool> {
        if self.skip_cut_tag(scanner) {
            return Ok(true);
        }
        let start = scanner.position;
        let mut ahead = Scanner::new(scanner.text, start + "<".len());
        let tag = match read_tag(&mut ahead, is_whole)? {
            Found::Tag(tag) => tag,
            Found::Text => return self.mend_less_than(scanner).map(|()| true),
            Found::TooLittle => return Ok(false),
        };
        self.expander.warning_offset = start;
        if let Some(fault) = tag.fault {
            let describe = || format!("in <{}>, {fault}", excerpt(tag.name));
            self.expander.warnings.add(Kind::Attribute, start, describe);
        }
        budget::afford(tag.attributes.len() * 4 * size_of::<Attribute>())?;
        let mut attributes = self.expand_values(&tag)?;
        let own = self.declare_prefixes(tag.name, &mut attributes)?;
        self.rename_repeated(&mut attributes, &own)?;
        let attributes = attributes.iter().map(|(name, value)| Attribute {
            name: RawName::new(name),
            value: Cow::Borrowed(value),
            value_type: ValueType::Cdata,
        });
        let attributes: Vec<_> = attributes.collect();
        self.open_element(RawName::new(tag.name), &attributes, tag.is_empty, scanner)?;
        scanner.position = ahead.position;
        Ok(true)
    }

    fn expand_values<'t>(&mut self, tag: &Tag<'t>) -> Result<Attributes<'t>> {
        let mut attributes = Vec::with_capacity(tag.attributes.len());
        for &(name, literal) in tag.attributes.iter() {
            budget::tick()?;
            let value = match literal.bytes().any(|byte| matches!(byte, b'&' | b'<' | ..=b'\r')) {
                true => self.expander.attribute_value(literal, self.dtd.as_deref(), true)?.into(),
                false => Cow::Borrowed(literal),
            };
            let value = normalize_id(name, value)?;
            if self.expander.allows_attribute(name, &value) {
                attributes.push((name.into(), value));
                continue;
            }
            let plain = plain_name(name);
            let describe =
                || format!("the attribute {:?} is read as {}", excerpt(name), excerpt(&plain));
            self.expander.warnings.add(Kind::Attribute, self.expander.warning_offset, describe);
            attributes.push((plain.into(), value));
        }
        Ok(attributes)
    }

    /// Adds declarations for the prefixes that have none. Gives all the bindings of the element.
    fn declare_prefixes(&mut self, element: &str, attributes: &mut Attributes) -> Result<Bindings> {
        let declared = self.dtd.iter().filter_map(|dtd| dtd.elements.get(element));
        let defaults = declared.flat_map(|declared| &declared.attributes);
        let defaults = defaults.filter_map(|each| Some((&*each.name, each.default.as_deref()?)));
        let all = attributes.iter().map(|(name, value)| (&**name, &**value)).chain(defaults);
        let (mut own, mut supplied) = (Bindings::default(), Vec::new());
        for (name, uri) in all.clone() {
            budget::tick()?;
            if let Some(prefix) = name.strip_prefix("xmlns:") {
                own.entry(prefix.into()).or_insert_with(|| uri.into());
            }
        }
        for name in all.map(|(name, _)| name).chain([element]) {
            let Some((prefix, _)) = name.split_once(':') else { continue };
            if prefix == "xmlns"
                || own.contains_key(prefix)
                || self.writer.namespace_of(prefix).is_some()
            {
                continue;
            }
            let uri = match prefix {
                "xsi" => namespace::XSI.to_owned(),
                "xs" => namespace::XS.to_owned(),
                _ => format!("{UNDECLARED_NAMESPACE}{prefix}"),
            };
            let describe = || {
                let (name, uri) = (excerpt(name), excerpt(&uri));
                format!("the prefix of {name} is not declared, and is bound to {uri}")
            };
            self.expander.warnings.add(
                Kind::UndeclaredPrefix,
                self.expander.warning_offset,
                describe,
            );
            own.insert(prefix.into(), uri.clone());
            supplied.push((format!("xmlns:{prefix}").into(), uri.into()));
        }
        attributes.append(&mut supplied);
        Ok(own)
    }

    /// Gives each attribute that repeats an expanded name a number, as in `id_2`.
    fn rename_repeated(&mut self, attributes: &mut Attributes, own: &Bindings) -> Result<()> {
        const FEW: usize = 16;
        fn local(name: &str) -> &str {
            name.rsplit(':').next().unwrap_or(name)
        }
        let repeats = |index: usize| {
            attributes[..index].iter().any(|it| local(&it.0) == local(&attributes[index].0))
        };
        if attributes.len() <= FEW && !(1..attributes.len()).any(repeats) {
            return Ok(());
        }
        let expanded = |name: &str| {
            let (prefix, local) = name.split_once(':').unwrap_or(("", name));
            let uri = own.get(prefix).map(String::as_str).or(self.writer.namespace_of(prefix));
            let key = format!("{{{}}}{local}", uri.unwrap_or(prefix));
            budget::spend(1 + key.len() / 16)
                .and_then(|()| budget::afford(attributes.len() * key.len()))
                .map(|()| key)
        };
        let keys: Vec<_> =
            attributes.iter().map(|(name, _)| expanded(name)).collect::<Result<_>>()?;
        let written: HashSet<&str> = keys.iter().map(String::as_str).collect();
        let mut counts: HashMap<&str, usize> = HashMap::default();
        for ((name, _), key) in attributes.iter_mut().zip(&keys) {
            budget::tick()?;
            let count = counts.entry(key).or_default();
            *count += 1;
            if *count == 1 {
                continue;
            }
            while written.contains(format!("{key}_{count}").as_str()) {
                *count += 1;
            }
            let renamed = format!("{name}_{count}");
            let describe = || {
                let (name, renamed) = (excerpt(name), excerpt(&renamed));
                format!("the attribute {name} appears twice, so the later one is called {renamed}")
            };
            self.expander.warnings.add(
                Kind::RepeatedAttribute,
                self.expander.warning_offset,
                describe,
            );
            *name = renamed.into();
        }
        Ok(())
    }
}

impl Expander<'_> {
    /// Whether `name` is a lexical QName, and any namespace binding that the attribute makes is
    /// allowed.
    pub fn allows_attribute(&self, name: &str, value: &str) -> bool {
        let may_bind = |prefix| check_binding(prefix, value, self.declaration.version).is_ok();
        split_lexical(name).is_some() && RawName::new(name).declared_prefix().is_none_or(may_bind)
    }
}

/// A name without a prefix, with `_` for each character that XML does not allow there.
fn plain_name(name: &str) -> String {
    let lead = if name.starts_with(is_ncname_start) && name != "xmlns" { "" } else { "_" };
    lead.chars().chain(name.chars().map(|c| if is_ncname_char(c) { c } else { '_' })).collect()
}
