//! The worked examples of the instantiation paper, step by step.

use tertium_syntax::smtlib::Context;
use tertium_terms::{Budget, Evaluator, Interpretation, Model, Set, Store, Table, Term};

use super::block::Block;
use super::choose::Enumeration;
use super::defaults;
use super::evaluate::{Evaluation, State, Valued};

/// A structure over the sort `U`, in which the constants `a` and `b` are the first two elements.
struct Example {
    store: Store,
    context: Context,
    model: Model,
}

impl Example {
    /// Returns the assertions too.
    fn new(text: &str, size: u32) -> (Self, Vec<Term>) {
        let (mut store, mut context) = (Store::new(), Context::default());
        let text = format!("(declare-sort U 0) (declare-const a U) (declare-const b U) {text}");
        let assertions = context.parse_problem(&mut store, &text).unwrap().assertions;
        let mut example = Self { store, context, model: Model::default() };
        let a = example.term("a");
        example.model.set_domain_size(example.store.sort(a), size);
        example.set(&[("a", 0), ("b", 1)]);
        (example, assertions)
    }

    fn term(&mut self, text: &str) -> Term {
        self.context.parse_term(&mut self.store, text).unwrap()
    }

    fn element(&mut self, index: u32) -> Term {
        let a = self.term("a");
        self.store.element(self.store.sort(a), index)
    }

    fn value(&mut self, term: Term) -> Term {
        Evaluator::new(&self.model).eval(&mut self.store, term, &mut Budget::unlimited()).unwrap()
    }

    fn set(&mut self, points: &[(&str, u32)]) {
        for &(text, index) in points {
            let (term, value) = (self.term(text), self.element(index));
            let args: Vec<Term> = self.store.arg_list(term).iter().map(|&arg| self.value(arg)).collect();
            self.model.set_point(self.store.op(term), &args, value);
        }
    }

    fn edit_table(&mut self, application: &str, edit: impl FnOnce(&mut Table)) {
        let term = self.term(application);
        let Some(Interpretation::Table(mut table)) = self.model.remove(self.store.op(term)) else { panic!("no table") };
        edit(&mut table);
        self.model.set(self.store.op(term), Interpretation::Table(table));
    }

    /// The tuples that the choice of instances yields for a universal formula.
    fn chosen(&mut self, formula: Term) -> Vec<Vec<Term>> {
        let binder = self.store.binder(formula).unwrap();
        let block = Block::new(&mut self.store, &binder.vars, binder.body);
        let (state, budget) = (&mut State::default(), &mut Budget::unlimited());
        let evaluation = &mut Evaluation::new(&mut self.store, &self.model, state, budget);
        let mut walk = Enumeration::new(0);
        std::iter::from_fn(|| walk.advance(&block, false, evaluation).unwrap().map(|_| walk.values().to_vec()))
            .collect()
    }
}

#[test]
fn example_1_takes_defaults_from_the_selected_literal_and_needs_one_more_instance() {
    let text = "(declare-fun f (U) U) (declare-fun g (U) U) (declare-fun h (U) U)
        (assert (forall ((y U)) (or (not (= (f y) (g y))) (not (= (h y) b)))))";
    let (mut example, assertions) = Example::new(text, 3);
    example.set(&[("(g b)", 0), ("(h a)", 1), ("(h b)", 1), ("(f a)", 0), ("(g a)", 2)]);
    let a = example.term("a");
    let basis = example.store.instance(assertions[0], &[a]);
    let literals = example.store.arg_list(basis);
    let distinguished = Set::from_iter([a]);
    let selected = defaults::select(&example.store, &[basis], &distinguished, |literal| Some(literal == literals[0]));
    assert_eq!(Set::from_iter(selected.clone()), Set::from_iter(["(f a)", "(g a)"].map(|text| example.term(text))));

    defaults::complete(&mut example.store, &mut example.model, &selected, &distinguished, &mut Budget::unlimited());
    for (text, index) in [("(g (g a))", 2), ("(f (g a))", 0), ("(h (g a))", 1)] {
        let term = example.term(text);
        assert_eq!(example.value(term), example.element(index), "{text}");
    }
    assert_eq!(example.chosen(assertions[0]), [[example.element(1)]]);
    example.set(&[("(f b)", 1)]);
    assert!(example.chosen(assertions[0]).is_empty());
}

#[test]
fn example_2_finds_that_only_z_is_critical() {
    let text = "(declare-fun f (U) U) (declare-fun g (U U) U) (declare-fun h (U U) U)
        (assert (forall ((y U) (z U)) (or (= (f z) (g y b)) (not (= (h y z) b)))))";
    let (mut example, assertions) = Example::new(text, 2);
    example.set(&[("(g a b)", 0), ("(g a a)", 1), ("(f b)", 1), ("(f a)", 0), ("(h a a)", 1)]);
    let (a, b) = (example.element(0), example.element(1));
    example.edit_table("(g a a)", |table| table.push_pattern(&[None, Some(b)], a));
    for (application, default) in [("(g a a)", b), ("(f a)", a), ("(h a a)", b)] {
        example.edit_table(application, |table| table.default = Some(default));
    }
    let binder = example.store.binder(assertions[0]).unwrap();
    let [equation, disequation] = [0, 1].map(|position| example.store.arg(binder.body, position));
    let [f_z, g_y_b] = [0, 1].map(|position| example.store.arg(equation, position));

    let (state, budget) = (&mut State::default(), &mut Budget::unlimited());
    let mut evaluation = Evaluation::new(&mut example.store, &example.model, state, budget);
    binder.vars.iter().enumerate().for_each(|(level, &var)| evaluation.bind(level, var, a));
    let (nothing, only_z) = (0b00, 0b10);
    let rows = [
        (f_z, a, only_z),
        (g_y_b, a, nothing),
        (equation, Term::TRUE, only_z),
        (disequation, Term::FALSE, nothing),
        (binder.body, Term::TRUE, only_z),
    ];
    for (term, value, critical) in rows {
        assert_eq!(evaluation.eval(term), Ok(Valued { value: Some(value), critical }));
    }
}
