//! Sets `cfg(native)` where rules can be compiled to machine code.

use std::env;

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rustc-check-cfg=cfg(native)");
    let target =
        ["ARCH", "ENDIAN", "POINTER_WIDTH"].map(|key| env::var(format!("CARGO_CFG_TARGET_{key}")).unwrap_or_default());
    if env::var_os("CARGO_FEATURE_NATIVE").is_some()
        && matches!(target.each_ref().map(String::as_str), ["x86_64" | "aarch64", "little", "64"])
    {
        println!("cargo::rustc-cfg=native");
    }
}
