; A ring of five nodes has no colouring with two colours, however long the list of colours is.
; flags: --engine narrowing
; expect: unsat
(declare-datatype List ((Nil) (Cons (head Int) (tail List))))
(define-fun-rec at ((l List) (i Int)) Int
  (match l ((Nil (- 1)) ((Cons x rest) (ite (<= i 0) x (at rest (- i 1)))))))
(define-fun-rec proper ((l List) (i Int)) Bool
  (or (< i 0) (and (<= 0 (at l i) 1) (distinct (at l i) (at l (mod (+ i 1) 5))) (proper l (- i 1)))))
(declare-const colours List)
(assert (proper colours 4))
(check-sat)
