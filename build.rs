//! Rebuilds the binary when a file joins or leaves the built-in theme.

fn main() {
    println!("cargo::rerun-if-changed=themes/default");
}
