//! Turns bytes into statements that parse, over so few names that they meet.

/// In a template, `$t` is a term, `$c` a formula, `$s` a strategy, `$S` a sort, `$2` a binary symbol and `$0` a constant.
const STATEMENTS: &str = "\
    reduce $t ¦ profile $t ¦ profile ¦ equal $t = $t ¦ match $t = $t ¦ match $t = $t, $t = $t ¦ unify $t = $t ¦ \
    unify $t = $t, $t != $t ¦ check ¦ prove $c ¦ prove $t = $t ¦ why ¦ complete ¦ pairs ¦ terminates ¦ confluent ¦ lint ¦ \
    analyze ¦ apply $s to $t ¦ search $t => $t ¦ search $t => X if $c ¦ redexes $t ¦ take 1 ¦ take 0 ¦ graph $t ¦ \
    graph from $t ¦ rule $t -> $t ¦ rule f($t) -> $t ¦ rule $2(X, Y) -> $t ¦ rule [r] g(X, $t) -> $t if $c ¦ \
    rule h(X) -> $t priority 1 ¦ rule f(X) -> $t where Y := $s to $t ¦ step [p] $t -> $t ¦ step [q] $2(X, $t) -> $t ¦ \
    step [p] f(X) -> Y where $t := $t if $c ¦ strategy w = $s ¦ assume $t = $t ¦ assume $t != $t ¦ assume $c ¦ \
    assume [n] $c ¦ theory C($2) ¦ theory A($2) ¦ theory AC($2) ¦ theory AU($2, $0) ¦ theory ACU($2, $0) ¦ theory ACI($2) ¦ \
    theory ACUI($2, $0) ¦ theory XOR($2, $0) ¦ theory AG($2, i, $0) ¦ theory AG(+, -, 0) ¦ theory BR($2, $2, $0, $0) ¦ \
    theory own { h($t) -> $t } ¦ theory inverse { h(f(X)) -> X } ¦ use int ¦ use rat ¦ sort S ¦ sort Int ¦ op $0 : $S ¦ \
    op $2 : $S, $S -> $S ¦ op f : $S -> $S ¦ op m : Array($S, $S) ¦ op k : Bits(2) ¦ var x ¦ var x, X : $S ¦ \
    data L = nil | cons(hd: $S, tl: L) ¦ data P = pair(fst: $S, snd: $S) ¦ data K = red | green ¦ precedence f > g > $0 ¦ \
    precedence $2 > $2 ¦ push ¦ pop ¦ reset ¦ save \"s.eq\" ¦ load \"s.eq\" ¦ reload ¦ set method baader-schulz ¦ \
    set method boudet ¦ set minimal off ¦ set order lpo ¦ set order kbo ¦ set memo on ¦ set native on ¦ set trace on ¦ \
    set limit none";
const LEAVES: &str = "X ¦ Y ¦ a ¦ b ¦ Z ¦ x ¦ $0 ¦ 2 ¦ 0.5 ¦ true ¦ false ¦ nil ¦ red ¦ m ¦ k ¦ 0b10 ¦ _1 ¦ `A` ¦ k1 ¦ \
    9223372036854775807";
const TERMS: &str = "X ¦ Y ¦ a ¦ b ¦ $l ¦ $l ¦ f($t) ¦ h($t) ¦ i($t) ¦ g($t, $t) ¦ u($t, $t) ¦ v($t, $t) ¦ u($t, $t, $t) ¦ \
    ($t + $t) ¦ ($t * $t) ¦ ($t - $t) ¦ -($t) ¦ ($t / 2) ¦ ($t) ^ 2 ¦ ($t div $t) ¦ ($t mod $t) ¦ cons($t, $t) ¦ hd($t) ¦ \
    tl($t) ¦ pair($t, $t) ¦ fst($t) ¦ select(m, $t) ¦ store(m, $t, $t) ¦ concat(k, $t) ¦ extract($t, 1, 0) ¦ \
    (if $c then $t else $t) ¦ ($c) ¦ ($t : $S)";
const FORMULAS: &str =
    "$t = $t ¦ $t != $t ¦ $t < $t ¦ $t >= $t ¦ t($t) ¦ not ($c) ¦ ($c and $c) ¦ ($c or $c) ¦ ($c => $c)";
const STRATEGIES: &str = "p ¦ q ¦ r ¦ w ¦ id ¦ fail ¦ $s ; $s ¦ dk($s, $s) ¦ first($s, $s) ¦ first_one($s) ¦ try($s) ¦ \
    repeat($s) ¦ iterate($s) ¦ all($s) ¦ one($s) ¦ topdown($s) ¦ bottomup($s) ¦ innermost($s) ¦ outermost($s)";
const SORTS: &str = "Term ¦ Int ¦ Rat ¦ Bool ¦ S ¦ L ¦ P ¦ K ¦ Bits(2)";
const DEEPEST: usize = 6;

/// Each byte makes one choice. Without bytes, or deep down, that is the first, which ends the recursion.
pub struct Generator<'a>(std::slice::Iter<'a, u8>);

impl<'a> Generator<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        Self(bytes.iter())
    }

    fn expand(&mut self, choices: &str, depth: usize, text: &mut String) {
        let choices = Vec::from_iter(choices.split(" ¦ "));
        let byte = if depth < DEEPEST { self.0.next().map_or(0, |&byte| usize::from(byte)) } else { 0 };
        // Half of all choices below the top fall on the first few, which keeps terms small.
        let range = if depth > 1 && byte >= 128 { choices.len().min(4) } else { choices.len() };
        let mut pieces = choices[byte % range].split('$');
        text.extend(pieces.next());
        for piece in pieces {
            let inner = match &piece[..1] {
                "t" => TERMS,
                "l" => LEAVES,
                "c" => FORMULAS,
                "s" => STRATEGIES,
                "S" => SORTS,
                "2" => "u ¦ v ¦ g",
                _ => "e ¦ a ¦ 0 ¦ 1 ¦ true",
            };
            self.expand(inner, depth + 1, text);
            text.push_str(&piece[1..]);
        }
    }
}

impl Iterator for Generator<'_> {
    type Item = String;

    fn next(&mut self) -> Option<String> {
        let mut text = String::new();
        (self.0.len() > 0).then(|| self.expand(STATEMENTS, 0, &mut text))?;
        Some(text)
    }
}
