use std::fs;

use crate::support::{Folder, assert_contains};

#[test]
fn check_lists_files_and_changes_none() {
    let folder = Folder::with(&[("a.lp", "a:-b."), ("b.lp", "b.\n"), ("notes.txt", "a:-b.")]);
    let output = folder.run("fmt --check .", "");
    assert_eq!((output.status, output.stdout.as_str(), folder.read("a.lp").as_str()), (1, "a.lp\n", "a:-b."));
    assert_eq!(folder.run("fmt .", "").status, 0);
    assert_eq!([folder.read("a.lp"), folder.read("notes.txt")], ["a :- b.\n", "a:-b."]);
    assert_eq!(folder.run("fmt --check .", "").status, 0);
    assert_eq!(fs::read_dir(folder.root()).unwrap().count(), 3);
}

#[test]
fn encoding_and_line_ends_are_kept() {
    let utf16 = |text: &str| text.encode_utf16().flat_map(u16::to_be_bytes).collect::<Vec<u8>>();
    let folder = Folder::with(&[]);
    for (before, after) in [
        (utf16("\u{feff}a:-b.\r\n∀ x."), utf16("\u{feff}a :- b.\r\n∀x.\r\n")),
        (b"% \xe9\ra:-b.".to_vec(), b"% \xe9\ra :- b.\r".to_vec()),
    ] {
        folder.write("a.lp", before);
        assert_eq!(folder.run("fmt a.lp", "").status, 0);
        assert_eq!(fs::read(folder.root().join("a.lp")).unwrap(), after);
    }
}

#[test]
fn a_broken_statement_is_reported_and_the_rest_formatted() {
    let output = Folder::with(&[]).run("fmt -", "a:-b.\np( :-q.\nc:-d.\n");
    assert_eq!((output.status, output.stdout.as_str()), (1, "a :- b.\np( :-q.\nc :- d.\n"));
    assert_contains(output.stderr, "<stdin>:2:4");
}

#[cfg(unix)]
#[test]
fn permissions_and_links_are_kept_and_a_read_only_file_is_refused() {
    use std::os::unix::fs::{PermissionsExt, symlink};

    let folder = Folder::with(&[("real.lp", "a:-b."), ("locked.lp", "a:-b.")]);
    let path = |name| folder.root().join(name);
    fs::set_permissions(path("real.lp"), PermissionsExt::from_mode(0o754)).unwrap();
    fs::set_permissions(path("locked.lp"), PermissionsExt::from_mode(0o444)).unwrap();
    symlink("real.lp", path("link.lp")).unwrap();
    let output = folder.run("fmt locked.lp link.lp", "");
    assert_eq!(
        (output.status, output.stderr.trim()),
        (1, "error: cannot format `locked.lp`: it is read-only")
    );
    assert_eq!([folder.read("real.lp"), folder.read("locked.lp")], ["a :- b.\n", "a:-b."]);
    assert!(path("link.lp").is_symlink());
    assert_eq!(fs::metadata(path("real.lp")).unwrap().permissions().mode() & 0o777, 0o754);
}

#[test]
fn a_file_for_solvers_is_left_as_it_is() {
    for (text, format) in [("asp 1 0 0\n1 0 1 1 0 0\n0\n", "aspif"), ("p cnf 1 1\n1  0\n", "QBF")] {
        let folder = Folder::with(&[("a.lp", text)]);
        assert_contains(folder.run("fmt a.lp", "").stderr, format);
        assert_eq!(folder.read("a.lp"), text);
    }
}
