//! Finds and loads libclang.

use crate::source::Problem;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

struct Library {
    functions: Arc<clang_sys::SharedLibrary>,
    resource_dir: Option<PathBuf>,
}

static LIBRARY: OnceLock<Result<Library, String>> = OnceLock::new();

/// Sets the variables that libclang and its loader read. Call it before any thread is started.
pub fn prepare_environment() {
    // Left to itself, the loader searches the disk for longer than a small scan takes.
    let newest = (17..=30).rev().map(|version| PathBuf::from(format!("/usr/lib/llvm-{version}/lib/libclang.so")));
    let found = newest.into_iter().find(|path| path.exists()).filter(|_| std::env::var_os("LIBCLANG_PATH").is_none());
    // SAFETY: the process has one thread, so nothing reads the environment meanwhile.
    unsafe {
        if let Some(path) = found {
            std::env::set_var("LIBCLANG_PATH", path);
        }
        // Parse on our threads, whose stacks are deep enough for very long expressions.
        std::env::set_var("LIBCLANG_NOTHREADS", "1");
    }
}

/// Makes libclang usable on this thread, and gives the folder of clang's own headers.
pub(super) fn load() -> Result<Option<&'static Path>, Problem> {
    let library = LIBRARY.get_or_init(open).as_ref().map_err(|cause| {
        let help = "run `scripts/setup` from the overproof sources or `apt-get install libclang-19-dev`, \
                    or set LIBCLANG_PATH";
        Problem::error(None, format!("libclang 17 or later is needed: {cause}")).with_help(help.to_owned())
    })?;
    clang_sys::set_library(Some(library.functions.clone()));
    Ok(library.resource_dir.as_deref())
}

fn open() -> Result<Library, String> {
    let functions = Arc::new(clang_sys::load_manually().map_err(|_| "none was found".to_owned())?);
    clang_sys::set_library(Some(functions.clone()));
    if !clang_sys::clang_getCursorBinaryOperatorKind::is_loaded() {
        return Err(format!("{} is too old", functions.path().display()));
    }
    let version = super::clang::version();
    let major = version.split("version ").nth(1).and_then(|rest| rest.split('.').next()).unwrap_or_default();
    let folder = functions.path().parent().unwrap_or(Path::new("/"));
    let candidates = [folder.to_owned(), folder.join(".."), folder.join(format!("../llvm-{major}/lib"))];
    let resource_dir =
        candidates.iter().map(|lib| lib.join("clang").join(major)).find(|dir| dir.join("include").is_dir());
    Ok(Library { functions, resource_dir })
}
