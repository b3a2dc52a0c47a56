use std::fs;
use std::path::PathBuf;
use std::sync::Arc;

use xpath4_xdm::name::namespace;
use xpath4_xdm::{Handle, Item, Map, Result, Value};

use crate::context::{DynamicContext, StaticContext};
use crate::resources::{Resource, Resources, file_uri};
use crate::{Context, catalog};

/// A temporary folder with `secret.txt` and a folder `open`, which is the base URI.
struct Site(PathBuf);

impl Site {
    fn new(name: &str) -> Site {
        let root = std::env::temp_dir().join(format!("xpath4 {name} {}", std::process::id()));
        fs::create_dir_all(root.join("open/inner")).unwrap();
        for (file, content) in [
            ("secret.txt", "secret"),
            ("open/a.xml", "<a>one</a>"),
            ("open/B.XML", "<!DOCTYPE b SYSTEM 'absent.dtd'><b>two</b>"),
            ("open/inner/c.xml", "<c>three</c>"),
            ("open/lines.txt", "x\r\n\ry\n"),
        ] {
            fs::write(root.join(file), content).unwrap();
        }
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

fn call(context: &Context, name: &str, first: &str, options: Value) -> Result<Vec<Item>> {
    let entry = catalog::find(namespace::FN, name).unwrap();
    entry.call(context, &mut [first.into(), options][..entry.parameters.len()])?.to_vec()
}

/// The string values joined by bars, or the error's code.
fn text(context: &Context, name: &str, first: &str, options: Value) -> String {
    let show = |item: &Item| match item {
        Item::Node(node) => node.text().to_owned(),
        Item::Atomic(atomic) => atomic.to_string(),
        _ => panic!("expected a node or an atomic item"),
    };
    match call(context, name, first, options) {
        Ok(items) => items.iter().map(show).collect::<Vec<_>>().join("|"),
        Err(error) => error.code().local().to_owned(),
    }
}

fn flag(name: &str) -> Value {
    let mut map = Map::new();
    map.insert(name, true);
    map.into()
}

#[test]
fn nothing_is_reachable_by_default() {
    let site = Site::new("default");
    let context = site.context(|_| {});
    for (name, argument, expected) in [
        ("doc", "a.xml", "FODC0002"),
        ("doc-available", "a.xml", "false"),
        ("collection", ".", "FODC0002"),
        ("unparsed-text", "lines.txt", "FOUT1170"),
        ("unparsed-binary", "lines.txt", "FOUT1170"),
        ("environment-variable", "CARGO_PKG_NAME", ""),
        ("available-environment-variables", "", ""),
    ] {
        assert_eq!(text(&context, name, argument, Value::Empty), expected, "{name}");
    }
}

#[test]
fn a_granted_folder_is_readable() {
    let site = Site::new("granted");
    let context = site.granted();
    for (name, argument, expected) in [
        ("doc", "a.xml", "one"),
        ("doc", "lines.txt", "FODC0002"),
        ("doc", ":/", "FODC0005"),
        ("collection", ".", "two|one"),
        ("collection", "./?select=c*.x*;recurse=yes", "three"),
        ("unparsed-text-lines", "lines.txt", "x||y"),
        ("unparsed-text-available", "inner", "false"),
        ("unparsed-binary", "lines.txt", "eA0KDXkK"),
    ] {
        assert_eq!(text(&context, name, argument, Value::Empty), expected, "{name} {argument}");
    }
    assert_eq!(call(&context, "uri-collection", ".", Value::Empty).unwrap().len(), 3);
}

#[test]
#[cfg(unix)]
fn a_granted_folder_cannot_be_left() {
    let site = Site::new("leave");
    std::os::unix::fs::symlink(site.0.join("secret.txt"), site.0.join("open/link")).unwrap();
    for uri in ["../secret.txt", "%2E%2E/secret.txt", "link"] {
        assert_eq!(text(&site.granted(), "unparsed-text", uri, Value::Empty), "FOUT1170");
        assert_eq!(
            text(&site.context(Resources::grant_all_files), "unparsed-text", uri, Value::Empty),
            "secret"
        );
    }
}

#[test]
fn a_document_is_stable_within_one_evaluation_only() {
    let site = Site::new("stable");
    let context = site.granted();
    assert_eq!(text(&context, "doc", "a.xml", Value::Empty), "one");
    fs::write(site.0.join("open/a.xml"), "<a>new</a>").unwrap();
    assert_eq!(text(&context, "doc", "inner/../a.xml", Value::Empty), "one");
    assert_eq!(text(&site.granted(), "doc", "a.xml", Value::Empty), "new");
}

#[test]
fn external_entities_need_trust_and_a_grant() {
    let site = Site::new("entities");
    let parse = |file: &str, options| {
        let xml = format!("<!DOCTYPE a [<!ENTITY e SYSTEM '{file}'>]><a>&e;</a>");
        text(&site.granted(), "parse-xml", &xml, options)
    };
    assert_eq!(parse("a.xml", Value::Empty), "FODC0016");
    assert_eq!(parse("a.xml", flag("trusted")), "one");
    assert_eq!(parse("a.xml", flag("allow-external-entities")), "one");
    assert_eq!(parse("../secret.txt", flag("trusted")), "FODC0006");
}

#[test]
fn the_host_supplies_resources_and_variables() {
    let site = Site::new("host");
    let context = site.context(|resources| {
        resources.add_resource("app:/latin", b"caf\xE9".to_vec());
        resources.add_collection("app:/numbers", vec![1_i64, 2].into());
        resources.set_environment_variable("MODE", "test");
        resources.set_resolver(Arc::new(|uri| {
            Ok(uri.strip_prefix("echo:").map(|name| Resource::from(format!("<a>{name}</a>"))))
        }));
    });
    assert_eq!(text(&context, "unparsed-text", "app:/latin", Value::Empty), "FOUT1200");
    assert_eq!(text(&context, "unparsed-text", "app:/latin", "utf-8".into()), "FOUT1190");
    assert_eq!(text(&context, "unparsed-text", "app:/latin", "latin1".into()), "café");
    assert_eq!(text(&context, "unparsed-text", "app:/latin", flag("fallback")), "caf\u{FFFD}");
    assert_eq!(text(&context, "collection", "app:/numbers", Value::Empty), "1|2");
    assert_eq!(text(&context, "doc", "echo:hello", Value::Empty), "hello");
    assert_eq!(text(&context, "environment-variable", "MODE", Value::Empty), "test");
}

#[test]
fn strip_space_takes_a_boolean_too() {
    let site = Site::new("strip");
    let parsed = |options| text(&site.granted(), "parse-xml", "<a> <b>x</b></a>", options);
    assert_eq!(parsed(flag("strip-space")), "x");
    assert_eq!(parsed(crate::functions::testing::option("strip-space", false)), " x");
}
