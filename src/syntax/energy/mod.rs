//! The tree and grammar of a file of probabilistic EBUM.
