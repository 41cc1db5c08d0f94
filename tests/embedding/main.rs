//! Tests of `eqkit::embed`. They are a program of their own, since they count allocations.

mod by_hand;
mod loaded;
mod macros;
#[path = "../seeded.rs"]
mod seeded;
mod terms;
mod traversals;

mod guide {
    include!(concat!(env!("OUT_DIR"), "/guide.rs"));

    #[test]
    fn it_runs() {
        main().unwrap();
    }
}
