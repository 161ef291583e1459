//! Finds the slips that leave a model well formed, so that a statement comes out as stated for a
//! reason that its writer did not mean. Each is a warning; none changes a meaning.

mod flow;
mod messages;
mod processes;
mod rules;

pub(super) use messages::{InputSites, has_only_named_channels, idle_messages};
pub(super) use processes::{is_nil, process_variables};
pub(in crate::model) use rules::rule_slips;
