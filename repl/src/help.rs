//! The text of `help`. Each example runs as it stands, and a test sees to that.

pub const TOUR: &str = include_str!("tour.eq");

struct Topic {
    usage: &'static str,
    summary: &'static str,
    details: &'static str,
    example: &'static str,
}

impl Topic {
    fn name(&self) -> &'static str {
        self.usage.split(' ').next().unwrap_or(self.usage)
    }
}

#[rustfmt::skip]
const TOPICS: &[Topic] = &[
    Topic { usage: "rule [name] l -> r if s = t", summary: "adds a rewrite rule",
        details: "The name and the conditions are optional. Names that start with a capital are variables.",
        example: "rule plus(z, Y) -> Y\nrule plus(s(X), Y) -> s(plus(X, Y))\nreduce plus(s(z), s(z))" },
    Topic { usage: "reduce t", summary: "rewrites a term to normal form",
        details: "Rewriting is innermost, modulo the theories. The first rule that applies is taken.",
        example: "theory AC(+)\nrule X + X -> 0\nreduce a + b + a" },
    Topic { usage: "profile t", summary: "counts how often each rule is tried and fires",
        details: "Alone it repeats the `reduce` just before. A query that is stopped still has its counts.",
        example: "use int\nrule gcd(M, N) -> if N = 0 then M else gcd(N, M mod N)\nprofile gcd(1071, 462)" },
    Topic { usage: "lint", summary: "checks the rules for likely mistakes",
        details: "It finds overlaps at one priority, rules that never fire or that loop, and cases that no rule covers.\n`priority 1` at the end of a rule has it tried earlier.",
        example: "theory C(add)\nrule add(X, zero) -> X\nrule add(zero, X) -> X\nlint" },
    Topic { usage: "step [name] l -> r", summary: "adds a rule that only strategies and `search` fire",
        details: "A rule or a step may end in `where X := strategy to term`, which binds X to each result in turn.",
        example: "step [flip] heads -> tails\nstep [toss] coin(X) -> coin(Y) where Y := try(flip) to X\napply toss to coin(heads)" },
    Topic { usage: "strategy name(s) = ...", summary: "names a strategy",
        details: "It may have parameters, and may call itself.",
        example: "step [down] s(X) -> X\nstrategy twice(s) = s ; s\napply twice(down) to s(s(s(z)))" },
    Topic { usage: "apply strategy to t", summary: "gives all results of a strategy",
        details: "A strategy is a name, id, fail, s ; t, dk, first, first_one, dc, dc_one, try, repeat, iterate,\nall, one, topdown, bottomup, innermost or outermost.",
        example: "theory AC(u)\nstep [pick] choose(u(X, Y)) -> X\napply pick to choose(u(a, b, c))" },
    Topic { usage: "search t => p if s = t", summary: "finds the reachable terms that match",
        details: "It goes breadth first, by steps at any position. `why` then shows the paths.",
        example: "use int\nstep [double] n(X) -> n(2 * X) if X < 9\nstep [next] n(X) -> n(X + 1) if X < 9\nsearch n(1) => n(10)" },
    Topic { usage: "redexes t", summary: "lists the ways to rewrite a term once",
        details: "Rules and steps both count. `take` picks one.",
        example: "rule f(X) -> g(X)\nredexes f(f(a))" },
    Topic { usage: "take 1", summary: "makes one of the steps that `redexes` has listed",
        details: "`take 0` goes back.",
        example: "rule f(X) -> g(X)\nredexes f(f(a))\ntake 2" },
    Topic { usage: "graph from t to \"file\"", summary: "draws the reducts of a term in Graphviz DOT",
        details: "Without `from` it draws the term's shared subterms, and without a file it prints.",
        example: "rule f(X) -> g(X)\ngraph from f(f(a))" },
    Topic { usage: "pairs", summary: "lists the critical pairs of the rules",
        details: "Modulo AC they include those of the extended rules.",
        example: "rule f(f(X)) -> g(X)\npairs" },
    Topic { usage: "terminates", summary: "tests whether the rules terminate",
        details: "`why` then shows the proof, or the loop.",
        example: "rule minus(s(X), s(Y)) -> minus(X, Y)\nterminates\nwhy" },
    Topic { usage: "confluent", summary: "tests whether the rules are confluent",
        details: "`why` then shows the criterion, or two reducts that do not join.",
        example: "rule f(f(X)) -> g(X)\nconfluent\nwhy" },
    Topic { usage: "precedence f > g > a", summary: "orders symbols for completion",
        details: "What it leaves open is searched for. `set order lpo` or `kbo` fixes the kind of ordering.",
        example: "set order lpo\nprecedence g > f\nassume f(X) = g(X)\ncomplete" },
    Topic { usage: "theory AC(f)", summary: "gives symbols their laws",
        details: "C(f), A(f), AC(f), AU(f, e), ACU(f, e), ACI(f), ACUI(f, e), XOR(f, zero), AG(plus, minus, zero),\nBR(xor, and, zero, one), or `theory name { l -> r, ... }` with convergent rules.",
        example: "theory XOR(xor, zero)\ntheory crypto { dec(enc(M, K), K) -> M }\nunify dec(C, xor(k, K)) = m" },
    Topic { usage: "equal s = t", summary: "tests equality modulo the theories",
        details: "Variables count as constants. Rules and assumptions are not used.",
        example: "theory ACI(join)\nequal join(a, b, a) = join(b, a)" },
    Topic { usage: "match p = t, ...", summary: "finds the matchers",
        details: "A variable is a constant where it occurs in a right side.",
        example: "theory AC(u)\nmatch u(X, f(Y)) = u(a, f(b), f(c))" },
    Topic { usage: "unify s = t, p != q, ...", summary: "finds the unifiers",
        details: "The set is minimal unless you `set minimal off`. New variables print as _1, _2.",
        example: "theory AC(u)\nunify u(X, a) = u(Y, b)" },
    Topic { usage: "assume [name] formula", summary: "adds an assumption",
        details: "Formulas have =, !=, <, <=, not, and, or and =>. An unnamed assumption is known by its position.",
        example: "assume [fixed] f(a) = a\nprove f(f(a)) = a" },
    Topic { usage: "prove formula", summary: "tests whether the assumptions entail it",
        details: "A valid goal comes with the assumptions that it needs.",
        example: "theory AC(u)\nassume u(a, b) = c\nassume u(b, d) = e\nprove u(c, d) = u(a, e)" },
    Topic { usage: "check", summary: "tests whether the assumptions have a model",
        details: "If they have none, it names those that conflict.",
        example: "use rat\nassume f(x) = 1\nassume f(y) = 2\nassume x - y = 0\ncheck" },
    Topic { usage: "why", summary: "explains the last answer",
        details: "It follows check, prove, complete, terminates, confluent and search.",
        example: "assume a = b\nassume f(b) = c\nprove f(a) = c\nwhy" },
    Topic { usage: "complete", summary: "turns equations and rules into a convergent system",
        details: "`reduce` then gives canonical forms modulo the assumptions.",
        example: "theory AC(u)\nassume u(a, b) = c\nassume u(b, d) = e\ncomplete\nreduce u(a, b, d)" },
    Topic { usage: "analyze", summary: "says what is decidable in the theories",
        details: "It gives the properties of each theory, and for each kind of query what eqkit decides and what holds in theory.",
        example: "theory AC(u)\ntheory XOR(xor, zero)\nanalyze" },
    Topic { usage: "use rat", summary: "makes numbers the default sort",
        details: "`use int` does so for the integers. Then + - * / ^ and numerals are arithmetic.",
        example: "use rat\nunify 2 * X + 1 = a" },
    Topic { usage: "sort Nat, List", summary: "declares sorts",
        details: "Int, Rat, Bool, Array(I, E) and Bits(n) are built in.",
        example: "sort Nat\nop zero : Nat\nreduce zero" },
    Topic { usage: "op f : Nat, Nat -> Nat", summary: "declares symbols",
        details: "This is optional: a new symbol gets the sorts that its first use needs.",
        example: "op byte : Bits(8)\nreduce extract(concat(byte, 0b01), 2, 0)" },
    Topic { usage: "inferred x : Int", summary: "gives symbols their sorts as a first use does",
        details: "`save` writes it for symbols that nothing declares. An `op` can replace one until a rule or an assumption has it.",
        example: "inferred x : Int\nprove x + x = 2 * x" },
    Topic { usage: "var x, y : Nat", summary: "declares variables",
        details: "The sort is optional.",
        example: "var x, y\nunify f(x, a) = f(b, y)" },
    Topic { usage: "data T = c(field: S) | d", summary: "declares a data type",
        details: "Records, enumerations and recursive types all have this form.",
        example: "data Color = red | green\nop c : Color\nassume c != red\nprove c = green" },
    Topic { usage: "push", summary: "opens a scope",
        details: "`pop` takes back the declarations, rules and assumptions since.",
        example: "push\nassume a = b\nprove f(a) = f(b)\npop" },
    Topic { usage: "pop", summary: "closes a scope",
        details: "Options keep their values.",
        example: "push\nassume a = b\npop\nprove a = b" },
    Topic { usage: "reset", summary: "forgets everything",
        details: "Options return to the values of the command line.",
        example: "rule a -> b\nreset\nreduce a" },
    Topic { usage: "set option value", summary: "changes an option",
        details: "method auto|boudet|baader-schulz, minimal on|off, limit N|none, timeout SECONDS|none,\nwork UNITS|none, memory MIB, order auto|lpo|kbo, memo on|off, native auto|on|off, trace on|off.",
        example: "theory A(seq)\nset limit 3\nunify seq(X, a) = seq(a, X)" },
    Topic { usage: "show rules", summary: "lists what the session holds",
        details: "Also theories, assumptions, symbols and options. Alone it lists the first three.",
        example: "rule f(X) -> X\nshow rules" },
    Topic { usage: "load \"file\"", summary: "runs a file",
        details: "Its ending picks the format: .eq, .rec, .trs, .srs, .ari, .smt2, .p, .tptp, .maude or .casl.\nThe path is relative to the file that loads it. After an error or Ctrl-C, nothing of the file stays.",
        example: "rule a -> b\nsave \"mine.eq\"\nreset\nload \"mine.eq\"\nreduce a" },
    Topic { usage: "reload", summary: "reads the loaded files again",
        details: "The declarations that you have typed since are kept.",
        example: "save \"mine.eq\"\nload \"mine.eq\"\nrule a -> b\nreload\nreduce a" },
    Topic { usage: "save \"file\"", summary: "writes the session to a file",
        details: "An .eq file has all that holds now, and loads back. A .trs or .ari file has the rules and the equations.",
        example: "rule f(f(X)) -> f(X)\nsave \"mine.eq\"" },
    Topic { usage: "tour", summary: "shows the main commands, one at a time", details: "", example: "tour" },
    Topic { usage: "help command", summary: "describes a command", details: "Alone it lists them all.", example: "help unify" },
    Topic { usage: "quit", summary: "leaves", details: "Ctrl-D does too. Ctrl-C stops a query.", example: "quit" },
];

pub fn text(name: Option<&str>) -> String {
    if name == Some("tour") {
        return TOUR.into();
    }
    let Some(topic) = TOPICS.iter().find(|topic| Some(topic.name()) == name) else {
        let unknown =
            name.map_or(String::new(), |name| format!("There is no command `{name}`. These are the commands:\n"));
        let lines: String = TOPICS.iter().map(|topic| format!("  {:<30}{}\n", topic.usage, topic.summary)).collect();
        return format!("{unknown}{lines}`help unify` gives details and an example.\n");
    };
    let example: String = topic.example.lines().map(|line| format!("    {line}\n")).collect();
    format!("{}\n  It {}.\n  {}\n\n{example}", topic.usage, topic.summary, topic.details.replace('\n', "\n  "))
}

#[cfg(test)]
mod tests {
    use std::ops::ControlFlow;

    use eqkit::{Answer, Host, Session, Source};

    use super::*;

    /// It also keeps the one file.
    struct Counter(usize, String);

    impl Host for Counter {
        fn answer(&mut self, _: Answer<'_>) -> ControlFlow<()> {
            self.0 += 1;
            ControlFlow::Continue(())
        }

        fn read(&mut self, path: &str, _: &str) -> std::io::Result<Source> {
            Ok(Source::new(path, &self.1))
        }

        fn write(&mut self, _: &str, _: &str, text: &str) -> std::io::Result<()> {
            *self = Self(self.0 + 1, text.into());
            Ok(())
        }
    }

    #[test]
    fn every_command_has_an_example_that_runs() {
        for command in eqkit_grammar::eq::COMMANDS {
            let topic = TOPICS.iter().find(|topic| topic.name() == command).expect(command);
            assert!(topic.example.lines().any(|line| line.starts_with(command)), "{command}");
            let mut answers = Counter(0, String::new());
            let flow = Session::new().run_source(&Source::new("<help>", topic.example), &mut answers).expect(command);
            assert!(answers.0 > 0 || flow.is_break(), "{command}");
        }
    }
}
