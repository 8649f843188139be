//! Several inputs, read one after the other.

use std::io::{self, Read};
use std::sync::Arc;

use picamarc_parse::{Batch, Encoding, Options, Reader};

use crate::Error;

type Stream<'a> = Box<dyn Read + Send + 'a>;

/// A named stream that is opened only when its turn comes.
pub(crate) struct Input<'a> {
    name: Arc<str>,
    open: Box<dyn FnOnce() -> io::Result<Stream<'a>> + Send + 'a>,
}

impl<'a> Input<'a> {
    pub fn new<R: Read + Send + 'a>(name: &str, open: impl FnOnce() -> io::Result<R> + Send + 'a) -> Self {
        Self { name: name.into(), open: Box::new(|| Ok(Box::new(open()?))) }
    }
}

/// The input that a batch comes from.
#[derive(Clone, Debug, Default)]
pub(crate) struct Origin {
    pub name: Arc<str>,
    /// Its place among the inputs, from 0.
    pub number: usize,
    pub encoding: Encoding,
}

pub(super) struct Inputs<'a> {
    unopened: std::iter::Enumerate<std::vec::IntoIter<Input<'a>>>,
    current: Option<(Reader<'a>, Origin)>,
    options: Options,
    steady: bool,
}

impl<'a> Inputs<'a> {
    pub fn new(inputs: Vec<Input<'a>>, options: Options, steady: bool) -> Self {
        Self { unopened: inputs.into_iter().enumerate(), current: None, options, steady }
    }

    /// Refills `batch` and says where from; `None` after the last input.
    pub fn fill(&mut self, batch: &mut Batch) -> Result<Option<Origin>, Error> {
        loop {
            if let Some((reader, origin)) = &mut self.current
                && reader.fill(batch).map_err(|cause| failure(&origin.name, cause))?
            {
                return Ok(Some(Origin { encoding: reader.encoding(), ..origin.clone() }));
            }
            self.current = None;
            let Some((number, Input { name, open })) = self.unopened.next() else { return Ok(None) };
            let stream = open().map_err(|cause| failure(&name, cause.into()))?;
            let stream = if self.steady { Box::new(WholeReads(stream)) } else { stream };
            let reader = Reader::open(stream, self.options).map_err(|cause| failure(&name, cause))?;
            self.current = Some((reader, Origin { name, number, encoding: Encoding::default() }));
        }
    }
}

fn failure(input: &str, cause: picamarc_parse::Error) -> Error {
    Error::Read { input: input.to_owned(), cause }
}

/// Fills every buffer, as a file does and a pipe does not.
struct WholeReads<R>(R);

impl<R: Read> Read for WholeReads<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut filled = 0;
        while filled < buffer.len() {
            match self.0.read(&mut buffer[filled..]) {
                Ok(0) => break,
                Ok(count) => filled += count,
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => return Err(error),
            }
        }
        Ok(filled)
    }
}
