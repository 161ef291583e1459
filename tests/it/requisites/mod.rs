//! Tests of requisites.
