; Arithmetic makes two elements equal, so the sets and their images are equal.
; expect: unsat
(declare-fun weight ((Set Int)) Int)
(declare-const s (Set Int))
(declare-const i Int)
(declare-const j Int)
(assert (set.member i s))
(assert (< (- i 1) j (+ i 1)))
(assert (distinct (weight s) (weight (set.insert j s))))
(check-sat)
