//! URI references and their resolution, after RFC 3986.

use xpath4_xdm::text::TextBuilder;
use xpath4_xdm::{List, Result, Str, bail, budget};

use super::escape::leading_octet;

/// Resolves `href` against `base`. An absolute `href` is returned as it is.
pub fn resolve(href: &str, base: &str) -> Result<String> {
    let reference = Reference::parse(href)?;
    if reference.scheme.is_some() {
        return budget::afford(href.len()).map(|()| href.to_owned());
    }
    let base_parts = Reference::parse(base)?;
    if base_parts.scheme.is_none() {
        bail!(FORG0002, "expected an absolute base URI, found \"{base}\"");
    }
    if reference.authority.is_none() && reference.path.is_empty() {
        let query = reference.query.or(base_parts.query);
        return Reference { query, fragment: reference.fragment, ..base_parts }.to_text();
    }
    if base_parts.authority.is_none() && !base_parts.path.contains('/') {
        bail!(FORG0002, "expected a hierarchical base URI, found \"{base}\"");
    }
    let path = if reference.authority.is_some() || reference.path.starts_with('/') {
        remove_dot_segments(reference.path)
    } else {
        let folder = base_parts.path.rsplit_once('/').map_or("", |(folder, _)| folder);
        budget::afford(folder.len() + reference.path.len())?;
        remove_dot_segments(&Str::from([folder, "/", reference.path].concat()))
    }?;
    let authority = reference.authority.or(base_parts.authority);
    Reference { scheme: base_parts.scheme, authority, path: &Str::from(path), ..reference }
        .to_text()
}

/// Whether `uri` starts with a scheme.
pub fn is_absolute(uri: &str) -> bool {
    split_scheme(uri).is_some()
}

pub fn split_scheme(uri: &str) -> Option<(&str, &str)> {
    uri.split_once(':').filter(|(scheme, _)| {
        scheme.starts_with(|c: char| c.is_ascii_alphabetic())
            && scheme.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"+-.".contains(&byte))
    })
}

/// What precedes the first `delimiter`, and what follows it if there is one.
pub fn split_off(text: &str, delimiter: char) -> (&str, Option<&str>) {
    text.split_once(delimiter).map_or((text, None), |(before, after)| (before, Some(after)))
}

/// Splits `//authority/path`.
pub fn split_authority(text: &str) -> (Option<&str>, &str) {
    let Some(rest) = text.strip_prefix("//") else { return (None, text) };
    let (authority, path) = rest.split_at(rest.find('/').unwrap_or(rest.len()));
    (Some(authority), path)
}

struct Reference<'a> {
    scheme: Option<&'a str>,
    authority: Option<&'a str>,
    path: &'a str,
    query: Option<&'a str>,
    fragment: Option<&'a str>,
}

impl<'a> Reference<'a> {
    fn parse(uri: &'a str) -> Result<Reference<'a>> {
        let (rest, fragment) = split_off(uri, '#');
        let (rest, query) = split_off(rest, '?');
        let (scheme, rest) = split_scheme(rest).map_or((None, rest), |(s, rest)| (Some(s), rest));
        let (authority, path) = split_authority(rest);
        for after in uri.split('%').skip(1) {
            budget::tick()?;
            if leading_octet(after).is_none() {
                bail!(FORG0002, "expected two hexadecimal digits after '%' in the URI \"{uri}\"");
            }
        }
        if scheme.is_none() && split_off(path, '/').0.contains(':') {
            bail!(FORG0002, "expected a scheme before ':' in the URI \"{uri}\"");
        }
        if fragment.is_some_and(|fragment| fragment.contains('#')) {
            bail!(FORG0002, "expected at most one '#' in the URI \"{uri}\"");
        }
        Ok(Reference { scheme, authority, path, query, fragment })
    }

    fn to_text(&self) -> Result<String> {
        let parts = [
            self.scheme.map(|scheme| [scheme, ":"]),
            self.authority.map(|authority| ["//", authority]),
            Some([self.path, ""]),
            self.query.map(|query| ["?", query]),
            self.fragment.map(|fragment| ["#", fragment]),
        ];
        let texts = || parts.iter().flatten().flatten();
        let mut uri = TextBuilder::with_capacity(texts().map(|text| text.len()).sum())?;
        texts().try_for_each(|text| uri.push(text)).map(|()| uri.finish())
    }
}

fn remove_dot_segments(path: &str) -> Result<String> {
    let mut kept = List::new();
    let mut segments = path.split('/').peekable();
    while let Some(segment) = segments.next() {
        budget::tick()?;
        // The first segment is the root, which `..` cannot leave.
        if segment == ".." && kept.len() > 1 {
            kept.pop();
        }
        if !matches!(segment, "." | "..") {
            kept.push(segment)?;
        } else if segments.peek().is_none() {
            kept.push("")?;
        }
    }
    budget::afford(kept.iter().map(|segment| segment.len() + 1).sum())?;
    Ok(kept.join("/"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn resolves_each_kind_of_reference() {
        for (href, expected) in [
            ("", "s://host/one/two?q"),
            ("#n", "s://host/one/two?q#n"),
            ("?r", "s://host/one/two?r"),
            ("a b/./c/..", "s://host/one/a b/"),
            ("../../../x//y", "s://host/x//y"),
            ("/x/../y?a/../b", "s://host/y?a/../b"),
            ("//other", "s://other"),
            ("t:../x", "t:../x"),
        ] {
            assert_eq!(resolve(href, "s://host/one/two?q#f").unwrap(), expected, "{href}");
        }
        assert_eq!(resolve("x", "s://host").unwrap(), "s://host/x");
        assert_eq!(resolve("x", "file:///a/b").unwrap(), "file:///a/x");
    }

    #[test]
    fn refuses_what_is_no_uri_or_no_base() {
        let base = "s://host/";
        for (href, base) in [("1:x", base), ("%g", base), ("##", base), ("x", "y/"), ("x", "urn:y")]
        {
            assert!(resolve(href, base).unwrap_err().is("FORG0002"), "{href} against {base}");
        }
    }
}
