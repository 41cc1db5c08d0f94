//! Ground AC(X) completion for eqkit.
