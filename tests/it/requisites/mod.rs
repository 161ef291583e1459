//! Requisites, and the SMT layer under them.

mod solver;
