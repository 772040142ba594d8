//! Links what the C peers need.

fn main() {
    // cudd2-sys builds libepd but forgets to link it.
    if let Ok(cudd) = std::env::var("DEP_CUDD_DIR") {
        println!("cargo:rustc-link-search={cudd}/epd\ncargo:rustc-link-lib=epd");
    }
    println!("cargo:rerun-if-changed=build.rs");
}
