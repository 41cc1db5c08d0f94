//! Parsers for the file formats of eqkit.
