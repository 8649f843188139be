//! A conversion that writes only what consumers do not have yet.

mod delivery;
mod job;

pub(crate) use delivery::{Delivered, Delivery};
pub(crate) use job::{Export, Exported};
