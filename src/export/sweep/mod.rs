//! The table and the plots of a sweep.
