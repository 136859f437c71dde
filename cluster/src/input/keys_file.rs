//! A keys file as a stream: one key to a line, in constant memory.

use std::io::{Cursor, Read};

use anyhow::{Context, ensure};
use encoding_rs_io::DecodeReaderBytesBuilder;
use ringlab::nodes_file::encoding::marked_encoding;

use super::MAX_KEY_BYTES;

const BLOCK: usize = 1 << 16;

/// Calls `each` with the keys of each block that arrives, so that a pipe is answered as it is fed.
///
/// A byte-order mark, UTF-16 and line ends are handled and empty lines skipped. No other byte is
/// touched. A lone carriage return ends a line only in a file that starts without any line feed.
pub fn read_keys(
    file: Box<dyn Read>,
    label: &str,
    mut each: impl FnMut(&[&[u8]]) -> anyhow::Result<()>,
) -> anyhow::Result<()> {
    let mut reader = decoded(file).with_context(|| label.to_owned())?;
    let (mut buffer, mut filled) = (vec![0; MAX_KEY_BYTES + 2 * BLOCK], 0);
    let (mut line, mut line_end) = (0, None);
    loop {
        let read = reader.read(&mut buffer[filled..filled + BLOCK]);
        let read = read.with_context(|| format!("cannot read {label}"))?;
        filled += read;
        let data = &buffer[..filled];
        if line_end.is_none() {
            let lone_return = data.windows(2).any(|pair| pair[0] == b'\r' && pair[1] != b'\r');
            line_end =
                if data.contains(&b'\n') { Some(b'\n') } else { lone_return.then_some(b'\r') };
        }

        let (mut keys, mut start) = (Vec::new(), 0);
        let too_long = |line: usize| {
            format!(
                "{label}: line {line}: the key is past the limit of 1 MiB; is this a file of keys?"
            )
        };
        let ends = memchr::memchr2_iter(b'\n', line_end.unwrap_or(b'\n'), data);
        for end in ends.chain((read == 0).then_some(filled)) {
            let mut key = &data[start..end];
            while let [rest @ .., b'\r'] = key {
                key = rest;
            }
            (line, start) = (line + 1, filled.min(end + 1));
            ensure!(key.len() <= MAX_KEY_BYTES, too_long(line));
            keys.extend((!key.is_empty()).then_some(key));
        }
        each(&keys)?;
        ensure!(filled - start <= MAX_KEY_BYTES + 2, too_long(line + 1));
        if read == 0 {
            return Ok(());
        }
        buffer.copy_within(start..filled, 0);
        filled -= start;
    }
}

fn decoded(mut reader: Box<dyn Read>) -> anyhow::Result<Box<dyn Read>> {
    // Enough to see a mark, without waiting for more than a person has typed.
    let (mut start, mut block) = (Vec::new(), [0; 256]);
    while start.len() < 4 && !start.contains(&b'\n') {
        match reader.read(&mut block)? {
            0 => break,
            read => start.extend_from_slice(&block[..read]),
        }
    }
    let (encoding, mark) = marked_encoding(&start)?.unwrap_or((encoding_rs::UTF_8, 0));
    let whole = Cursor::new(start.split_off(mark)).chain(reader);
    if encoding == encoding_rs::UTF_8 {
        return Ok(Box::new(whole));
    }
    Ok(Box::new(
        DecodeReaderBytesBuilder::new().encoding(Some(encoding)).bom_sniffing(false).build(whole),
    ))
}
