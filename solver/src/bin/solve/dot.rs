//! `--format dot`: a model as a Graphviz graph.
//!
//! Elements of uninterpreted sorts are circles, unary functions and binary relations on them are
//! edges, and values of datatypes are trees, or graphs if they are cyclic. Whatever has no such
//! shape is a box of text.

use std::collections::HashMap;
use std::fmt::Write;

use tertium::{Answer, Binding, Solver, Value, ValueKind};

pub fn answer(answer: &Answer, solver: &Solver) -> String {
    let mut graph = Graph::default();
    if let (Answer::Sat, Ok(model)) = (answer, solver.model()) {
        for element in model.domains().into_iter().flat_map(|(_, elements)| elements) {
            graph.value(element);
        }
        model.bindings().iter().for_each(|binding| graph.binding(binding));
    }
    format!("digraph model {{\n  label={};\n  ordering=out;\n{}}}\n", quoted(&answer.to_string()), graph.text)
}

#[derive(Default)]
struct Graph<'a> {
    text: String,
    count: usize,
    /// The nodes of elements, and of constructors with fields. Other leaves are drawn for each use.
    shared: HashMap<Value<'a>, usize>,
    /// Constructor nodes whose fields are still to be drawn.
    unfinished: Vec<(usize, Vec<Value<'a>>)>,
}

impl<'a> Graph<'a> {
    fn binding(&mut self, binding: &Binding<'a>) {
        let (name, value) = (binding.name(), binding.value());
        match value.table() {
            Some(rows) => self.function(name, &rows),
            None => {
                let (from, to) = (self.node(name, "plaintext"), self.value(value));
                self.edge(from, to, "style=dashed");
            }
        }
        while let Some((parent, fields)) = self.unfinished.pop() {
            for field in fields {
                let child = self.value(field);
                self.edge(parent, child, "");
            }
        }
    }

    fn function(&mut self, name: &str, rows: &[(Vec<Value<'a>>, Value<'a>)]) {
        let mut listing = Vec::new();
        for (args, result) in rows {
            let nodes: Vec<usize> = args.iter().map_while(|&arg| is_element(arg).then(|| self.value(arg))).collect();
            let label = format!("label={}", quoted(name));
            match (&nodes[..], result.as_bool()) {
                (&[from], None) if args.len() == 1 => {
                    let to = self.value(*result);
                    self.edge(from, to, &label);
                }
                (&[from, to], Some(holds)) if args.len() == 2 => {
                    if holds {
                        self.edge(from, to, &format!("{label} color=blue"));
                    }
                }
                _ => {
                    let args: Vec<String> = args.iter().map(Value::to_string).collect();
                    listing.push(format!("({name} {}) = {result}", args.join(" ")));
                }
            }
        }
        if !listing.is_empty() {
            self.node(&listing.join("\n"), "note");
        }
    }

    fn value(&mut self, value: Value<'a>) -> usize {
        if let Some(&node) = self.shared.get(&value) {
            return node;
        }
        let node = match value.kind() {
            ValueKind::Element(_) => self.node(&value.to_string(), "circle"),
            ValueKind::Constructor { name, fields, .. } if !fields.is_empty() => {
                let node = self.node(&name, "ellipse");
                self.unfinished.push((node, fields));
                node
            }
            _ => return self.node(&value.to_string(), "box"),
        };
        self.shared.insert(value, node);
        node
    }

    fn node(&mut self, label: &str, shape: &str) -> usize {
        self.count += 1;
        let _ = writeln!(self.text, "  n{} [label={} shape={shape}];", self.count, quoted(label));
        self.count
    }

    fn edge(&mut self, from: usize, to: usize, attributes: &str) {
        let _ = writeln!(self.text, "  n{from} -> n{to} [{attributes}];");
    }
}

fn is_element(value: Value) -> bool {
    matches!(value.kind(), ValueKind::Element(_))
}

/// Graphviz reads backslash escapes and HTML entities in labels.
fn quoted(text: &str) -> String {
    let escaped = text.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;").replace('\n', "\\n");
    format!("\"{}\"", escaped.replace(char::is_control, " "))
}
