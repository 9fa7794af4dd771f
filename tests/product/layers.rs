//! The direction of imports, as docs/architecture.md gives it.

use std::path::{Path, PathBuf};

/// A module may import from the rows above its own.
const ROWS: &[&[&str]] = &[
    &["language", "source", "text", "styled", "system"],
    &["file", "diagnostic"],
    &["term"],
    &["syntax"],
    &["runtime"],
    &["library"],
    &["typecheck"],
    &["program"],
    &["stepper", "vm", "cse", "wasm", "analysis"],
    &["media", "verify"],
    &["view"],
    &["session"],
    &["os"],
    &["transcript", "terminal", "lsp"],
    &["marking"],
    &["cli"],
];

/// What a module must not know, although it stands above.
const BARRED: &[(&str, &str)] =
    &[("marking", "terminal"), ("marking", "lsp"), ("runtime", "syntax")];

fn row(module: &str) -> usize {
    ROWS.iter()
        .position(|row| row.contains(&module))
        .unwrap_or_else(|| panic!("`{module}` has no row"))
}

fn rust_files(path: &Path) -> Vec<PathBuf> {
    match path.read_dir() {
        Ok(entries) => entries.flat_map(|entry| rust_files(&entry.unwrap().path())).collect(),
        Err(_) => {
            path.extension().filter(|kind| *kind == "rs").map(|_| path.into()).into_iter().collect()
        }
    }
}

/// Each source file with its top-level module, and its text without its tests.
fn product_files() -> Vec<(PathBuf, String, String)> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let read = |file: PathBuf| {
        let top = Path::new(file.strip_prefix(&root).unwrap().iter().next().unwrap());
        let module = top.file_stem().unwrap().to_str().unwrap().to_owned();
        let text = std::fs::read_to_string(&file).unwrap();
        let product = text.split("#[cfg(test)]\nmod tests {").next().unwrap().to_owned();
        let is_outside = ["lib", "main", "bin", "testing"].contains(&&*module);
        (!is_outside && !file.ends_with("tests.rs")).then_some((file, module, product))
    };
    rust_files(&root).into_iter().filter_map(read).collect()
}

/// The modules that a text names.
fn imports(text: &str) -> Vec<&str> {
    let paths = text.split("crate::").skip(1);
    paths
        .map(|path| path.split(|letter: char| !letter.is_ascii_lowercase()).next().unwrap())
        .collect()
}

#[test]
fn each_module_imports_only_from_the_rows_above_it() {
    let mut checked = 0;
    for (file, module, text) in product_files() {
        let module = module.as_str();
        for imported in imports(&text).into_iter().filter(|name| ![module, ""].contains(name)) {
            let is_allowed = row(imported) < row(module) && !BARRED.contains(&(module, imported));
            assert!(is_allowed, "{} imports `{imported}`", file.display());
            checked += 1;
        }
    }
    assert!(checked > 300, "only {checked} imports were found");
}

/// What reaches files, the clock, the network or the terminal.
const OUTSIDE: &str = "std::fs std::env std::process std::net Instant SystemTime stdin() stdout() stderr() \
    println! RandomState .exists() .is_file() .is_dir() .is_symlink() .canonicalize() .read_dir() path::absolute \
    dirs:: tempfile ureq crossterm rustyline signal_hook";

#[test]
fn the_engine_touches_the_outside_only_through_what_it_is_handed() {
    let mut files = product_files();
    // Only the build runs `assemble.rs`.
    files.retain(|(file, module, _)| {
        row(module) <= row("session") && !file.ends_with("assemble.rs")
    });
    assert!(files.len() > 200, "only {} files were found", files.len());
    for (file, _, text) in files {
        let reached = OUTSIDE.split_whitespace().find(|word| text.contains(word));
        assert_eq!(reached, None, "in {}", file.display());
    }
}
