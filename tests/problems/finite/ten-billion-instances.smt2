; flags: --engine finite --no-e-matching
; expect: sat
; Ten variables range over ten elements. Neither the search nor the model check enumerates them.
(declare-sort U 0)
(declare-const c0 U) (declare-const c1 U) (declare-const c2 U) (declare-const c3 U) (declare-const c4 U)
(declare-const c5 U) (declare-const c6 U) (declare-const c7 U) (declare-const c8 U) (declare-const c9 U)
(declare-fun wide (U U U U U U U U U U) Bool)
(declare-fun edge (U U) Bool)
(assert (distinct c0 c1 c2 c3 c4 c5 c6 c7 c8 c9))
(assert (not (wide c0 c1 c2 c3 c4 c5 c6 c7 c8 c9)))
(assert (forall ((x U) (y U)) (not (and (edge x y) (edge y x)))))
(assert (forall ((x0 U) (x1 U) (x2 U) (x3 U) (x4 U) (x5 U) (x6 U) (x7 U) (x8 U) (x9 U))
  (or (wide x0 x1 x2 x3 x4 x5 x6 x7 x8 x9) (edge x0 x9))))
(check-sat)
