//! Tests of energy.
