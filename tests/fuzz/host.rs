//! A session with tight limits, and a host that looks at all of each answer.

use std::hint::black_box;
use std::io;
use std::ops::ControlFlow;
use std::time::Duration;

use eqkit::{Answer, Error, Host, Options, Session, Source, TermRef};

pub fn hurried() -> Session {
    let (mut session, mut options) = (Session::new(), Options::default());
    (options.timeout, options.memory, options.limit) = (Some(Duration::from_millis(10)), 64, Some(20));
    session.set_options(options);
    session.set_tracer(|_, _| {});
    session
}

/// Keeps the last file that was written, and offers it under every name.
#[derive(Default)]
pub struct Reader(String);

/// All that a message shows must be in place.
pub fn inspect(error: &Error) {
    black_box((error.to_string(), error.location().map(|place| (place.column(), &place.excerpt()[place.marked()]))));
}

impl Host for Reader {
    fn answer(&mut self, answer: Answer<'_>) -> ControlFlow<()> {
        let mut text = String::new();
        let mut print = |term: TermRef<'_>| _ = term.write_to(&mut text);
        match answer {
            Answer::Reduce(reduction) => reduction.result().into_iter().for_each(print),
            Answer::Match(mut solutions) | Answer::Unify(mut solutions) => {
                while let Some(solution) = solutions.next_solution() {
                    solution.bindings().for_each(|binding| print(binding.1));
                }
            }
            Answer::Complete(completion) => completion.rules().iter().flat_map(|&(l, r)| [l, r]).for_each(print),
            Answer::Apply(results) | Answer::Search(results) => results.terms().take(100).for_each(print),
            Answer::Why(explanation) => _ = explanation.write_to(&mut text),
            _ => {}
        }
        black_box(text);
        ControlFlow::Continue(())
    }

    fn read(&mut self, path: &str, _: &str) -> io::Result<Source> {
        Ok(Source::new(path, &self.0))
    }

    fn write(&mut self, _: &str, _: &str, text: &str) -> io::Result<()> {
        self.0 = text.into();
        Ok(())
    }

    fn warn(&mut self, warning: &Error) {
        inspect(warning);
    }
}
