//! The command line.

use std::path::PathBuf;
use std::time::Duration;

use clap::{Parser, ValueEnum};

use crate::failure::Failure;

const EXAMPLES: &str = "\
Examples:
  xpath4 '//book[price < 20]/title/text()' books.xml
  xpath4 --json '//book ! { \"id\": @id, \"price\": number(price) }' books.xml
  xpath4 '?orders?*[?total > 100]?id' orders.json
  xpath4 -H --line-number '//a/@href' site/
  xpath4 --records page 'title/text()' dump.xml.gz
  xpath4 -f report.xq --arg year 2025 sales.xml
  xpath4 --schema order.xsd '()' orders/
  xpath4 -n 'generate(1, fn { . * 2 })' | head

Exit status: 0 success, 1 no match with -e, 2 usage, 3 error in the expression or
the schema, 4 bad or invalid input, 5 error while evaluating, 6 a limit was
reached.";

/// Query XML, HTML, JSON and CSV with XPath 4.0 or XQuery 4.0
#[derive(Parser)]
#[command(name = "xpath4", version, after_help = EXAMPLES, arg_required_else_help = true)]
#[command(override_usage = "xpath4 [OPTIONS] EXPR [FILE]...\n       xpath4 --repl [FILE]...")]
pub struct Options {
    /// The expression; put -- before one that starts with a minus
    #[arg(value_name = "EXPR")]
    first: Option<std::ffi::OsString>,
    /// Files and folders to read; with none, or with -, read standard input
    #[arg(value_name = "FILE")]
    pub files: Vec<PathBuf>,

    /// Read the expression from a file
    #[arg(short = 'f', long, value_name = "FILE", help_heading = "Expression")]
    pub from_file: Option<PathBuf>,
    /// Bind a namespace prefix
    #[arg(long, value_name = "PREFIX=URI", value_parser = binding, help_heading = "Expression")]
    pub ns: Vec<(String, String)>,
    /// Match unprefixed names only in this namespace [default: any]
    #[arg(long, value_name = "URI", help_heading = "Expression")]
    pub default_ns: Option<String>,
    /// Set $NAME to a string
    #[arg(long, num_args = 2, value_names = ["NAME", "STRING"], allow_hyphen_values = true)]
    #[arg(help_heading = "Expression")]
    pub arg: Vec<String>,
    /// Set $NAME to the value of an expression
    #[arg(long, num_args = 2, value_names = ["NAME", "EXPR"], allow_hyphen_values = true)]
    #[arg(help_heading = "Expression")]
    pub var: Vec<String>,
    /// Read the expression as XQuery; implied by -f with a .xq, .xqy or .xquery file
    #[arg(long, conflicts_with = "xpath1", help_heading = "Expression")]
    pub xquery: bool,
    /// Convert values as XPath 1.0 does, such as taking the first of several nodes
    #[arg(long, help_heading = "Expression")]
    pub xpath1: bool,
    /// The implicit time zone, such as +02:00 or Europe/Paris [default: UTC]
    #[arg(long, value_name = "ZONE", allow_hyphen_values = true, help_heading = "Expression")]
    pub timezone: Option<String>,
    /// Compare strings by this collation, or by the rules of a language such as de
    #[arg(long, value_name = "URI", value_parser = collation, help_heading = "Expression")]
    pub collation: Option<String>,
    /// The base URI of the expression and the inputs; a folder also works
    #[arg(long, value_name = "URI", help_heading = "Expression")]
    pub base_uri: Option<String>,
    /// Keep the input loaded and ask for expressions; :describe NAME explains a function
    #[arg(long, conflicts_with_all = ["from_file", "explain"], help_heading = "Expression")]
    pub repl: bool,

    #[command(flatten, next_help_heading = "Input")]
    pub input: InputOptions,
    /// Read no input
    #[arg(short = 'n', long, conflicts_with_all = ["slurp", "records"], help_heading = "Input")]
    pub null_input: bool,
    /// Read all inputs into one sequence, and run the expression once on that
    #[arg(short = 's', long, help_heading = "Input")]
    pub slurp: bool,

    #[command(flatten, next_help_heading = "Output")]
    pub output: OutputOptions,
    /// Exit with 1 if the result is empty or false
    #[arg(short = 'e', long, help_heading = "Output")]
    pub exit_status: bool,

    /// Stop after this long
    #[arg(long, value_name = "SECONDS", value_parser = seconds, help_heading = "Limits")]
    pub timeout: Option<Duration>,
    /// Stop at this much memory, such as 256M [default: 8G]
    #[arg(long, value_name = "SIZE", value_parser = size, help_heading = "Limits")]
    pub max_memory: Option<usize>,
    /// Stop when this many calls are nested
    #[arg(long, value_name = "N", help_heading = "Limits")]
    pub max_call_depth: Option<usize>,
    /// Stop when an expression or a document nests this deeply
    #[arg(long, value_name = "N", help_heading = "Limits")]
    pub max_nesting: Option<usize>,
    /// Stop when XML entities expand to this size
    #[arg(long, value_name = "SIZE", value_parser = size, help_heading = "Limits")]
    pub max_expansion: Option<usize>,
    /// Do not let the expression read files, modules or environment variables
    #[arg(long, conflicts_with_all = ["external_entities", "xinclude"], help_heading = "Limits")]
    pub sandbox: bool,

    /// Print a function's signature, what it does and an example
    #[arg(long, value_name = "NAME", conflicts_with_all = ["first", "from_file", "repl"])]
    #[arg(help_heading = "Tools")]
    pub describe: Option<String>,
    /// Print the optimized form and the bytecode, and stop
    #[arg(long, help_heading = "Tools")]
    pub explain: bool,
    /// Turn the optimizer off
    #[arg(long, help_heading = "Tools")]
    pub no_optimize: bool,
    /// Write the time of each phase to standard error
    #[arg(long, help_heading = "Tools")]
    pub timing: bool,
    /// Compile and evaluate N times, and print once
    #[arg(long, value_name = "N", help_heading = "Tools")]
    pub repeat: Option<std::num::NonZeroUsize>,
    /// Print completions for bash, zsh, fish, elvish or powershell
    #[arg(long, value_name = "SHELL", hide_possible_values = true, help_heading = "Tools")]
    pub completions: Option<clap_complete::Shell>,
    /// Print the manual page
    #[arg(long, help_heading = "Tools")]
    pub man: bool,
}

#[derive(clap::Args)]
pub struct InputOptions {
    /// Read the inputs in this format instead of detecting it
    #[arg(long, ignore_case = true)]
    pub format: Option<Format>,
    /// Override the declared or detected encoding
    #[arg(long, value_name = "LABEL")]
    pub encoding: Option<String>,
    /// Repair malformed XML, JSON or CSV, with warnings
    #[arg(long)]
    pub recover: bool,
    /// Run on each XML element of this name in turn, streaming (repeatable); '*' means the root's
    /// children, an array's members or a table's rows
    #[arg(long, value_name = "NAME")]
    pub records: Vec<String>,
    /// XML: read external DTDs and entities from local files
    #[arg(long)]
    pub external_entities: bool,
    /// XML: expand xi:include; implies --external-entities
    #[arg(long, conflicts_with = "records")]
    pub xinclude: bool,
    /// XML: validate against the DTD
    #[arg(long)]
    pub validate: bool,
    /// XML: validate against this XSD schema (repeatable), and give the query its types
    #[arg(long, value_name = "FILE")]
    pub schema: Vec<PathBuf>,
    /// Find schema documents through this XML catalog (repeatable), before those of
    /// XML_CATALOG_FILES
    #[arg(long, value_name = "FILE")]
    pub catalog: Vec<PathBuf>,
    /// Report at most this many errors of a schema or of a document
    #[arg(long, value_name = "N", default_value = "100")]
    pub max_errors: std::num::NonZeroUsize,
    /// CSV: the separator, such as ';' or tab
    #[arg(long, value_name = "CHAR", value_parser = delimiter)]
    pub delimiter: Option<char>,
    /// CSV: the first row is data
    #[arg(long)]
    pub no_header: bool,
    /// CSV: skip exactly N lines above the table
    #[arg(long, value_name = "N")]
    pub skip_lines: Option<usize>,
    /// CSV: treat quotes as ordinary text
    #[arg(long)]
    pub no_quotes: bool,
    /// CSV: quotes enclose fields, even where they seem to join rows
    #[arg(long, conflicts_with = "no_quotes")]
    pub quotes: bool,
}

#[derive(clap::Args)]
pub struct OutputOptions {
    /// Print each item's string value
    #[arg(long, group = "style")]
    pub text: bool,
    /// Print one JSON value for each item
    #[arg(long, group = "style")]
    pub json: bool,
    /// Print one CSV row for each array or map
    #[arg(long, group = "style")]
    pub csv: bool,
    /// With --csv: do not put ' before text that a spreadsheet would run as a formula
    #[arg(long)]
    pub no_formula_guard: bool,
    /// Serialize as xml, xhtml, html, text, json, csv or adaptive
    #[arg(long, group = "style", ignore_case = true, hide_possible_values = true)]
    #[arg(conflicts_with_all = ["with_filename", "line_number"])]
    pub method: Option<Method>,
    /// Indent markup and JSON
    #[arg(long)]
    pub indent: bool,
    /// End each item with NUL, not with a newline
    #[arg(short = '0', long)]
    pub null: bool,
    /// Prefix each item with its file name
    #[arg(short = 'H', long, conflicts_with = "slurp")]
    pub with_filename: bool,
    /// Prefix each item with its line in XML, JSON Lines or streamed CSV
    #[arg(long)]
    pub line_number: bool,
    /// Use colour: auto, always or never
    #[arg(long, alias = "colour", value_name = "WHEN", hide_possible_values = true)]
    pub color: Option<clap::ColorChoice>,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Format {
    Xml,
    Html,
    Json,
    Jsonl,
    Csv,
    Text,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Method {
    Xml,
    Xhtml,
    Html,
    Text,
    Json,
    Csv,
    Adaptive,
}

impl Options {
    /// Returns the expression, or `None` with `--repl`. With `-f` or `--repl` the first argument is
    /// a file, so this moves it to `files`.
    pub fn take_expression(&mut self) -> Result<Option<String>, Failure> {
        if self.repl || self.from_file.is_some() {
            self.files.splice(..0, self.first.take().map(PathBuf::from));
        }
        let extension = self.from_file.as_ref().and_then(|path| path.extension());
        self.xquery |= !self.xpath1
            && extension.is_some_and(|own| {
                ["xq", "xqy", "xquery"].iter().any(|it| own.eq_ignore_ascii_case(it))
            });
        if self.null_input && !self.files.is_empty() {
            return Err(Failure::usage("-n reads no input, but a FILE is named"));
        }
        match (&self.from_file, self.first.take()) {
            _ if self.repl => Ok(None),
            (Some(path), _) => crate::query_file::read(path).map(Some),
            (None, Some(text)) => {
                text.into_string().map(Some).map_err(|_| Failure::usage("EXPR is not valid UTF-8"))
            }
            (None, None) => Err(Failure::usage("expected an expression; see xpath4 --help")),
        }
    }
}

impl OutputOptions {
    pub fn colours(&self, stream: impl std::io::IsTerminal) -> bool {
        let is_unwanted = || std::env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty());
        match self.color.unwrap_or_default() {
            clap::ColorChoice::Auto => stream.is_terminal() && !is_unwanted(),
            choice => choice == clap::ColorChoice::Always,
        }
    }
}

impl From<Format> for xpath4::Format {
    fn from(format: Format) -> xpath4::Format {
        match format {
            Format::Xml => Self::Xml,
            Format::Html => Self::Html,
            Format::Json => Self::Json,
            Format::Jsonl => Self::JsonLines,
            Format::Csv => Self::Csv,
            Format::Text => Self::Text,
        }
    }
}

impl From<Method> for xpath4::Method {
    fn from(method: Method) -> xpath4::Method {
        match method {
            Method::Xml => Self::Xml,
            Method::Xhtml => Self::Xhtml,
            Method::Html => Self::Html,
            Method::Text => Self::Text,
            Method::Json => Self::Json,
            Method::Csv => Self::Csv,
            Method::Adaptive => Self::Adaptive,
        }
    }
}

fn binding(text: &str) -> Result<(String, String), &'static str> {
    let (prefix, uri) = text.split_once('=').ok_or("expected PREFIX=URI")?;
    Ok((prefix.into(), uri.into()))
}

fn collation(text: &str) -> Result<String, &'static str> {
    let language = text.split('-').next().unwrap_or(text);
    let is_tag = text.chars().all(|c| c.is_ascii_alphanumeric() || c == '-');
    match is_tag && (2..=3).contains(&language.len()) {
        true => Ok(format!("http://www.w3.org/2013/collation/UCA?lang={text}")),
        false if text.contains(':') => Ok(text.into()),
        false => Err("expected the URI of a collation, or a language such as de"),
    }
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let duration = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    duration.ok_or("expected a number of seconds, such as 2.5")
}

fn size(text: &str) -> Result<usize, &'static str> {
    const EXPECTED: &str = "expected a size, such as 512K, 256M or 2G";
    let (number, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    let power = match unit.to_ascii_uppercase().as_str() {
        "" | "B" => 0,
        "K" | "KB" | "KIB" => 1,
        "M" | "MB" | "MIB" => 2,
        "G" | "GB" | "GIB" => 3,
        "T" | "TB" | "TIB" => 4,
        _ => return Err(EXPECTED),
    };
    let number =
        number.trim().parse::<f64>().ok().filter(|number| *number > 0.0).ok_or(EXPECTED)?;
    Ok((number * 1024_f64.powi(power)) as usize)
}

fn delimiter(text: &str) -> Result<char, &'static str> {
    match text {
        "tab" | "\\t" => Ok('\t'),
        _ => text.parse().map_err(|_| "expected one character, or tab"),
    }
}
