//! `--format json`: one object on one line for each response.

use std::path::Path;

use tertium::{Answer, Error, Model, Reason, Response, Solver, Value, ValueKind};

/// Larger integers lose digits in the many JSON readers that use doubles.
const MAX_EXACT_INTEGER: u64 = 1 << 53;

type Field = (&'static str, String);

pub fn response(file: &Path, response: &Response, solver: &Solver) -> String {
    let mut fields = vec![("file", string(&file.display().to_string()))];
    match response {
        Response::Answer { answer, .. } => fields.extend(answer_fields(answer, solver)),
        Response::Error(error) => fields.push(("error", error_object(error))),
        other => fields.push(("output", string(&other.to_string()))),
    }
    object(fields) + "\n"
}

fn answer_fields(answer: &Answer, solver: &Solver) -> Vec<Field> {
    let mut fields = vec![("answer", string(&answer.to_string()))];
    if let Answer::Unknown(reason) = answer {
        fields.push((
            "reason",
            object([("kind", string(reason_kind(reason))), ("message", string(&reason.to_string()))]),
        ));
    }
    fields.extend(solver.answering_engine().map(|engine| ("engine", string(engine))));
    if let Ok(model) = solver.model() {
        fields.push((if model.is_confirmed() { "model" } else { "candidate" }, model_object(model, solver)));
    }
    fields.push(("statistics", object(solver.statistics().iter().map(|(name, count)| (name, count.to_string())))));
    fields
}

fn reason_kind(reason: &Reason) -> &'static str {
    match reason {
        Reason::Timeout => "timeout",
        Reason::TickLimit => "tick-limit",
        Reason::MemoryLimit => "memory-limit",
        Reason::Interrupted => "interrupted",
        Reason::NotAdmissible(_) => "not-admissible",
        Reason::PolymorphicRecursion(_) => "polymorphic-recursion",
        Reason::Approximation(_) => "approximation",
        Reason::ModelUnconfirmed => "model-unconfirmed",
        Reason::Internal(_) => "internal",
        _ => "incomplete",
    }
}

fn error_object(error: &Error) -> String {
    let mut fields = vec![("message", string(error.message()))];
    if let Some(place) = error.location() {
        fields.extend([
            ("file", string(place.file())),
            ("line", place.line().to_string()),
            ("column", place.column().to_string()),
        ]);
    }
    object(fields)
}

fn model_object(model: Model, solver: &Solver) -> String {
    let sort = |sort| string(&solver.format_sort(sort).unwrap_or_default());
    let domains =
        model.domains().into_iter().map(|(of, size)| object([("sort", sort(of)), ("size", size.to_string())]));
    let values = model.bindings().into_iter().map(|binding| {
        let own = binding.value();
        let mut fields = vec![("name", string(binding.name())), ("sort", sort(own.sort())), ("value", value(own))];
        let row = |(args, result): (Vec<Value>, Value)| array(args.into_iter().chain([result]).map(value));
        fields.extend(own.table().map(|rows| ("table", array(rows.into_iter().map(row)))));
        object(fields)
    });
    object([("domains", array(domains)), ("values", array(values))])
}

/// Booleans and small integers are JSON's own; every other value is SMT-LIB text.
fn value(value: Value) -> String {
    match (value.kind(), value.as_i64()) {
        (ValueKind::Bool(truth), _) => truth.to_string(),
        (ValueKind::Int(_), Some(number)) if number.unsigned_abs() <= MAX_EXACT_INTEGER => number.to_string(),
        _ => string(&value.to_string()),
    }
}

fn object<'a>(fields: impl IntoIterator<Item = (&'a str, String)>) -> String {
    let fields: Vec<String> = fields.into_iter().map(|(name, value)| format!("{}:{value}", string(name))).collect();
    format!("{{{}}}", fields.join(","))
}

fn array(items: impl Iterator<Item = String>) -> String {
    format!("[{}]", items.collect::<Vec<_>>().join(","))
}

fn string(text: &str) -> String {
    let mut literal = String::from('"');
    for character in text.chars() {
        match character {
            '"' | '\\' => literal.extend(['\\', character]),
            '\n' => literal.push_str("\\n"),
            _ if character.is_control() => literal.push_str(&format!("\\u{:04x}", u32::from(character))),
            _ => literal.push(character),
        }
    }
    literal + "\""
}
