//! Attribute-list declarations.

use std::borrow::Cow;

use foldhash::HashSet;
use xpath4_xdm::name::is_ncname;
use xpath4_xdm::{Result, text};

use super::tokens::DtdParser;
use crate::warnings::Kind;
use crate::xml::scanner::is_name_char;

pub struct AttributeType {
    pub name: String,
    pub value_type: ValueType,
    /// What an enumeration or a notation type allows.
    pub choices: HashSet<String>,
    pub default: Option<String>,
    pub is_required: bool,
    pub is_fixed: bool,
    pub is_declared_outside: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum ValueType {
    Cdata,
    Id,
    Idref,
    Idrefs,
    Entity,
    Entities,
    NameToken,
    NameTokens,
    Notation,
    Enumeration,
}

impl ValueType {
    /// Trims a value and collapses its spaces, as XML asks for every type but CDATA.
    pub fn normalize(self, value: &str) -> Result<Cow<'_, str>> {
        if self == ValueType::Cdata || !value.contains(' ') {
            return Ok(value.into());
        }
        text::join_words(value.split(' ')).map(Cow::Owned)
    }
}

impl AttributeType {
    /// Whether a normalized value has the form that the type asks for.
    pub fn allows(&self, value: &str) -> bool {
        let is_token = |text: &str| !text.is_empty() && text.chars().all(is_name_char);
        match self.value_type {
            ValueType::Cdata => true,
            ValueType::Id | ValueType::Idref | ValueType::Entity => is_ncname(value),
            ValueType::Idrefs | ValueType::Entities => value.split(' ').all(is_ncname),
            ValueType::NameToken => is_token(value),
            ValueType::NameTokens => value.split(' ').all(is_token),
            ValueType::Notation | ValueType::Enumeration => self.choices.contains(value),
        }
    }
}

impl DtdParser<'_, '_> {
    pub fn attribute_list(&mut self) -> Result<()> {
        let element = self.name()?;
        while self.skip_space()? && !self.rest().starts_with('>') {
            let attribute = self.attribute_type()?;
            if !self.is_processing() {
                continue;
            }
            let is_unusable =
                |value: &String| !self.expander.allows_attribute(&attribute.name, value);
            if self.expander.options.recovers()
                && attribute.default.as_ref().is_some_and(is_unusable)
            {
                let describe = || format!("the default of {:.60} is skipped", attribute.name);
                self.expander.warnings.add(Kind::BrokenDtd, self.expander.warning_offset, describe);
                continue;
            }
            if self.element_type(&element)?.attribute_places.contains_key(&attribute.name) {
                continue;
            }
            let default_len = attribute.default.as_ref().map_or(0, String::len);
            self.keep::<(AttributeType, String, usize)>(2 * attribute.name.len() + default_len)?;
            let validates = self.expander.options.validate;
            let declared = self.element_type(&element)?;
            let is_second = validates
                && matches!(attribute.value_type, ValueType::Id | ValueType::Notation)
                && declared.attributes.iter().any(|other| other.value_type == attribute.value_type);
            declared.attribute_places.insert(attribute.name.clone(), declared.attributes.len());
            declared.attributes.push(attribute);
            self.valid_if(!is_second, format_args!("{element} has two ID or NOTATION attributes"))?;
        }
        Ok(())
    }

    fn attribute_type(&mut self) -> Result<AttributeType> {
        let is_declared_outside = !self.is_in_document();
        let name = self.name()?;
        self.require_space()?;
        let value_type = self.value_type()?;
        let choices = match value_type {
            ValueType::Notation | ValueType::Enumeration => self.choices(value_type)?,
            _ => HashSet::default(),
        };
        self.require_space()?;
        let is_required = self.eat("#REQUIRED");
        let has_default = !is_required && !self.eat("#IMPLIED");
        let is_fixed = has_default && self.eat("#FIXED");
        if is_fixed {
            self.require_space()?;
        }
        let default = if has_default { Some(self.default_value(value_type)?) } else { None };
        let attribute = AttributeType {
            name,
            value_type,
            choices,
            default,
            is_required,
            is_fixed,
            is_declared_outside,
        };
        let fits = |value: &String| value_type != ValueType::Id && attribute.allows(value);
        self.valid_if(
            attribute.default.as_ref().is_none_or(fits),
            format_args!("the type of {} does not allow its default", attribute.name),
        )?;
        Ok(attribute)
    }

    fn default_value(&mut self, value_type: ValueType) -> Result<String> {
        let literal = self.quoted()?;
        if !self.is_processing() && !literal.contains('<') {
            return Ok(literal);
        }
        let is_in_document = self.is_in_document();
        let value = self.expander.attribute_value(&literal, Some(&self.dtd), is_in_document)?;
        Ok(value_type.normalize(&value)?.into_owned())
    }

    fn value_type(&mut self) -> Result<ValueType> {
        if self.rest().starts_with('(') {
            return Ok(ValueType::Enumeration);
        }
        Ok(match self.name()?.as_str() {
            "CDATA" => ValueType::Cdata,
            "ID" => ValueType::Id,
            "IDREF" => ValueType::Idref,
            "IDREFS" => ValueType::Idrefs,
            "ENTITY" => ValueType::Entity,
            "ENTITIES" => ValueType::Entities,
            "NMTOKEN" => ValueType::NameToken,
            "NMTOKENS" => ValueType::NameTokens,
            "NOTATION" => self.require_space().map(|()| ValueType::Notation)?,
            other => crate::xml::malformed!("expected the type of an attribute, found {other}"),
        })
    }

    fn choices(&mut self, value_type: ValueType) -> Result<HashSet<String>> {
        let mut choices = HashSet::default();
        self.expect("(")?;
        loop {
            self.skip_space()?;
            let choice = if value_type == ValueType::Notation {
                let name = self.name()?;
                self.want_notation(&name)?;
                name
            } else {
                self.scan(|scanner| scanner.name_token().map(str::to_owned))?
            };
            self.valid_if(!choices.contains(&choice), format_args!("{choice} is listed twice"))?;
            // Only validation asks what the choices are.
            if self.expander.options.validate {
                self.keep::<[String; 2]>(choice.len())?;
                choices.insert(choice);
            }
            self.skip_space()?;
            if !self.eat("|") {
                return self.expect(")").map(|()| choices);
            }
        }
    }
}
