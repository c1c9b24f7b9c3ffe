; Two cycles of different lengths are one stream exactly if their elements agree.
; expect: sat,unsat
(declare-codatatypes ((Stream 0)) (((cons (head Int) (tail Stream)))))
(declare-const s Stream)
(declare-const t Stream)
(declare-const n Int)
(assert (= s (cons 1 s)))
(assert (= t (cons 1 (cons n t))))
(assert (distinct s t))
(check-sat)
(assert (< 0 n 2))
(check-sat)
