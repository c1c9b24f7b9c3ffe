; expect: unsat
; Resolution needs exponential time here; a clique settles it.
(declare-sort Guest 0)
(declare-sort Room 0)
(declare-fun room (Guest) Room)
(assert (not (_ fmf.card Guest 20)))
(assert (_ fmf.card Room 20))
(assert (forall ((x Guest) (y Guest)) (=> (= (room x) (room y)) (= x y))))
(check-sat)
