; expect: unsat
; The step of a loop that multiplies by adding.
(declare-const i Int)
(declare-const j Int)
(declare-const n Int)
(declare-const s Int)
(assert (= s (* i n)))
(assert (= j (+ i 1)))
(assert (distinct (+ s n) (* j n)))
(check-sat)
