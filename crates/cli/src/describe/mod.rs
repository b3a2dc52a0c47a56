//! `--describe`, and `:describe` at the prompt: what the manual says of a built-in function.
//!
//! This module only searches a text that `cargo xtask codegen` writes beside it. It knows nothing of
//! the engine.

use crate::failure::Failure;

/// A note, and then an article for each function. Blank lines stand between them.
const MANUAL: &str = include_str!("generated.txt");

const MOST_SUGGESTED: usize = 12;

/// The article on the function `written`. A name without a prefix means the function with `fn:`, or
/// else those of that name with any prefix, so `size` finds `map:size` and `array:size`.
pub fn describe(written: &str) -> Result<String, Failure> {
    // The prompt completes a name with its parenthesis, and a reference has `#` and an arity.
    let name = written.split(['(', '#']).next().unwrap_or_default().trim();
    let mut found: Vec<&str> =
        articles_where(|own| own == name || own.strip_prefix("fn:") == Some(name));
    if found.is_empty() {
        found = articles_where(|own| own.split_once(':').is_some_and(|(_, local)| local == name));
    }
    if found.is_empty() { Err(unknown(name)) } else { Ok(found.join("\n\n") + "\n") }
}

fn articles_where(is_wanted: impl Fn(&str) -> bool) -> Vec<&'static str> {
    let articles = MANUAL.trim_end().split("\n\n").skip(1);
    articles.filter(|article| is_wanted(name_in(article))).collect()
}

fn name_in(article: &str) -> &str {
    article.split_once('(').map_or(article, |(name, _)| name)
}

fn unknown(name: &str) -> Failure {
    if name.is_empty() {
        return Failure::usage("expected the name of a function, such as count or map:keys");
    }
    let part = name.to_lowercase();
    let similar = articles_where(|own| own.to_lowercase().contains(&part));
    let mut names: Vec<&str> = similar.into_iter().map(name_in).collect();
    if names.len() > MOST_SUGGESTED {
        names.splice(MOST_SUGGESTED.., ["…"]);
    }
    let advice = match names.is_empty() {
        true => String::new(),
        false => format!("; these names contain it: {}", names.join(", ")),
    };
    // The debug format escapes control characters, which a terminal would obey.
    Failure::usage(&format!("no built-in function is named {name:?}{advice}"))
}
