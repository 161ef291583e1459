//! Other formats: for papers, for pictures and for other tools.
