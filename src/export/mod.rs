//! Other formats: for papers, for pictures and for other tools.

pub mod aldebaran;
pub mod bundle;
pub mod exhibit;
pub mod latex;
mod map;
pub mod outline;
pub mod picture;
mod placing;
pub mod prism;
mod ruling;
pub mod sweep;
pub mod workbench;

pub use ruling::Ruling;

/// Any text, such that it stays text in HTML and SVG, also inside an attribute.
pub fn escape_markup(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}
