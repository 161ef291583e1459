//! The rules of the network calculi.
