//! Other formats: for papers, for pictures and for other tools.

pub mod aldebaran;
pub(crate) mod anatomy;
pub(crate) mod argument;
pub mod bundle;
pub(crate) mod chart;
pub mod exhibit;
pub(crate) mod folding;
pub mod latex;
mod map;
mod markup;
pub(crate) mod notation;
pub mod outline;
pub mod picture;
mod placing;
pub mod prism;
mod ruling;
pub(crate) mod runs;
pub mod sweep;
pub mod workbench;

pub use ruling::Ruling;

/// Any text, such that it stays text in HTML and SVG, also inside an attribute.
pub fn escape_markup(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}
