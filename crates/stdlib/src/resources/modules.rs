//! Finding and reading library modules.

use xpath4_xdm::Result;

use super::{Decoding, Files, Resources, decode_text};

impl Resources {
    /// Says where a module with this namespace is. That replaces the hints of its imports.
    pub fn add_module(&mut self, namespace: impl Into<String>, location: impl Into<String>) {
        self.modules.entry(namespace.into()).or_default().push(location.into());
    }

    pub fn module_locations(&self, namespace: &str) -> &[String] {
        self.modules.get(namespace).map_or(&[], Vec::as_slice)
    }

    /// The text at an absolute URI, in the encoding that it declares or else in UTF-8.
    pub fn read_module(&self, uri: &str) -> Result<String> {
        let resource = self.read(uri)?;
        let encoding = declared_encoding(&resource.bytes);
        decode_text(resource, Decoding { encoding: encoding.as_deref(), fallback: false })
    }

    /// A copy for untrusted code. It keeps what the host has handed over one by one, and loses the
    /// files and the environment of the process.
    pub fn for_untrusted_code(&self) -> Resources {
        Resources { files: Files::default(), sees_process_environment: false, ..self.clone() }
    }
}

/// The name after `encoding` in a version declaration, in any encoding that extends ASCII.
fn declared_encoding(module: &[u8]) -> Option<String> {
    let declaration = module.trim_ascii_start().strip_prefix(b"xquery")?;
    let declaration = str::from_utf8(&declaration[..memchr::memchr(b';', declaration)?]).ok()?;
    let name = declaration.split_once("encoding")?.1.trim().trim_matches(['"', '\'']);
    // Bytes in which the declaration can be read are not in a wide encoding, whatever it says.
    super::text::for_label(name).ok().filter(|found| !found.is_wide()).map(|_| name.to_owned())
}
