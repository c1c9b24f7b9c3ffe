; A goal ends with its scope, and so does TIP's promise of admissibility.
; expect: unsat, unsat|unknown
(push 1)
(prove (= (+ 1 1) 2))
(check-sat)
(pop 1)
(define-fun-rec h ((x Int)) Int (+ (h x) x))
(check-sat)
