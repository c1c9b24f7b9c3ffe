; No term has the index sort, but it is not empty.
; expect: unsat
(declare-sort U 0)
(assert (= ((as const (Array U Bool)) true) ((as const (Array U Bool)) false)))
(check-sat)
