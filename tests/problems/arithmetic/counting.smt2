; expect: unsat
; Ten pigeons in nine holes, counted by if-then-else.
(define-fun one ((b Bool)) Int (ite b 1 0))
(declare-fun in (Int Int) Bool)
(define-fun holes ((p Int)) Int
  (+ (one (in p 0)) (one (in p 1)) (one (in p 2)) (one (in p 3)) (one (in p 4)) (one (in p 5)) (one (in p 6)) (one (in p 7)) (one (in p 8))))
(define-fun pigeons ((h Int)) Int
  (+ (one (in 0 h)) (one (in 1 h)) (one (in 2 h)) (one (in 3 h)) (one (in 4 h)) (one (in 5 h)) (one (in 6 h)) (one (in 7 h)) (one (in 8 h)) (one (in 9 h))))
(assert (and (>= (holes 0) 1) (>= (holes 1) 1) (>= (holes 2) 1) (>= (holes 3) 1) (>= (holes 4) 1) (>= (holes 5) 1) (>= (holes 6) 1) (>= (holes 7) 1) (>= (holes 8) 1) (>= (holes 9) 1)))
(assert (and (<= (pigeons 0) 1) (<= (pigeons 1) 1) (<= (pigeons 2) 1) (<= (pigeons 3) 1) (<= (pigeons 4) 1) (<= (pigeons 5) 1) (<= (pigeons 6) 1) (<= (pigeons 7) 1) (<= (pigeons 8) 1)))
(check-sat)
