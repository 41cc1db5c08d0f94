# Sorting is one rule on sequences: exchange two neighbours that are out of order.
use int
theory A(++)
step [swap] n(X) ++ n(Y) -> n(Y) ++ n(X) if X > Y

# By hand,
redexes n(3) ++ n(2) ++ n(1)
take 1

# by a strategy,
apply first_one(repeat(swap)) to n(4) ++ n(1) ++ n(5) ++ n(2) ++ n(3)

# and in every way at once.
graph from n(3) ++ n(2) ++ n(1)
