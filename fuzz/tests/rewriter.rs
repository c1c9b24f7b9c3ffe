//! The rewriter against the evaluator, which shares none of its rules.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use tertium_fuzz::generators::fragments::*;
use tertium_fuzz::generators::grammar::Grammar;
use tertium_fuzz::{Choices, random_model};
use tertium_syntax::smtlib::parse_problem;
use tertium_terms::{Budget, Evaluator, Rewriter, Store};

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(7), cases: 400, ..ProptestConfig::default() })]

    #[test]
    fn rewriting_keeps_the_value_of_every_subterm(tape in Choices::tapes(), seed: u64) {
        let fragments = [INTEGERS, DIVISION, NONLINEAR, REALS, CONVERSIONS, DATATYPES, ARRAYS, SETS, BIT_VECTORS];
        let script = Grammar::of(&fragments).script(&mut Choices::new(&tape), 30);
        let store = &mut Store::new();
        let problem = parse_problem(store, &script).unwrap();
        let model = random_model(store, &problem, seed);
        let (mut evaluator, mut rewriter) = (Evaluator::new(&model), Rewriter::default());
        for term in store.subterms(problem.roots()) {
            let rewritten = rewriter.rewrite(store, term);
            let [before, after] = [term, rewritten].map(|term| evaluator.eval(store, term, &mut Budget::unlimited()).unwrap());
            prop_assert_eq!(before, after, "{} became {}", store.show(term), store.show(rewritten));
        }
    }
}
