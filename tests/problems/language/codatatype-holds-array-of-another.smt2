; expect: sat
(declare-codatatypes ((B 0)) (((bc (bh Bool) (bt B)))))
(declare-codatatypes ((W 0)) (((sc (sh (Array Int B)) (st W)))))
(declare-const w W)
(assert (bh (select (sh (st w)) 1)))
(check-sat)
