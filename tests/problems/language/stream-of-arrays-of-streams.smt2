; The simplest value of W needs a cycle, then an array of it, then another cycle.
; flags: --engine testing --tick-limit 1000000
; expect: unsat|unknown
(declare-codatatypes ((St 1)) ((par (T) ((sc (sh T) (st (St T)))))))
(define-sort W () (St (Array Int (St Bool))))
(declare-const x W)
(declare-const n Int)
(define-fun-rec drop ((n Int) (s W)) W (ite (<= n 0) s (drop (- n 1) (st s))))
(assert (distinct (drop n x) (sc (sh (drop n x)) (st (drop n x)))))
(check-sat)
