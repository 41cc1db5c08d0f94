//! Quantifiers, constant arrays, data types with parameters, and what is printed or saved of them.

use eqkit::Session;

use super::responses;
use crate::files::{Folder, loaded};

#[test]
fn quantifiers_stand_anywhere() {
    let header = "(declare-const a Int) (declare-const b Int) (declare-const p Bool) (declare-fun w (Bool) Int)
        (define-fun even ((n Int)) Bool (exists ((half Int)) (= n (* 2 half))))
        (define-fun both ((m Int) (n Int)) Bool (and (even m) (even n)))
        (define-fun-rec sum ((n Int)) Int (ite (<= n 0) 0 (+ n (sum (- n 1)))))";
    for valid in [
        "(=> (both a b) (even (+ a b)))",
        "(xor (even a) (even (+ a 1)))",
        "(= (even a) ((_ divisible 2) a))",
        "(let ((e (even a))) (= (ite e (w e) (w (not e))) (w true)))",
        "(distinct (forall ((x Int)) (> x a)) (exists ((x Int)) (> x a)))",
        "(forall ((x Real) (y Real)) (=> (< x y) (exists ((z Real)) (< x z y))))",
        "(forall ((a Int)) (! (exists ((a Int)) (= a b)) :pattern ((w (> a 0))) :qid shadowed))",
        "(= (sum 3) 6)",
    ] {
        assert_eq!(responses(&format!("{header} (assert (not {valid})) (check-sat)")), "unsat", "{valid}");
    }
}

#[test]
fn a_labelled_quantifier_can_be_used_again() {
    let script = "(declare-const k Int) (declare-const p Bool)
        (assert (= p (! (forall ((h Int)) (distinct k (* 3 h))) :named odd))) (assert (< 2 k 5))
        (check-sat-assuming (odd (not p))) (check-sat-assuming (odd)) (assert odd) (check-sat) (get-value (k p))";
    assert_eq!(responses(script), "unsat sat sat ((k 4) (p true))");
}

#[test]
fn nested_equivalences_grow_linearly() {
    let depth = 40;
    let formula = (0..depth).fold("q".to_owned(), |inner, _| format!("(= q (forall ((x U)) (and (r x) {inner})))"));
    let header = "(declare-sort U 0) (declare-const q Bool) (declare-fun r (U) Bool) (assert (forall ((x U)) (r x)))";
    assert_eq!(responses(&format!("{header} (assert q) (assert (not {formula})) (check-sat)")), "unsat");
}

#[test]
fn deep_quantifiers_take_no_stack() {
    let deep = format!("{}(r x){}", "(exists ((x U)) (and (r x) ".repeat(20_000), "))".repeat(20_000));
    let header = "(declare-sort U 0) (declare-fun r (U) Bool)";
    assert_eq!(responses(&format!("{header} (assert {deep}) (check-sat)")), "sat");
}

#[test]
fn constant_arrays_can_bound_a_declared_sort() {
    let header = "(declare-sort U 0) (declare-const i U) (declare-const j U) (define-sort A () (Array U Int))
        (assert (= (store ((as const A) 0) i 1) ((as const A) 1)))";
    let answer = |rest| responses(&format!("{header} {rest}"));
    assert_eq!(answer("(check-sat) (get-value ((= i j)))"), "sat (((= i j) true))");
    assert_eq!(answer("(assert (distinct i j)) (check-sat)"), "unsat");
    assert_eq!(answer("(declare-fun s (U) U) (assert (forall ((x U)) (distinct (s x) x))) (check-sat)"), "unsat");
    assert_eq!(
        responses(&format!("{} (check-sat)", header.replace("(declare-sort U 0)", "(define-sort U () Real)"))),
        "unsat"
    );
}

#[test]
fn models_read_back() {
    let sorts = "(declare-sort U 0) (declare-datatype Opt (par (T) ((none) (some (val T)))))";
    let declarations = "(declare-const u U) (declare-const v U) (declare-const m (Array U (Opt Real)))
        (declare-const n (Array Bool (Array Int Int))) (declare-fun f ((Array U (Opt Real))) Real)";
    let formula = "(and (distinct u v) (= (select m u) (some (- 0.5))) (distinct (select m u) (select m v))
        (distinct (select n true) (select n false)) (< (f m) (f (store m u (as none (Opt Real))))))";
    let found = responses(&format!("{sorts} {declarations} (assert {formula}) (check-sat) (get-model)"));
    let definitions = found.strip_prefix("sat (").and_then(|rest| rest.strip_suffix(')')).unwrap();
    let script = format!("{sorts} {definitions} (check-sat) (assert (not {formula})) (check-sat)");
    assert_eq!(responses(&script), "sat unsat", "{script}");
}

#[test]
fn data_types_nest_and_have_their_old_form() {
    let header = "(declare-datatypes (T) ((Lst nil (cons (hd T) (tl Lst))))) (declare-datatypes () ((Side left right)))
        (declare-datatype Two (par (A B) ((two (lists (Lst (Lst A))) (table (Array Side (Lst B)))))))
        (declare-const l (Lst (Lst Bool))) (declare-const m (Array Side (Lst Real)))";
    let formula = "(distinct (hd (select (table (two l (store m left (cons 1 (select m right))))) left)) 1.0)";
    assert_eq!(responses(&format!("{header} (check-sat) (assert {formula}) (check-sat)")), "sat unsat");
    let mistake = "(declare-datatype B (par (T) ((box (inner (Lost T))))))";
    assert_eq!(responses(mistake), "t.smt2:1:43: there is no sort `(Lost T)`");
}

#[test]
fn bars_do_not_change_a_name() {
    assert_eq!(responses("(declare-const x |Int|) (assert (|or| |false| (|<| (|+| |x| 1) x))) (check-sat)"), "unsat");
}

#[test]
fn quantifiers_are_saved() {
    let header = "(declare-sort U 0) (declare-fun r (U U) Bool) (declare-const a U) (declare-const p Bool)
        (define-fun top ((x U)) Bool (forall ((y U)) (r y x))) (assert (= p (top a))) (assert (forall ((x U)) (= (top x) (= x a))))";
    for (last, expected) in [("p", "sat"), ("(not p)", "unsat")] {
        let mut folder = Folder::with("t.smt2", &format!("{header} (assert {last})"));
        assert_eq!(folder.run(&mut Session::new(), "load \"t.smt2\"\nsave \"t.eq\""), [""; 0]);
        let answers = folder.run(&mut Session::new(), "load \"t.eq\"\ncheck");
        assert_eq!(answers[0].split(' ').next(), Some(expected), "{}", folder.files["t.eq"]);
    }
}

#[test]
fn what_the_language_lacks_is_not_saved() {
    for (formula, what) in [
        ("(= (select ((as const (Array Int Int)) 0) k) k)", "a constant array"),
        ("(< k 0.5)", "a term that mixes Int and Real"),
    ] {
        let found = loaded("t.smt2", &format!("(declare-const k Int) (assert {formula})"), "save \"t.eq\"");
        assert_eq!(found, [format!("<input>:2:6: an `.eq` file cannot hold {what}")]);
    }
}
