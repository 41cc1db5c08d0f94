# Syntactic unification as steps on a set of equations, and a strategy that applies them.
# A term is a variable v(name), a constant c(name), or one term applied to another.
theory AC(&)

rule replace(v(X), X, T) -> T
rule replace(S @ U, X, T) -> replace(S, X, T) @ replace(U, X, T)
rule replace(eq(S, U), X, T) -> eq(replace(S, X, T), replace(U, X, T))
rule replace(is(Y, S), X, T) -> is(Y, replace(S, X, T))
rule replace(P & Q, X, T) -> replace(P, X, T) & replace(Q, X, T)
rule replace(S, X, T) -> S priority -1

step [delete] solve(eq(T, T) & P) -> solve(P)
step [decompose] solve(eq(S @ T, U @ V) & P) -> solve(eq(S, U) & eq(T, V) & P)
step [eliminate] solve(eq(v(X), T) & P) -> solve(is(X, T) & replace(P, X, T)) if replace(T, X, mark) = T
step [orient] solve(eq(T, v(X)) & P) -> solve(eq(v(X), T) & P) if replace(T, X, mark) = T
step [clash] solve(eq(S, T) & P) -> failure
step [answer] solve(P) -> P

strategy simplify = repeat(first_one(delete, decompose, eliminate, orient))
strategy unify = simplify ; first_one(clash, answer)

apply unify to solve(true & eq(c(f) @ v(x) @ c(a), c(f) @ (c(g) @ v(y)) @ v(y)))
apply unify to solve(true & eq(v(x), c(f) @ v(x)))
