; flags: --finite-model-find --fmf-mbqi=none --no-uf-ss-fair-monotone
; expect: sat
; A strictly sorted row of symbolic length, whose owners alternate.
(declare-sort Owner 0)
(declare-const n Int)
(declare-fun key (Int) Int)
(declare-fun owner (Int) Owner)
(assert (> n 4))
(assert (forall ((i Int) (j Int)) (=> (and (<= 0 i) (< i j) (< j n)) (< (key i) (key j)))))
(assert (forall ((i Int)) (=> (< 0 i n) (distinct (owner i) (owner (- i 1))))))
(assert (forall ((o Owner)) (or (= o (owner 0)) (= o (owner 1)))))
(check-sat)
