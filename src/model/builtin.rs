//! The built-in instances: ordinary source files, embedded in the binary.

macro_rules! embedded {
    ($($name:literal),*) => {
        &[$(($name, include_str!(concat!("builtin/", $name, ".psi")))),*]
    };
}

/// The name and the text of each built-in instance. A text opens with a one-line comment.
pub const BUILTINS: &[(&str, &str)] = embedded!(
    "pi",
    "broadcast_pi",
    "simple_topology",
    "scoped_topology",
    "lunar",
    "euf",
    "applied_pi",
    "fusion",
    "common_ether"
);

/// The text of the built-in instance `name`.
pub fn builtin(name: &str) -> Option<&'static str> {
    BUILTINS.iter().find(|(known, _)| *known == name).map(|&(_, text)| text)
}
