//! The local files that the host has granted.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use xpath4_formats::xml::Limits;
use xpath4_xdm::{Error, Result, bail, budget, error};

use super::Resource;
use crate::uri;

const READ_SIZE: u64 = 1 << 20;

#[derive(Clone)]
pub enum Files {
    /// The files within these folders, whose paths are canonical.
    Within(Vec<PathBuf>),
    All,
}

impl Default for Files {
    fn default() -> Files {
        Files::Within(Vec::new())
    }
}

impl Files {
    pub fn grant_folder(&mut self, folder: &Path) -> Result<()> {
        let canonical =
            folder.canonicalize().map_err(|cause| unreadable(folder.display(), cause))?;
        if let Files::Within(folders) = self {
            folders.push(canonical);
        }
        Ok(())
    }

    pub fn open(&self, uri: &str) -> Result<File> {
        let path = self.admit(uri)?;
        // Opening a pipe or a device can wait for ever, which only a trusted expression may do.
        if path.is_dir() || !matches!(self, Files::All) && !path.is_file() {
            bail!(FODC0002, "cannot read {uri}: it is not a file");
        }
        File::open(path).map_err(|cause| unreadable(uri, cause))
    }

    /// The sorted URIs of the files in a folder. The query may have `select=PATTERN`, with `*`
    /// for any characters and letter case ignored, and `recurse=yes`.
    pub fn list(&self, uri: &str, default_pattern: &str) -> Result<Vec<String>> {
        let (folder, query) = uri::split_off(uri, '?');
        let (mut pattern, mut recurses) = (default_pattern.to_owned(), false);
        for parameter in query.into_iter().flat_map(|query| query.split([';', '&'])) {
            match parameter.split_once('=') {
                Some(("select", given)) => pattern = uri::decode(given)?.to_lowercase(),
                Some(("recurse", answer @ ("yes" | "no"))) => recurses = answer == "yes",
                _ => {
                    bail!(FODC0002, "expected select=PATTERN or recurse=yes, found \"{parameter}\"")
                }
            }
        }
        let (mut folders, mut members) =
            (vec![folder.trim_end_matches('/').to_owned()], Vec::new());
        while let Some(folder) = folders.pop() {
            let failure = |cause| unreadable(&folder, cause);
            for entry in fs::read_dir(self.admit(&format!("{folder}/"))?).map_err(failure)? {
                budget::spend(64)?;
                let entry = entry.map_err(failure)?;
                let name = entry.file_name().to_string_lossy().into_owned();
                let member = format!("{folder}/{}", escape(&name));
                // Links to folders are not followed, since they can form cycles.
                if entry.file_type().map_err(failure)?.is_dir() {
                    folders.extend(recurses.then_some(member));
                } else if matches_pattern(&pattern, &name.to_lowercase())
                    && self.admit(&member).is_ok_and(|path| path.is_file())
                {
                    members.push(member);
                }
            }
        }
        members.sort();
        Ok(members)
    }

    /// The path to use for `uri`. A refusal does not tell whether the file exists.
    fn admit(&self, uri: &str) -> Result<PathBuf> {
        let Some(path) = local_path(uri) else {
            bail!(
                FODC0002,
                "cannot read {uri}: it is not a local file, and the host does not supply it"
            );
        };
        let Files::Within(folders) = self else { return Ok(path) };
        if folders.is_empty() {
            bail!(FODC0002, "cannot read {uri}: the host has granted no access to files");
        }
        let is_granted = |path: &PathBuf| folders.iter().any(|folder| path.starts_with(folder));
        let canonical = path.canonicalize().ok().filter(is_granted);
        canonical.ok_or_else(|| {
            error!(FODC0002, "cannot read {uri}: the granted folders have no such file")
        })
    }
}

/// The absolute `file:` URI of a path. That of a folder ends in a slash.
pub fn file_uri(path: &Path) -> Result<String> {
    let absolute = std::path::absolute(path).map_err(|cause| unreadable(path.display(), cause))?;
    let text = absolute.to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/");
    let slash = if absolute.is_dir() && !text.ends_with('/') { "/" } else { "" };
    let path = if cfg!(windows) { from_windows(&text) } else { rooted(&text) };
    uri::resolve(&(escape(&path) + slash), "file:///")
}

fn rooted(path: &str) -> String {
    format!("/{}", path.trim_start_matches('/'))
}

/// The host and path of the URI for a Windows path that is written with slashes. A canonical path
/// starts with `//?/`, which only turns off Windows' own parsing and names no folder.
fn from_windows(path: &str) -> String {
    match path.strip_prefix("//?/UNC/").or_else(|| path.strip_prefix("//")) {
        Some(rest) if let Some(on_drive) = rest.strip_prefix("?/") => rooted(on_drive),
        Some(on_server) => format!("//{on_server}"),
        None => rooted(path),
    }
}

pub fn read(mut file: File, uri: &str, limits: &Limits) -> Result<Resource> {
    let size = size(&file).unwrap_or(0);
    limits.check_size(size)?;
    budget::reserve(size)?;
    let mut bytes = Vec::new();
    bytes.try_reserve_exact(size).map_err(|cause| unreadable(uri, cause.into()))?;
    while (&mut file)
        .take(READ_SIZE)
        .read_to_end(&mut bytes)
        .map_err(|cause| unreadable(uri, cause))?
        > 0
    {
        limits.check_size(bytes.len())?;
        budget::reserve(bytes.len())?;
        budget::check()?;
    }
    let is_xml = matches_pattern("*.xml", &uri.to_lowercase());
    Ok(Resource { media_type: is_xml.then(|| "application/xml".into()), ..bytes.into() })
}

pub fn size(file: &File) -> Option<usize> {
    file.metadata().ok()?.len().try_into().ok()
}

fn local_path(uri: &str) -> Option<PathBuf> {
    let (scheme, rest) = uri::split_scheme(uri::split_off(uri, '#').0)?;
    let (host, path) = uri::split_authority(rest);
    let is_local = matches!(host, None | Some("" | "localhost")) && path.starts_with('/');
    // No system has longer paths, and with this bound decoding needs no charge.
    let path = uri::decode(Some(path).filter(|path| path.len() < 1 << 17)?).ok()?;
    // On Windows the path starts with its drive, and two slashes would name another machine.
    let path = if cfg!(windows) { path.trim_start_matches(['/', '\\']) } else { &path };
    (scheme.eq_ignore_ascii_case("file") && is_local).then(|| path.into())
}

fn escape(path: &str) -> String {
    let is_plain = |byte: u8| byte.is_ascii_alphanumeric() || b"/-._~!$&'()*+,;=:@".contains(&byte);
    uri::encode(path, |byte| !is_plain(byte)).into_owned()
}

/// Whether `name` matches a `pattern` in which `*` stands for any characters.
fn matches_pattern(pattern: &str, name: &str) -> bool {
    let Some((start, rest)) = pattern.split_once('*') else { return pattern == name };
    let (middle, end) = rest.rsplit_once('*').unwrap_or(("", rest));
    let inner = name.strip_prefix(start).and_then(|name| name.strip_suffix(end));
    let after_parts = |inner| {
        middle.split('*').try_fold(inner, |left: &str, part| Some(left.split_once(part)?.1))
    };
    inner.and_then(after_parts).is_some()
}

fn unreadable(what: impl std::fmt::Display, cause: io::Error) -> Error {
    error!(FODC0002, "cannot read {what}: {cause}").caused_by(Arc::new(cause))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_form_of_a_windows_path_has_one_uri() {
        for (path, expected) in [
            ("C:/a/b", "/C:/a/b"),
            ("//?/C:/a/b", "/C:/a/b"),
            ("//server/a/b", "//server/a/b"),
            ("//?/UNC/server/a/b", "//server/a/b"),
        ] {
            assert_eq!(from_windows(path), expected);
        }
    }
}
