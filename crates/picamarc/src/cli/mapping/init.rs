use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Context, bail};

use crate::output::Output;
use crate::text::Visible;

const HEAD_FILE: &str = "profile.toml";
const SCHEMA_FILE: &str = "picamarc.schema.json";

const HINTS: &str = "
# Add your own entries below, or in further .toml files in this folder.
# An entry with the name of an inherited one replaces it, and `off = true` switches that one off.
# `picamarc mapping show TAG` names the entries for a field, and `picamarc mapping show NAME` prints one.
";

/// Start a profile of your own that extends the one after --profile
#[derive(clap::Args)]
pub(super) struct Args {
    /// The folder for it, which must be new or empty
    #[arg(value_name = "DIR")]
    folder: PathBuf,
}

impl Args {
    pub fn run(self, parent: &Path) -> anyhow::Result<ExitCode> {
        crate::load_profile(parent)?;
        let (folder, shown) = (&self.folder, self.folder.display());
        fs::create_dir_all(folder).with_context(|| format!("cannot make the folder {shown}"))?;
        let is_hidden = |entry: &fs::DirEntry| entry.file_name().as_encoded_bytes().starts_with(b".");
        let mut entries = fs::read_dir(folder).with_context(|| format!("cannot read the folder {shown}"))?;
        if entries.any(|entry| !entry.is_ok_and(|entry| is_hidden(&entry))) {
            bail!("{shown} is not empty; name a new folder");
        }

        // A JSON string is a TOML string too.
        let extends = serde_json::to_string(&way_to(parent, folder)?)?;
        let head = format!("#:schema ./{SCHEMA_FILE}\n\n[profile]\nextends = {extends}\n{HINTS}");
        for (name, text) in [(SCHEMA_FILE, picamarc_mapping::json_schema()), (HEAD_FILE, head)] {
            let mut file = Output::create(Some(&folder.join(name)))?;
            file.put(text.as_bytes())?;
            file.finish()?.publish()?;
        }
        let (head, name) = (folder.join(HEAD_FILE), unambiguous(folder.clone()));
        let advice = format!("wrote {}; use it with --profile {}", head.display(), name.display());
        let _ = writeln!(std::io::stderr(), "{}", Visible(&advice));
        Ok(ExitCode::SUCCESS)
    }
}

fn is_built_in(name: &Path) -> bool {
    picamarc_mapping::built_in_profiles(crate::BUILT_IN_TABLES).any(|(built_in, _)| name.as_os_str() == built_in)
}

/// A path that cannot be taken for the name of a built-in profile.
fn unambiguous(path: PathBuf) -> PathBuf {
    if is_built_in(&path) { Path::new(".").join(path) } else { path }
}

/// The parent as `extends` names it: a built-in name, or a path from the new profile's folder.
fn way_to(parent: &Path, folder: &Path) -> anyhow::Result<PathBuf> {
    if is_built_in(parent) {
        return Ok(parent.to_owned());
    }
    let (parent, folder) = (parent.canonicalize()?, folder.canonicalize()?);
    if folder.starts_with(&parent) {
        bail!("{} lies inside the profile that it would extend; name a folder beside it", folder.display());
    }
    let shared = parent.components().zip(folder.components()).take_while(|(one, other)| one == other).count();
    let up = folder.components().skip(shared).map(|_| std::path::Component::ParentDir);
    Ok(if shared == 0 { parent.clone() } else { up.chain(parent.components().skip(shared)).collect() })
}
