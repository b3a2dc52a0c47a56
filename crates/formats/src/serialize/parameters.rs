//! The serialization parameters, their lexical forms and the rules that bind them together.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::str::FromStr;

use xpath4_xdm::budget::{self, Charge};
use xpath4_xdm::name::{is_public_id_char, is_whitespace};
use xpath4_xdm::{Atomic, AtomicType, Error, QName, Result, bail, error};

use crate::normalization::NormalizationForm;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Method {
    #[default]
    Xml,
    Xhtml,
    Html,
    Text,
    Json,
    Csv,
    Adaptive,
}

/// The defaults are those of `fn:serialize`.
#[derive(Clone, Debug)]
pub struct Parameters {
    pub method: Method,
    pub allow_duplicate_names: bool,
    pub byte_order_mark: bool,
    pub canonical: bool,
    pub cdata_section_elements: Vec<QName>,
    pub character_map: BTreeMap<char, String>,
    pub csv_header: bool,
    pub csv_quote_character: char,
    pub csv_separator: char,
    pub doctype_public: Option<String>,
    pub doctype_system: Option<String>,
    /// The default is UTF-8.
    pub encoding: Option<String>,
    pub escape_solidus: bool,
    pub escape_uri_attributes: bool,
    pub html_version: Option<f64>,
    pub include_content_type: bool,
    pub indent: bool,
    pub indent_attributes: bool,
    /// The default is two spaces.
    pub indent_unit: Option<String>,
    pub item_separator: Option<String>,
    /// An extension: the JSON method writes attribute, namespace and text nodes as their string
    /// values.
    pub json_bare_text: bool,
    pub json_lines: bool,
    /// An extension: the XML method writes a lone node of a parsed page as HTML.
    pub keeps_html: bool,
    pub json_node_output_method: Method,
    /// The default is a line feed.
    pub line_ending: Option<String>,
    pub media_type: Option<String>,
    pub normalization_form: Option<NormalizationForm>,
    pub omit_xml_declaration: bool,
    pub standalone: Option<bool>,
    pub suppress_indentation: Vec<QName>,
    pub undeclare_prefixes: bool,
    pub version: Option<String>,
    /// Pays for the character map.
    pub charge: Charge,
}

impl Default for Parameters {
    fn default() -> Parameters {
        Parameters {
            method: Method::Xml,
            allow_duplicate_names: false,
            byte_order_mark: false,
            canonical: false,
            cdata_section_elements: Vec::new(),
            character_map: BTreeMap::new(),
            csv_header: false,
            csv_quote_character: '"',
            csv_separator: ',',
            doctype_public: None,
            doctype_system: None,
            encoding: None,
            escape_solidus: true,
            escape_uri_attributes: true,
            html_version: None,
            include_content_type: true,
            indent: false,
            indent_attributes: false,
            indent_unit: None,
            item_separator: None,
            json_bare_text: false,
            json_lines: false,
            keeps_html: false,
            json_node_output_method: Method::Xml,
            line_ending: None,
            media_type: None,
            normalization_form: None,
            omit_xml_declaration: true,
            standalone: None,
            suppress_indentation: Vec::new(),
            undeclare_prefixes: false,
            version: None,
            charge: Charge::default(),
        }
    }
}

/// Limits the length of a value, because parameters are copied without a charge to the budget.
fn check_length(value: &str) -> Result<()> {
    const LONGEST: usize = 128 << 10;
    if value.len() > LONGEST {
        bail!(XPDY0130, "a serialization parameter has at most {LONGEST} bytes");
    }
    Ok(())
}

impl Parameters {
    /// Adds `c` to the character map. Returns the replacement that it had before.
    pub fn map_character(&mut self, c: char, replacement: &str) -> Result<Option<String>> {
        budget::tick()?;
        self.charge.grow_by(2 * size_of::<(char, String)>() + replacement.len())?;
        Ok(self.character_map.insert(c, replacement.to_owned()))
    }

    /// The boolean parameter with this name.
    pub fn flag_mut(&mut self, name: &str) -> Option<&mut bool> {
        Some(match name {
            "allow-duplicate-names" => &mut self.allow_duplicate_names,
            "byte-order-mark" => &mut self.byte_order_mark,
            "canonical" => &mut self.canonical,
            "csv-header" => &mut self.csv_header,
            "escape-solidus" => &mut self.escape_solidus,
            "escape-uri-attributes" => &mut self.escape_uri_attributes,
            "include-content-type" => &mut self.include_content_type,
            "indent" => &mut self.indent,
            "indent-attributes" => &mut self.indent_attributes,
            "json-lines" => &mut self.json_lines,
            "omit-xml-declaration" => &mut self.omit_xml_declaration,
            "undeclare-prefixes" => &mut self.undeclare_prefixes,
            _ => return None,
        })
    }

    /// The parameter with this name that lists elements.
    pub fn names_mut(&mut self, name: &str) -> Option<&mut Vec<QName>> {
        match name {
            "cdata-section-elements" => Some(&mut self.cdata_section_elements),
            "suppress-indentation" => Some(&mut self.suppress_indentation),
            _ => None,
        }
    }

    /// Sets any parameter but the lists of elements and the character map from its lexical form.
    /// An unknown name is `SEPM0017`, an invalid value `SEPM0016`.
    pub fn set(&mut self, name: &str, value: &str) -> Result<()> {
        check_length(value)?;
        let invalid = |expected| error!(SEPM0016, "{name} must be {expected}, not {value:?}");
        let token = value.trim_matches(is_whitespace);
        let boolean = || match token {
            "yes" | "true" | "1" => Ok(true),
            "no" | "false" | "0" => Ok(false),
            _ => Err(invalid("yes or no")),
        };
        let character = || value.parse::<char>().map_err(|_| invalid("one character"));
        let unless_empty = || Some(value.to_owned()).filter(|value| !value.is_empty());
        if let Some(flag) = self.flag_mut(name) {
            *flag = boolean()?;
            return Ok(());
        }
        match name {
            "csv-quote-character" => self.csv_quote_character = character()?,
            "csv-separator" => self.csv_separator = character()?,
            "doctype-public" if value.chars().all(is_public_id_char) => {
                self.doctype_public = unless_empty();
            }
            "doctype-public" => return Err(invalid("a public identifier")),
            "doctype-system" if value.contains('"') && value.contains('\'') => {
                return Err(invalid("free of either apostrophes or quotation marks"));
            }
            "doctype-system" => self.doctype_system = unless_empty(),
            "encoding" if token.bytes().all(|byte| byte.is_ascii_graphic()) => {
                self.encoding = Some(token.to_owned());
            }
            "encoding" => return Err(invalid("the name of an encoding")),
            "html-version" => {
                let version = Atomic::from(token).cast(AtomicType::Decimal);
                self.html_version = version.map_err(|_| invalid("a decimal"))?.to_f64();
            }
            "indent-unit" => {
                let unit = value.replace("\\t", "\t");
                if !b" \t".iter().any(|blank| unit.bytes().all(|byte| byte == *blank)) {
                    return Err(invalid("only spaces or only tabs"));
                }
                self.indent_unit = Some(unit);
            }
            "item-separator" => self.item_separator = Some(value.to_owned()),
            "json-node-output-method" => match token.parse()? {
                Method::Json | Method::Csv | Method::Adaptive => {
                    return Err(invalid("xml, xhtml, html or text"));
                }
                method => self.json_node_output_method = method,
            },
            "line-ending" => match value.replace("\\r", "\r").replace("\\n", "\n").as_str() {
                ending @ ("\n" | "\r" | "\r\n") => self.line_ending = Some(ending.to_owned()),
                _ => return Err(invalid(r"\n, \r or \r\n")),
            },
            "media-type" => self.media_type = Some(value.to_owned()),
            "method" => self.method = token.parse()?,
            "normalization-form" => self.normalization_form = normalization_form(token)?,
            "standalone" if token == "omit" => self.standalone = None,
            "standalone" => self.standalone = Some(boolean()?),
            "version" => self.version = Some(token.to_owned()),
            _ => bail!(SEPM0017, "there is no serialization parameter \"{name}\""),
        }
        Ok(())
    }

    /// Checks the parameters against each other, and drops those that canonical output ignores.
    pub(super) fn effective(&self) -> Result<Cow<'_, Parameters>> {
        match self.method {
            Method::Xml | Method::Xhtml | Method::Json if self.canonical => {
                return Ok(Cow::Owned(Parameters {
                    method: self.method,
                    canonical: true,
                    escape_solidus: false,
                    escape_uri_attributes: false,
                    html_version: self.html_version,
                    include_content_type: self.include_content_type,
                    json_lines: self.json_lines,
                    json_node_output_method: self.json_node_output_method,
                    media_type: self.media_type.clone(),
                    normalization_form: self.normalization_form,
                    ..Parameters::default()
                }));
            }
            Method::Xml | Method::Xhtml => self.check_xml()?,
            Method::Html if !(1.0..6.0).contains(&self.requested_html_version()) => {
                bail!(SESU0013, "the HTML version must be a number from 1 to 5");
            }
            Method::Csv => {
                let (separator, quote) = (self.csv_separator, self.csv_quote_character);
                if separator == quote || separator == '\n' || quote == '\n' {
                    bail!(SEPM0016, "csv-separator, csv-quote-character and newline must differ");
                }
            }
            _ => {}
        }
        Ok(Cow::Borrowed(self))
    }

    fn check_xml(&self) -> Result<()> {
        let version = self.xml_version();
        if !matches!(version, "1.0" | "1.1") {
            bail!(SESU0013, "the XML version must be 1.0 or 1.1, not {version:?}");
        }
        if self.omit_xml_declaration && self.standalone.is_some() {
            bail!(SEPM0009, "standalone needs the XML declaration, which is omitted");
        }
        if self.omit_xml_declaration && version != "1.0" && self.doctype_system.is_some() {
            bail!(SEPM0009, "an XML 1.1 document needs the XML declaration, which is omitted");
        }
        if self.undeclare_prefixes && version == "1.0" {
            bail!(SEPM0010, "undeclare-prefixes needs XML version 1.1");
        }
        Ok(())
    }

    pub(super) fn xml_version(&self) -> &str {
        self.version.as_deref().unwrap_or("1.0")
    }

    pub(super) fn encoding_label(&self) -> &str {
        self.encoding.as_deref().unwrap_or("UTF-8")
    }

    /// The HTML version that the parameters ask for, or NaN if that is not a number.
    pub(super) fn requested_html_version(&self) -> f64 {
        let version = self.version.as_deref().filter(|_| self.method == Method::Html);
        let version = version.map(|version| version.parse().unwrap_or(f64::NAN));
        self.html_version.or(version).unwrap_or(5.0)
    }
}

impl FromStr for Method {
    type Err = Error;

    fn from_str(name: &str) -> Result<Method> {
        Ok(match name {
            "xml" => Method::Xml,
            "xhtml" => Method::Xhtml,
            "html" => Method::Html,
            "text" => Method::Text,
            "json" => Method::Json,
            "csv" => Method::Csv,
            "adaptive" => Method::Adaptive,
            _ => bail!(
                SEPM0016,
                "the method must be xml, xhtml, html, text, json, csv or adaptive, not {name:?}"
            ),
        })
    }
}

fn normalization_form(name: &str) -> Result<Option<NormalizationForm>> {
    Ok(Some(match name {
        "none" => return Ok(None),
        "NFC" => NormalizationForm::Nfc,
        "NFD" => NormalizationForm::Nfd,
        "NFKC" => NormalizationForm::Nfkc,
        "NFKD" => NormalizationForm::Nfkd,
        _ => bail!(SESU0011, "expected NFC, NFD, NFKC, NFKD or none, found {name:?}"),
    }))
}
