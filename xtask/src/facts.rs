//! The files in `spec-catalog/`, whose README describes the fields.

use std::collections::BTreeMap;
use std::fmt::Write;
use std::fs;
use std::path::Path;

use anyhow::{Context, Result};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Facts {
    #[serde(rename = "function")]
    pub functions: Vec<Function>,
    #[serde(rename = "record")]
    pub records: Vec<Record>,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub struct Function {
    pub name: String,
    pub parameters: Vec<Parameter>,
    pub returns: String,
    pub properties: Vec<String>,
    pub depends_on: Vec<String>,
    pub options: Vec<OptionEntry>,
    pub same_options_as: Option<String>,
}

#[derive(Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub struct Parameter {
    pub name: String,
    pub r#type: String,
    pub default: Option<String>,
    /// Whether the argument may be left out, although no default expression stands in for it.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub optional: bool,
}

#[derive(Clone, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub struct OptionEntry {
    pub key: String,
    pub r#type: String,
    pub default: Option<String>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub values: Vec<String>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Record {
    pub name: String,
    pub fields: Vec<Field>,
}

#[derive(Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub struct Field {
    pub name: String,
    pub r#type: String,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub optional: bool,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Chapter {
    /// The name of its module in the generated tables, and of its file of descriptions.
    pub module: String,
    pub title: String,
    #[serde(skip)]
    pub descriptions: Descriptions,
}

/// What the manual says of each function, by the function's name.
pub type Descriptions = BTreeMap<String, Description>;

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Description {
    pub summary: String,
    pub example: String,
    pub result: String,
}

#[derive(Default, Deserialize)]
pub struct Behaviours {
    /// For each function, the names of the parameters that it streams.
    pub streams: BTreeMap<String, Vec<String>>,
    /// For each behaviour, the functions that have it.
    #[serde(flatten)]
    pub lists: BTreeMap<String, Vec<String>>,
}

const HEADER: &str = "# `cargo xtask catalog` rewrites this file from the W3C catalog. The README explains the fields.\n";

impl Facts {
    pub fn load(root: &Path) -> Result<Self> {
        Ok(Self {
            functions: read::<Self>(root, "functions.toml")?.functions,
            records: read::<Self>(root, "records.toml")?.records,
        })
    }

    pub fn store(&self, root: &Path) -> Result<()> {
        let files =
            [("functions.toml", self.functions_toml()?), ("records.toml", self.records_toml()?)];
        for (name, text) in files {
            let path = root.join("spec-catalog").join(name);
            fs::write(&path, text).with_context(|| format!("cannot write {}", path.display()))?;
        }
        Ok(())
    }

    pub fn functions_toml(&self) -> Result<String> {
        let mut out = HEADER.to_owned();
        for function in &self.functions {
            writeln!(out, "\n[[function]]\nname = {}", inline(&function.name)?)?;
            write_rows(&mut out, "parameters", &function.parameters)?;
            writeln!(out, "returns = {}", inline(&function.returns)?)?;
            for (key, words) in
                [("properties", &function.properties), ("depends-on", &function.depends_on)]
            {
                if !words.is_empty() {
                    writeln!(out, "{key} = {}", inline(words)?)?;
                }
            }
            write_rows(&mut out, "options", &function.options)?;
            if let Some(other) = &function.same_options_as {
                writeln!(out, "same-options-as = {}", inline(other)?)?;
            }
        }
        Ok(out)
    }

    pub fn records_toml(&self) -> Result<String> {
        let mut out = HEADER.to_owned();
        for record in &self.records {
            writeln!(out, "\n[[record]]\nname = {}", inline(&record.name)?)?;
            write_rows(&mut out, "fields", &record.fields)?;
        }
        Ok(out)
    }
}

pub fn load_chapters(root: &Path) -> Result<Vec<Chapter>> {
    #[derive(Deserialize)]
    struct Chapters {
        chapter: Vec<Chapter>,
    }
    let mut chapters = read::<Chapters>(root, "chapters.toml")?.chapter;
    for chapter in &mut chapters {
        chapter.descriptions = load_descriptions(root, &chapter.module)?;
    }
    Ok(chapters)
}

pub fn load_descriptions(root: &Path, module: &str) -> Result<Descriptions> {
    read(root, &format!("descriptions/{module}.toml"))
}

pub fn load_behaviours(root: &Path) -> Result<Behaviours> {
    read(root, "behaviours.toml")
}

fn read<T: DeserializeOwned>(root: &Path, name: &str) -> Result<T> {
    let path = root.join("spec-catalog").join(name);
    let context = || format!("cannot read {}", path.display());
    toml::from_str(&fs::read_to_string(&path).with_context(context)?).with_context(context)
}

/// An array of inline tables, one to a line.
fn write_rows(out: &mut String, key: &str, rows: &[impl Serialize]) -> Result<()> {
    if !rows.is_empty() {
        writeln!(out, "{key} = [")?;
        for row in rows {
            writeln!(out, "  {},", inline(row)?)?;
        }
        writeln!(out, "]")?;
    }
    Ok(())
}

fn inline(value: &impl Serialize) -> Result<String> {
    let mut text = String::new();
    value.serialize(toml::ser::ValueSerializer::new(&mut text))?;
    Ok(text)
}
