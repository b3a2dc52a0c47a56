//! Writing values as text.

use std::io;

use xpath4_formats::serialize::{self, Parameters};
use xpath4_stdlib::context::StaticContext;

use crate::compiler::expand;
use crate::{Error, Result, Sequence};

/// Writes values as `fn:serialize` does, with the same defaults.
///
/// ```
/// use xpath4::{Method, Query, Serializer};
///
/// let value = Query::compile("{ 'odd': [1, 3] }")?.evaluation().evaluate()?;
/// assert_eq!(Serializer::new().method(Method::Json).to_string(&value)?, r#"{"odd":[1,3]}"#);
/// # Ok::<(), xpath4::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Serializer(pub(crate) Parameters);

/// An output method of the serialization specification.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Method {
    /// XML, the default.
    Xml,
    /// XML that browsers read as HTML.
    Xhtml,
    /// HTML.
    Html,
    /// String values alone.
    Text,
    /// JSON.
    Json,
    /// A row for each array.
    Csv,
    /// A notation like XPath's, which suits any value.
    Adaptive,
}

impl Serializer {
    /// XML in UTF-8, without a declaration or indentation.
    pub fn new() -> Serializer {
        Serializer::default()
    }

    /// The output method.
    #[must_use]
    pub fn method(mut self, method: Method) -> Serializer {
        self.0.method = match method {
            Method::Xml => serialize::Method::Xml,
            Method::Xhtml => serialize::Method::Xhtml,
            Method::Html => serialize::Method::Html,
            Method::Text => serialize::Method::Text,
            Method::Json => serialize::Method::Json,
            Method::Csv => serialize::Method::Csv,
            Method::Adaptive => serialize::Method::Adaptive,
        };
        self
    }

    /// Whether to indent.
    #[must_use]
    pub fn indent(mut self, is_on: bool) -> Serializer {
        self.0.indent = is_on;
        self
    }

    /// JSON: writes an attribute or a text node as its string value. By default an attribute is an
    /// error, and a text node is escaped as XML.
    #[must_use]
    pub fn bare_text(mut self, is_on: bool) -> Serializer {
        self.0.json_bare_text = is_on;
        self
    }

    /// Writes a node of an HTML page as HTML where it would otherwise be written as XML, whether it
    /// stands alone or within JSON.
    ///
    /// ```
    /// let page = xpath4::Document::parse_html("<a @click=go>x<br></a>")?;
    /// let link = xpath4::Query::compile("//*:a")?.evaluate(&page)?;
    /// let text = xpath4::Serializer::new().keep_html(true).to_string(link)?;
    /// assert_eq!(text, r#"<a @click="go">x<br></a>"#);
    /// # Ok::<(), xpath4::Error>(())
    /// ```
    #[must_use]
    pub fn keep_html(mut self, is_on: bool) -> Serializer {
        self.0.keeps_html = is_on;
        self
    }

    /// Sets a parameter of the specification from its text, as in `("omit-xml-declaration", "no")`.
    /// In a list of elements, spaces separate names such as `p` and `Q{uri}p`.
    pub fn parameter(mut self, name: &str, value: &str) -> Result<Serializer> {
        let outcome = match self.0.names_mut(name) {
            Some(list) => {
                let statics = StaticContext::default();
                let names = value.split_whitespace().map(|name| expand(name, &statics));
                names.collect::<Result<_, _>>().map(|names| *list = names)
            }
            None => self.0.set(name, value),
        };
        outcome.map(|()| self).map_err(Error::dynamic)
    }

    /// Writes `replacement`, unescaped, wherever `character` occurs.
    #[must_use]
    pub fn map_character(mut self, character: char, replacement: impl Into<String>) -> Serializer {
        self.0.character_map.insert(character, replacement.into());
        self
    }

    /// The output method, which a query may have declared.
    ///
    /// ```
    /// use xpath4::{Method, Serializer};
    ///
    /// assert_eq!(Serializer::new().parameter("method", "csv")?.output_method(), Method::Csv);
    /// # Ok::<(), xpath4::Error>(())
    /// ```
    pub fn output_method(&self) -> Method {
        match self.0.method {
            serialize::Method::Xml => Method::Xml,
            serialize::Method::Xhtml => Method::Xhtml,
            serialize::Method::Html => Method::Html,
            serialize::Method::Text => Method::Text,
            serialize::Method::Json => Method::Json,
            serialize::Method::Csv => Method::Csv,
            serialize::Method::Adaptive => Method::Adaptive,
        }
    }

    /// The name of the encoding that [`write`](Self::write) uses, in capitals.
    ///
    /// ```
    /// assert_eq!(xpath4::Serializer::new().encoding(), "UTF-8");
    /// ```
    pub fn encoding(&self) -> String {
        self.0.encoding.as_deref().unwrap_or("UTF-8").to_ascii_uppercase()
    }

    /// The text of a document, an item, a value or a lazy sequence.
    pub fn to_string(&self, value: impl Into<Sequence>) -> Result<String> {
        value.into().consume(|value| serialize::to_string(value, &self.0))
    }

    /// Writes the encoded text as it is computed. A failure of `writer` is the error's source.
    pub fn write(&self, value: impl Into<Sequence>, mut writer: impl io::Write) -> Result<()> {
        value.into().consume(|value| serialize::serialize(value, &self.0, &mut writer))
    }
}
