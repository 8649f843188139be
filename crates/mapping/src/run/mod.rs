//! Applies a plan to a record.

mod changes;
mod checks;
mod conditions;
mod display;
mod emit;
mod facts;
mod fates;
mod fields;
mod holdings;
mod index;
mod items;
mod links;
mod non_sort;
mod paths;
mod patterns;
mod record;
mod scripts;
mod selection;
mod short;
mod values;
mod view;
mod work;

pub use checks::Breach;
pub(crate) use checks::Inspection;
pub(crate) use display::collapse_links;
pub(crate) use fates::Fates;
pub use fates::{Fate, Reason};
pub(crate) use fields::Made;
pub(crate) use index::Index;
pub(crate) use links::Resolver;
pub(crate) use non_sort::show_non_sort;
pub(crate) use patterns::Patterns;
pub(crate) use record::Assembly;
pub(crate) use view::{Environment, Scope, View};
pub(crate) use work::Work;

/// Stands for no field.
const NONE: u32 = u32::MAX;
