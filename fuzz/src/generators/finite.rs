//! Problems for the finite model finders: pure first-order logic, cardinality constraints, and
//! finite quantifiers among the theories.

use super::fragments::{FUNCTIONS, INTEGERS};
use super::grammar::{Fragment, Grammar, fill};
use crate::Choices;

const SIGNATURE: &str = "(declare-sort U 0)\n(declare-sort V 0)
(declare-const a U)\n(declare-const b U)\n(declare-const c U)\n(declare-const d V)\n(declare-const e V)
(declare-fun f (U) U)\n(declare-fun g (U U) U)\n(declare-fun h (U) V)\n(declare-fun k (V) U)
(declare-const p Bool)\n(declare-fun q (U) Bool)\n(declare-fun r (U U) Bool)\n(declare-fun s (U V) Bool)\n";

/// The variables that a formula may bind, with their sorts.
const VARIABLES: [(&str, &str); 5] = [("x", "U"), ("y", "U"), ("z", "U"), ("v", "V"), ("w", "V")];

/// Formulas that bound a size from above or below, which makes answers depend on counting.
const SIZE_AXIOMS: &[&str] = &[
    "(distinct a b)",
    "(distinct a b c)",
    "(distinct d e)",
    "(distinct a b c (f a))",
    "(forall ((x U)) (or (= x a) (= x b)))",
    "(forall ((x U)) (or (= x a) (= x b) (= x c)))",
    "(forall ((x U) (y U)) (=> (and (q x) (q y)) (= x y)))",
    "(forall ((x U) (y U)) (=> (= (h x) (h y)) (= x y)))",
    "(forall ((v V) (w V)) (= v w))",
    "(forall ((v V)) (= (h (k v)) v))",
];

/// Writes formulas of many-sorted first-order logic. Inner variables may shadow outer ones.
struct FirstOrder<'a, 'tape> {
    choices: &'a mut Choices<'tape>,
    scope: Vec<(&'static str, &'static str)>,
    has_functions: bool,
    has_equality: bool,
}

impl FirstOrder<'_, '_> {
    fn assertion(&mut self) -> String {
        match self.choices.below(8) {
            0..2 => self.formula(1),
            2 if self.has_equality => (*self.choices.pick(SIZE_AXIOMS)).to_owned(),
            3 => self.definition(),
            _ => self.quantified("forall", 2),
        }
    }

    fn definition(&mut self) -> String {
        let (head, params) = *self.choices.pick(&[("(q x)", 1), ("(r y x)", 2)]);
        self.bind("forall", VARIABLES[..params].to_vec(), |this| format!("(= {head} {})", this.formula(2)))
    }

    fn quantified(&mut self, quantifier: &str, depth: usize) -> String {
        let first = self.choices.below(VARIABLES.len());
        let vars = VARIABLES.iter().cycle().skip(first).take(self.choices.between(1, 3)).copied().collect();
        self.bind(quantifier, vars, |this| this.formula(depth))
    }

    fn bind(
        &mut self,
        quantifier: &str,
        vars: Vec<(&'static str, &'static str)>,
        body: impl FnOnce(&mut Self) -> String,
    ) -> String {
        let declarations: Vec<String> = vars.iter().map(|(name, sort)| format!("({name} {sort})")).collect();
        self.scope.extend(&vars);
        let body = body(self);
        self.scope.truncate(self.scope.len() - vars.len());
        format!("({quantifier} ({}) {body})", declarations.join(" "))
    }

    fn formula(&mut self, depth: usize) -> String {
        const CONNECTIVES: &[&str] = &[
            "(or $F $F)",
            "(or $F $F $F)",
            "(=> $F $F)",
            "(=> (and $F $F) $F)",
            "(and $F $F)",
            "(= $F $F)",
            "(ite $F $F $F)",
        ];
        const ATOMS: &[&str] =
            &["(q $U)", "(r $U $U)", "(r $U $U)", "(s $U $V)", "p", "(= $U $U)", "(= $U $U)", "(= $V $V)"];
        const ATOMS_WITHOUT_EQUALITY: usize = 5;
        match self.choices.below(6) {
            2..5 if depth > 0 => {
                let connective = self.choices.pick(CONNECTIVES);
                fill(connective, |_| self.formula(depth - 1))
            }
            5 if depth > 0 => {
                let quantifier = self.choices.pick(&["forall", "exists"]);
                self.quantified(quantifier, depth - 1)
            }
            _ => {
                let template =
                    self.choices.pick(if self.has_equality { ATOMS } else { &ATOMS[..ATOMS_WITHOUT_EQUALITY] });
                let atom = fill(template, |sort| self.term(sort, 2));
                if self.choices.one_in(2) { format!("(not {atom})") } else { atom }
            }
        }
    }

    fn term(&mut self, sort: &str, depth: usize) -> String {
        let vars: Vec<&str> = self.scope.iter().filter(|(_, own)| *own == sort).map(|&(name, _)| name).collect();
        let is_compound = self.has_functions && depth > 0 && self.choices.one_in(3);
        let templates: &[&str] = match (sort, is_compound) {
            ("U", true) => &["(f $U)", "(f $U)", "(g $U $U)", "(k $V)"],
            (_, true) => &["(h $U)"],
            _ if !vars.is_empty() && !self.choices.one_in(4) => &vars,
            ("U", _) => &["a", "b", "c"],
            _ => &["d", "e"],
        };
        let template: &&str = self.choices.pick(templates);
        fill(template, |part| self.term(part, depth - 1))
    }
}

/// Pure first-order problems, with and without functions and equality.
pub fn first_order(choices: &mut Choices<'_>) -> String {
    let (has_functions, has_equality, count) = (!choices.one_in(3), !choices.one_in(3), choices.between(2, 9));
    let mut writer = FirstOrder { choices, scope: Vec::new(), has_functions, has_equality };
    let assertions: String = (0..count).map(|_| format!("(assert {})\n", writer.assertion())).collect();
    format!("{SIGNATURE}{assertions}(check-sat)\n")
}

/// Cardinality constraints on the sort of `FUNCTIONS`, as atoms of any polarity.
const CARDINALITIES: Fragment = Fragment {
    declarations: "",
    productions: &[("Bool", "(and (_ fmf.card U 1) $Bool) | (or (_ fmf.card U 2) $Bool) | (= (_ fmf.card U 3) $Bool)")],
};

/// Formulas with cardinality constraints, under one more that is asserted or denied.
pub fn cardinalities(choices: &mut Choices<'_>) -> String {
    let script = Grammar::of(&[FUNCTIONS, CARDINALITIES]).quantifying(&["U"]).script(choices, 7);
    let constraint = format!("(_ fmf.card U {})", choices.between(1, 4));
    let constraint = if choices.one_in(3) { format!("(not {constraint})") } else { constraint };
    script.replace("(check-sat)", &format!("(assert {constraint})\n(check-sat)"))
}

/// Sorts whose size depends on that of `U`: sets, streams, and arrays with constants.
const CONTAINERS: Fragment = Fragment {
    declarations: "(declare-codatatypes ((Stream 0)) (((more (head U) (tail Stream)))))
        (declare-const stream Stream)
        (declare-const other Stream)
        (declare-const set (Set U))
        (declare-const marks (Array U Bool))
        (declare-fun near (U) (Set U))
        (declare-fun pick ((Set U) Stream (Array U Bool)) U)",
    productions: &[
        ("Stream", "stream | other | (more $U $Stream) | (tail $Stream)"),
        ("Set", "set | (as set.empty (Set U)) | (near $U) | (set.singleton $U) | (set.union $Set $Set)"),
        (
            "Marks",
            "marks | ((as const (Array U Bool)) true) | ((as const (Array U Bool)) false) | (store $Marks $U $Bool)",
        ),
        ("U", "(head $Stream) | (pick $Set $Stream $Marks)"),
        ("Bool", "(= $Stream $Stream) | (= $Set $Set) | (= $Marks $Marks) | (set.member $U $Set) | (select $Marks $U)"),
    ],
};

/// Containers over a small sort. No reference solver takes them all, so the oracles are the model
/// check, brute force and the other engines.
pub fn containers(choices: &mut Choices<'_>) -> String {
    let script = Grammar::of(&[FUNCTIONS, CONTAINERS]).quantifying(&["U"]).script(choices, 7);
    script.replace("(check-sat)", &format!("(assert (_ fmf.card U {}))\n(check-sat)", choices.between(1, 3)))
}

/// Datatypes, arrays and integers around the sort of `FUNCTIONS`. Needs `INTEGERS`.
const STRUCTURES: Fragment = Fragment {
    declarations: "(declare-datatypes ((Option 0) (Chain 0)) (((nothing) (just (content U))) ((end) (link (item U) (rest Chain)))))
        (declare-const option Option)
        (declare-const chain Chain)
        (declare-const table (Array U U))
        (declare-fun code (Option) Int)
        (declare-fun at (Int) U)
        (declare-fun accepts ((Array U U) Chain) Bool)",
    productions: &[
        ("Option", "option | nothing | (just $U)"),
        ("Chain", "chain | chain | end | (link $U $Chain) | (rest $Chain)"),
        ("Table", "table | (store $Table $U $U)"),
        ("U", "(content $Option) | (item $Chain) | (select $Table $U) | (at $Int)"),
        ("Int", "(code $Option) | (code $Option)"),
        ("Bool", "(= $Option $Option) | (= $Chain $Chain) | (= $Table $Table) | (accepts $Table $Chain)"),
        ("Bool", "(forall ((n Int)) (=> (and (<= $Int n) (< n 3)) (= (at n) $U)))"),
        ("Bool", "(exists ((m Int) (n Int)) (and (<= 0 m) (< m n) (<= (* 2 n) $Int) (= (at m) (at n)) (q $U)))"),
    ],
};

/// Quantifiers over sorts that are finite once `U` is, and over bounded integers.
pub fn theories(choices: &mut Choices<'_>) -> String {
    Grammar::of(&[FUNCTIONS, INTEGERS, STRUCTURES]).quantifying(&["U", "U", "Option", "Bool"]).script(choices, 12)
}
