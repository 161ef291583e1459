//! The integration tests, in one binary so that they link once.

mod algebra;
mod automata;
mod cli;
mod composition;
mod energy;
mod entailment;
mod export;
mod extracted;
mod finite;
mod language;
mod laws;
mod manual;
mod networks;
mod project;
mod properties;
mod reach;
mod requisites;
mod soundness;
mod support;
mod symbolic;
