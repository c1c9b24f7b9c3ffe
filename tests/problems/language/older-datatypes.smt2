; The datatypes of SMT-LIB 2.5: shared parameters, a member without them, and `is-` testers.
; expect: sat, unsat
(declare-datatypes (T) ((Tree leaf (node (value T) (children Forest)))
                        (Forest empty (grow (first Tree) (rest Forest)))))
(declare-const t (Tree Int))
(assert (and (is-node t) (is-grow (children t))))
(check-sat)
(assert (= t (first (children t))))
(check-sat)
