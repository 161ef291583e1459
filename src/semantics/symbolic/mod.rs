//! The rules of psi-calculi on agents with variables.
