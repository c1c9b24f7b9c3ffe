//! `--format json`: one object on one line for each response.

use std::path::Path;

use serde_json::{Value as Json, json};
use tertium::{Answer, Error, Model, Reason, Response, Solver, Value, ValueKind};

/// Larger integers lose digits in the many JSON readers that use doubles.
const MAX_EXACT_INTEGER: u64 = 1 << 53;

pub fn response(file: &Path, response: &Response, solver: &Solver) -> String {
    let mut object = match response {
        Response::Answer { answer, .. } => answer_object(answer, solver),
        Response::Error(error) => json!({ "error": error_object(error) }),
        other => json!({ "output": other.to_string() }),
    };
    object["file"] = file.to_string_lossy().into();
    format!("{object}\n")
}

fn answer_object(answer: &Answer, solver: &Solver) -> Json {
    let mut object = json!({ "answer": answer.to_string() });
    object["statistics"] = solver.statistics().iter().collect();
    if let Answer::Unknown(reason) = answer {
        object["reason"] = json!({ "kind": reason_kind(reason), "message": reason.to_string() });
    }
    if let Some(engine) = solver.answering_engine() {
        object["engine"] = engine.into();
    }
    if let Ok(model) = solver.model() {
        object[if model.is_confirmed() { "model" } else { "candidate" }] = model_object(model, solver);
    }
    object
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

fn error_object(error: &Error) -> Json {
    let message = error.message();
    match error.location() {
        Some(at) => json!({ "message": message, "file": at.file(), "line": at.line(), "column": at.column() }),
        None => json!({ "message": message }),
    }
}

fn model_object(model: Model, solver: &Solver) -> Json {
    let sort = |sort| solver.format_sort(sort).unwrap_or_default();
    let domains = model.domains().into_iter().map(|(of, elements)| json!({ "sort": sort(of), "size": elements.len() }));
    let values = model.bindings().into_iter().map(|binding| {
        let own = binding.value();
        let mut object = json!({ "name": binding.name(), "sort": sort(own.sort()), "value": value(own) });
        if let Some(rows) = own.table() {
            let row =
                |(args, result): (Vec<Value>, Value)| Json::from_iter(args.into_iter().chain([result]).map(value));
            object["table"] = rows.into_iter().map(row).collect();
        }
        object
    });
    json!({ "domains": Json::from_iter(domains), "values": Json::from_iter(values) })
}

/// Booleans and small integers are JSON's own; every other value is SMT-LIB text.
fn value(value: Value) -> Json {
    match (value.kind(), value.as_i64()) {
        (ValueKind::Bool(truth), _) => truth.into(),
        (ValueKind::Int(_), Some(number)) if number.unsigned_abs() <= MAX_EXACT_INTEGER => number.into(),
        _ => value.to_string().into(),
    }
}
