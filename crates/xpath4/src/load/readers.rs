//! Reads a whole input with the reader of its format, and translates the loader's options for it.

use std::borrow::Cow;
use std::io::Read;

use xpath4_formats::encoding::{Encoding, Source, read_failure};
#[cfg(feature = "html")]
use xpath4_formats::html;
use xpath4_formats::warnings::{Tolerance, Warnings};
use xpath4_formats::{csv, json, xml};
use xpath4_stdlib::resources::{Decoding, Resource, decode_text};
use xpath4_xdm::budget::{self, Charge};
use xpath4_xdm::tree::pages::reserved;
use xpath4_xdm::{Result, Str, Value};

use super::open::Reading;
use super::{Format, Loader};

impl Loader {
    pub(super) fn read_whole(
        &self,
        reading: &Reading,
        source: Source,
        warnings: &mut Warnings,
    ) -> Result<Value> {
        if let Source::Text(text) = source {
            self.xml.limits.check_size(text.len())?;
        }
        let value = match reading.format {
            Format::Xml => xml::read(source, &self.xml, warnings).map(Value::from),
            Format::Json => json::read(source, &self.json_options(), false, warnings),
            Format::JsonLines => json::read(source, &self.json_options(), true, warnings),
            Format::Html => self.read_html(source, warnings),
            Format::Csv => self.read_csv(source, warnings),
            Format::Text => self.read_text(source),
        };
        reading.note_cut(warnings);
        warnings.sort();
        let value = value.map_err(|error| reading.explain(error));
        #[cfg(feature = "schema")]
        let value = self.validation.apply(reading.format, value?);
        value
    }

    fn read_text(&self, source: Source) -> Result<Value> {
        let resource = match source {
            Source::Text(text) => return Str::copy_of(text).map(Value::from),
            Source::Bytes(mut bytes) => self.read_to_end(&mut bytes)?,
            Source::Stream(reader) => self.read_to_end(reader)?,
        };
        let encoding = self.xml.encoding.filter(|_| Encoding::from_bom(&resource.bytes).is_none());
        let decoding = Decoding { encoding: encoding.map(Encoding::name), fallback: false };
        decode_text(resource, decoding).map(Value::from)
    }

    #[cfg(feature = "html")]
    fn read_html(&self, source: Source, warnings: &mut Warnings) -> Result<Value> {
        let options = &self.html_options();
        let page = match source {
            Source::Text(text) => html::read_str(text, options, warnings),
            Source::Bytes(bytes) => html::read_bytes(bytes, options, warnings),
            Source::Stream(reader) => {
                html::read_bytes(&self.read_to_end(reader)?.bytes, options, warnings)
            }
        };
        page.map(Value::from)
    }

    #[cfg(not(feature = "html"))]
    fn read_html(&self, _: Source, _: &mut Warnings) -> Result<Value> {
        xpath4_xdm::bail!(FODC0011, "xpath4 was built without its feature \"html\"")
    }

    pub(super) fn json_options(&self) -> json::Options {
        json::Options {
            number_format: json::NumberFormat::Adaptive,
            encoding: self.xml.encoding,
            tolerance: self.xml.tolerance,
            max_bytes: Some(self.xml.limits.max_size),
            max_depth: Some(self.xml.limits.max_depth),
            ..json::Options::default()
        }
    }

    #[cfg(feature = "html")]
    fn html_options(&self) -> html::Options {
        let (defaults, limits) = (html::Options::default(), self.xml.limits);
        // HTML has a lower default depth than XML, which holds unless the host has changed the
        // limit.
        let is_depth_set = limits.max_depth != xml::Limits::default().max_depth;
        html::Options {
            base_uri: self.xml.base_uri.clone(),
            document_uri: self.xml.document_uri.clone(),
            encoding: self.xml.encoding,
            line_numbers: self.xml.line_numbers || self.xml.element_lines,
            tolerance: self.xml.tolerance,
            max_size: limits.max_size,
            max_depth: if is_depth_set { limits.max_depth } else { defaults.max_depth },
            ..defaults
        }
    }

    pub(super) fn table_options(&self) -> csv::TableOptions {
        csv::TableOptions {
            delimiter: self.delimiter,
            has_header: self.has_header,
            skip_lines: self.skip_lines,
            quotes: self.quotes,
            recovers: self.xml.tolerance == Tolerance::Recover,
            encoding: self.xml.encoding,
            max_size: self.xml.limits.max_size,
            threads: 1,
        }
    }

    fn read_csv(&self, source: Source, warnings: &mut Warnings) -> Result<Value> {
        let mut options = self.table_options();
        let bytes = match source {
            Source::Text(text) => {
                options.encoding = None;
                Cow::from(text.as_bytes())
            }
            Source::Bytes(bytes) => bytes.into(),
            // The table takes over the bytes, and charges them to the budget from then on.
            Source::Stream(reader) => self.read_to_end(reader)?.bytes.into(),
        };
        // Counting the cores takes longer than reading a small table.
        if self.is_parallel && bytes.len() > 1 << 20 {
            options.threads = std::thread::available_parallelism().map_or(1, usize::from);
        }
        csv::read_table(bytes, &options, warnings).map(Value::from)
    }

    fn read_to_end(&self, reader: &mut dyn Read) -> Result<Resource> {
        const BLOCK: u64 = 1 << 20;
        let expected = self.xml.size_hint.unwrap_or(0).min(self.xml.limits.max_size);
        let (mut bytes, mut charge) =
            (reserved(expected.min(budget::room() / 2)), Charge::default());
        while reader.take(BLOCK).read_to_end(&mut bytes).map_err(read_failure)? > 0 {
            self.xml.limits.check_size(bytes.len())?;
            charge.grow_to(bytes.len())?;
            budget::check()?;
        }
        bytes.shrink_to_fit();
        Ok(Resource { charge, ..bytes.into() })
    }
}
