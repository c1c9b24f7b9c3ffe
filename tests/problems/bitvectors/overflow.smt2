; expect: sat
; Adding one can make a signed number smaller.
(declare-const x (_ BitVec 32))
(assert (bvslt (bvadd x #x00000001) x))
(check-sat)
