//! Compiles clingo with nothing but a C++ compiler.
//!
//! Its source, some patches and the Rust declarations come from the package `clingox-sys`.

mod source;

use std::error::Error;
use std::fs;
use std::path::{Path, PathBuf};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

const INCLUDED: [&str; 13] = [
    "libclingo",
    "libgringo",
    "libgringo/gen/src",
    "libgringo/src",
    "libreify",
    "clasp",
    "clasp/libpotassco",
    "third_party/hopscotch-map/include",
    "third_party/optional/include",
    "third_party/ordered-map/include",
    "third_party/sparse-map/include",
    "third_party/variant/include",
    "third_party/wide-integer",
];

/// Each entry is compiled as one file, since most of the time goes to the headers that its members share. A folder
/// stands for the sources directly in it that no earlier entry has. Files whose private names or templates clash
/// are kept apart.
const OPTIMISED: &[&[&str]] = &[
    &["libgringo/src/input/nongroundparser.cc", "libgringo/gen/src/input/nongroundgrammar"],
    &["libgringo/src/input/groundtermparser.cc", "libgringo/gen/src/input/groundtermgrammar"],
    &["libgringo/src/input/theory.cc"],
    &["libgringo/src/input/literals.cc"],
    &["libgringo/src/input"],
    &["libgringo/src/ground"],
    &["libgringo/src/output"],
    &["libgringo/src"],
    &["libclingo/src/control.cc", "libclingo/src/clingocontrol.cc", "libclingo/src/gringo_options.cc"],
    &["clasp/src"],
    &["clasp/libpotassco/src"],
];

/// What the C API refers to and qasp hardly runs: syntax trees, applications and printers.
const UNUSED: &[&[&str]] = &[
    &["clasp/src/clasp_app.cpp", "clasp/src/clasp_output.cpp"],
    &["libreify/src"],
    &["libclingo/src/astv2.cc", "libclingo/src/astv2_build.cc"],
    &["libclingo/src/astv2_parse.cc"],
    &["libclingo/src/astv2_str.cc"],
    &["libclingo/src/astv2_unpool.cc"],
    // These bring in the macros of `windows.h`.
    &["clasp/src/timer.cpp"],
    &["clasp/libpotassco/src/application.cpp"],
    &[
        "libclingo/src/clingo_app.cc",
        "libclingo/src/gringo_app.cc",
        "libclingo/src/incmode.cc",
        "libclingo/src/scripts.cc",
    ],
];

fn main() -> Result<()> {
    println!("cargo::rerun-if-changed=build");
    println!("cargo::rerun-if-env-changed=CLIPPY_ARGS");
    let out = PathBuf::from(std::env::var("OUT_DIR")?);
    let package = source::package()?;
    fs::write(out.join("bindings.rs"), fs::read(package.join("src/bindings.rs"))?)?;
    // Clippy has a build folder of its own, and links nothing.
    if std::env::var_os("CLIPPY_ARGS").is_some() {
        return Ok(());
    }
    let root = out.join("clingo");
    source::prepare(&package, &root)?;

    let mut taken: Vec<PathBuf> = Vec::new();
    let unused = unite(&root, UNUSED, &mut taken)?;
    let optimised = unite(&root, OPTIMISED, &mut taken)?;
    let unused = compiler(&root).opt_level(0).files(unused).try_compile_intermediates()?;
    let optimised = compiler(&root).opt_level(2).files(optimised).try_compile_intermediates()?;
    // Of a template that several objects hold, the linker keeps the first that it meets.
    compiler(&root).objects(optimised).objects(unused).try_compile("clingo")?;
    Ok(())
}

fn compiler(root: &Path) -> cc::Build {
    let mut build = cc::Build::new();
    build.cpp(true).std("c++14").debug(false).warnings(false).flag("-w");
    build.includes(INCLUDED.map(|folder| root.join(folder)));
    build.define("NDEBUG", None).define("CLINGO_NO_VISIBILITY", None).define("CLINGO_MAP_TYPE", "0");
    build.define("CLINGO_BUILD_LIBRARY", None);
    // MinGW's object files hold too few sections otherwise.
    if std::env::var("CARGO_CFG_TARGET_OS").is_ok_and(|system| system == "windows") {
        build.flag_if_supported("-Wa,-mbig-obj");
    }
    build
}

/// Writes a file for each group that includes its members, except for those that are `taken`.
fn unite(root: &Path, groups: &[&[&str]], taken: &mut Vec<PathBuf>) -> Result<Vec<PathBuf>> {
    let mut units = Vec::new();
    for group in groups {
        let unit = root.join(format!("unit{}.cc", taken.len()));
        let mut text = String::new();
        for member in *group {
            for entry in walkdir::WalkDir::new(root.join(member)).max_depth(1).sort_by_file_name() {
                let file = entry?.into_path();
                if file.extension().is_some_and(|end| end == "cc" || end == "cpp") && !taken.contains(&file) {
                    text += &format!("#include \"{}\"\n", file.strip_prefix(root)?.display());
                    taken.push(file);
                }
            }
        }
        fs::write(&unit, text)?;
        units.push(unit);
    }
    Ok(units)
}
