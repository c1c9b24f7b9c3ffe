; expect: unsat
(declare-datatypes () ((Mode (default) (fast) (slow))))
(prove (= (match default (case default 1) (case fast 2) (case other 3)) 1))
