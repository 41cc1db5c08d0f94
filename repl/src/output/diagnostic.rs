//! An error with its line and a caret.

use std::io::{self, IsTerminal};

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};
use eqkit::Error;

pub fn wants_color(stream: &impl IsTerminal) -> bool {
    stream.is_terminal() && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
}

pub fn render(level: Level<'_>, error: &Error) -> String {
    let mut group = Group::with_title(level.primary_title(error.message()));
    if let Some(place) = error.location() {
        let snippet = Snippet::source(place.excerpt()).path(place.file()).line_start(place.line());
        group = group.element(snippet.annotation(AnnotationKind::Primary.span(place.marked())));
    }
    group = group.elements(error.hint().map(|hint| Level::HELP.message(hint)));
    if wants_color(&io::stderr()) { Renderer::styled() } else { Renderer::plain() }.render(&[group])
}
