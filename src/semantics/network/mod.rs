//! The steps of networks in CMN, BUM and CSDT, and what their statements ask of those steps.

mod answers;
mod confluence;
mod csdt;
mod exploration;
mod geometry;
mod graph;
mod locals;
mod machine;
mod measure;
mod narration;
mod offers;
mod radio;
mod step;

pub(crate) use answers::Answering;
pub use answers::{Answers, Ends};
pub use confluence::Fork;
pub use exploration::Exploration;
pub use geometry::{Pattern, Placement, Places};
pub use graph::{Edge, Graph, Pair, TAU};
pub use locals::Local;
pub(crate) use locals::{LocalId, MessageId};
pub use machine::Machine;
pub use measure::Measure;
pub(crate) use narration::spelt;
pub use offers::Offer;
pub use step::{Event, Label, Message, State, Step};
