//! Certified equivalence checking for broadcast psi-calculi and calculi for ad hoc networks.
