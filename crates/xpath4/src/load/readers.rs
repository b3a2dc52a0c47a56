//! The way from a format to its reader.

use std::borrow::Cow;
use std::io::Read;

use xpath4_formats::encoding::Encoding;
#[cfg(feature = "html")]
use xpath4_formats::html;
use xpath4_formats::{csv, json, xml};
use xpath4_stdlib::resources::{Decoding, Resource, decode_text};
use xpath4_xdm::budget::{self, Charge};
use xpath4_xdm::tree::pages::reserved;
use xpath4_xdm::{Result, Str, Value};

use super::{Format, Loader, unreadable};

impl Loader {
    pub(super) fn read_text(&self, format: Format, text: &str) -> Result<Value> {
        self.xml.limits.check_size(text.len())?;
        match format {
            Format::Xml => xml::parse_str(text, &self.xml).map(Value::from),
            Format::Json => json::parse_str(text, &self.json_options()),
            Format::JsonLines => {
                let options = json::Options { encoding: None, ..self.json_options() };
                json::parse_lines(&mut text.as_bytes(), &options)
            }
            #[cfg(feature = "html")]
            Format::Html => html::parse_str(text, &self.html_options()).map(Value::from),
            #[cfg(not(feature = "html"))]
            Format::Html => Err(html_is_absent()),
            Format::Csv => self.read_table(text.as_bytes().into(), None),
            Format::Text => Str::copy_of(text).map(Value::from),
        }
    }

    pub(super) fn read_bytes(&self, format: Format, mut bytes: &[u8]) -> Result<Value> {
        match format {
            Format::Xml => xml::parse_bytes(bytes, &self.xml).map(Value::from),
            _ => self.read_stream(format, &mut bytes),
        }
    }

    pub(super) fn read_stream(&self, format: Format, reader: &mut dyn Read) -> Result<Value> {
        match format {
            Format::Xml => xml::parse_reader(reader, &self.xml).map(Value::from),
            Format::Json => json::parse_reader(reader, &self.json_options()),
            Format::JsonLines => json::parse_lines(reader, &self.json_options()),
            #[cfg(feature = "html")]
            Format::Html => {
                html::parse_bytes(&self.read_to_end(reader)?.bytes, &self.html_options())
                    .map(Value::from)
            }
            #[cfg(not(feature = "html"))]
            Format::Html => Err(html_is_absent()),
            Format::Csv => {
                // The table takes over the bytes, and pays for them from then on.
                let bytes = self.read_to_end(reader)?.bytes;
                self.read_table(bytes.into(), self.xml.encoding)
            }
            Format::Text => {
                let resource = self.read_to_end(reader)?;
                let encoding =
                    self.xml.encoding.filter(|_| Encoding::from_bom(&resource.bytes).is_none());
                let decoding = Decoding { encoding: encoding.map(Encoding::name), fallback: false };
                decode_text(resource, decoding).map(Value::from)
            }
        }
    }

    pub(super) fn json_options(&self) -> json::Options {
        json::Options {
            number_format: json::NumberFormat::Adaptive,
            encoding: self.xml.encoding,
            max_bytes: Some(self.xml.limits.max_size),
            max_depth: Some(self.xml.limits.max_depth),
            ..json::Options::default()
        }
    }

    #[cfg(feature = "html")]
    fn html_options(&self) -> html::Options {
        let (defaults, limits) = (html::Options::default(), self.xml.limits);
        let has_depth = limits.max_depth != xml::Limits::default().max_depth;
        html::Options {
            base_uri: self.xml.base_uri.clone(),
            document_uri: self.xml.document_uri.clone(),
            encoding: self.xml.encoding,
            line_numbers: self.xml.line_numbers,
            max_size: limits.max_size,
            max_depth: if has_depth { limits.max_depth } else { defaults.max_depth },
            ..defaults
        }
    }

    fn read_table(&self, bytes: Cow<[u8]>, encoding: Option<Encoding>) -> Result<Value> {
        // Counting the cores takes longer than reading a small table.
        let is_shared = self.is_parallel && bytes.len() > 1 << 20;
        let cores =
            is_shared.then(std::thread::available_parallelism).and_then(std::io::Result::ok);
        let options = csv::TableOptions {
            delimiter: self.delimiter,
            has_header: !self.lacks_header,
            encoding,
            max_size: self.xml.limits.max_size,
            threads: cores.map_or(1, usize::from),
        };
        csv::read_table(bytes, &options).map(Value::from)
    }

    fn read_to_end(&self, reader: &mut dyn Read) -> Result<Resource> {
        const BLOCK: u64 = 1 << 20;
        let expected = self.xml.size_hint.unwrap_or(0).min(self.xml.limits.max_size);
        let (mut bytes, mut charge) =
            (reserved(expected.min(budget::room() / 2)), Charge::default());
        while reader.take(BLOCK).read_to_end(&mut bytes).map_err(unreadable)? > 0 {
            self.xml.limits.check_size(bytes.len())?;
            charge.grow_to(bytes.len())?;
            budget::check()?;
        }
        bytes.shrink_to_fit();
        Ok(Resource { charge, ..bytes.into() })
    }
}

#[cfg(not(feature = "html"))]
fn html_is_absent() -> xpath4_xdm::Error {
    xpath4_xdm::error!(FODC0011, "xpath4 was built without its feature \"html\"")
}
