//! Tests of the library through its public interface, against references that share no code with it.

mod analysis;
mod axioms;
mod builtins;
mod completion;
mod decision;
mod files;
mod floor;
mod formats;
mod fuzz;
mod fuzzing;
mod generate;
mod ground;
mod keeping;
mod language;
mod limits;
mod lint;
mod manual {
    include!(concat!(env!("OUT_DIR"), "/library.rs"));
}
mod notes;
mod properties;
mod reference;
mod rewriting;
mod rule_files;
mod saved_forms;
mod saving;
mod seeded;
mod session;
mod shostak;
mod smtlib;
mod solving;
mod strategies;
mod sums;
mod support;
mod tptp;
mod words;
