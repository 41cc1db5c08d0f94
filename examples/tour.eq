# A tour of eqkit. Run it with: cargo run --release -- examples/tour.eq

# Rules rewrite. Nothing needs declaring, and names with a capital are variables.
rule plus(z, Y) -> Y
rule plus(s(X), Y) -> s(plus(X, Y))
rule times(z, Y) -> z
rule times(s(X), Y) -> plus(Y, times(X, Y))
reduce times(s(s(z)), s(s(s(z))))

# A rule for an AC symbol applies to any part of a longer term.
theory AC(u)
rule u(X, inverse(X)) -> e
reduce u(a, inverse(b), c, b)

# Matching and unification give complete, minimal sets of solutions.
match u(X, f(Y)) = u(a, f(b), f(c))
unify u(X, X, Y, a) = u(b, b, Z)

# Theories mix freely.
theory XOR(xor, null)
unify xor(u(X, a), Y) = xor(u(Z, b), f(Y), f(c), c)
reset

# Ground equations modulo AC and arithmetic: the example of AC(X) in Iguernelala's thesis.
use rat
theory AC(u)
assume u(a, c2 - c1) = a
assume u(e1, e2) - f(b) = u(d, d)
assume d = c1 + 1
assume e2 = b
assume u(b, e1) = f(e2)
assume c2 = 2 * c1 + 1
prove a = u(a, 0)
why
complete
reduce u(a, c2 - c1, 0, e1)
