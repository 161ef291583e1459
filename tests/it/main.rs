//! The integration tests, in one binary so that they link once.

mod energy;
mod entailment;
mod extracted;
mod language;
mod laws;
mod networks;
mod reach;
mod requisites;
mod support;
mod symbolic;
