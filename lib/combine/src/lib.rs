//! Matching and unification in unions of theories, for eqkit.
