; Exchanging two equal elements keeps an array sorted.
; flags: --engine ematch
; expect: unsat
(declare-fun sorted ((Array Int Int) Int) Bool)
(assert (forall ((a (Array Int Int)) (n Int))
  (= (sorted a n) (forall ((i Int) (j Int)) (=> (and (<= 0 i j) (< j n)) (<= (select a i) (select a j)))))))
(declare-const a (Array Int Int))
(declare-const n Int)
(declare-const k Int)
(assert (sorted a n))
(assert (and (<= 0 k) (< (+ k 1) n) (>= (select a k) (select a (+ k 1)))))
(assert (not (sorted (store (store a k (select a (+ k 1))) (+ k 1) (select a k)) n)))
(check-sat)
