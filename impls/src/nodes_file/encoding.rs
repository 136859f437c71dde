//! From a file's bytes to text: the one place that knows of byte-order marks and code pages.

use anyhow::{bail, ensure};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// A file's text, with line feeds for line ends.
pub struct Decoded {
    /// The text.
    pub text: String,
    /// What to tell the user, if the file was not UTF-8 and so was read as Windows-1252.
    pub note: Option<String>,
}

/// The encoding that the start of a file marks, and the length of its mark. UTF-16 without a mark
/// shows in a zero in every other byte of its first characters.
pub fn marked_encoding(start: &[u8]) -> anyhow::Result<Option<(&'static Encoding, usize)>> {
    let utf_32 = start.starts_with(b"\xff\xfe\0\0") || start.starts_with(b"\0\0\xfe\xff");
    ensure!(!utf_32, "it is saved as UTF-32; save it as UTF-8");
    let pairs = start[..start.len().min(256)].as_chunks::<2>().0;
    let looks_like = |zero: usize| {
        let ascii = pairs.iter().filter(|pair| pair[zero] == 0 && pair[1 - zero] != 0).count();
        pairs.len() >= 2 && 4 * ascii >= 3 * pairs.len()
    };
    let unmarked = [(1, UTF_16LE), (0, UTF_16BE)].into_iter().find(|(zero, _)| looks_like(*zero));
    Ok(Encoding::for_bom(start).or(unmarked.map(|(_, encoding)| (encoding, 0))))
}

/// Reads a file in any encoding that people save, and refuses one that is not text.
pub fn decode(bytes: &[u8]) -> anyhow::Result<Decoded> {
    ensure!(
        !bytes.starts_with(b"PK\x03\x04"),
        "it is a spreadsheet or a zip archive; save it as CSV"
    );
    let marked = marked_encoding(bytes)?;
    let (encoding, mark) = marked.unwrap_or((UTF_8, 0));
    let bytes = &bytes[mark..];
    let line_at = |text: &[u8], offset: usize| {
        1 + text[..offset].iter().filter(|&&byte| byte == b'\n').count()
    };
    let (text, legacy_line) = match encoding
        .decode_without_bom_handling_and_without_replacement(bytes)
    {
        Some(text) => (text, None),
        None if marked.is_some() => {
            bail!("it is marked as {} but is not; save it as UTF-8", encoding.name())
        }
        None => {
            let line = line_at(bytes, Encoding::utf8_valid_up_to(bytes));
            let has_utf_8 = bytes.utf8_chunks().any(|chunk| !chunk.valid().is_ascii());
            ensure!(
                !has_utf_8,
                "line {line} is not UTF-8, though other text is; mend it and save the file as UTF-8"
            );
            (WINDOWS_1252.decode_without_bom_handling(bytes).0, Some(line))
        }
    };
    // A DOS end-of-file mark, and a second byte-order mark from a second editor, are not content.
    let text = text.trim_start_matches('\u{feff}').trim_end_matches('\x1a');
    let text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n");
    if let Some(at) = text.find('\0') {
        bail!("line {} has a NUL byte, so this is not a text file", line_at(text.as_bytes(), at));
    }
    let note = legacy_line
        .map(|line| format!("line {line} is not UTF-8, so the file was read as Windows-1252"));
    Ok(Decoded { text: without_fence(text), note })
}

/// Blanks the ``` lines round text that was pasted from Markdown, and keeps the line numbers.
fn without_fence(text: String) -> String {
    if !text.trim_start().starts_with("```") {
        return text;
    }
    text.split_inclusive('\n')
        .map(|line| if line.starts_with("```") { "\n" } else { line })
        .collect()
}
