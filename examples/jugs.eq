# With jugs of 3 and 5 litres, measure 4. A jug is its size and its content, and the order of jugs does not matter.
use int
theory AC(&)
rule min(X, Y) -> if X < Y then X else Y

step [fill] jug(Size, X) -> jug(Size, Size)
step [empty] jug(Size, X) -> jug(Size, 0)
step [pour] jug(S, X) & jug(T, Y) -> jug(S, X - D) & jug(T, Y + D) where D := min(X, T - Y)

set limit 1
search jug(3, 0) & jug(5, 0) => jug(5, 4) & Other
why
