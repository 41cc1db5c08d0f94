//! Equational theories for eqkit.
