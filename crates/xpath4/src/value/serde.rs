//! Conversions through serde, by way of JSON's data model.

use serde::Serialize;
use serde::de::DeserializeOwned;
use xpath4_xdm::budget;

use crate::{Array, Document, Error, Method, Result, Serializer, Value};

impl Value {
    /// The value that `source` has as JSON: structs become maps, lists arrays, and `None` the
    /// empty sequence. It needs the feature `serde`.
    ///
    /// ```
    /// let scores = std::collections::BTreeMap::from([("ann", [3, 4]), ("bo", [5, 6])]);
    /// let totals = xpath4::Query::compile("?* ! sum(.)")?.evaluate(xpath4::Value::from_serde(&scores)?)?;
    /// assert_eq!(totals.deserialize_items::<u8>()?, [7, 11]);
    /// # Ok::<(), xpath4::Error>(())
    /// ```
    pub fn from_serde(source: &(impl Serialize + ?Sized)) -> Result<Value> {
        Ok(Document::parse_json(&serde_json::to_string(source).map_err(mismatch)?)?.into())
    }

    /// Reads a value of at most one item as its JSON would be read. An element is a string of
    /// markup, and an attribute or a text node its text. It needs the feature `serde`.
    pub fn deserialize<T: DeserializeOwned>(&self) -> Result<T> {
        let json = Serializer::new().method(Method::Json).bare_text(true).to_string(self)?;
        serde_json::from_str(&json).map_err(mismatch)
    }

    /// [`Value::deserialize`] for each item.
    pub fn deserialize_items<T: DeserializeOwned>(&self) -> Result<Vec<T>> {
        let bytes = self.len().saturating_mul(size_of::<Value>());
        self.limits.join(|| budget::reserve(bytes)).map_err(Error::dynamic)?;
        Value::from(Array::from_iter(self)).deserialize()
    }
}

fn mismatch(cause: serde_json::Error) -> Error {
    Error::with_code("XPTY0004", cause.to_string()).caused_by(cause)
}
