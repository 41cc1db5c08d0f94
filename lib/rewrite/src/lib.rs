//! Rewriting modulo theories, for eqkit.
