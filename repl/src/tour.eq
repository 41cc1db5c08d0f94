# Rules rewrite. Nothing needs declaring, and a name with a capital is a variable.
rule plus(z, Y) -> Y
rule plus(s(X), Y) -> s(plus(X, Y))
reduce plus(s(s(z)), s(z))

# eqkit can tell whether rules terminate, and `why` explains the last answer.
terminates
why

# A theory gives a symbol laws. AC is associative and commutative.
theory AC(u)
match u(X, f(Y)) = u(a, f(b), f(c))

# Theories mix freely, and `analyze` says what is decidable in their union.
theory XOR(xor, null)
unify xor(u(X, a), u(Y, b)) = null

# Assumptions are equations or formulas, here with arithmetic.
use int
assume u(a, x + 1) = b
assume 2 * x = 2 * y - 2
prove u(y, c, a) = u(b, c)
