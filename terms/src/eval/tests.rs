use super::*;
use crate::{ConstructorSpec, Definition, Field, Role, Table};

fn value(store: &mut Store, model: &Model, term: Term) -> Evaluated {
    Evaluator::new(model).eval(store, term, &mut Budget::new(50_000_000))
}

/// Defines a function of one integer; `body` gets the symbol and the parameter.
fn define(
    store: &mut Store,
    model: &mut Model,
    result: Sort,
    body: impl Fn(&mut Store, Symbol, Term) -> Term,
) -> Symbol {
    let (symbol, x) = (store.declare("f", &[Sort::INT], result, Role::User), store.fresh_var("x", Sort::INT));
    let body = body(store, symbol, x);
    model.define(&Definition { symbol, params: vec![x], body, trusted: false });
    symbol
}

#[test]
fn deep_recursion_ends_and_a_loop_is_reported() {
    let (mut store, mut model) = (Store::new(), Model::default());
    let [zero, one, many] = [0, 1, 100_000].map(|n| store.int(n));
    let sum = define(&mut store, &mut model, Sort::INT, |store, sum, x| {
        let (is_base, before) = (store.le(x, zero), store.sub(x, one));
        let rest = store.apply(sum, &[before]);
        let total = store.add(&[x, rest]);
        store.ite(is_base, zero, total)
    });
    let looping = define(&mut store, &mut model, Sort::INT, |store, f, x| store.apply(f, &[x]));
    let [total, stuck] = [sum, looping].map(|f| store.apply(f, &[many]));
    assert_eq!(value(&mut store, &model, total), Ok(store.int(5_000_050_000)));
    assert_eq!(value(&mut store, &model, stuck), Err(EvalError::Diverges));
}

#[test]
fn division_by_zero_is_the_models_choice() {
    let (mut store, mut model) = (Store::new(), Model::default());
    let [zero, three, seven] = [0, 3, 7].map(|n| store.int(n));
    model.set_point(Op::IntDiv, &[three], seven);
    let [quotient, remainder] = [Op::IntDiv, Op::Mod].map(|op| store.make(op, &[three, zero]));
    assert_eq!(value(&mut store, &model, quotient), Ok(seven));
    assert_eq!(value(&mut store, &model, remainder), Ok(zero));
}

#[test]
fn arrays_over_a_finite_index_are_compared_by_content() {
    let mut store = Store::new();
    let sort = store.array_sort(Sort::BOOL, Sort::INT);
    let [zero, one] = [0, 1].map(|n| store.int(n));
    let [zeros, ones] = [zero, one].map(|element| store.make(Op::ConstArray(sort), &[element]));
    let left = store.make(Op::Write, &[zeros, Term::TRUE, one]);
    let right = store.make(Op::Write, &[ones, Term::FALSE, zero]);
    let same = store.eq(left, right);
    assert_eq!(value(&mut store, &Model::default(), same), Ok(Term::TRUE));
}

#[test]
fn integer_quantifiers_need_bounds_or_a_witness() {
    let (mut store, mut model) = (Store::new(), Model::default());
    let [i, j] = ["i", "j"].map(|name| store.fresh_var(name, Sort::INT));
    let [zero, five, seven] = [0, 5, 7].map(|n| store.int(n));
    let sum = store.add(&[i, j]);
    let guard = [store.le(zero, i), store.lt(i, j), store.lt(j, five)];
    let guard = store.and(&guard);
    for (op, expected) in [(Op::Le, Term::TRUE), (Op::Lt, Term::FALSE)] {
        let claim = store.make(op, &[sum, seven]);
        let body = store.implies(guard, claim);
        let bounded = store.forall(&[i, j], body);
        assert_eq!(value(&mut store, &model, bounded), Ok(expected));
    }
    let small = store.lt(i, seven);
    let unbounded = store.forall(&[i], small);
    assert_eq!(value(&mut store, &model, unbounded), Err(EvalError::Undecided));
    model.add_witness(i, five);
    assert_eq!(value(&mut store, &model, unbounded), Err(EvalError::Undecided));
    model.add_witness(i, seven);
    assert_eq!(value(&mut store, &model, unbounded), Ok(Term::FALSE));
}

#[test]
fn a_huge_finite_quantifier_is_not_enumerated() {
    let (mut store, mut model) = (Store::new(), Model::default());
    let sort = store.declare_sort("S", &[]);
    model.set_domain_size(sort, 10);
    let wide = store.declare("p", &[sort; 12], Sort::BOOL, Role::User);
    let vars: Terms = (0..12).map(|_| store.fresh_var("x", sort)).collect();
    let body = store.apply(wide, &vars);
    let formula = store.forall(&vars, body);
    model.set(Op::Apply(wide), crate::Interpretation::Table(Table::constant(Term::TRUE)));
    assert_eq!(value(&mut store, &model, formula), Ok(Term::TRUE));
    model.set_point(Op::Apply(wide), &[store.element(sort, 9); 12], Term::FALSE);
    assert_eq!(value(&mut store, &model, formula), Ok(Term::FALSE));
}

#[test]
fn corecursive_calls_are_unfolded_on_demand() {
    let (mut store, mut model) = (Store::new(), Model::default());
    let datatype = store.declare_datatype("Stream", &[], true);
    let stream = store.datatype_sort(datatype, &[]);
    let fields = [("head", Sort::INT), ("tail", stream)].map(|(name, sort)| Field { name: name.into(), sort });
    let spec = ConstructorSpec { name: "cons".into(), fields: fields.into() };
    store.define_datatypes(vec![(datatype, vec![spec])]).unwrap();
    let cons = store.constructors(stream)[0];
    let [repeat, count] = [0, 1].map(|step| {
        define(&mut store, &mut model, stream, |store, f, x| {
            let step = store.int(step);
            let next = store.add(&[x, step]);
            let rest = store.apply(f, &[next]);
            store.construct(cons, &[x, rest])
        })
    });
    let zero = store.int(0);
    let [zeros, naturals] = [repeat, count].map(|f| store.apply(f, &[zero]));
    let same = store.eq(zeros, naturals);
    assert_eq!(value(&mut store, &model, zeros), Ok(store.default_value(stream)));
    assert_eq!(value(&mut store, &model, same), Ok(Term::FALSE));
    assert_eq!(value(&mut store, &model, naturals), Err(EvalError::Undecided));
}
