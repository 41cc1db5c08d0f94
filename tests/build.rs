//! Puts the Rust blocks of the embedding guide together, for a test to compile and run.

use std::path::Path;
use std::{env, fs};

const GUIDE: &str = "../docs/embedding.md";

fn main() -> Result<(), Box<dyn std::error::Error>> {
    println!("cargo::rerun-if-changed={GUIDE}");
    let text = fs::read_to_string(GUIDE)?;
    let code: String = text.split("```").filter_map(|block| block.strip_prefix("rust")).collect();
    Ok(fs::write(Path::new(&env::var("OUT_DIR")?).join("guide.rs"), code)?)
}
