//! Reads the fields and blocks of the pages and records that are public.

mod blocks;
mod fields;
mod pages;
mod presentation;
mod records;

pub(super) use blocks::{SharedBlocks, read_shared_blocks};
pub(super) use fields::FieldReader;
pub(super) use pages::{PageReader, sort_children};
pub(super) use records::RawRecords;
