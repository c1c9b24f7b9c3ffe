; Simplifying the disjunction must not take the guard off the second call. Pell's equation hides the model.
; flags: --engine induction --tick-limit 30000000
; expect: sat|unknown
(declare-fun g (Int) Int)
(define-fun-rec f ((n Int)) Int
  (ite (<= n 0) (g n)
    (ite (or (= (f (- n 1)) 0) (distinct (f (- n (abs (f (- n 1))))) 7) (< (f (- n 1)) 0)) (g n) 1)))
(declare-const n Int)
(assert (> n 0))
(declare-const m Int)(assert (= (f (- n 1)) (* 2 m)))(assert (= m 0))
(assert (= (f n) 1000))
(declare-const a Int)(declare-const b Int)(assert (and (> b 0) (= (* a a) (+ 1 (* 61 b b)))))
(check-sat)
