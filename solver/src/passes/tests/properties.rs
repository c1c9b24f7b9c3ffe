//! For each pass, on random problems that are known to have a model: the encoded problem is not
//! refuted, and a model of it decodes to a model of the problem before the pass.

use fastrand::Rng;
use tertium_syntax::{Source, nunchaku};
use tertium_terms::{
    Budget, EvalError, Evaluator, Interpretation, Model, Op, Problem, Reason, Store, TICKS_PER_MILLISECOND, Table, Term,
};

use super::generate::{LIBRARY, formula};
use crate::core::{Encoding, Session, Verdict};
use crate::passes::{LOWERING, MONOMORPHISE};

/// How many decoded models each pass must get confirmed, and how many seeds it may use for that.
const CONFIRMATIONS: usize = 15;
const SEEDS: u64 = 2000;
const TICKS: u64 = 8 * TICKS_PER_MILLISECOND;
const MAX_TABLE: u64 = 64;
/// Axioms that any model can be extended to satisfy.
const MACRO: &str = "val twice : (u -> u) -> u -> u. val g : u -> u. val c : u.
    axiom forall f. twice f = compose f f. goal twice g c = c.";

/// Whether all assertions hold, with the problem's definitions.
fn evaluate(store: &mut Store, problem: &Problem, mut model: Model) -> Result<bool, EvalError> {
    problem.definitions.iter().for_each(|definition| model.define(definition));
    let all = store.and(&problem.assertions);
    Ok(Evaluator::new(&model).eval(store, all, &mut Budget::new(TICKS))? == Term::TRUE)
}

fn random_model(store: &mut Store, problem: &Problem, rng: &mut Rng) -> Model {
    let mut model = Model::default();
    let sorts = store.reachable_sorts(store.subterms(problem.roots()).into_iter().map(|term| store.sort(term)));
    sorts
        .into_iter()
        .filter(|&sort| store.is_uninterpreted(sort))
        .for_each(|sort| model.set_domain_size(sort, rng.u32(1..=2)));
    for symbol in problem.free_symbols(store) {
        let info = store.symbol(symbol).clone();
        let points = store.all_tuples(&info.params, &model, MAX_TABLE).unwrap_or_default();
        let Some(values) = store.all_values(info.result, &model, MAX_TABLE) else { continue };
        let mut table = Table::default();
        points.iter().for_each(|point| table.insert(point, values[rng.usize(..values.len())]));
        model.set(Op::Apply(symbol), Interpretation::Table(table));
    }
    model
}

/// A random goal or its negation, whichever holds in a random model.
fn satisfiable_problem(store: &mut Store, seed: u64) -> Option<(Problem, String)> {
    let mut rng = Rng::with_seed(seed);
    let depth = rng.u32(2..=3);
    let (goal, has_macro) = (formula(&mut rng, depth), rng.u8(..8) == 0);
    let source = Source::new("generated", &format!("{LIBRARY} goal {goal}. {}", if has_macro { MACRO } else { "" }));
    let mut problem = nunchaku::read(store, &source, None).unwrap_or_else(|error| panic!("{error} in {goal}")).problem;
    let instances = (MONOMORPHISE.encode)(store, &problem, &mut Budget::unlimited()).ok()??.problem;
    let model = random_model(store, &instances, &mut rng);
    let holds = evaluate(store, &Problem { assertions: vec![problem.assertions[0]], ..problem.clone() }, model).ok()?;
    problem.assertions[0] = store.signed(problem.assertions[0], holds);
    Some((problem, format!("seed {seed}: goal {}{goal}.", if holds { "" } else { "~ " })))
}

/// The problem just before the named pass, and what that pass makes of it, if anything.
fn encode_through(store: &mut Store, mut problem: Problem, name: &str) -> Option<(Problem, Encoding)> {
    for pass in LOWERING {
        let encoding = (pass.encode)(store, &problem, &mut Budget::unlimited()).ok()?;
        match encoding {
            _ if pass.name == name => return Some((problem, encoding?)),
            Some(Encoding { preserves_unsat: false, .. }) => return None,
            Some(encoding) => problem = encoding.problem,
            None => {}
        }
    }
    panic!("no pass is called {name}")
}

/// Whether the seed gave a decoded model that the evaluator could confirm. Panics on a wrong one.
fn confirms(name: &str, seed: u64) -> Option<()> {
    let mut session = Session::default();
    session.settings.ticks = Some(TICKS);
    let (problem, description) = satisfiable_problem(&mut session.store, seed)?;
    let (before, encoding) = encode_through(&mut session.store, problem, name)?;
    session.define(encoding.problem.definitions.clone(), false);
    match session.check(&encoding.problem.assertions) {
        Verdict::Sat if encoding.preserves_sat => {}
        Verdict::Unsat if encoding.preserves_unsat => panic!("{name} lost the model of {description}"),
        Verdict::Unknown(reason @ Reason::ModelRefuted(_)) => panic!("{reason} after {name} on {description}"),
        _ => return None,
    }
    let (store, model) = session.model()?;
    let mut model = model.clone();
    if let Some(decoder) = &encoding.decoder {
        decoder(store, &mut model, &mut Budget::unlimited()).ok()?;
    }
    assert!(evaluate(store, &before, model).ok()?, "{name} decoded a wrong model of {description}");
    Some(())
}

fn check_pass(name: &str) {
    let confirmed = (0..SEEDS).filter_map(|seed| confirms(name, seed)).take(CONFIRMATIONS).count();
    assert_eq!(confirmed, CONFIRMATIONS, "too few of the generated problems test {name}");
}

macro_rules! property_tests {
    ($($pass:ident),*) => {
        $(
            #[test]
            fn $pass() {
                check_pass(stringify!($pass));
            }
        )*

        #[test]
        fn every_pass_has_a_test() {
            assert_eq!(LOWERING.iter().map(|pass| pass.name).collect::<Vec<_>>(), [$(stringify!($pass)),*]);
        }
    };
}

property_tests!(
    monomorphise,
    inline,
    skolemise,
    uncurry,
    macros,
    specialise,
    polarise,
    unroll,
    congruence,
    defunctionalise,
    guards,
    witnesses
);
