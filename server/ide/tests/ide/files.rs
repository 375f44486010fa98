use std::fs;

use qasp_ide::{LineIndex, MAX_FILE_BYTES, Position, configurations, decode, load, parse_given};

#[test]
fn every_encoding_gives_the_same_text_and_is_written_back_as_it_came() {
    let text = "% é\r\n∀x.";
    let utf16 =
        |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect::<Vec<u8>>();
    let marked = format!("\u{feff}{text}");
    let mixed = [b"% \xe9\r\n", "∀x.".as_bytes()].concat();
    let little = u16::to_le_bytes;
    let big = u16::to_be_bytes;
    for bytes in [
        text.into(),
        marked.clone().into(),
        utf16(&marked, little),
        utf16(&marked, big),
        utf16(text, little),
        utf16(text, big),
        mixed,
    ] {
        let decoded = decode(bytes.clone()).unwrap();
        assert_eq!(decoded.text, text);
        assert_eq!(decoded.encoding.encode(text), bytes);
    }
}

#[test]
fn what_would_be_a_guess_is_refused() {
    let why = |bytes: &[u8]| decode(bytes.to_vec()).unwrap_err();
    assert_eq!(
        why(b"a.\rp(\"\xe9\")."),
        "a string in line 2 has the byte 0xE9, which is not UTF-8; save the file as UTF-8"
    );
    assert!(why(b"\xff\xfe\0\0a\0\0\0").contains("UTF-32"));
    assert!(why(b"\xff\xfea\0.").contains("cut off"));
    assert!(why(b"\x7fELF\x02\x01\x01\0\x03").contains("not text"));
}

#[test]
fn folders_devices_and_huge_files_are_refused() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name: &str| folder.path().join(name);
    fs::create_dir(path("sub")).unwrap();
    fs::File::create(path("huge.lp")).unwrap().set_len(MAX_FILE_BYTES + 1).unwrap();
    let device = if cfg!(unix) { "#include \"/dev/zero\"." } else { "" };
    fs::write(path("main.lp"), format!("#include \"sub\". #include \"huge.lp\". {device}")).unwrap();
    let loaded = load(&[path("main.lp")]);
    let causes: Vec<_> =
        loaded.diagnostics.iter().map(|it| it.message.rsplit("`: ").next().unwrap()).collect();
    let expected = [
        "it is a folder, not a file",
        "it is larger than the limit of 64 MiB",
        "it is a device or a pipe, not a file",
    ];
    assert_eq!(causes, expected[..2 + usize::from(cfg!(unix))]);
}

#[test]
fn a_file_that_is_reached_twice_is_read_once() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name: &str| folder.path().join(name);
    fs::create_dir(path("sub")).unwrap();
    fs::write(path("a.lp"), "#include \"sub/b.lp\". #include \"c.lp\".").unwrap();
    fs::write(path("sub/b.lp"), "#include \"../c.lp\".").unwrap();
    fs::write(path("c.lp"), "c.").unwrap();
    let loaded = load(&[path("a.lp"), path("c.lp"), path("a.lp")]);
    assert_eq!(loaded.diagnostics, []);
    assert_eq!(loaded.paths, ["a.lp", "sub/b.lp", "c.lp"].map(path));
    assert_eq!(loaded.sources.roots.len(), 2);
}

#[test]
fn positions_count_utf16_units_and_clamp() {
    let text = "a\r\n😀b\rc\n";
    let lines = LineIndex::new(text);
    let at = |line, column| u32::from(lines.offset(text, Position { line, column }));
    assert_eq!([at(0, 9), at(1, 1), at(1, 2), at(2, 0), at(3, 0), at(9, 9)], [1, 3, 7, 9, 11, 11]);
    assert_eq!(lines.position(text, 8.into()), Position { line: 1, column: 3 });
}

#[test]
fn run_configurations_take_the_spellings_of_the_command_line() {
    let found = configurations(
        "a. % qasp: \"my meta.lp\" -c h=6 -cn=f(1,2) --const=m=1 --engine=qem --given 'p(\"a,b\")=1,-q=0' --expect unsatisfiable % why",
    );
    let [only] = found.as_slice() else { panic!("{found:?}") };
    let pairs =
        |pairs: &[(&str, &str)]| pairs.iter().map(|&(a, b)| (a.to_owned(), b.to_owned())).collect::<Vec<_>>();
    assert_eq!(only.roots("d/x.lp".as_ref()), ["d/x.lp", "d/my meta.lp"].map(std::path::PathBuf::from));
    assert_eq!(only.options.constants, pairs(&[("h", "6"), ("n", "f(1,2)"), ("m", "1")]));
    assert_eq!(only.options.given, [("p(\"a,b\")".to_owned(), true), ("-q".to_owned(), false)]);
    assert_eq!((only.qem, only.expect, only.errors.len()), (Some(true), Some(false), 0));
    assert!(parse_given("a=2").is_err());
    assert_eq!(configurations("p(\"% qasp: a\"). %* qasp: a *%"), []);
}
