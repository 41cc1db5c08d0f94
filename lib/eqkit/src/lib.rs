//! Equational reasoning: rewriting, matching, unification and AC(X) in unions of theories.
