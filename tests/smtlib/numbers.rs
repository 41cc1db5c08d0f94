//! Int together with Real.

use num_rational::Rational64;
use proptest::prelude::*;

use super::responses;
use crate::support::seeded;

const HEADER: &str = "(declare-const j Int) (declare-const k Int) (declare-const x Real) (declare-const y Real)
    (declare-const b Bool) (declare-fun g (Real) Int)";

fn answer(formula: &str) -> String {
    responses(&format!("{HEADER} (assert {formula}) (check-sat)"))
}

#[test]
fn conversions_have_their_meaning() {
    for valid in [
        "(distinct (to_real k) 0.5)",
        "(and (<= (to_int x) x) (< x (+ (to_int x) 1)))",
        "(and (= (to_int (- 1.5)) (- 2)) (is_int 2.0) (is_int k) (not (is_int (+ k 0.5))))",
        "(= (to_int (+ x k)) (+ (to_int x) k))",
        "(=> (and (is_int x) (is_int y)) (is_int (- x (* 3 y))))",
        "(=> (= x k) (= (g x) (g k)))",
        "(=> (and (is_int x) (< 0 x 2)) (= (g x) (g 1)))",
        "(> (+ x (ite b 1 2)) x)",
        "(= (* 2 (/ k 2)) k)",
        "(and (= (+ k -1) (- k 1)) (= (to_int -0.5) -1) (let ((-1 2)) (= (as -1 Int) 2)))",
        "(= ((_ divisible 6) k) (and ((_ divisible 2) k) ((_ divisible 3) k)))",
        "(= ((_ divisible 4) k) (is_int (/ k 4)))",
    ] {
        assert_eq!(answer(&format!("(not {valid})")), "unsat", "{valid}");
        assert_eq!(answer(valid), "sat", "{valid}");
    }
}

/// Branches on the variables alone go on for ever here.
#[test]
fn unbounded_mixed_problems_are_decided() {
    assert_eq!(answer("(and (= x (+ y (* 3 j))) (< 1 (- x y (* 3 k)) 3))"), "unsat");
    assert_eq!(answer("(and (= x (+ y (* 3 j))) (< 1 (- x y (* 3 k)) 3.5) (> (+ j y) 1000.5))"), "sat");
    assert_eq!(answer("(and (< 0.1 (- x j) 0.2) (< 0.3 (- x k) 0.4))"), "unsat");
}

/// `low <= 4 * (a * j + b * k + x) <= low + width`, with `<` if it is strict.
#[derive(Clone, Copy, Debug)]
struct Band {
    a: i64,
    b: i64,
    low: i64,
    width: i64,
    is_strict: bool,
}

fn band() -> impl Strategy<Value = Band> {
    let parts = (-4..5i64, -4..5i64, -8..9i64, 0..4i64, any::<bool>());
    parts.prop_map(|(a, b, low, width, is_strict)| Band { a, b, low, width, is_strict })
}

/// Whether some `x` is in all bands. One is a multiple of 1/8 if any is, since the bounds are multiples of 1/4.
fn have_a_point(bands: &[Band], j: i64, k: i64) -> bool {
    let start = Rational64::new(bands[0].low, 4) - (bands[0].a * j + bands[0].b * k);
    (0..8).map(|step| start + Rational64::new(step, 8)).any(|x| {
        bands.iter().all(|band| {
            let above = (x + band.a * j + band.b * k) * 4 - band.low;
            let is_edge = above == 0.into() || above == band.width.into();
            (0.into()..=Rational64::from(band.width)).contains(&above) && !(band.is_strict && is_edge)
        })
    })
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn mixed_bands_agree_with_a_search(bands in prop::collection::vec(band(), 2..4)) {
        let numeral = |value: i64| if value < 0 { format!("(- {})", -value) } else { value.to_string() };
        let text = |band: &Band| {
            let [a, b, low, high] = [band.a, band.b, band.low, band.low + band.width].map(numeral);
            format!("({} {low} (* 4 (+ (* {a} j) (* {b} k) x)) {high})", if band.is_strict { "<" } else { "<=" })
        };
        let formula = format!("(and {})", String::from_iter(bands.iter().map(text)));
        // Without `x` there are two forms with coefficients up to 8 and values up to 5. By Cramer's rule, that is room enough.
        let is_sat = (-80..=80).any(|j| (-80..=80).any(|k| have_a_point(&bands, j, k)));
        prop_assert_eq!(answer(&formula), if is_sat { "sat" } else { "unsat" }, "{}", formula);
    }
}
