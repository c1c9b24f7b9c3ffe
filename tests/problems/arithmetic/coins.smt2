; expect: sat
; A sum with large coprime coefficients.
(declare-const x Int)
(declare-const y Int)
(declare-const z Int)
(assert (= (+ (* 1009 x) (* 2003 y) (* 3001 z)) 1000003))
(assert (>= x 0))
(assert (>= y 0))
(assert (>= z 0))
(check-sat)
