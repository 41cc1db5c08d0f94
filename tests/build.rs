//! Takes the Rust blocks out of the manual, for the tests to compile and run.

use std::path::PathBuf;
use std::{env, fs, io};

fn blocks(page: &str) -> io::Result<Vec<String>> {
    let path = format!("../docs/{page}.md");
    println!("cargo::rerun-if-changed={path}");
    Ok(fs::read_to_string(path)?
        .split("```")
        .filter_map(|block| block.strip_prefix("rust"))
        .map(String::from)
        .collect())
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let folder = PathBuf::from(env::var("OUT_DIR")?);
    // The blocks of the guide are one program, and each of the others is the body of a function.
    fs::write(folder.join("guide.rs"), blocks("embedding")?.concat())?;
    let test =
        |(number, body)| format!("#[test] fn example_{number}() -> Result<(), eqkit::Error> {{ {body} Ok(()) }}");
    Ok(fs::write(folder.join("library.rs"), String::from_iter(blocks("library")?.iter().enumerate().map(test)))?)
}
