//! The readers of Maude and CASL. The answers for Maude modules are those of Maude 3.2.

use std::io;
use std::ops::ControlFlow;

use eqkit::{Answer, Error, ErrorKind, Host, Session, Source};

use crate::support::ask;

const MODULES: &str = r"
fmod PEANO is
  sort Nat . --- not the predefined one
  op 0 : -> Nat [ctor] .
  op s_ : Nat -> Nat [ctor iter] .
  op _+_ : Nat Nat -> Nat [assoc comm prec 33] .
  op _*_ : Nat Nat -> Nat [prec 31 gather (E e) memo] .
  op _! : Nat -> Nat [prec 10] .
  op _<_ : Nat Nat -> Bool .
  vars M N : Nat .
  eq 0 + N = N . eq s M + N = s (M + N) .
  eq 0 * N = 0 . eq s M * N = N + M * N .
  eq 0 ! = s 0 . eq (s N) ! = s N * N ! [label step] .
  eq 0 < s N = true . eq s M < s N = M < N . eq M < N = false [owise] .
  eq M * N = N * M [nonexec] .
endfm
red s 0 + s s 0 * s 0 .
red (s s 0) ! == _+_(s 0, 0, s 0) .
red if s 0 < 0 or not 0 < 0 xor true then 0 else s 0 fi.
***( a comment (with brackets)
     over two lines )
fmod WORDS is
  pr PEANO .
  sorts Word Pair .
  ops a b nil : -> Word .
  op __ : Word Word -> Word [assoc id: nil] .
  op _._ : Word Word -> Word [comm] .
  op <_;_> : Word Nat -> Pair .
  ops ([_]) size : Word -> Nat .
  op size : Pair -> Nat .
  eq [nil] = 0 . eq [a W:Word] = s [W:Word] . eq [b W:Word] = [W:Word] .
  ceq size(< W:Word ; W:Nat >) = W:Nat if [W:Word] = W:Nat /\ 0 < W:Nat .
  eq size(P:Pair) = 0 [owise] .
endfm
red [a b nil a] .
red size(< a b ; s 0 >) .
red size(< a a ; s 0 >) .
red a . b == b . a .
fmod OTHER is
  ex PEANO .
  ops a b : -> Nat .
  eq a = 0 .
endfm
red a + b .
red in WORDS : a nil .
fmod FIB is
  pr NAT .
  op fib : Nat -> Nat .
  var N : Nat .
  eq fib(s s N) = fib(s N) + fib(N) .
  eq fib(N) = N [owise] .
endfm
red fib(15) .
red sd(3, 10) * 2 ^ 70 .
red in INT : -7 quo 2 .
red in INT : -7 rem 2 .
red in INT : lcm(-4, 6, 5) - abs(min(3, -2)) .
";

/// Collects normal forms, and has the one file `base.maude`.
struct Results(Vec<String>);

impl Host for Results {
    fn answer(&mut self, answer: Answer<'_>) -> ControlFlow<()> {
        if let Answer::Reduce(reduction) = answer {
            self.0.push(reduction.result().unwrap().to_string());
        }
        ControlFlow::Continue(())
    }

    fn read(&mut self, path: &str, _: &str) -> io::Result<Source> {
        let text = "fmod BASE is sort S . ops a b : -> S . eq a = b . endfm\neof\n\"";
        (path == "base.maude").then(|| Source::new(path, text)).ok_or(io::ErrorKind::NotFound.into())
    }
}

fn run(session: &mut Session, ending: &str, text: &str) -> Result<Vec<String>, Error> {
    let mut results = Results(Vec::new());
    session.run_source(&Source::new(format!("test.{ending}"), text), &mut results).map(|_| results.0)
}

/// The answers of a file, and then those of some statements.
fn answers(ending: &str, text: &str, statements: &str) -> Vec<String> {
    let mut session = Session::new();
    let own = run(&mut session, ending, text).unwrap_or_else(|error| panic!("{error}"));
    [own, ask(&mut session, statements)].concat()
}

/// Checks that the text fails on its second line.
fn fails(ending: &str, text: &str, kind: ErrorKind, words: &str) {
    let mut session = Session::new();
    let error = run(&mut session, ending, text).expect_err(text);
    assert_eq!((error.kind(), error.location().unwrap().line()), (kind, 2), "{text}: {error}");
    assert!(error.message().contains(words), "{text}: {error}");
    assert!(session.run("pop", |_| {}).is_err(), "{text} leaves a scope open");
}

#[test]
fn maude_modules_give_maudes_answers() {
    let peano = ["s_(s_(s_(0)))", "true", "s_(0)", "s_(s_(0))", "s_(0)", "0", "true", "b", "a"];
    let numbers = ["610", "8264141345021879123968", "-3", "-1", "58"];
    assert_eq!(answers("maude", MODULES, ""), [&peano[..], &numbers].concat());
    assert_eq!(answers("maude", &MODULES.replace('\n', "\r\n"), "").len(), 14);
}

#[test]
fn predefined_associative_operators_take_any_number_of_arguments() {
    let text = "red _and_(true, true, false) .\nred _or_(false, false, true) .\nred _xor_(true, true, true) .
        red _+_(1, 2, _*_(3, 4, 5)) .";
    assert_eq!(answers("maude", text, ""), ["false", "true", "true", "63"]);
}

#[test]
fn the_last_module_stays_in_the_session() {
    let text = format!("{MODULES}select OTHER .");
    assert_eq!(answers("maude", &text, "reduce s_(a) + `_!`(0) * b")[14], "s_(b)");
    let example = include_str!("../examples/sorting.maude");
    assert_eq!(answers("maude", example, "reduce size(bag(upto(4)))"), ["2 :: 3 :: 32 :: nil", "true", "4"]);
}

#[test]
fn loaded_modules_can_be_imported() {
    let text = "load base\nfmod M is pr BASE . op f : S -> S . endfm\nred f(a) .\nq\nred a .";
    assert_eq!(answers("maude", text, "reduce f(f(a))"), ["f(b)", "f(f(b))"]);
    fails("maude", "\nin missing", ErrorKind::File, "missing.maude");
}

#[test]
fn deep_and_long_terms_are_read() {
    let module = "fmod M is sort S . op 0 : -> S . ops s_ f _! : S -> S . op _;_ : S S -> S [assoc] .
        op _-_ : S S -> S [gather (E e)] . ops __ _,_ : S S -> S [assoc] . op z : S -> Bool . eq z(X:S) = true . endfm";
    let chains = [("0 ; ", ""), ("", " - 0"), ("0 ", ""), ("0, ", "")];
    for (before, after) in [("s ", ""), ("f(", ")"), ("(", ")"), ("", " !")].into_iter().chain(chains) {
        let text = format!("{module} red z({}0{}) .", before.repeat(40_000), after.repeat(40_000));
        assert_eq!(answers("maude", &text, ""), ["true"]);
    }
    let deep = format!("{}a{}", "f(".repeat(100_000), ")".repeat(100_000));
    let text = format!("spec S = sort S ops a, b : S; f : S -> S forall x : S . f(x) = x . b = {deep}");
    assert_eq!(answers("casl", &text, "reduce b"), ["a"]);
}

#[test]
fn maude_mistakes_have_their_place() {
    let module = "fmod M is sort S . ops a b : -> S . op _+_ : S S -> S .";
    for (rest, kind, words) in [
        ("endfm\nred a + b + a .", ErrorKind::Syntax, "ambiguous"),
        (&format!("endfm\nred a{} .", " + a".repeat(2000)), ErrorKind::Syntax, "too many"),
        ("endfm\nred a + c .", ErrorKind::Syntax, "`c` is not declared"),
        ("endfm\nred a + true .", ErrorKind::Syntax, "`true` does not fit"),
        ("endfm\nred (a .", ErrorKind::Syntax, "not closed"),
        ("endfm fmod N is sort S . endfm\nred a .", ErrorKind::Syntax, "not declared"),
        ("\neq a = X:S . endfm", ErrorKind::Invalid, "does not occur"),
        ("\nop c : -> T . endfm", ErrorKind::Declaration, "no sort"),
    ] {
        fails("maude", &format!("{module} {rest}"), kind, words);
    }
}

#[test]
fn what_maude_has_beyond_eqkit_is_refused_by_name() {
    for (line, words) in [
        ("subsort S < T .", "subsort"),
        ("mb a : S .", "membership"),
        ("op f : S ~> S .", "partial function"),
        ("op f : [S] -> S .", "kind"),
        ("op f : S S -> S [comm id: a] .", "unit without"),
        ("op f : S S -> S [assoc idem] .", "idem"),
        ("op f : S S -> S [assoc left id: a] .", "left id:"),
        ("ops f g : S S -> S [assoc id: a] .", "two operators"),
        ("op f : S -> S [strat (0)] .", "strat"),
        ("op f : S -> S [iter] . eq f^2(a) = a .", "iterated form `f^2`"),
        ("pr LIST{Nat} .", "parameterized"),
        ("pr QID .", "QID"),
        ("pr INT . var N : Nat .", "subsort"),
        ("pr NAT . op f : Nat -> S . eq f(N:Nat + 1) = a .", "in a pattern"),
        ("pr NAT . op f : -> Nat . eq f = 1 << 2 .", "<<"),
        ("crl a => a if a => a .", "rewrite condition"),
        ("endm search a =>! X:S .\nmod N is", "=>!"),
        ("endm rew a .\nmod N is", "rew"),
        ("endm fmod P{X :: TRIV} is", "parameterized"),
    ] {
        fails("maude", &format!("mod M is sorts S T . op a : -> S .\n{line} endm"), ErrorKind::Unsupported, words);
    }
}

#[test]
fn casl_equations_become_rules() {
    let queries = "reduce two * two + suc(0)\nreduce key(right(add(two, add(0, leaf))))\nreduce `__<__`(two, two)";
    let expected = ["suc(suc(suc(suc(suc(0)))))", "suc(suc(0))", "false"];
    assert_eq!(answers("casl", include_str!("../examples/trees.casl"), queries), expected);
    let text = "library Sets version 1.0
        %{ a unit cannot be in a data type, nor can types that need each other }%
        spec Unused = sort Elem op a, b : Elem . a = b end
        spec Elem = free type Elem ::= a | b
        spec Set = Elem then
          generated type Set ::= {} | {__}(Elem)
          op __union__ : Set * Set -> Set, assoc, comm, idem, unit {};
          pred __has__ : Set * Elem;
          pred full(s : Set) <=> s has a /\\ s has b
          axioms forall s : Set; e : Elem . s union {e} has e; not {} has a;
        spec Wood = Elem then
          free types Tree ::= tree(top : Elem; Wood); Wood ::= none | more(first :? Tree; Wood)
          op pick(e : Elem) : Elem = a when e = b else (b : Elem)
        spec All = Set and Wood then op all : Set = {a} union {b} union {a} then %implies . all = all end";
    let queries = "reduce full(all)\nreduce top(first(more(tree(pick(a), none), none)))\nreduce pick(b)
        reduce __union__(`{__}`(a), `{}`, `{__}`(a))";
    assert_eq!(answers("casl", text, queries), ["true", "b", "a", "`{__}`(a)"]);
}

#[test]
fn casl_precedence_is_a_partial_order() {
    let text = |annotation: &str| {
        format!("{annotation} spec S = sort S ops a, b : S; __+__, __*__ : S * S -> S, assoc\n. b = a + a * a")
    };
    fails("casl", &text("%left_assoc(__+__)%"), ErrorKind::Syntax, "ambiguous");
    assert_eq!(answers("casl", &text("%prec({__*__} < {__+__})%"), "reduce b"), ["(a + a) * a"]);
    assert_eq!(
        answers("casl", &text("%prec({__+__} < {__-__})% %prec({__-__} < {__*__})%"), "reduce b"),
        ["a + a * a"]
    );
}

#[test]
fn what_casl_has_beyond_eqkit_is_refused_by_name() {
    for (line, words) in [
        ("sort T < S", "subsort"),
        ("free type T ::= sort S", "subsort"),
        ("op f : S ->? S", "partial function"),
        ("op c :? S", "partial function"),
        ("type T ::= c(S)?", "partial constructor"),
        ("sort List[S]", "compound sort"),
        (". exists x : S . x = a", "existential"),
        (". a = a => forall x : S . x = a", "quantifier"),
        (". a = a \\/ a = a", "does not rewrite"),
        ("forall x : S . x = a", "does not rewrite"),
        ("op f : S * S -> S, unit a", "unit without"),
        ("then free { sort T }", "free"),
        ("spec P[sort E] = sort T", "parameterized"),
        ("spec T = S with a |-> b", "renaming"),
    ] {
        fails("casl", &format!("spec S = sort S op a : S\n{line}"), ErrorKind::Unsupported, words);
    }
}

#[test]
fn importers_see_a_redefined_module() {
    let text = "load base\nfmod MIDDLE is pr BASE . ops f g : S -> S . eq f(b) = g(a) . endfm
        fmod TOP is inc MIDDLE + BASE . endfm red f(a) .
        fmod BASE is sort S . ops a b : -> S . eq b = a . endfm red b .
        red in TOP : g(b) .
        fmod BASE is sort S . ops a b : -> S . endfm
        fmod NEW is pr TOP . endfm red f(b) .
        fmod NAT is sort Nat . op 0 : -> Nat . endfm red in INT : 1 + 1 .";
    assert_eq!(answers("maude", text, ""), ["g(b)", "a", "g(a)", "g(a)", "2"]);
    let modules = "fmod A is sort S . endfm fmod B is pr A . op b : -> S . endfm";
    fails("maude", &format!("{modules} fmod A is sort T . endfm\nred in B : b ."), ErrorKind::Declaration, "no longer");
    fails("maude", &format!("{modules}\nfmod A is pr B . endfm"), ErrorKind::Declaration, "import itself");
}

#[test]
fn commands_that_set_or_show_give_no_answer() {
    let text = "set print with parentheses on . set include BOOL off .
        fmod A is sort S . ops a b : -> S . eq a = b . endfm
        set include A on . set protect NAT on .
        fmod B is op n : S -> Nat . eq n(b) = 1 + 1 . endfm
        set include A off .
        show modules . trace select a . print conceal n . do clear memo .
        pwd
        parse n(a) .
        red n(a) .
        fmod C is sort S . op a : -> S . endfm red a .
        show module RAT . show sorts A .
        red a .";
    assert_eq!(answers("maude", text, ""), ["2", "a", "b"]);
    fails("maude", "\nset trace on\nred 1 .", ErrorKind::Syntax, "period");
    fails("maude", "\nset trace .", ErrorKind::Syntax, "`on` or `off`");
    fails("maude", "show module RAT .\nred 1 .", ErrorKind::Unsupported, "RAT");
}

#[test]
fn a_backquote_hides_a_bracket_in_a_comment() {
    let text = "fmod A is sort S . ops a b c : -> S . ***( `( (x) ) eq a = b . ---( `) eq b = c . ) endfm red a .";
    assert_eq!(answers("maude", text, ""), ["b"]);
}

#[test]
fn casl_has_small_forms() {
    let items = "sort S ops a, b : S . a = b";
    for text in [
        items.to_owned(),
        format!("{items} end"),
        format!("library Basic/Small-1 version 1.0.2 spec A = {items}"),
        format!("library\n  L\nversion 2 %% note\nlogic CASL.FOL= spec A = {items}"),
        format!("spec E = sort logic logic CASL spec A = {items} end logic CASL"),
        format!("spec A = sort T then %def {items}"),
        format!("{items} %[ %[ . b = a ]% . b = a ]% %{{ one %{{ two }}% three }}%"),
        format!("%{{ a lone %{{ }}% {items} %{{ another }}%"),
    ] {
        assert_eq!(answers("casl", &text, "reduce a"), ["b"], "{text}");
    }
    fails("casl", "library L\nlogic HasCASL", ErrorKind::Unsupported, "HasCASL");
    fails("casl", "sort S\n%[ %[ ]%", ErrorKind::Syntax, "not closed");
}
