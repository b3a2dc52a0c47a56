//! What the cases of functions cannot check, since it needs other grants or files that change.

use std::fs;
use std::path::PathBuf;
use std::sync::Arc;

use xpath4_xdm::name::namespace;
use xpath4_xdm::{Handle, Item, Result, Value};

use crate::context::{DynamicContext, StaticContext};
use crate::resources::{Resource, Resources, file_uri};
use crate::{Context, catalog};

/// A temporary folder with `secret.txt` and a folder `open`, which is the base URI.
struct Site(PathBuf);

impl Site {
    fn new(name: &str) -> Site {
        let root = std::env::temp_dir().join(format!("xpath4 {name} {}", std::process::id()));
        fs::create_dir_all(root.join("open")).unwrap();
        fs::write(root.join("secret.txt"), "secret").unwrap();
        fs::write(root.join("open/a.xml"), "<a>one</a>").unwrap();
        Site(root)
    }

    fn context(&self, grant: impl FnOnce(&mut Resources)) -> Context {
        let base_uri = Some(file_uri(&self.0.join("open")).unwrap());
        let mut dynamics = DynamicContext::default();
        grant(&mut dynamics.resources);
        Context::new(
            Handle::new(StaticContext { base_uri, ..Default::default() }),
            Handle::new(dynamics),
        )
    }

    fn granted(&self) -> Context {
        self.context(|resources| resources.grant_folder(&self.0.join("open")).unwrap())
    }
}

impl Drop for Site {
    fn drop(&mut self) {
        fs::remove_dir_all(&self.0).unwrap();
    }
}

/// Calls a function with one argument, and gives the text of its result or the code of its error.
fn outcome(context: &Context, function: &str, argument: impl Into<Value>) -> String {
    let entry = catalog::find(namespace::FN, function).unwrap();
    let arguments = &mut [argument.into(), Value::Empty][..entry.parameters.len()];
    let text = |item: Result<Item>| Ok(item?.string_value()?.to_string());
    let result = entry.call(context, arguments).and_then(|value| value.iter().map(text).collect());
    result.unwrap_or_else(|error| error.code().local().to_owned())
}

#[test]
fn nothing_is_reachable_by_default() {
    let site = Site::new("default");
    let context = site.context(|_| {});
    for (function, argument, expected) in [
        ("doc", "a.xml", "FODC0002"),
        ("doc-available", "a.xml", "false"),
        ("collection", ".", "FODC0002"),
        ("unparsed-text", "a.xml", "FOUT1170"),
        ("unparsed-binary", "a.xml", "FOUT1170"),
        ("environment-variable", "CARGO_PKG_NAME", ""),
        ("available-environment-variables", "", ""),
    ] {
        assert_eq!(outcome(&context, function, argument), expected, "{function}");
    }
    for function in ["collection", "uri-collection"] {
        assert_eq!(outcome(&context, function, Value::Empty), "FODC0002", "{function}");
    }
}

#[test]
#[cfg(unix)]
fn a_granted_folder_cannot_be_left() {
    let site = Site::new("leave");
    std::os::unix::fs::symlink(site.0.join("secret.txt"), site.0.join("open/link")).unwrap();
    let unconfined = site.context(Resources::grant_all_files);
    for uri in ["../secret.txt", "%2E%2E/secret.txt", "link"] {
        assert_eq!(outcome(&site.granted(), "unparsed-text", uri), "FOUT1170");
        assert_eq!(outcome(&unconfined, "unparsed-text", uri), "secret");
    }
}

#[test]
fn a_document_is_stable_within_one_evaluation_only() {
    let site = Site::new("stable");
    let context = site.granted();
    assert_eq!(outcome(&context, "doc", "a.xml"), "one");
    fs::write(site.0.join("open/a.xml"), "<a>new</a>").unwrap();
    assert_eq!(outcome(&context, "doc", "inner/../a.xml"), "one");
    assert_eq!(outcome(&site.granted(), "doc", "a.xml"), "new");
}

#[test]
fn a_resolver_supplies_resources_with_their_encoding() {
    let site = Site::new("host");
    let resolve = |uri: &str| {
        let Some((encoding, text)) = uri.split_once(':') else { return Ok(None) };
        let bytes = text.chars().map(|c| c as u8).collect::<Vec<_>>();
        Ok(Some(Resource { encoding: Some(encoding.into()), ..bytes.into() }))
    };
    let context = site.context(|resources| resources.set_resolver(Arc::new(resolve)));
    for (function, uri, expected) in [
        ("unparsed-text", "latin1:é", "é"),
        ("doc", "latin1:<a>é</a>", "é"),
        ("json-doc", "latin1:\"é\"", "é"),
        ("json-doc", "morse:1", "FOUT1190"),
    ] {
        assert_eq!(outcome(&context, function, uri), expected, "{function} {uri}");
    }
}
