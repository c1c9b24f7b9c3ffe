; flags: --finite-model-find
; expect: sat
; The model is the symmetric group on three points.
(declare-sort G 0)
(declare-const e G)
(declare-fun inverse (G) G)
(declare-fun times (G G) G)
(assert (forall ((x G)) (and (= (times e x) x) (= (times (inverse x) x) e))))
(assert (forall ((x G) (y G) (z G)) (= (times (times x y) z) (times x (times y z)))))
(assert (not (forall ((x G) (y G)) (= (times x y) (times y x)))))
(check-sat)
