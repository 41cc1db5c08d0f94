# Three axioms for groups become ten rules that decide every equation.
assume [unit] e * X = X
assume [inverse] i(X) * X = e
assume [assoc] (X * Y) * Z = X * (Y * Z)

prove X * i(X) = e
prove X * Y = Y * X

push
set order lpo
precedence i > * > e
complete
why
reduce i(a * (b * i(b)) * i(c))
pop

# No ordering orients commutativity, but unfailing completion still proves it.
assume [square] X * X = e
prove X * Y = Y * X
