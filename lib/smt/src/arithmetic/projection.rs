//! Gaussian elimination of the rational variables from bounded constraints.
//!
//! The constraints that remain are over integers alone, and span all bounded forms that are. A move of the integers
//! that changes none of them can be made up for by the rationals, so that no bounded constraint notices it.

use eqkit_arith::simplex::{Form, Variable};
use eqkit_arith::{Integer, Rational, Ring};
use eqkit_term::Stop;
use eqkit_theory::Terms;

/// Multiples of variables, in increasing order and without zeros.
type Summands = Vec<(Variable, Rational)>;

/// A form whose value is bounded on both sides.
pub(super) struct Band {
    pub form: Form,
    /// The distance between its bounds, if they are known.
    pub width: Option<Rational>,
}

/// A band that is solved for one of its rational variables.
#[derive(Clone)]
struct Pivot {
    variable: Variable,
    /// The variable has the coefficient 1 here, and those of earlier pivots do not occur.
    summands: Summands,
    width: Option<Rational>,
}

/// The bands that have gone into the elimination of a variable.
#[derive(Clone, Default)]
pub(super) struct Projection {
    pivots: Vec<Pivot>,
}

/// Coprime whole coefficients for some summands, the first of them positive, and the factor that gives them.
pub(super) fn primitive(summands: &[(Variable, Rational)]) -> (Form, Rational) {
    let mut divisor = Integer::ZERO;
    let mut multiple = Integer::ONE;
    for (_, coefficient) in summands {
        let (numerator, denominator) = coefficient.parts();
        divisor = divisor.gcd(&numerator);
        multiple = &multiple * &denominator.quotient(&multiple.gcd(&denominator));
    }
    if summands[0].1.is_negative() {
        multiple = -&multiple;
    }
    let scale = Rational::ratio(&multiple, &divisor);
    let form = summands.iter().map(|(variable, coefficient)| (*variable, (coefficient * &scale).parts().0)).collect();
    (form, scale)
}

impl Projection {
    /// Eliminates the variables that are not integers, and returns the bands that are left.
    pub fn new(
        terms: &mut Terms,
        bands: Vec<Band>,
        is_integer: impl Fn(Variable) -> bool,
    ) -> Result<(Self, Vec<Band>), Stop> {
        let (mut integral, mut mixed): (Vec<Band>, Vec<Band>) =
            bands.into_iter().partition(|band| band.form.iter().all(|&(variable, _)| is_integer(variable)));
        // An equation as a pivot makes no other band wider.
        mixed.sort_by_key(|band| (band.width.is_none(), band.width.clone()));
        let mut projection = Self::default();
        for band in mixed {
            integral.extend(projection.eliminate(terms, band, &is_integer)?);
        }
        Ok((projection, integral))
    }

    /// Reduces a band by the pivots. It becomes one itself if it still has a rational variable.
    fn eliminate(
        &mut self,
        terms: &mut Terms,
        band: Band,
        is_integer: impl Fn(Variable) -> bool,
    ) -> Result<Option<Band>, Stop> {
        let mut summands = Summands::from_iter(band.form.iter().map(|(variable, factor)| (*variable, factor.into())));
        let mut width = band.width;
        terms.tick(self.pivots.len())?;
        for pivot in &self.pivots {
            let Ok(place) = summands.binary_search_by_key(&pivot.variable, |summand| summand.0) else { continue };
            let factor = summands[place].1.clone();
            terms.tick((summands.len() + pivot.summands.len()) * (1 + factor.bits() as usize / 64))?;
            Ring::Rationals.subtract(&mut summands, &factor, &pivot.summands);
            width = width.zip(pivot.width.as_ref()).map(|(width, added)| &width + &(added * &factor.abs()));
        }
        if summands.is_empty() {
            return Ok(None);
        }
        let Some((variable, coefficient)) = summands.iter().find(|(variable, _)| !is_integer(*variable)) else {
            let (form, scale) = primitive(&summands);
            return Ok(Some(Band { form, width: width.map(|width| &width * &scale.abs()) }));
        };
        let scale = coefficient.reciprocal().expect("no summand is zero");
        self.pivots.push(Pivot {
            variable: *variable,
            summands: summands.iter().map(|(variable, factor)| (*variable, factor * &scale)).collect(),
            width: width.map(|width| &width * &scale.abs()),
        });
        Ok(None)
    }

    /// Moves the eliminated variables of `point`, so that the band of each pivot has the value that it has at `start`.
    pub fn compensate(&self, start: &[Rational], point: &mut [Rational]) {
        for pivot in self.pivots.iter().rev() {
            let mut drift = Rational::ZERO;
            for (variable, factor) in &pivot.summands {
                let change = &point[*variable as usize] - &start[*variable as usize];
                drift = &drift + &(factor * &change);
            }
            point[pivot.variable as usize] = &point[pivot.variable as usize] - &drift;
        }
    }
}
