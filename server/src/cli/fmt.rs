//! `qasp fmt`: puts programs into the standard layout.

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use qasp_api::InputFormat;
use qasp_ide::{Disk, FileSystem, STDIN, STDIN_NAME};
use qasp_syntax::{FileId, Sources};

use super::texts::Texts;
use super::{Exit, report};

#[derive(clap::Args)]
pub struct Args {
    /// Files, or folders to search for .qasp, .aspq and .lp files; `-` formats standard input to standard output
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// Change nothing; list the files that are not formatted, and exit with status 1 if there are any
    #[arg(long)]
    check: bool,
}

pub fn run(args: &Args) -> io::Result<Exit> {
    let mut exit = Exit::Success;
    for path in &args.paths {
        for file in super::programs_at(path)? {
            match format(&file, args.check) {
                Ok(true) => continue,
                Ok(false) => {}
                Err(error) if error.kind() == io::ErrorKind::BrokenPipe => return Err(error),
                Err(error) => report::error(&format!("cannot format `{}`: {error}", name_of(&file))),
            }
            exit = Exit::Errors;
        }
    }
    Ok(exit)
}

/// Returns whether the file is now formatted and free of syntax errors.
fn format(path: &Path, check: bool) -> io::Result<bool> {
    let is_stdin = path == Path::new(STDIN);
    let read = if is_stdin { Disk.read_named(path) } else { Disk.read(path) };
    let decoded = qasp_ide::text_of(read).map_err(io::Error::other)?;
    match InputFormat::of(&name_of(path), &decoded.text) {
        InputFormat::Program => {}
        InputFormat::Aspif => return Err(io::Error::other("it is a ground program in the aspif format")),
        InputFormat::Qbf(_) => return Err(io::Error::other("it is a QBF, not a program")),
    }
    let formatted = qasp_ide::format(&decoded.text);
    let is_changed = formatted != decoded.text;
    if check && is_changed {
        writeln!(io::stdout(), "{}", name_of(path))?;
    } else if !check && is_stdin {
        io::stdout().write_all(&decoded.encoding.encode(&formatted))?;
    } else if is_changed {
        replace(path, &decoded.encoding.encode(&decoded.text), &decoded.encoding.encode(&formatted))?;
    }
    let sources = Texts::new(Sources::single(&name_of(path), if check { &decoded.text } else { &formatted }));
    let errors = qasp_syntax::parse(&sources.file(FileId(0)).text).errors();
    let is_clean = errors.is_empty() && !(check && is_changed);
    errors.into_iter().try_for_each(|error| report::print(&error.in_file(FileId(0)), &sources))?;
    Ok(is_clean)
}

/// Writes the new content of a file. At every moment the file holds either its old content or the whole of its new one.
fn replace(path: &Path, old: &[u8], new: &[u8]) -> io::Result<()> {
    // A symbolic link stays one.
    let target = path.canonicalize()?;
    let metadata = fs::metadata(&target)?;
    if metadata.permissions().readonly() {
        return Err(io::Error::other("it is read-only"));
    }
    let mut temporary =
        tempfile::Builder::new().prefix(".qasp-fmt").tempfile_in(target.parent().unwrap_or(&target))?;
    temporary.write_all(new)?;
    crate::platform::copy_owner(temporary.as_file(), &metadata);
    temporary.as_file().set_permissions(metadata.permissions())?;
    temporary.as_file().sync_all()?;
    if Disk.read(&target)? != old {
        return Err(io::Error::other("it was changed meanwhile"));
    }
    temporary.persist(&target)?;
    Ok(())
}

fn name_of(path: &Path) -> String {
    if path == Path::new(STDIN) { STDIN_NAME.to_owned() } else { path.display().to_string() }
}
