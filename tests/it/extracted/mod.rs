//! Tests of extracted.
