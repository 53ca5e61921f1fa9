//! Hands the linker its script.

fn main() {
    println!("cargo::rerun-if-changed=layout.ld");
    println!("cargo::rustc-link-arg=-T{}/layout.ld", env!("CARGO_MANIFEST_DIR"));
    // Without this the linker pads the image to 64 KiB pages, and loads the ELF header too.
    println!("cargo::rustc-link-arg=--nmagic");
}
