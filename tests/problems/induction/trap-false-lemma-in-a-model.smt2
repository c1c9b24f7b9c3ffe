; The assertion fails only at a huge solution of Pell's equation, so no model check may confirm it.
; flags: --tick-limit 30000000
; expect: unsat|unknown
(declare-datatype Nat ((Z) (S (p Nat))))
(define-fun-rec toInt ((n Nat)) Int (ite ((_ is Z) n) 0 (+ 1 (toInt (p n)))))
(define-fun-rec f ((x Int) (y Int) (a Int) (b Int)) Int
  (ite (< x y) (ite (>= x 0) 0 1)
    (* (ite (and (> b 0) (= (* a a) (+ 1 (* 61 b b)))) 1 0) (f (- x 1) y a b))))
(assert (forall ((n Nat) (y Int) (a Int) (b Int)) (= (f (toInt n) y a b) 0)))
(check-sat)
