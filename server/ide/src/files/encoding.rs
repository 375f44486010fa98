//! Files as people save them.

use qasp_syntax::SyntaxKind;

use crate::LineIndex;

/// The content of a file as text.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Decoded {
    /// Without a byte-order mark, and with the line ends it came with.
    pub text: String,
    /// How the file had it, so that it can be written back in the same way.
    pub encoding: Encoding,
}

/// What it takes to save a text as it was read.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Encoding {
    has_mark: bool,
    form: Form,
}

#[derive(Clone, Debug, PartialEq, Eq)]
enum Form {
    Utf8,
    Utf16 {
        big_endian: bool,
    },
    /// Not valid UTF-8. Has an entry for each character beyond ASCII: its byte, if it came from a code page.
    Legacy(Vec<Option<u8>>),
}

/// Reads UTF-8 and UTF-16, and a code page wherever it does not matter which one it is.
pub fn decode(mut bytes: Vec<u8>) -> Result<Decoded, String> {
    let (mark, big_endian) = match bytes[..] {
        [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => {
            return Err("it is in UTF-32; save it as UTF-8".to_owned());
        }
        [0xef, 0xbb, 0xbf, ..] => (3, None),
        [0xff, 0xfe, ..] => (2, Some(false)),
        [0xfe, 0xff, ..] => (2, Some(true)),
        _ => (0, unmarked_utf16(&bytes)),
    };
    bytes.drain(..mark);
    let (text, form) = match big_endian {
        Some(big_endian) => (utf16(&bytes, big_endian)?, Form::Utf16 { big_endian }),
        None if bytes.contains(&0) => return Err(not_text()),
        None => match String::from_utf8(bytes) {
            Ok(text) => (text, Form::Utf8),
            Err(error) => legacy(error.as_bytes())?,
        },
    };
    Ok(Decoded { text, encoding: Encoding { has_mark: mark > 0, form } })
}

impl Encoding {
    /// The bytes of an edited text in the file's own encoding. `text` must have the same characters beyond ASCII as the decoded
    /// one, in the same order.
    pub fn encode(&self, text: &str) -> Vec<u8> {
        let mark = if self.has_mark { "\u{feff}" } else { "" };
        match &self.form {
            Form::Utf8 => [mark, text].concat().into_bytes(),
            Form::Utf16 { big_endian } => (mark.encode_utf16().chain(text.encode_utf16()))
                .flat_map(|unit| if *big_endian { unit.to_be_bytes() } else { unit.to_le_bytes() })
                .collect(),
            Form::Legacy(origins) => {
                let mut origins = origins.iter();
                let mut bytes = mark.as_bytes().to_vec();
                for character in text.chars() {
                    match if character.is_ascii() { None } else { origins.next() } {
                        Some(&Some(byte)) => bytes.push(byte),
                        _ => bytes.extend(character.encode_utf8(&mut [0; 4]).bytes()),
                    }
                }
                bytes
            }
        }
    }
}

/// Programs are mostly ASCII, so in UTF-16 most bytes of one parity are zero. Gives whether it is big-endian.
fn unmarked_utf16(bytes: &[u8]) -> Option<bool> {
    let sample = &bytes[..bytes.len().min(4096)];
    let zeros = |parity: usize| sample.iter().skip(parity).step_by(2).filter(|&&byte| byte == 0).count();
    let even = zeros(0);
    let odd = zeros(1);
    (bytes.len().is_multiple_of(2) && even.max(odd) > sample.len() / 4).then_some(even > odd)
}

fn utf16(bytes: &[u8], big_endian: bool) -> Result<String, String> {
    let (pairs, rest) = bytes.as_chunks();
    let units = pairs
        .iter()
        .map(|&pair| if big_endian { u16::from_be_bytes(pair) } else { u16::from_le_bytes(pair) });
    match char::decode_utf16(units).collect::<Result<String, _>>() {
        Ok(text) if text.contains('\0') => Err(not_text()),
        Ok(text) if rest.is_empty() => Ok(text),
        _ => Err("it starts as UTF-16, but is cut off or damaged".to_owned()),
    }
}

fn not_text() -> String {
    "it holds NUL bytes, so it is not text".to_owned()
}

fn legacy(bytes: &[u8]) -> Result<(String, Form), String> {
    let mut text = String::new();
    let mut origins = Vec::new();
    let mut guesses = Vec::new();
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        origins.extend(chunk.valid().chars().filter(|character| !character.is_ascii()).map(|_| None));
        for &byte in chunk.invalid() {
            guesses.push((text.len(), byte));
            text.push(windows_1252(byte));
            origins.push(Some(byte));
        }
    }
    // A guess is harmless in a comment, and a syntax error elsewhere, but in a string it would change an atom.
    let mut end = 0;
    let mut guesses = guesses.into_iter().peekable();
    for (kind, token) in qasp_syntax::tokens(&text) {
        end += token.len();
        while let Some((at, byte)) = guesses.next_if(|&(at, _)| at < end) {
            if kind == SyntaxKind::Quoted && token.starts_with('"') {
                let line = LineIndex::new(&text).line_of((at as u32).into()) + 1;
                return Err(format!(
                    "a string in line {line} has the byte 0x{byte:02X}, which is not UTF-8; save the file as UTF-8"
                ));
            }
        }
    }
    Ok((text, Form::Legacy(origins)))
}

/// Latin-1, with the punctuation that Windows adds to it.
fn windows_1252(byte: u8) -> char {
    match byte {
        0x80 => '€',
        0x84 => '„',
        0x85 => '…',
        0x91 => '‘',
        0x92 => '’',
        0x93 => '“',
        0x94 => '”',
        0x96 => '–',
        0x97 => '—',
        0x81..=0x9f => char::REPLACEMENT_CHARACTER,
        _ => char::from(byte),
    }
}
