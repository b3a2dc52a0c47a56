//! The parts of a URI, as `fn:parse-uri` finds them and `fn:build-uri` joins them.

use xpath4_xdm::text::TextBuilder;
use xpath4_xdm::{Result, bail, budget, text};

use crate::uri::{decode, encode, split_authority, split_off, split_scheme};

const NON_HIERARCHICAL_SCHEMES: [&str; 7] = ["data", "jar", "mailto", "news", "tag", "tel", "urn"];
const HIERARCHICAL_SCHEMES: [&str; 5] = ["file", "ftp", "http", "https", "ssh"];
const DEFAULT_PORTS: [(&str, &str); 4] =
    [("ftp", "21"), ("http", "80"), ("https", "443"), ("ssh", "22")];

#[derive(Clone, Copy, Default)]
pub(super) struct UriOptions {
    pub allow_deprecated_features: bool,
    pub omit_default_ports: bool,
    pub unc_path: bool,
}

#[derive(Debug, Default)]
pub(super) struct UriParts {
    pub scheme: Option<String>,
    pub absolute: bool,
    pub hierarchical: Option<bool>,
    pub authority: Option<String>,
    pub userinfo: Option<String>,
    pub host: Option<String>,
    /// The port stays in decimal digits, since it may be too large for any integer type.
    pub port: Option<String>,
    pub path: Option<String>,
    pub query: Option<String>,
    pub fragment: Option<String>,
    pub path_segments: Vec<String>,
    pub query_parameters: Option<Vec<(String, String)>>,
    pub filepath: Option<String>,
}

impl UriParts {
    pub(super) fn parse(uri: &str, options: UriOptions) -> Result<UriParts> {
        // A path is held four times: within the URI, by itself, as a file's name and in segments.
        let separators = memchr::memchr3_iter(b'/', b'\\', b'&', uri.as_bytes()).count();
        budget::afford(4 * uri.len() + 2 * separators * size_of::<String>())?;
        let uri = text::rewrite(uri, |piece| piece.replace('\\', "/").into())?;
        let (rest, fragment) = split_off(&uri, '#');
        let (mut rest, query) = split_off(rest, '?');
        let mut parts = UriParts {
            fragment: unless_empty(fragment.map(decode).transpose()?.as_deref()),
            query: unless_empty(query),
            ..UriParts::default()
        };
        parts.query_parameters = parts.query.as_deref().map(parse_query).transpose()?;
        // A single letter before the colon is a Windows drive and not a scheme.
        if let Some((scheme, after)) = split_scheme(rest).filter(|(scheme, _)| scheme.len() > 1) {
            (parts.scheme, rest) = (Some(scheme.to_owned()), after);
            parts.absolute = parts.fragment.is_none();
        }
        if parts.scheme.is_none() && (options.unc_path || drive_path(rest).is_some()) {
            parts.scheme = Some("file".to_owned());
        }
        let unknown_scheme = || (!rest.is_empty()).then(|| rest.starts_with('/'));
        parts.hierarchical = parts.scheme_is_hierarchical().or_else(unknown_scheme);
        parts.absolute &= parts.hierarchical == Some(true);
        let path = if parts.has_scheme("file") {
            let (path, filepath) = file_paths(rest, options);
            parts.filepath = unless_empty(Some(&decode(&filepath)?));
            path
        } else {
            if parts.hierarchical == Some(true) && rest != "//" {
                let authority;
                (authority, rest) = split_authority(rest);
                parts.set_authority(authority.unwrap_or(""))?;
            }
            if parts.scheme.is_none() {
                parts.filepath = unless_empty(Some(&decode(rest)?));
            }
            rest.to_owned()
        };
        if !path.is_empty() {
            parts.path_segments = path.split('/').map(decoded).collect::<Result<_>>()?;
            parts.path = Some(path);
        }
        parts.drop_unwanted(options);
        Ok(parts)
    }

    fn set_authority(&mut self, authority: &str) -> Result<()> {
        let (userinfo, address) = authority.split_once('@').unwrap_or(("", authority));
        let host_length = match (address.starts_with('['), address.find(']')) {
            (false, _) => address.find(':').unwrap_or(address.len()),
            (true, Some(at)) if matches!(address.as_bytes().get(at + 1), None | Some(b':')) => {
                at + 1
            }
            (true, _) => bail!(FOUR0001, "expected ']' to end the host in \"{authority}\""),
        };
        let (host, port) = address.split_at(host_length);
        let port = port.strip_prefix(':').unwrap_or("");
        self.authority = unless_empty(Some(authority));
        self.userinfo = unless_empty(Some(userinfo));
        if !host.is_empty() && !port.contains(':') {
            self.host = Some(host.to_owned());
            self.port =
                unless_empty(port.bytes().all(|byte| byte.is_ascii_digit()).then_some(port));
        }
        Ok(())
    }

    pub(super) fn build(mut self, options: UriOptions) -> Result<String> {
        self.drop_unwanted(options);
        let hierarchical =
            self.hierarchical != Some(false) && self.scheme_is_hierarchical() != Some(false);
        let authority = self.joined_authority();
        let path = self.joined_path(hierarchical)?;
        let mut uri = match &self.scheme {
            Some(scheme) if !hierarchical => format!("{scheme}:"),
            // A path that was parsed as UNC brings its own two slashes.
            Some(scheme)
                if options.unc_path && self.has_scheme("file") && !path.starts_with("//") =>
            {
                format!("{scheme}:////")
            }
            Some(scheme) => format!("{scheme}://"),
            None if authority.is_some() => "//".to_owned(),
            None => String::new(),
        };
        uri.extend(authority);
        uri += &path;
        if let Some(query) = self.joined_query()?.filter(|query| !query.is_empty()) {
            uri.extend(["?", &query]);
        }
        if let Some(fragment) = &self.fragment {
            uri.extend(["#", &escape(fragment, b"")?]);
        }
        Ok(uri)
    }

    fn joined_authority(&self) -> Option<String> {
        let userinfo = self.userinfo.as_ref().map(|userinfo| format!("{userinfo}@"));
        let port = self.port.as_ref().map(|port| format!(":{port}"));
        let pieces = [userinfo, self.host.clone(), port].into_iter().flatten();
        pieces.reduce(|joined, piece| joined + &piece).or_else(|| self.authority.clone())
    }

    fn joined_path(&self, hierarchical: bool) -> Result<String> {
        match &self.path_segments[..] {
            [] => Ok(self.path.clone().unwrap_or_default()),
            segments if hierarchical => joined(segments.iter().map(|it| escape(it, b"/?")), "/"),
            segments => Ok(segments.join("/")),
        }
    }

    fn joined_query(&self) -> Result<Option<String>> {
        let Some(parameters) = &self.query_parameters else { return Ok(self.query.clone()) };
        let pairs = parameters.iter().map(|(key, value)| {
            joined(
                [key, value].iter().map(|it| escape(it, b"=&+")),
                if key.is_empty() { "" } else { "=" },
            )
        });
        joined(pairs, "&").map(Some)
    }

    /// Drops a password and a default port, unless the options keep them.
    fn drop_unwanted(&mut self, options: UriOptions) {
        let password = self.userinfo.as_ref().and_then(|userinfo| split_off(userinfo, ':').1);
        if !options.allow_deprecated_features && password.is_some_and(|text| !text.is_empty()) {
            self.userinfo = None;
        }
        let port = self.port.as_ref().map(|port| port.trim_start_matches('0'));
        let is_default = |&(scheme, default)| self.has_scheme(scheme) && port == Some(default);
        if options.omit_default_ports && DEFAULT_PORTS.iter().any(is_default) {
            self.port = None;
        }
    }

    fn has_scheme(&self, name: &str) -> bool {
        self.scheme.as_ref().is_some_and(|scheme| scheme.eq_ignore_ascii_case(name))
    }

    /// Gives `None` if the scheme is absent or unknown.
    fn scheme_is_hierarchical(&self) -> Option<bool> {
        let among = |names: &[&str]| names.iter().any(|name| self.has_scheme(name));
        let hierarchical = among(&HIERARCHICAL_SCHEMES);
        (hierarchical || among(&NON_HIERARCHICAL_SCHEMES)).then_some(hierarchical)
    }
}

/// An empty part counts as absent.
fn unless_empty(text: Option<&str>) -> Option<String> {
    text.filter(|text| !text.is_empty()).map(str::to_owned)
}

fn joined(parts: impl Iterator<Item = Result<String>>, separator: &str) -> Result<String> {
    let mut joined = TextBuilder::new();
    for (index, part) in parts.enumerate() {
        budget::tick()?;
        joined.push(if index == 0 { "" } else { separator })?;
        joined.push(&part?)?;
    }
    Ok(joined.finish())
}

fn escape(text: &str, delimiters: &[u8]) -> Result<String> {
    let must_escape =
        |octet| octet <= b' ' || b"%#[]".contains(&octet) || delimiters.contains(&octet);
    Ok(text::rewrite(text, |piece| encode(piece, must_escape))?.into_owned())
}

fn decoded(text: &str) -> Result<String> {
    budget::tick().and_then(|()| Ok(decode(text)?.into_owned()))
}

fn parse_query(query: &str) -> Result<Vec<(String, String)>> {
    let form_decode = |text| decoded(&text::rewrite(text, |piece| piece.replace('+', " ").into())?);
    let pairs = query.split('&').map(|pair| pair.split_once('=').unwrap_or(("", pair)));
    pairs.map(|(key, value)| Ok((form_decode(key)?, form_decode(value)?))).collect()
}

/// Gives `c:/path` for a `text` that is `c:/path` or `c|/path` after any number of slashes.
fn drive_path(text: &str) -> Option<String> {
    let text = text.trim_start_matches('/');
    matches!(text.as_bytes(), [letter, b':' | b'|', ..] if letter.is_ascii_alphabetic())
        .then(|| format!("{}:{}", &text[..1], &text[2..]))
}

/// The path of a `file:` URI, and the name of its file.
fn file_paths(text: &str, options: UriOptions) -> (String, String) {
    if let Some(file) = drive_path(text) {
        let path = format!("/{file}");
        let file = if file[2..].starts_with('/') { file } else { path.clone() };
        return (path, file);
    }
    let name = text.trim_start_matches('/');
    let slashes = if options.unc_path && !name.is_empty() { 2 } else { 1 };
    let path = &text[(text.len() - name.len()).saturating_sub(slashes)..];
    (path.to_owned(), path.to_owned())
}
