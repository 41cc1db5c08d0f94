# Unification in a union of theories, and in a theory of your own.

theory XOR(+, 0)
theory ACU(bag, empty)
analyze

# A variable can occur in its own value if that cancels.
unify X = f(X + Y)
unify f(X) + f(Y) + f(Z) = f(a)
unify bag(X, Y) = a + b, X != empty

# Convergent rules make a theory too. Which cipher texts decrypt to a sum with `a` in it?
theory crypto { dec(enc(M, K), K) -> M }
unify dec(C, k + N) = bag(a, Rest)

# Words can have infinitely many unifiers, and the answer says so.
theory A(seq)
set limit 3
unify seq(X, a) = seq(a, X)
