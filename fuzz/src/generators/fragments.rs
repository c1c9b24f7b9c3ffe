//! A small signature for each theory, and for the places where theories meet.

use super::grammar::Fragment;

/// Uninterpreted functions and predicates over the sort `U`.
pub const FUNCTIONS: Fragment = Fragment {
    declarations: "(declare-sort U 0)
        (declare-const a U)
        (declare-const b U)
        (declare-const c U)
        (declare-fun f (U) U)
        (declare-fun g (U U) U)
        (declare-fun h (Bool) U)
        (declare-fun q (U) Bool)",
    productions: &[
        ("U", "a | b | c | (f $U) | (f $U) | (g $U $U) | (h $Bool)"),
        ("Bool", "(= $U $U) | (= $U $U) | (= $U $U) | (q $U) | (distinct $U $U $U)"),
    ],
};

/// Linear integer arithmetic.
pub const INTEGERS: Fragment = Fragment {
    declarations: "(declare-const i Int)
        (declare-const j Int)
        (declare-const k Int)",
    productions: &[
        ("Int", "i | j | k | i | j | k | 0 | 1 | (- 2)"),
        ("Int", "(+ $Int $Int) | (- $Int $Int) | (+ $Int 1) | (* 2 $Int) | (+ (* 3 $Int) (* (- 5) $Int))"),
        ("Bool", "(<= $Int $Int) | (< $Int $Int) | (= $Int $Int)"),
    ],
};

/// Division by constants, and numbers beyond a machine word. Needs `INTEGERS`.
pub const DIVISION: Fragment = Fragment {
    declarations: "",
    productions: &[
        ("Int", "(div $Int 3) | (div $Int (- 2)) | (mod $Int 4) | (mod $Int (- 3)) | (abs $Int)"),
        ("Int", "(* 9223372036854775807 $Int)"),
        ("Bool", "(distinct $Int $Int $Int)"),
    ],
};

/// Products and quotients of variables, division by zero among them. Needs `INTEGERS`.
pub const NONLINEAR: Fragment = Fragment {
    declarations: "",
    productions: &[("Int", "(* $Int $Int) | (* $Int $Int) | (* i i) | (div $Int $Int) | (mod $Int $Int)")],
};

/// Linear real arithmetic.
pub const REALS: Fragment = Fragment {
    declarations: "(declare-const x Real)
        (declare-const y Real)
        (declare-const z Real)",
    productions: &[
        ("Real", "x | y | z | x | y | z | 0.0 | 1.5 | (- 2.0)"),
        ("Real", "(+ $Real $Real) | (- $Real $Real) | (- $Real) | (* 3.0 $Real) | (/ $Real 7.0)"),
        ("Bool", "(<= $Real $Real) | (> $Real $Real) | (= $Real $Real)"),
    ],
};

/// Conversions between `INTEGERS` and `REALS`.
pub const CONVERSIONS: Fragment = Fragment {
    declarations: "",
    productions: &[("Real", "(to_real $Int) | (to_real $Int)"), ("Int", "(to_int $Real)"), ("Bool", "(is_int $Real)")],
};

/// Recursive and mutually recursive datatypes.
pub const DATATYPES: Fragment = Fragment {
    declarations: "(declare-datatypes ((Nat 0)) (((zero) (succ (pred Nat)))))
        (declare-datatypes ((Tree 0) (Forest 0)) (((node (label Nat) (children Forest))) ((none) (more (first Tree) (rest Forest)))))
        (declare-const m Nat)
        (declare-const n Nat)
        (declare-const t Tree)
        (declare-const r Forest)
        (declare-const s Forest)",
    productions: &[
        ("Nat", "m | n | m | n | zero | (succ $Nat) | (pred $Nat) | (label $Tree)"),
        ("Tree", "t | (node $Nat $Forest) | (first $Forest)"),
        ("Forest", "r | s | r | s | none | (more $Tree $Forest) | (rest $Forest) | (children $Tree)"),
        ("Bool", "(= $Nat $Nat) | (= $Tree $Tree) | (= $Forest $Forest) | ((_ is succ) $Nat) | ((_ is more) $Forest)"),
    ],
};

/// Finite datatypes, whose values must be counted.
pub const ENUMERATIONS: Fragment = Fragment {
    declarations: "(declare-datatypes ((Colour 0)) (((red) (green) (blue))))
        (declare-datatypes ((Flag 0)) (((unset) (flag (raised Bool)))))
        (declare-const d Colour)
        (declare-const e Colour)
        (declare-const w Flag)
        (declare-fun mark (Colour) Flag)",
    productions: &[
        ("Colour", "d | e | d | e | red | blue"),
        ("Flag", "w | w | unset | (flag $Bool) | (mark $Colour) | (mark $Colour)"),
        ("Bool", "(= $Colour $Colour) | (= $Flag $Flag) | (distinct $Flag $Flag $Flag) | ((_ is flag) $Flag)"),
    ],
};

/// Terms shared between `INTEGERS`, `FUNCTIONS` and `DATATYPES`.
pub const SHARED: Fragment = Fragment {
    declarations: "(declare-datatypes ((Row 0)) (((end) (cell (value Int) (owner U) (next Row)))))
        (declare-const row Row)
        (declare-fun step (Int) Int)
        (declare-fun weight (U) Int)
        (declare-fun rank (Nat) Int)
        (declare-fun at (Int) U)",
    productions: &[
        ("Int", "(step $Int) | (step $Int) | (weight $U) | (rank $Nat) | (value $Row)"),
        ("U", "(at $Int) | (owner $Row)"),
        ("Row", "row | row | end | (cell $Int $U $Row) | (next $Row)"),
        ("Bool", "(= $Row $Row)"),
    ],
};

/// Arrays of integers, nested too. Needs `INTEGERS`.
pub const ARRAYS: Fragment = Fragment {
    declarations: "(declare-const a1 (Array Int Int))
        (declare-const a2 (Array Int Int))
        (declare-const grid (Array Int (Array Int Int)))
        (declare-fun hash ((Array Int Int)) Int)",
    productions: &[
        ("Array", "a1 | a2 | a1 | a2 | ((as const (Array Int Int)) 1)"),
        (
            "Array",
            "(store $Array $Int $Int) | (store $Array $Int $Int) | (store $Array $Int $Int) | (select $Grid $Int)",
        ),
        ("Grid", "grid | (store $Grid $Int $Array)"),
        ("Int", "(select $Array $Int) | (select $Array $Int) | (select $Array $Int) | (hash $Array)"),
        ("Bool", "(= $Array $Array) | (= $Array $Array) | (= $Grid $Grid)"),
    ],
};

/// Arrays with so few indices and elements that they must be counted.
pub const FINITE_ARRAYS: Fragment = Fragment {
    declarations: "(declare-const b1 (Array Bool Bool))
        (declare-const b2 (Array Bool Bool))
        (declare-const b3 (Array Bool Bool))
        (declare-const o Bool)
        (declare-fun good ((Array Bool Bool)) Bool)",
    productions: &[
        ("Bits", "b1 | b2 | b3 | b1 | b2 | b3 | ((as const (Array Bool Bool)) true) | (store $Bits $Bool $Bool)"),
        ("Bool", "o | true | (select $Bits $Bool) | (= $Bits $Bits) | (distinct $Bits $Bits $Bits) | (good $Bits)"),
    ],
};

/// Finite sets of integers. Needs `INTEGERS`.
pub const SETS: Fragment = Fragment {
    declarations: "(declare-const s1 (Set Int))
        (declare-const s2 (Set Int))
        (declare-fun close ((Set Int)) (Set Int))",
    productions: &[
        ("Set", "s1 | s2 | s1 | s2 | (as set.empty (Set Int)) | (set.singleton $Int) | (set.insert $Int $Set)"),
        ("Set", "(set.union $Set $Set) | (set.inter $Set $Set) | (set.minus $Set $Set) | (close $Set)"),
        (
            "Bool",
            "(set.member $Int $Set) | (set.member $Int $Set) | (set.subset $Set $Set) | (= $Set $Set) | (= $Set $Set)",
        ),
    ],
};

/// Every bit-vector operator, on widths 4 and 2.
pub const BIT_VECTORS: Fragment = Fragment {
    declarations: "(declare-const u (_ BitVec 4))
        (declare-const v (_ BitVec 4))
        (declare-const half (_ BitVec 2))",
    productions: &[
        ("Word", "u | v | u | v | u | v | #x0 | #x1 | #x8 | #xf | (_ bv6 4)"),
        ("Word", "(bvnot $Word) | (bvneg $Word) | (bvand $Word $Word) | (bvor $Word $Word) | (bvxor $Word $Word)"),
        ("Word", "(bvnand $Word $Word) | (bvnor $Word $Word) | (bvxnor $Word $Word) | (concat $Half $Half)"),
        ("Word", "(bvadd $Word $Word) | (bvsub $Word $Word) | (bvmul $Word $Word) | (bvudiv $Word $Word)"),
        ("Word", "(bvurem $Word $Word) | (bvsdiv $Word $Word) | (bvsrem $Word $Word) | (bvsmod $Word $Word)"),
        ("Word", "(bvshl $Word $Word) | (bvlshr $Word $Word) | (bvashr $Word $Word) | ((_ repeat 2) $Half)"),
        ("Word", "((_ zero_extend 2) $Half) | ((_ sign_extend 2) $Half)"),
        ("Word", "((_ rotate_left 1) $Word) | ((_ rotate_right 5) $Word)"),
        ("Half", "half | half | #b10 | ((_ extract 2 1) $Word) | ((_ extract 3 2) $Word) | ((_ extract 1 0) $Word)"),
        ("Half", "(concat (bvcomp $Word $Word) #b1)"),
        ("Bool", "(= $Word $Word) | (= $Word $Word) | (= $Half $Half) | (bvult $Word $Word) | (bvuge $Word $Word)"),
        ("Bool", "(bvsle $Word $Word) | (bvsgt $Word $Word)"),
    ],
};

/// Conversions between `BIT_VECTORS` and `INTEGERS`.
pub const VECTOR_INTEGERS: Fragment = Fragment {
    declarations: "",
    productions: &[
        ("Int", "(bv2nat $Word) | (bv2nat $Word) | (bv2nat $Half)"),
        ("Word", "((_ int2bv 4) $Int) | ((_ int2bv 4) $Int) | ((_ int2bv 4) $Int) | ((_ int2bv 4) $Int)"),
    ],
};

/// Lazy lists and streams of Booleans.
pub const CODATATYPES: Fragment = Fragment {
    declarations: "(declare-codatatypes ((Stream 0)) (((scons (shead Bool) (stail Stream)))))
        (declare-codatatypes ((Conat 0)) (((stop) (later (earlier Conat)))))
        (declare-const z1 Stream)
        (declare-const z2 Stream)
        (declare-const c1 Conat)
        (declare-const c2 Conat)",
    productions: &[
        ("Stream", "z1 | z2 | (scons $Bool $Stream) | (scons true $Stream) | (stail $Stream)"),
        ("Conat", "c1 | c2 | c1 | c2 | stop | (later $Conat) | (later $Conat) | (earlier $Conat)"),
        ("Bool", "(= $Stream $Stream) | (= $Stream $Stream) | (= $Conat $Conat) | (= $Conat $Conat)"),
        ("Bool", "(shead $Stream) | ((_ is later) $Conat)"),
    ],
};

/// Values of one theory inside another. Needs `INTEGERS`, `DATATYPES`, `ARRAYS` and `BIT_VECTORS`.
pub const CONTAINERS: Fragment = Fragment {
    declarations: "(declare-datatypes ((Box 0)) (((hollow) (box (tag (_ BitVec 2)) (table (Array Int Int))))))
        (declare-const parcel Box)
        (declare-const shelf (Array (_ BitVec 2) Box))
        (declare-const counts (Array Nat Int))
        (declare-fun code (Int) (_ BitVec 2))",
    productions: &[
        ("Box", "parcel | parcel | hollow | (box $Half $Array) | (select $Shelf $Half)"),
        ("Shelf", "shelf | (store $Shelf $Half $Box)"),
        ("Half", "(tag $Box) | (code $Int)"),
        ("Array", "(table $Box)"),
        ("Int", "(select counts $Nat) | (select (store counts $Nat $Int) $Nat)"),
        ("Bool", "(= $Box $Box) | (= $Box $Box) | (= $Box $Box) | (= $Shelf $Shelf) | (distinct $Half $Half $Half)"),
    ],
};

/// Sorts whose values are awkward to count or to tell apart. Needs `FUNCTIONS` and `ENUMERATIONS`.
pub const ODD_SORTS: Fragment = Fragment {
    declarations: "(declare-datatypes ((Unit 0) (Both 0)) (((unit)) ((both (left Unit) (right U)))))
        (declare-datatypes ((Expr 0)) (((leaf) (paint (colour Colour)) (wrap (inner Expr)) (fork (one Expr) (two Expr)))))
        (declare-const e1 Expr)
        (declare-const e2 Expr)
        (declare-const twin Both)
        (declare-const names (Array U Colour))
        (declare-const palette (Array Colour Expr))
        (declare-const single (Array Unit Bool))
        (declare-const seen (Array Expr Bool))
        (declare-fun pick ((Array Colour Expr)) Both)",
    productions: &[
        ("Expr", "e1 | e2 | leaf | (paint $Colour) | (wrap $Expr) | (fork $Expr $Expr) | (inner $Expr) | (two $Expr)"),
        ("Expr", "(select $Palette $Colour)"),
        ("Both", "twin | (both $Unit $U) | (pick $Palette)"),
        ("Unit", "unit | (left $Both)"),
        ("U", "(right $Both)"),
        ("Colour", "(colour $Expr) | (select $Names $U)"),
        ("Names", "names | ((as const (Array U Colour)) red) | (store $Names $U $Colour)"),
        ("Palette", "palette | ((as const (Array Colour Expr)) leaf) | (store $Palette $Colour $Expr)"),
        ("Palette", "(store $Palette $Colour $Expr)"),
        ("Single", "single | (store $Single $Unit $Bool)"),
        ("Bool", "(= $Expr $Expr) | (distinct $Expr $Expr $Expr) | ((_ is fork) $Expr) | ((_ is leaf) $Expr)"),
        ("Bool", "(= $Both $Both) | (= $Names $Names) | (= $Palette $Palette) | (= $Palette $Palette)"),
        ("Bool", "(distinct $Single $Single) | (select (store seen $Expr $Bool) $Expr)"),
    ],
};

/// Sets of finite datatypes and of sets, and sets in a datatype. Needs `INTEGERS`, `SETS` and `ENUMERATIONS`.
pub const NESTED_SETS: Fragment = Fragment {
    declarations: "(declare-datatypes ((Bag 0)) (((lost) (full (contents (Set Int))))))
        (declare-const sack Bag)
        (declare-const hues (Set Colour))
        (declare-const tints (Set Colour))
        (declare-const family (Set (Set Int)))",
    productions: &[
        ("Hues", "hues | tints | (set.singleton $Colour) | (set.union $Hues $Hues) | (set.minus $Hues $Hues)"),
        ("Family", "family | (set.singleton $Set) | (set.union $Family $Family) | (set.inter $Family $Family)"),
        ("Bag", "sack | lost | (full $Set)"),
        ("Set", "(contents $Bag)"),
        ("Bool", "(distinct $Hues $Hues $Hues) | (set.member $Colour $Hues) | (set.subset $Hues $Hues)"),
        ("Bool", "(set.member $Set $Family) | (= $Family $Family) | (= $Bag $Bag)"),
    ],
};
