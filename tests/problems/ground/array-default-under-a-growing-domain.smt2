; Making `twin` differ from `other` adds an element to U after the arrays have their values.
; expect: sat
(declare-sort U 0)
(declare-datatypes ((Colour 0) (Box 0)) (((red) (green) (blue)) ((box (content U)))))
(declare-const a U)
(declare-const d Colour)
(declare-const names (Array U Colour))
(declare-const twin Box)
(declare-fun other ((Array Colour Int)) Box)
(declare-const palette (Array Colour Int))
(assert (= (store names a d) (store ((as const (Array U Colour)) red) a d)))
(assert (not (= names ((as const (Array U Colour)) red))))
(assert (not (= twin (other (store palette d 1)))))
(check-sat)
