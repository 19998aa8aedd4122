//! `i18n collect`: finds the messages that templates use, and adds them to a catalogue.

pub(crate) mod calls;
pub mod collect;
mod insert;
