//! Probabilistic networks as PRISM models.
