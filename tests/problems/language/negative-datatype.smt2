; No set is as large as the set of its own predicates.
; output: datatype T occurs in the argument of a function
; output: datatype U occurs in the argument of a function
; expect: sat
(declare-datatype Test (par (a) ((test (run (=> a Bool))))))
(declare-datatype T ((leaf) (node (choice (Test T)))))
(declare-datatype U ((none) (some (table (Array U Int)))))
(declare-datatype V ((tip) (fork (children (=> Int V)) (label (Test Int)))))
(check-sat)
