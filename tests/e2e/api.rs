//! The Rust API: results as values, and misuse as errors.

use tertium::{
    Answer, BigRational, Config, Datatype, DatatypeBuilder, Error, ErrorKind, Function, Interrupt, Op, Response,
    Result, Run, Script, Solver, Sort, Statistics, Term, Value, ValueKind, Verdict,
};

fn kind<T>(result: Result<T>) -> Option<ErrorKind> {
    result.err().map(|error| error.kind())
}

#[test]
fn types_cross_threads() {
    fn is_send<T: Send>() {}
    fn is_shared<T: Send + Sync + 'static>() {}
    fn is_key<T: Copy + Ord + std::hash::Hash>() {}
    is_send::<(Solver, Run, Script)>();
    is_shared::<(Term, Config, Interrupt, Error, Answer, Verdict, Response, Statistics, Datatype, DatatypeBuilder)>();
    is_key::<(Sort, Term, Function)>();
}

#[test]
fn values_of_every_sort_are_read() -> Result<()> {
    let mut solver = Solver::new();
    let int = solver.int_sort();
    let real = solver.declare_const("real", solver.real_sort())?;
    let byte = solver.declare_const("byte", solver.bitvec_sort(8)?)?;
    let set = solver.declare_const("set", solver.set_sort(int)?)?;
    let array = solver.declare_const("array", solver.array_sort(int, int)?)?;
    let (one, two) = (solver.int(1), solver.int(2));
    for (constant, value) in [
        (real, solver.real(2, -6)?),
        (byte, solver.apply(Op::BvNeg, &[solver.bitvec(8, 1)?])?),
        (set, solver.apply(Op::SetInsert, &[two, solver.empty_set(int)?])?),
        (array, solver.apply(Op::Store, &[solver.const_array(int, one)?, one, two])?),
    ] {
        solver.assert(solver.equal(constant, value)?)?;
    }
    assert_eq!(solver.check(), Answer::Sat);
    let model = solver.model()?;
    let (one, two) = (model.value(one)?, model.value(two)?);
    assert_eq!(model.value(real)?.kind(), ValueKind::Real(BigRational::new((-1).into(), 3.into())));
    assert_eq!(model.value(byte)?.kind(), ValueKind::BitVec { width: 8, value: 255.into() });
    assert_eq!(model.value(set)?.kind(), ValueKind::Set(vec![two]));
    assert_eq!(model.value(array)?.kind(), ValueKind::Array { default: one, entries: vec![(one, two)] });
    Ok(())
}

#[test]
fn a_cyclic_value_comes_back_to_itself() -> Result<()> {
    let mut solver = Solver::new();
    let builder = DatatypeBuilder::codatatype("Stream").constructor("next").field("now", solver.int_sort());
    let stream = solver.declare_datatype(builder.recursive_field("later", "Stream"))?;
    let ones = solver.declare_const("ones", stream.sort())?;
    solver.assert(solver.equal(ones, solver.call(stream.constructor("next")?, &[solver.int(1), ones])?)?)?;
    assert_eq!(solver.check(), Answer::Sat);
    let value = solver.model()?.value(ones)?;
    assert!(matches!(value.kind(), ValueKind::Constructor { fields, .. } if fields[1] == value));
    assert_eq!(value.to_string(), "(mu ((self Stream)) (next 1 self))");
    Ok(())
}

#[test]
fn mutual_definitions_outlive_their_scope() -> Result<()> {
    let mut solver = Solver::new();
    let (int, truth) = (solver.int_sort(), solver.bool_sort());
    let (even, odd) = (solver.declare_function("even", &[int], truth)?, solver.declare_function("odd", &[int], truth)?);
    let n = solver.variable("n", int)?;
    let (is_base, less) = (solver.apply(Op::Le, &[n, solver.int(0)])?, solver.apply(Op::Sub, &[n, solver.int(1)])?);
    solver.push()?;
    solver.define(even, &[n], solver.ite(is_base, solver.bool(true), solver.call(odd, &[less])?)?)?;
    solver.define(odd, &[n], solver.ite(is_base, solver.bool(false), solver.call(even, &[less])?)?)?;
    assert_eq!(solver.prove(solver.call(odd, &[solver.int(6)])?)?, Verdict::Refuted);
    solver.pop()?;
    assert_eq!(solver.prove(solver.call(even, &[solver.int(6)])?)?, Verdict::Proved);
    Ok(())
}

#[test]
fn a_definition_outdates_what_earlier_checks_found() -> Result<()> {
    let mut solver = Solver::new();
    let int = solver.int_sort();
    let (x, f) = (solver.variable("x", int)?, solver.declare_function("f", &[int], int)?);
    let claim = solver.equal(solver.call(f, &[solver.int(7)])?, solver.int(7))?;
    assert_eq!(solver.prove(claim)?, Verdict::Refuted);
    solver.define(f, &[x], x)?;
    assert_eq!(kind(solver.model()), Some(ErrorKind::State));
    assert_eq!(solver.prove(claim)?.to_string(), "proved");
    Ok(())
}

#[test]
fn a_domain_lists_elements_that_no_term_names() -> Result<()> {
    let mut solver = Solver::new();
    let sort = solver.declare_sort("U")?;
    solver.assert(solver.apply(Op::Not, &[solver.at_most(sort, 1)?])?)?;
    assert_eq!(solver.check_assuming(&[solver.at_most(sort, 2)?])?, Answer::Sat);
    let [(listed, elements)] = &solver.model()?.domains()[..] else { panic!("there is one sort") };
    assert_eq!(*listed, sort);
    assert_eq!(elements.iter().map(Value::kind).collect::<Vec<_>>(), [ValueKind::Element(0), ValueKind::Element(1)]);
    Ok(())
}

#[test]
fn sorts_nest_no_deeper_than_in_text() -> Result<()> {
    let solver = Solver::new();
    let int = solver.int_sort();
    let deepest = (0..200).try_fold(int, |inner, _| solver.array_sort(inner, inner))?;
    let term = solver.declare_const("deep", deepest)?;
    let refusals = [
        kind(solver.array_sort(int, deepest)),
        kind(solver.set_sort(deepest)),
        kind(solver.const_array(int, term)),
        kind(solver.empty_set(deepest)),
        kind(solver.apply(Op::SetSingleton, &[term])),
    ];
    assert_eq!(refusals, [Some(ErrorKind::Limit); 5]);
    Ok(())
}

#[test]
fn handles_print_alike_in_every_run() {
    let [first, second] = [Solver::new(), Solver::new()].map(|solver| format!("{:?}", solver.int(1)));
    assert_eq!(first, second);
}

#[test]
fn a_core_names_the_assumptions_that_clash() -> Result<()> {
    let mut solver = Solver::new();
    solver.run(Script::text("(declare-const x Int) (declare-const y Int)")).for_each(drop);
    let assumptions = [solver.parse_term("(> x 5)")?, solver.parse_term("(> y 0)")?, solver.parse_term("(< x 2)")?];
    assert_eq!(solver.check_assuming(&assumptions)?, Answer::Unsat);
    assert_eq!(solver.unsat_core()?, [assumptions[0], assumptions[2]]);
    assert_eq!(solver.check(), Answer::Sat);
    assert_eq!(solver.statistics().get("checks"), 2);
    Ok(())
}

#[test]
fn misuse_is_an_error_and_changes_nothing() -> Result<()> {
    let (mut solver, other) = (Solver::new(), Solver::new());
    let int = solver.int_sort();
    let (x, f) = (solver.variable("x", int)?, solver.declare_function("f", &[int], int)?);
    let (one, open) = (solver.int(1), solver.apply(Op::Lt, &[x, x])?);
    assert_eq!(kind(solver.assert(other.bool(false))), Some(ErrorKind::ForeignHandle));
    assert_eq!(kind(solver.set_sort(other.int_sort())), Some(ErrorKind::ForeignHandle));
    assert_eq!(kind(solver.assert(one)), Some(ErrorKind::Sort));
    assert_eq!(kind(solver.assert(open)), Some(ErrorKind::Name));
    assert_eq!(kind(solver.call(f, &[open])), Some(ErrorKind::Sort));
    assert_eq!(kind(solver.forall(&[one], open)), Some(ErrorKind::Sort));
    assert_eq!(kind(solver.forall(&[x], x)), Some(ErrorKind::Sort));
    assert_eq!(kind(solver.define(f, &[x], open)), Some(ErrorKind::Sort));
    assert_eq!(kind(solver.declare_const("f", int)), Some(ErrorKind::Name));
    assert_eq!(kind(solver.declare_const("a|b", int)), Some(ErrorKind::Name));
    assert_eq!(kind(solver.bitvec(0, 0)), Some(ErrorKind::Limit));
    assert_eq!(kind(solver.real(1, 0)), Some(ErrorKind::Sort));
    assert_eq!(kind(solver.pop()), Some(ErrorKind::State));
    assert_eq!(kind(solver.model()), Some(ErrorKind::State));
    assert_eq!(kind(solver.unsat_core()), Some(ErrorKind::State));
    assert_eq!(kind(Config::new().engine("oracle")), Some(ErrorKind::Option));
    let endless = DatatypeBuilder::new("T").constructor("wrap").recursive_field("inner", "T");
    assert_eq!(kind(solver.declare_datatype(endless)), Some(ErrorKind::Sort));

    solver.declare_datatype(DatatypeBuilder::new("T").constructor("wrap"))?;
    solver.assert(solver.equal(solver.call(f, &[one])?, one)?)?;
    assert_eq!(kind(solver.define(f, &[x], x)), Some(ErrorKind::State));
    assert_eq!(solver.check(), Answer::Sat);
    solver.run(Script::text("(reset)")).for_each(drop);
    assert_eq!(kind(solver.call(f, &[])), Some(ErrorKind::ForeignHandle));
    Ok(())
}

#[test]
fn a_script_ends_if_its_solver_is_replaced() {
    let mut solver = Solver::new();
    let mut run = solver.run(Script::text("(declare-const x Int) (prove (> x 7)) (echo \"pause\") (check-sat)"));
    run.next();
    *run.solver() = Solver::new();
    let rest: Vec<Response> = run.collect();
    assert!(matches!(&rest[..], [Response::Error(error)] if error.kind() == ErrorKind::ForeignHandle), "{rest:?}");
}

#[test]
fn no_operator_panics_on_any_arguments() -> Result<()> {
    use Op::*;
    let solver = Solver::new();
    let (int, one) = (solver.int_sort(), solver.int(1));
    let terms = [
        solver.bool(true),
        one,
        solver.real(1, 2)?,
        solver.bitvec(4, 3)?,
        solver.empty_set(int)?,
        solver.const_array(int, one)?,
    ];
    let mut lists = vec![Vec::new()];
    for shorter in 0..1 + terms.len() + terms.len().pow(2) {
        lists.extend(terms.map(|term| [&lists[shorter][..], &[term]].concat()));
    }
    for op in [
        Not,
        And,
        Xor,
        Implies,
        Eq,
        Distinct,
        Ite,
        Add,
        Sub,
        Mul,
        Div,
        IntDiv,
        Mod,
        Abs,
        Ge,
        ToReal,
        ToInt,
        IsInt,
        Select,
        Store,
        SetSingleton,
        SetInsert,
        SetUnion,
        SetMember,
        SetSubset,
        BvNot,
        BvAdd,
        BvSub,
        BvSmod,
        BvUle,
        BvConcat,
        BvToSignedInt,
        BvExtract(3, 1),
        BvZeroExtend(2),
        BvRotateRight(9),
        IntToBv(3),
    ] {
        let built = lists.iter().filter(|args| solver.apply(op, args).is_ok()).count();
        assert!(0 < built && built < lists.len(), "{op:?}");
    }
    Ok(())
}

#[test]
fn a_caller_may_be_defined_before_its_callee() -> Result<()> {
    let mut solver = Solver::new();
    let int = solver.int_sort();
    let (inner, outer) =
        (solver.declare_function("inner", &[int], int)?, solver.declare_function("outer", &[int], int)?);
    let (x, one) = (solver.variable("x", int)?, solver.int(1));
    solver.define(outer, &[x], solver.call(inner, &[x])?)?;
    solver.define(inner, &[x], x)?;
    solver.assert(solver.apply(Op::Distinct, &[solver.call(outer, &[one])?, one])?)?;
    assert_eq!(solver.check(), Answer::Unsat);
    Ok(())
}
