//! Translates the options into the library's compiler, loader and limits.

use xpath4::{Compiler, DocumentLimits, Loader, Sandbox};

use crate::failure::Failure;
use crate::options::Options;

pub fn compiler(options: &Options, base_uri: Option<&str>, sandbox: &Sandbox) -> Compiler {
    let mut compiler = match &options.default_ns {
        Some(uri) => Compiler::new().default_namespace(uri),
        None => Compiler::new().any_namespace(),
    };
    for (prefix, uri) in &options.ns {
        compiler = compiler.namespace(prefix, uri);
    }
    if let Some(depth) = options.max_nesting {
        compiler = compiler.max_nesting(depth);
    }
    if let Some(uri) = &options.collation {
        compiler = compiler.default_collation(uri);
    }
    compiler =
        compiler.xpath1(options.xpath1).optimize(!options.no_optimize).max_length(usize::MAX);
    if options.xquery {
        compiler = compiler.xquery(true).sandbox(sandbox);
    }
    if let Some(uri) = base_uri {
        return compiler.base_uri(uri);
    }
    let base = options.from_file.as_deref().filter(|path| path.is_file()).unwrap_or(".".as_ref());
    // Without a working directory there is no base, and only relative URIs fail.
    compiler.clone().base_path(base).unwrap_or(compiler)
}

pub fn loader(
    options: &Options,
    base_uri: Option<String>,
    sandbox: &Sandbox,
) -> Result<Loader, Failure> {
    let input = &options.input;
    let mut loader = Loader::new()
        .line_numbers(options.output.line_number)
        .validate(input.validate)
        .xinclude(input.xinclude)
        .recover(input.recover)
        .record_elements(&input.records)
        .header(!input.no_header);
    if let Some(format) = input.format {
        loader = loader.format(format.into());
    }
    if let Some(delimiter) = input.delimiter {
        loader = loader.delimiter(delimiter);
    }
    if let Some(count) = input.skip_lines {
        loader = loader.skip_lines(count);
    }
    if input.quotes || input.no_quotes {
        loader = loader.quotes(input.quotes);
    }
    if let Some(uri) = base_uri {
        loader = loader.base_uri(uri);
    }
    if input.external_entities || input.xinclude {
        loader = loader.external_entities(sandbox);
    }
    let Some(label) = &input.encoding else { return Ok(loader) };
    loader.encoding(label).map_err(|error| Failure::usage(error.message()))
}

pub fn document_limits(options: &Options) -> DocumentLimits {
    let limits = DocumentLimits::new();
    let limits = options.max_nesting.map_or(limits, |depth| limits.max_nesting(depth));
    options.max_expansion.map_or(limits, |bytes| limits.max_entity_expansion(bytes))
}

/// Returns a URI as it is, and turns the path of a file or a folder into a URI.
pub fn absolute_uri(text: &str) -> Result<String, Failure> {
    // A single letter before the colon is a drive.
    if text.split_once(':').is_some_and(|(scheme, _)| scheme.len() > 1 && !scheme.contains('/')) {
        return Ok(text.into());
    }
    let query = Compiler::new().base_path(text).and_then(|it| it.compile("static-base-uri()"));
    let uri = query.and_then(|query| query.evaluation().evaluate()?.try_into());
    uri.map_err(|error| Failure::usage(&format!("--base-uri: {}", error.message())))
}

/// Converts an offset, a duration or the name of a place to minutes east of UTC. A place gives its
/// current offset.
pub fn time_zone(text: &str) -> Result<i32, Failure> {
    const MINUTES: &str = r#"
        let $duration := replace($zone, '^(?:UTC|GMT)?(?:\+|(-))(\d\d?)(?::?([0-5]\d))?$', '$1PT$2H0$3M')
        let $offset :=
            if ($zone = ('Z', 'UTC', 'utc')) then xs:dayTimeDuration('PT0S')
            else if ($duration castable as xs:dayTimeDuration) then xs:dayTimeDuration($duration)
            else civil-timezone(current-dateTime(), $zone)
        let $checked := timezone-from-time(adjust-time-to-timezone(xs:time('00:00:00'), $offset))
        return xs:integer($checked div xs:dayTimeDuration('PT1M'))"#;
    let query = Compiler::new().variable("zone").compile(MINUTES);
    let minutes =
        query.and_then(|query| query.evaluation().variable("zone", text).evaluate()?.try_into());
    minutes.map_err(|_| {
        let expected =
            "an offset of at most 14 hours, such as +02:00, or a place such as Europe/Paris";
        Failure::usage(&format!("--timezone: expected {expected}, found {text:?}"))
    })
}
