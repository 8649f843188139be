//! Bytes of an input, decompressed and in an encoding that keeps ASCII as it is.

pub(crate) mod decode;
pub(crate) mod guess;
pub(crate) mod utf16;

use std::io::{self, BufReader, Cursor, Read};

use flate2::bufread::MultiGzDecoder;

use crate::{Encoding, Error};

/// How much one read asks for, and so the usual size of a batch.
pub(crate) const CHUNK: usize = 32 << 10;
pub(crate) const UTF8_MARK: &[u8] = b"\xEF\xBB\xBF";

type Stream<'a> = Box<dyn Read + Send + 'a>;

/// A byte buffer that is zeroed once, not before each read.
#[derive(Clone, Debug, Default)]
pub(crate) struct Bytes {
    space: Vec<u8>,
    len: usize,
}

impl Bytes {
    pub fn filled(&self) -> &[u8] {
        &self.space[..self.len]
    }

    pub fn clear(&mut self) {
        self.len = 0;
    }

    /// Becomes a copy of `bytes`, and gives back the memory that one huge record took.
    pub fn assign(&mut self, bytes: &[u8]) {
        self.len = 0;
        if self.space.len() > bytes.len() + 8 * CHUNK {
            self.space = Vec::new();
        }
        self.spare(bytes.len()).copy_from_slice(bytes);
        self.len = bytes.len();
    }

    pub fn discard(&mut self, count: usize) {
        self.space.copy_within(count..self.len, 0);
        self.len -= count;
    }

    fn spare(&mut self, count: usize) -> &mut [u8] {
        if self.space.len() < self.len + count {
            // Fresh zeroed memory costs nothing until it is used. The reserve spares the next read a copy.
            let mut larger = vec![0; (self.len + count) * 5 / 4];
            larger[..self.len].copy_from_slice(self.filled());
            self.space = larger;
        }
        &mut self.space[self.len..self.len + count]
    }
}

pub(crate) struct Input<'a> {
    stream: Stream<'a>,
    pub ended: bool,
    /// What an option, a byte-order mark or zero bytes say.
    pub encoding: Option<Encoding>,
    /// The length of the byte-order mark.
    pub skipped: usize,
}

impl<'a> Input<'a> {
    pub fn open(mut stream: Stream<'a>, asked: Option<Encoding>) -> Result<Self, Error> {
        let mut head = peek(&mut stream)?;
        // A server may compress a file that is compressed already.
        for _ in 0..2 {
            if head.starts_with(b"\x1F\x8B") {
                let whole = BufReader::with_capacity(CHUNK / 2, Cursor::new(head).chain(stream));
                stream = Box::new(Gzip(MultiGzDecoder::new(whole)));
                head = peek(&mut stream)?;
            }
        }
        let (encoding, skipped) = match (marked(&head)?, asked) {
            (Some((found, _)), Some(asked)) if found != asked && !(found.is_utf16() && asked.is_utf16()) => {
                return Err(Error::Unrecognized(format!(
                    "expected {asked}, found a file that begins like {found}; leave out --encoding"
                )));
            }
            (Some((found, skipped)), _) => (Some(found), skipped),
            (None, asked) => (asked, 0),
        };
        stream = Box::new(Cursor::new(head.split_off(skipped)).chain(stream));
        if let Some(encoding) = encoding.filter(|encoding| encoding.is_utf16()) {
            stream = Box::new(utf16::Decoder::new(stream, encoding));
        }
        Ok(Self { stream, ended: false, encoding, skipped })
    }

    /// Appends what one read gives, so that a slow pipe's records are not held back.
    pub fn read(&mut self, into: &mut Bytes) -> io::Result<()> {
        while !self.ended {
            match self.stream.read(into.spare(CHUNK)) {
                Ok(0) => self.ended = true,
                Ok(count) => {
                    into.len += count;
                    break;
                }
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => return Err(error),
            }
        }
        Ok(())
    }

    /// Reads on for a caller that will look at all the bytes again. Large buffers grow by half, which keeps that linear.
    pub fn read_more(&mut self, into: &mut Bytes) -> io::Result<()> {
        let goal = if into.len < CHUNK / 2 { into.len + 1 } else { into.len + into.len / 2 };
        while into.len < goal && !self.ended {
            self.read(into)?;
        }
        Ok(())
    }
}

fn peek(stream: &mut Stream<'_>) -> io::Result<Vec<u8>> {
    let mut head = Vec::new();
    stream.take(4).read_to_end(&mut head)?;
    Ok(head)
}

/// The encoding that the first bytes show, and the length of its mark.
fn marked(head: &[u8]) -> Result<Option<(Encoding, usize)>, Error> {
    Ok(match head {
        [0xFF, 0xFE, 0, 0] | [0, 0, 0xFE, 0xFF] | [1..=0xFF, 0, 0, 0] => {
            return Err(Error::Unrecognized(
                "expected UTF-8, UTF-16 or Windows-1252, found UTF-32; save the file as UTF-8".into(),
            ));
        }
        [0xEF, 0xBB, 0xBF, ..] => Some((Encoding::Utf8, 3)),
        [0xFF, 0xFE, ..] => Some((Encoding::Utf16Le, 2)),
        [0xFE, 0xFF, ..] => Some((Encoding::Utf16Be, 2)),
        [1..=0xFF, 0, 1..=0xFF, 0] => Some((Encoding::Utf16Le, 0)),
        [0, 1..=0xFF, 0, 1..=0xFF] => Some((Encoding::Utf16Be, 0)),
        _ => None,
    })
}

/// Words the decompressor's errors for users.
struct Gzip<R>(MultiGzDecoder<BufReader<R>>);

impl<R: Read> Read for Gzip<R> {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        self.0.read(into).map_err(|error| {
            let fault = match error.kind() {
                io::ErrorKind::UnexpectedEof => "is cut off".into(),
                io::ErrorKind::InvalidInput | io::ErrorKind::InvalidData => format!("is damaged ({error})"),
                _ => return error,
            };
            io::Error::new(error.kind(), format!("the gzip data {fault}; copy or download the file again"))
        })
    }
}
