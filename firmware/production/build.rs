//! Gives the linker the memory map, and asks it for a build ID.

fn main() {
    println!("cargo::rustc-link-search={}", env!("CARGO_MANIFEST_DIR"));
    println!("cargo::rustc-link-arg=-Tlink.x");
    println!("cargo::rustc-link-arg=--build-id=sha1");
    println!("cargo::rerun-if-changed=memory.x");
}
