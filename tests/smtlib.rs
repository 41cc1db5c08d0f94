//! SMT-LIB scripts, with the responses that Z3 4.8 gives where the standard fixes them.

mod commands;
mod finite;
mod numbers;
mod terms;

use crate::files::loaded;

fn responses(script: &str) -> String {
    loaded("t.smt2", script, "").join(" ")
}

#[test]
fn terms_have_their_meaning() {
    let header = "(declare-const x Int) (declare-const r Real) (declare-const p Bool) (define-sort Twice (T) (Array T T))
        (declare-datatypes ((L 1) (T 0) (F 0)) ((par (E) ((nil) (cons (hd E) (tl (L E))))) ((tree (kids F))) ((none) (more (first T) (rest F)))))
        (define-fun max ((a Int) (b Int)) Int (ite (< a b) b a)) (declare-const m (Twice Int)) (declare-const t T)";
    for valid in [
        "(let ((x 1) (y x)) (= (+ x y) (+ y 1)))",
        "(=> (< 0 x 2) (> r 0) (and (= x 1) (>= (/ r 2) 0)))",
        "(and (= (div (- 7) (- 2)) 4) (= (mod (- 7) 2) 1) (= (abs x) (max x (- x))))",
        "(=> (= x 0) (= (div 1 x) (div 1 0)))",
        "(not (distinct p (not p) (xor p true)))",
        "(= m (store m x (select m x)))",
        "(= (match (cons x (as nil (L Int))) ((nil 0) ((cons h l) h))) x)",
        "(=> ((_ is more) (kids t)) (distinct t (first (kids t))))",
        "(= ((_ extract 5 2) (concat #xA (_ bv3 2))) #b1010)",
        "(=> (forall ((y Int)) (> (select m y) y)) (exists ((z Int)) (> (select m z) x)))",
    ] {
        assert_eq!(
            responses(&format!("{header} (push 1) (assert (not {valid})) (check-sat) (pop 1) (check-sat)")),
            "unsat sat",
            "{valid}"
        );
    }
}

#[test]
fn values_models_and_cores_are_given() {
    let script = "(set-option :produce-unsat-cores true) (set-logic QF_UFLRA) (declare-fun f (Real) Real) (declare-const |a b| Real)
        (assert (! (= (* 3 |a b|) (- 1)) :named third)) (assert (! (= (f |a b|) 2) :named idle))
        (check-sat) (get-value ((f (/ (- 1) 3)))) (get-model)
        (check-sat-assuming ((not idle))) (assert (! (> |a b| 0) :named sign)) (check-sat) (get-unsat-core)";
    let model = "(\n  (define-fun f ((x!1 Real)) Real (ite (= x!1 (- (/ 1.0 3.0))) 2.0 0.0))\n  (define-fun |a b| () Real (- (/ 1.0 3.0)))\n)";
    assert_eq!(responses(script), format!("sat (((f (/ (- 1) 3)) 2.0)) {model} unsat unsat (third sign)"));
}

#[test]
fn a_model_has_what_no_assertion_mentions() {
    assert_eq!(responses("(declare-const x Int) (check-sat) (get-value (x))"), "sat ((x 0))");
    let script = "(declare-datatypes ((O 1)) ((par (T) ((none) (some (v T))))))
        (assert true) (check-sat) (get-value ((v (some 1))))";
    assert_eq!(responses(script), "sat (((v (some 1)) 1))");
}

#[test]
fn a_label_is_no_position() {
    let header = "(set-option :produce-unsat-cores true) (declare-const p Bool)";
    let core = |rest| responses(&format!("{header} {rest} (assert (not p)) (check-sat) (get-unsat-core)"));
    assert_eq!(core("(assert (! p :named |2|))"), "unsat (|2|)");
    assert_eq!(core("(assert p) (assert (! true :named |1|))"), "unsat ()");
}

#[test]
fn the_laws_of_ac_are_recognized() {
    let script =
        "(declare-sort U 0) (declare-fun u (U U) U) (declare-const a U) (declare-const b U) (declare-const c U)
        (assert (= (u a b) c)) (assert (forall ((x U) (y U)) (= (u x y) (u y x))))
        (assert (forall ((x U) (y U) (z U)) (= (u x (u y z)) (u (u x y) z))))
        (assert (or (distinct a b) (= a c))) (check-sat) (assert (distinct (u b (u c a)) (u c c))) (check-sat)";
    assert_eq!(responses(script), "sat unsat");
}

#[test]
fn what_is_left_out_is_never_taken_to_be_satisfiable() {
    let found = responses(
        "(declare-const v (_ BitVec 2)) (push) (assert (bvult v v)) (check-sat) (assert false) (check-sat) (pop) (get-proof) (check-sat)",
    );
    let expected = "t.smt2:1:48: `bvult` is not supported unsupported unknown unsat t.smt2:1:105: the command `get-proof` is not supported unsupported sat";
    assert_eq!(found, expected);
}

#[test]
fn mistakes_have_their_place() {
    for (script, message) in [
        ("(assert (= 1 true))", "1:10: expected a term of sort Int, found one of sort Bool"),
        ("(declare-const a Int)\n(declare-const a Int)", "2:16: `a` is already declared"),
        ("(declare-const a Foo)", "1:18: there is no sort `Foo`"),
        ("(assert (f 1))", "1:10: `f` is not declared for these arguments"),
        ("(declare-datatype T ((c (s T))))", "1:1: `T` has no values, since each constructor needs one first"),
        ("(pop 1)", "1:1: there are not that many scopes"),
        ("(get-model)", "1:1: this needs a `check-sat` that has just answered `sat`"),
    ] {
        assert_eq!(responses(script), format!("t.smt2:{message}"));
    }
}

#[test]
fn deep_terms_take_no_stack() {
    let deep = format!("{}x{}", "(let ((x (f x))) (ite (= x y) y ".repeat(20_000), "))".repeat(20_000));
    let script = format!(
        "(declare-sort U 0) (declare-fun f (U) U) (declare-const x U) (declare-const y U) (assert (= (f x) y)) (assert (distinct y {deep})) (check-sat)"
    );
    assert_eq!(responses(&script), "unsat");
}
