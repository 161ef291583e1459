//! The rules of the energy calculi.
