//! Names the shared library, so that a host finds it on its search path, not where it was built.

use std::env::var;

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    // Cargo hands these arguments to a dependent's cdylib too, which must keep its own name.
    if var("CARGO_FEATURE_RUSSCIP").is_ok() {
        return;
    }
    let argument = match var("CARGO_CFG_TARGET_OS").as_deref() {
        Ok("linux" | "freebsd") => "-soname,libespcuts.so",
        Ok("macos") => "-install_name,@rpath/libespcuts.dylib",
        _ => return,
    };
    println!("cargo::rustc-link-arg-cdylib=-Wl,{argument}");
}
