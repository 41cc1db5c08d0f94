# Hsiang's rules for Boolean algebra: a formula is valid exactly if it reduces to 1.
theory AC(+)
theory AC(*)
rule X + 0 -> X
rule X + X -> 0
rule X * 0 -> 0
rule X * 1 -> X
rule X * X -> X
rule X * (Y + Z) -> X * Y + X * Z
rule ~X -> X + 1
rule X | Y -> X * Y + X + Y
rule implies(X, Y) -> X * Y + X + 1

terminates
confluent

reduce implies(implies(implies(p, q), p), p)
reduce ~(p * q) + (~p | ~q)
reduce implies(p | q, p)
