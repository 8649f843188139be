//! The files that a run names, checked before it begins.

use std::fs::{self, File};
use std::io::{self, IsTerminal, Read};
use std::path::{Path, PathBuf};

use super::WrongUsage;
use crate::Error;
use crate::output::{Identity, is_standard_output};

const STANDARD_INPUT: &str = "-";

fn is_standard_input(path: &Path) -> bool {
    path == Path::new(STANDARD_INPUT)
}

/// An input that exists.
#[derive(Clone)]
pub(super) struct Source {
    path: PathBuf,
    /// Unknown for a pipe.
    pub size: Option<u64>,
}

impl Source {
    /// Looks at every input, so that a typing error in the last does not show only after hours.
    pub fn find_all(paths: &[PathBuf]) -> Result<Vec<Self>, Error> {
        let standard = [PathBuf::from(STANDARD_INPUT)];
        let paths = if paths.is_empty() { &standard } else { paths };
        let find = |(number, path): (usize, &PathBuf)| {
            Self::find(path).map_err(|mut cause| {
                if cause.kind() == io::ErrorKind::NotFound && number > 0 && number + 1 == paths.len() {
                    cause = io::Error::other("there is no such file; if it is meant as the output, put -o before it");
                }
                Error::Read { input: path.display().to_string(), cause: cause.into() }
            })
        };
        paths.iter().enumerate().map(find).collect()
    }

    fn find(path: &Path) -> io::Result<Self> {
        let found = if is_standard_input(path) {
            crate::output::duplicate(io::stdin())?.metadata()?
        } else {
            fs::metadata(path)?
        };
        if found.is_dir() {
            return Err(io::Error::other("expected a file, found a folder; name the files in it"));
        }
        if found.is_file() && !is_standard_input(path) {
            File::open(path)?;
        }
        Ok(Self { path: path.to_owned(), size: found.is_file().then_some(found.len()) })
    }

    pub fn name(&self) -> String {
        if is_standard_input(&self.path) { "<stdin>".to_owned() } else { self.path.display().to_string() }
    }

    pub fn is_keyboard(&self) -> bool {
        is_standard_input(&self.path) && io::stdin().is_terminal()
    }

    pub fn open(&self) -> io::Result<Box<dyn Read + Send>> {
        Ok(if is_standard_input(&self.path) { Box::new(io::stdin()) } else { Box::new(File::open(&self.path)?) })
    }
}

/// The files that a run reads and writes, so that none is written that is also something else.
#[derive(Default)]
pub(super) struct Claims {
    files: Vec<(Identity, String)>,
    /// The output that goes to standard output.
    stdout: Option<String>,
}

impl Claims {
    pub fn read_source(&mut self, source: &Source) {
        let identity =
            if is_standard_input(&source.path) { Identity::of_stdin() } else { Identity::of_path(&source.path) };
        self.files.extend(identity.map(|identity| (identity, format!("the input {}", source.name()))));
    }

    /// Notes a file that is read because of `option`. Call this before any [`write`](Self::write).
    pub fn read(&mut self, option: &str, path: &Path) {
        self.files.extend(Identity::of_path(path).map(|identity| (identity, format!("{option} {}", path.display()))));
    }

    /// Notes a file that is written because of `option`; `None` and `-` are standard output.
    pub fn write(&mut self, option: &str, path: Option<&Path>) -> Result<(), WrongUsage> {
        let (identity, role) = match path.filter(|path| !is_standard_output(path)) {
            Some(path) => (Identity::of_path(path), format!("{option} {}", path.display())),
            None => {
                if let Some(other) = self.stdout.replace(option.to_owned()) {
                    return Err(WrongUsage(format!("{option} and {other} both go to standard output; name a file")));
                }
                (Identity::of_stdout(), "standard output".to_owned())
            }
        };
        let Some(identity) = identity else { return Ok(()) };
        if let Some((_, other)) = self.files.iter().find(|(known, _)| *known == identity) {
            return Err(WrongUsage(format!("{role} is the same file as {other}; choose another name")));
        }
        self.files.push((identity, role));
        Ok(())
    }
}
