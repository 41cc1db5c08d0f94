# Commutative rings, completed modulo associativity and commutativity.
theory AC(+)
theory AC(*)
set order lpo
precedence * > - > + > 1 > 0

assume X + 0 = X
assume X + -X = 0
assume X * 1 = X
assume X * (Y + Z) = X * Y + X * Z
complete
reduce (a + b) * (a + -b)
