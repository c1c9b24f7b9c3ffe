; expect: unsat
; Linear once each absolute value is known to be above both of its branches.
(declare-const a Int)
(declare-const b Int)
(declare-const c Int)
(declare-const d Int)
(declare-const e Int)
(declare-const f Int)
(declare-const g Int)
(declare-const h Int)
(assert (> (abs (+ a b c d e f g h)) (+ (abs a) (abs b) (abs c) (abs d) (abs e) (abs f) (abs g) (abs h))))
(check-sat)
