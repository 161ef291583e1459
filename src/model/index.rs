//! Numbers that say what they count, for use with `TiVec`.

/// Lets tuple structs of one `u32` index a `TiVec`.
macro_rules! index_types {
    ($($name:ident),+) => {$(
        impl From<usize> for $name {
            fn from(index: usize) -> Self {
                Self(u32::try_from(index).expect("memory runs out before the numbers do"))
            }
        }

        impl From<$name> for usize {
            fn from(index: $name) -> Self {
                index.0 as Self
            }
        }
    )+};
}
pub(crate) use index_types;
