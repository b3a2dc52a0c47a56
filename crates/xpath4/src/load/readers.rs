//! The way from a format to its reader.

use std::io::Read;

use xpath4_formats::encoding::Encoding;
use xpath4_formats::{json, xml};
use xpath4_stdlib::resources::{Decoding, decode_text};
use xpath4_xdm::budget::{self, Charge};
use xpath4_xdm::{Result, Value, bail};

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
            Format::Html | Format::Csv => bail!(FODC0002, "{format:?} is not implemented"),
            Format::Text => Ok(text.into()),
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
            Format::Html | Format::Csv => bail!(FODC0002, "{format:?} is not implemented"),
            Format::Text => {
                let bytes = self.read_to_end(reader)?;
                let encoding = self.xml.encoding.filter(|_| Encoding::from_bom(&bytes).is_none());
                let decoding = Decoding { encoding: encoding.map(Encoding::name), fallback: false };
                decode_text(bytes.into(), decoding).map(Value::from)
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

    fn read_to_end(&self, reader: &mut dyn Read) -> Result<Vec<u8>> {
        const BLOCK: u64 = 1 << 20;
        let (mut bytes, mut charge) = (Vec::new(), Charge::default());
        while reader.take(BLOCK).read_to_end(&mut bytes).map_err(unreadable)? > 0 {
            self.xml.limits.check_size(bytes.len())?;
            charge.grow_to(bytes.len())?;
            budget::check()?;
        }
        Ok(bytes)
    }
}
