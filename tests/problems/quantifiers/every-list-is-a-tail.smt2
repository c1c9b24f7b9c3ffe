; The refuting instance is a term that occurs nowhere.
; flags: --engine ematch
; expect: unsat
(declare-datatype List ((nil) (cons (head Int) (tail List))))
(declare-const rest List)
(assert (forall ((whole List)) (distinct (tail whole) rest)))
(check-sat)
