//! `fn:xsd-validator`.

use xpath4_schema::{Mode, Outcome, Place, Problem, Report, Schema};
use xpath4_xdm::name::namespace;
use xpath4_xdm::types::{ItemType, SchemaType};
use xpath4_xdm::{Atomic, Function, Item, Map, Node, Result, Str, Value, bail};

use super::Assembly;
use super::queries::{self, MOST_PROBLEMS, schema_of};
use crate::catalog::{self, BuiltIn, records};
use crate::functions::location_record;
use crate::resources::Resources;
use crate::{Context, Options};

struct Validator {
    context: Context,
    schema: Schema,
    mode: Mode,
    /// The resources that `xsi:schemaLocation` may reach, if it is followed.
    hints: Option<Resources>,
    gives_node: bool,
    gives_details: bool,
}

pub fn xsd_validator(context: &Context, options: Options) -> Result<Value> {
    if let Some(version) = options.get("xsd-version").as_atomic()
        && version.to_f64().is_some_and(|number| number > 1.1)
    {
        bail!(FODC0009, "there is no processor for XSD {version}");
    }
    let granted = &context.dynamics().resources;
    let indirect =
        if options.flag("trusted") { granted.clone() } else { granted.for_untrusted_code() };
    let schema = assemble(context, &options, &indirect).map_err(|it| it.recode("FODC0015"))?;
    let validator = Validator {
        context: context.clone(),
        mode: mode(&options, &schema)?,
        schema,
        hints: options.flag("use-xsi-schema-location").then_some(indirect),
        gives_node: options.flag("return-typed-node"),
        gives_details: options.flag("return-error-details"),
    };
    let ItemType::Function(signature) = &BuiltIn::XsdValidator.entry().result.item else {
        return Ok(Value::Empty);
    };
    let body = move |arguments: &mut [Value]| match arguments[0].as_item().and_then(Item::as_node) {
        Some(node) => validator.result(node).map(Value::from),
        None => Ok(Value::Empty),
    };
    Ok(Function::native(signature.clone(), body).into())
}

/// Compiles the schema. Documents that the options name are read like any resource, and those that
/// they refer to are read from `indirect`.
fn assemble(context: &Context, options: &Options, indirect: &Resources) -> Result<Schema> {
    let (statics, granted) = (context.statics(), &context.dynamics().resources);
    let imported = schema_of(statics).filter(|_| options.flag("use-imported-schema"));
    let (mut assembly, base) = (Assembly::new(indirect, imported), statics.base_uri.as_deref());
    for source in options.get("schema") {
        source?.as_node().into_iter().for_each(|node| assembly.add(node.clone()));
    }
    for location in options.get("schema-location").atoms() {
        let document = assembly.read(granted, &location?.to_str()?, base)?;
        assembly.add(document);
    }
    for namespace in options.get("target-namespace").atoms() {
        assembly.add_namespace(granted, &namespace?.to_str()?, &[], base)?;
    }
    assembly.compile(statics.compiler()?, "FODC0015", MOST_PROBLEMS)
}

fn mode(options: &Options, schema: &Schema) -> Result<Mode> {
    let name = match options.get("type").as_atomic() {
        Some(Atomic::QName(name)) => Some(name.clone()),
        _ => None,
    };
    Ok(match (options.word("validation-mode"), name) {
        (None | Some("strict"), None) => Mode::Strict,
        (Some("lax"), None) => Mode::Lax,
        (None | Some("by-type"), Some(name)) => {
            let is_untyped = name.uri() == namespace::XS && name.local().starts_with("untyped");
            if is_untyped || SchemaType::find(&name, Some(&schema.definitions())).is_none() {
                bail!(XQST0104, "the schema has no type {name} to validate against");
            }
            Mode::ByType(name)
        }
        (Some("by-type"), None) => bail!(FODC0008, "the mode by-type needs the option \"type\""),
        (Some(mode @ ("strict" | "lax")), Some(_)) => {
            bail!(FODC0008, "the mode {mode} excludes the option \"type\"")
        }
        (Some(mode), _) => bail!(XPTY0004, "expected strict, lax or by-type, found \"{mode}\""),
    })
}

impl Validator {
    fn result(&self, node: &Node) -> Result<Map> {
        let most_problems = if self.gives_details { MOST_PROBLEMS } else { 1 };
        let options = queries::options(node, self.mode.clone(), self.gives_node, most_problems);
        let Outcome { problems, copy } = match self.with_hints(node) {
            Ok(schema) => schema.validate(node, &options)?,
            Err(error) if error.limit().is_some() => return Err(error),
            // A hint that fails makes the node invalid.
            Err(error) => {
                let (message, node) = (error.message().to_owned(), Some(node.clone()));
                let of_hint = Problem { message, node, ..Problem::default() };
                Outcome { problems: [&[of_hint][..], Report::of(&error)].concat(), copy: None }
            }
        };
        let details = problems.iter().filter(|_| self.gives_details).map(details);
        let fields = [
            ("is-valid", problems.is_empty().into()),
            ("typed-node", copy.filter(|_| problems.is_empty()).into()),
            ("error-details", details.collect()),
        ];
        Ok(catalog::record(&records::VALIDATION_RESULT_RECORD, fields))
    }

    fn with_hints(&self, node: &Node) -> Result<Schema> {
        let Some(resources) = &self.hints else { return Ok(self.schema.clone()) };
        queries::with_hints(&self.context, self.schema.clone(), node, resources)
    }
}

fn details(problem: &Problem) -> Map {
    let Problem { message, rule, place: Place { uri, line, column }, path, node, culprit } =
        problem;
    let fields: [(&str, Value); 6] = [
        ("message", Str::from(&message[..]).into()),
        ("rule", (!rule.is_empty()).then(|| format!("1.1|{rule}")).into()),
        ("path", (!path.is_empty()).then(|| path.clone()).into()),
        ("node", node.clone().into()),
        ("error-node", culprit.clone().or_else(|| node.clone()).into()),
        ("location", (*line > 0).then(|| location_record(uri.as_deref(), *line, *column)).into()),
    ];
    fields.into_iter().filter(|(_, value)| !matches!(value, Value::Empty)).collect()
}
