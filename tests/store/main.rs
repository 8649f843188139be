//! `index`, `--links` and `export`, end to end.

mod export;
mod kills;
mod links;
#[path = "../support/mod.rs"]
mod support;
