//! Mends or refuses each incoming message before tower-lsp reads it, since one that it cannot decode ends its loop.

use std::io;

use serde::Deserialize;
use serde_json::{Value, json};
use tokio::io::{AsyncBufRead, AsyncBufReadExt, AsyncReadExt, AsyncWrite, AsyncWriteExt};
use tower_lsp::jsonrpc::{Error, Request, Response};

/// Stands in for a message that was refused. Its parameters are the error to answer with.
pub const REFUSED: &str = "$/qasp/refused";

/// Room for the largest file that the parser takes, even if every byte of it is escaped.
const MAX_MESSAGE_BYTES: u64 = 512 << 20;
const MAX_HEADER_BYTES: u64 = 8 << 10;

/// Copies messages until `exit` or the end of input, and says whether `shutdown` came first.
pub async fn forward(mut input: impl AsyncBufRead + Unpin, mut output: impl AsyncWrite + Unpin) -> bool {
    let mut was_shut_down = false;
    while let Ok(body) = read_frame(&mut input).await {
        let message = body.and_then(decode).unwrap_or_else(
            |(id, error)| json!({"jsonrpc": "2.0", "method": REFUSED, "params": {"id": id, "error": error}}),
        );
        match message["method"].as_str() {
            Some("exit") => break,
            Some("shutdown") => was_shut_down = true,
            _ => {}
        }
        let body = message.to_string();
        let frame = format!("Content-Length: {}\r\n\r\n{body}", body.len());
        if output.write_all(frame.as_bytes()).await.is_err() {
            break;
        }
    }
    was_shut_down
}

/// The id of the message, or null, and what is wrong with it.
type Refusal = (Value, Error);

/// Skips whatever comes before the next `Content-Length`, which is how it recovers from a wrong one.
async fn read_frame(input: &mut (impl AsyncBufRead + Unpin)) -> io::Result<Result<Vec<u8>, Refusal>> {
    let mut length: Option<u64> = None;
    let length = loop {
        let mut line = Vec::new();
        if input.take(MAX_HEADER_BYTES).read_until(b'\n', &mut line).await? == 0 {
            return Err(io::ErrorKind::UnexpectedEof.into());
        }
        let line = String::from_utf8_lossy(&line).to_ascii_lowercase();
        match (line.rsplit_once("content-length:"), length) {
            (Some((_, value)), _) => length = value.trim().parse().ok(),
            (None, Some(length)) if line.trim().is_empty() => break length,
            _ => {}
        }
    };
    if length > MAX_MESSAGE_BYTES {
        tokio::io::copy(&mut input.take(length), &mut tokio::io::sink()).await?;
        let message = format!("a message may have at most {} MB", MAX_MESSAGE_BYTES >> 20).into();
        return Ok(Err((Value::Null, Error { message, ..Error::invalid_request() })));
    }
    let mut body = Vec::new();
    input.take(length).read_to_end(&mut body).await?;
    Ok(Ok(body))
}

fn decode(mut body: Vec<u8>) -> Result<Value, Refusal> {
    replace_lone_surrogates(&mut body);
    let mut message: Value = serde_json::from_str(&String::from_utf8_lossy(&body))
        .map_err(|_| (Value::Null, Error::parse_error()))?;
    let fields = message.as_object_mut().ok_or((Value::Null, Error::invalid_request()))?;
    let Some(method) = fields.get("method") else {
        if !fields.contains_key("error") {
            fields.entry("result").or_insert(Value::Null);
        }
        return Response::deserialize(&message)
            .map(|_| message)
            .map_err(|_| (Value::Null, Error::invalid_request()));
    };
    if method == "shutdown" || fields.get("params").is_some_and(Value::is_null) {
        fields.remove("params");
    }
    // With one of these the message would be taken for a response.
    fields.retain(|name, _| name != "result" && name != "error");
    let params = fields.remove("params");
    if Request::deserialize(&message).is_err() {
        let id = Some(&message["id"]).filter(|id| id.is_i64() || id.is_string());
        return Err((id.cloned().unwrap_or_default(), Error::invalid_request()));
    }
    if let Some(mut params) = params {
        if message["method"] == "initialize" {
            super::capabilities::shield(&mut params);
        }
        message["params"] = params;
    }
    Ok(message)
}

/// Replaces each escaped half of a surrogate pair by U+FFFD. An editor can hold half of a surrogate pair, and Rust cannot.
/// U+FFFD is one UTF-16 unit too, so positions hold.
fn replace_lone_surrogates(json: &mut [u8]) {
    let unit_at = |json: &[u8], at: usize| {
        let digits = json.get(at..at + 6)?.strip_prefix(b"\\u")?;
        u16::from_str_radix(std::str::from_utf8(digits).ok()?, 16).ok()
    };
    let mut at = 0;
    while let Some(skipped) = json.get(at..).and_then(|rest| rest.iter().position(|&byte| byte == b'\\')) {
        at += skipped;
        match (unit_at(json, at), unit_at(json, at + 6)) {
            (Some(0xD800..=0xDBFF), Some(0xDC00..=0xDFFF)) => at += 12,
            (Some(0xD800..=0xDFFF), _) => json[at..at + 6].copy_from_slice(b"\\ufffd"),
            _ => at += 2,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_lone_surrogates_are_replaced() {
        let mut json = br#""\ud83d \ud83d\ude00 \ude00\ud83d\ud83d\ude00 \\ud83d \u00e9""#.to_vec();
        replace_lone_surrogates(&mut json);
        let text: String = serde_json::from_slice(&json).unwrap();
        assert_eq!(text, "\u{fffd} 😀 \u{fffd}\u{fffd}😀 \\ud83d é");
    }
}
