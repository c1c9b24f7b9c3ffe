//! Bytes to text, as they arrive.
//!
//! UTF-8, UTF-16 and UTF-32 are told apart by a byte-order mark or, since every input language
//! starts with an ASCII character, by the zero bytes around the first one. A byte that is not
//! part of valid UTF-8 is taken as Latin-1. `\r\n` and `\r` become `\n`.

use std::io::{self, Read};

use crate::{Error, ErrorKind, Result};

/// How many bytes one read asks for.
const CHUNK: usize = 32 << 10;

/// The length of the longest byte-order mark.
const MARK_LENGTH: usize = 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Encoding {
    Utf8,
    /// UTF-16 or UTF-32, with `width` bytes to a code unit.
    Wide {
        width: usize,
        big_endian: bool,
    },
}

impl Encoding {
    /// The encoding of a text that starts with `bytes`, and the length of its byte-order mark.
    fn detect(bytes: &[u8]) -> (Self, usize) {
        let wide = |width, big_endian| Self::Wide { width, big_endian };
        match bytes {
            [0xef, 0xbb, 0xbf, ..] => (Self::Utf8, 3),
            [0xff, 0xfe, 0, 0, ..] => (wide(4, false), 4),
            [0, 0, 0xfe, 0xff, ..] => (wide(4, true), 4),
            [0xff, 0xfe, ..] => (wide(2, false), 2),
            [0xfe, 0xff, ..] => (wide(2, true), 2),
            [1..0x80, 0, 0, 0, ..] => (wide(4, false), 0),
            [0, 0, 0, 1..0x80, ..] => (wide(4, true), 0),
            [1..0x80, 0, ..] => (wide(2, false), 0),
            [0, 1..0x80, ..] => (wide(2, true), 0),
            _ => (Self::Utf8, 0),
        }
    }
}

/// Decodes a stream piece by piece, so that a command on a pipe is answered before the next one
/// is written.
#[derive(Debug)]
pub struct TextReader<R> {
    input: R,
    encoding: Option<Encoding>,
    /// Its first `pending` bytes are read but not decoded: at most one incomplete character.
    buffer: Vec<u8>,
    pending: usize,
    after_carriage_return: bool,
}

impl<R: Read> TextReader<R> {
    /// A reader at the start of `input`.
    pub fn new(input: R) -> Self {
        Self { input, encoding: None, buffer: vec![0; CHUNK], pending: 0, after_carriage_return: false }
    }

    /// Waits for input and appends it to `text`. Returns `false` when nothing is left.
    pub fn read_into(&mut self, text: &mut String) -> Result<bool> {
        let start = text.len();
        loop {
            let at_end = self.fill()? == 0;
            if self.encoding.is_none() && self.pending < MARK_LENGTH && !at_end {
                continue;
            }
            self.decode(text, at_end)?;
            self.unify_line_ends(text, start);
            if let Some(zero) = text[start..].find('\0') {
                text.truncate(start + zero);
                return Err(not_text("a zero byte: this is not a text file"));
            }
            if text.len() > start || at_end {
                return Ok(text.len() > start);
            }
        }
    }

    fn fill(&mut self) -> Result<usize> {
        loop {
            match self.input.read(&mut self.buffer[self.pending..]) {
                Ok(count) => {
                    self.pending += count;
                    return Ok(count);
                }
                Err(cause) if cause.kind() == io::ErrorKind::Interrupted => {}
                Err(cause) => return Err(Error::new(ErrorKind::Io, cause.to_string())),
            }
        }
    }

    fn decode(&mut self, text: &mut String, at_end: bool) -> Result<()> {
        let (encoding, mark) = match self.encoding {
            Some(encoding) => (encoding, 0),
            None => Encoding::detect(&self.buffer[..self.pending]),
        };
        self.encoding = Some(encoding);
        let bytes = &self.buffer[mark..self.pending];
        let left = match encoding {
            Encoding::Utf8 => decode_utf8(bytes, text, at_end),
            Encoding::Wide { width, big_endian } => decode_wide(bytes, width, big_endian, text)?,
        };
        if at_end && left > 0 {
            return Err(not_text("the file ends inside a UTF-16 or UTF-32 character"));
        }
        self.buffer.copy_within(self.pending - left..self.pending, 0);
        self.pending = left;
        Ok(())
    }

    fn unify_line_ends(&mut self, text: &mut String, start: usize) {
        if !self.after_carriage_return && !text[start..].contains('\r') {
            return;
        }
        for character in text.split_off(start).chars() {
            match character {
                '\r' => text.push('\n'),
                '\n' if self.after_carriage_return => {}
                other => text.push(other),
            }
            self.after_carriage_return = character == '\r';
        }
    }
}

fn not_text(cause: &str) -> Error {
    Error::new(ErrorKind::Encoding, cause)
}

/// Returns how many bytes at the end must wait for the rest of their character.
fn decode_utf8(bytes: &[u8], text: &mut String, at_end: bool) -> usize {
    if let Ok(valid) = std::str::from_utf8(bytes) {
        text.push_str(valid);
        return 0;
    }
    let mut chunks = bytes.utf8_chunks().peekable();
    while let Some(chunk) = chunks.next() {
        text.push_str(chunk.valid());
        let cut_short = std::str::from_utf8(chunk.invalid()).is_err_and(|e| e.error_len().is_none());
        if cut_short && !at_end && chunks.peek().is_none() {
            return chunk.invalid().len();
        }
        text.extend(chunk.invalid().iter().copied().map(char::from));
    }
    0
}

/// Returns how many bytes at the end must wait for the rest of their character.
fn decode_wide(mut bytes: &[u8], width: usize, big_endian: bool, text: &mut String) -> Result<usize> {
    let unit = |bytes: &[u8], index: usize| {
        let unit = bytes.get(index * width..(index + 1) * width)?.iter();
        let append = |value: u32, &byte: &u8| value << 8 | u32::from(byte);
        Some(if big_endian { unit.fold(0, append) } else { unit.rev().fold(0, append) })
    };
    while let Some(first) = unit(bytes, 0) {
        let character = match char::from_u32(first) {
            None if width == 2 => {
                let Some(second) = unit(bytes, 1) else { break };
                bytes = &bytes[width..];
                char::decode_utf16([first as u16, second as u16]).next().and_then(|pair| pair.ok())
            }
            character => character,
        };
        bytes = &bytes[width..];
        text.push(character.ok_or_else(|| not_text("invalid UTF-16 or UTF-32"))?);
    }
    Ok(bytes.len())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Source;

    /// Gives one byte per read, so that every character is cut.
    struct Trickle<'a>(&'a [u8]);

    impl Read for Trickle<'_> {
        fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
            self.0.read(&mut buffer[..1])
        }
    }

    fn decoded(bytes: &[u8]) -> String {
        let whole = Source::read("a", bytes).unwrap();
        assert_eq!(whole.text(), Source::read("a", Trickle(bytes)).unwrap().text());
        whole.text().to_owned()
    }

    #[test]
    fn every_unicode_encoding_gives_the_same_text() {
        for mark in ["", "\u{feff}"] {
            let text = format!("{mark}(é)\r\n𝔸\r;");
            let encodings: [Vec<u8>; 5] = [
                text.bytes().collect(),
                text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
                text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
                text.chars().flat_map(|c| u32::from(c).to_le_bytes()).collect(),
                text.chars().flat_map(|c| u32::from(c).to_be_bytes()).collect(),
            ];
            for bytes in encodings {
                assert_eq!(decoded(&bytes), "(é)\n𝔸\n;");
            }
        }
    }

    #[test]
    fn stray_bytes_are_latin_1() {
        assert_eq!(decoded(b"; caf\xe9\n\xe9"), "; café\né");
    }

    #[test]
    fn binary_files_are_refused() {
        let error = Source::read("a", &b"\x7fELF\x02\0\0"[..]).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Encoding);
    }
}
