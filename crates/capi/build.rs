//! Gives the shared library its soname on Linux.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    if std::env::var("CARGO_CFG_TARGET_OS").is_ok_and(|system| system == "linux") {
        // The version stays 0, because every release can stand in for the earlier ones.
        println!("cargo::rustc-link-arg-cdylib=-Wl,-soname,libxpath4.so.0");
    }
}
