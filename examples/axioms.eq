# Theories from their axioms. `analyze` saturates them with a schema of all ground literals.
assume [first] car(cons(X, Y)) = X
assume [rest] cdr(cons(X, Y)) = Y
assume [whole] cons(car(X), cdr(X)) = X
analyze
assume [heads] car(a) = car(b)
prove a = b
assume [tails] cdr(a) = cdr(b)
prove a = b
why
reset

# Lights are on or off, so this theory has no infinite model, and cannot be combined by exchanging equalities.
assume X = on or X = off
analyze
reset

# Associativity has new consequences without end.
assume m(m(X, Y), Z) = m(X, m(Y, Z))
analyze
assume m(a, b) = b
prove m(a, m(a, b)) = b
reset

load "socrates.p"
why
