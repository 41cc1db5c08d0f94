//! `TRYBUILD=overwrite` rewrites the expected messages.

#[test]
fn a_mistake_is_an_error_at_its_place() {
    trybuild::TestCases::new().compile_fail("cases/*.rs");
}
