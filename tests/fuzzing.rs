//! The checks of the fuzzer, on seeded input and on what it has found.

use std::path::Path;

use eqkit::ErrorKind;
use proptest::collection::vec;
use proptest::prelude::*;

use crate::fuzz;
use crate::support::{answers, error, seeded};

proptest! {
    #![proptest_config(seeded(500))]

    #[test]
    fn random_statements_break_no_promise(bytes in vec(any::<u8>(), 0..200)) {
        fuzz::session(&bytes);
    }
}

#[test]
fn a_file_that_is_cut_short_or_lacks_a_piece_is_no_crash() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let samples = root.join("fuzz/samples").read_dir().unwrap().map(|entry| entry.unwrap().path());
    for path in
        samples.chain(["sorting.maude", "trees.casl", "tour.eq"].map(|name| root.join("../examples").join(name)))
    {
        let (text, ending) = (std::fs::read_to_string(&path).unwrap(), path.extension().unwrap().to_str().unwrap());
        for (cut, _) in text.char_indices().step_by(text.len() / 40) {
            fuzz::file(ending, &text[..cut]);
            fuzz::file(ending, &[&text[..cut], &text[text.ceil_char_boundary(cut + 3)..]].concat());
        }
    }
}

#[test]
fn a_query_with_an_error_leaves_no_symbol_behind() {
    for query in ["apply absent to f(a)", "search f(a) => X if Y = a"] {
        let mut session = eqkit::Session::new();
        assert!(session.run(query, |_| {}).is_err() && session.names().is_empty(), "{query}");
    }
}

#[test]
fn a_numeral_that_is_an_ordinary_symbol_has_one_sort() {
    assert_eq!(error("op t : Bool\nreduce f(t ^ 2, b / 2)").kind(), ErrorKind::Sort);
}

#[test]
fn a_conditional_ends_before_the_sign_of_a_binding() {
    let rule = "step f(X) -> X where if X = a then b else c := X";
    assert_eq!(answers(&format!("{rule}\nshow rules")), [rule]);
}
