//! Showing input to people. No character of it may move the cursor or command the terminal.

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};
use tertium::Error;

/// A longer line is cut around the fault, since a caret is no use under a line that wraps.
const WIDTH: usize = 80;

/// The error, and its line with a caret under the fault.
pub fn excerpt(error: &Error) -> String {
    // The place is in the title: a snippet with a path would count the column from the start of the excerpt.
    let mut report = Group::with_title(Level::ERROR.primary_title(printable(&error.to_string())));
    if let Some(location) = error.location() {
        let (line, fault) = (location.excerpt(), location.highlight());
        let offset = |at: usize| printable(&line[..at]).len();
        let caret = AnnotationKind::Primary.span(offset(fault.start)..offset(fault.end));
        report = report.element(Snippet::source(printable(line)).line_start(location.line()).annotation(caret));
    }
    Renderer::plain().term_width(WIDTH).render(&[report]) + "\n"
}

/// `text` with a space for each control character but the tab.
pub fn printable(text: &str) -> String {
    text.replace(|character: char| character.is_control() && character != '\t', " ")
}
