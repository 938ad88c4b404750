//! Finds libcvc5, and stamps the build so that caches from other builds are not reused.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};
use std::{env, fs, io, process};

/// Where `scripts/setup` puts the library.
const SETUP_DIR: &str = "/usr/local/lib/overproof";

fn main() -> io::Result<()> {
    println!("cargo:rerun-if-env-changed=CVC5_LIB_DIR");
    if env::var_os("DOCS_RS").is_none() {
        link_cvc5();
    }
    let mut hasher = DefaultHasher::new();
    for folder in ["src", "specs-headers"] {
        println!("cargo:rerun-if-changed={folder}");
        hash_tree(Path::new(folder), &mut hasher)?;
    }
    println!("cargo:rustc-env=OVERPROOF_BUILD={:016x}", hasher.finish());
    Ok(())
}

fn link_cvc5() {
    let folder = env::var_os("CVC5_LIB_DIR").map_or(PathBuf::from(SETUP_DIR), PathBuf::from);
    if !["libcvc5.so", "libcvc5.dylib"].iter().any(|name| folder.join(name).exists()) {
        eprintln!(
            "error: cvc5 is not in {}.\nRun `scripts/setup` from the overproof sources, or set \
             CVC5_LIB_DIR to the folder that holds your own libcvc5 1.4.",
            folder.display()
        );
        process::exit(1);
    }
    println!("cargo:rustc-link-search=native={}", folder.display());
    println!("cargo:rustc-link-arg=-Wl,-rpath,{}", folder.display());
}

fn hash_tree(path: &Path, hasher: &mut DefaultHasher) -> io::Result<()> {
    if path.is_file() {
        fs::read(path)?.hash(hasher);
        return Ok(());
    }
    let mut entries = fs::read_dir(path)?.map(|entry| Ok(entry?.path())).collect::<io::Result<Vec<_>>>()?;
    entries.sort();
    entries.iter().try_for_each(|entry| hash_tree(entry, hasher))
}
