//! Does the part of reading that runs on one thread: cuts standard input into records, and prints their number.

use picamarc_parse::{Batch, Error, Options, Reader};

fn main() -> Result<(), Error> {
    let mut reader = Reader::open(std::io::stdin(), Options::default())?;
    let (mut batch, mut records) = (Batch::new(), 0);
    while reader.fill(&mut batch)? {
        records += batch.frames().len();
    }
    println!("{records}");
    Ok(())
}
