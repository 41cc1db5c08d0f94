; A definition with a quantifier, and an integer beside a real number.
(define-fun even ((n Int)) Bool (exists ((half Int)) (= n (* 2 half))))
(declare-const k Int)
(declare-const r Real)

(assert (not (even k)))
(assert (and (< 2 r k 4.5) (is_int (* 2 r))))
(check-sat)
(get-value (k r))

; The successor of an odd number is even.
(assert (not (even (+ k 1))))
(check-sat)
