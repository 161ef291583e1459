//! The bound on the depth of a tree, which bounds the stack of every walk.

use super::{Fault, Span};

/// How deeply anything may nest. Each prefix, parallel component and operator of a chain counts.
pub const MAX_NESTING: usize = 20_000;

pub(super) fn too_deep(span: Span) -> Fault {
    span.fault(format!("this is nested more deeply than the limit of {MAX_NESTING} levels"))
}
