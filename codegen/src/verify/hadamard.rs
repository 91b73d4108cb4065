//! V_k against its transport equation and its series, in multiple-precision floats.

use rug::Float;
use rug::ops::Pow;
use rug::rand::RandState;

use super::exact;
use crate::derive::hadamard::ClosedForm;
use crate::derive::radial::RadialFunction;
use crate::request::{Error, Potential};

/// Random points for each potential.
const POINTS: usize = 4;

/// A power series in the offset from a point in x, cut off at a fixed length.
#[derive(Clone)]
struct Jet(Vec<Float>);

impl Jet {
    fn constant(value: Float, length: usize) -> Self {
        let mut terms = vec![Float::new(value.prec()); length];
        terms[0] = value;
        Self(terms)
    }

    /// This series plus `factor` times `other`.
    fn plus(mut self, factor: &Float, other: &Self) -> Self {
        self.0
            .iter_mut()
            .zip(&other.0)
            .for_each(|(sum, term)| *sum += factor * term);
        self
    }

    fn product_term(&self, other: &Self, j: usize) -> Float {
        Float::with_val(
            self.0[0].prec(),
            Float::dot(self.0[..=j].iter().zip(other.0[..=j].iter().rev())),
        )
    }

    fn times(&self, other: &Self) -> Self {
        Self(
            (0..self.0.len())
                .map(|j| self.product_term(other, j))
                .collect(),
        )
    }

    fn over(&self, other: &Self) -> Self {
        let mut quotient = Self::constant(Float::new(self.0[0].prec()), self.0.len());
        for j in 0..self.0.len() {
            quotient.0[j] = (self.0[j].clone() - quotient.product_term(other, j)) / &other.0[0];
        }
        quotient
    }
}

/// A potential with random real l and s, which tests the dependence on them as well as any
/// integers.
struct Sample {
    potential: Potential,
    parameters: [Float; 2],
}

impl Sample {
    fn number(&self, value: i32) -> Float {
        Float::with_val(self.parameters[0].prec(), value)
    }

    /// The series of r about `radius`, from `dr/dx = 1 - 2/r`.
    fn radius(&self, radius: &Float, length: usize) -> Jet {
        let mut r = Jet::constant(radius.clone(), length);
        for j in 1..length {
            let two_over_r = Jet::constant(self.number(2), j).over(&r);
            r.0[j] = (self.number((j == 1).into()) - &two_over_r.0[j - 1]) / j as u32;
        }
        r
    }

    fn potential(&self, r: &Jet) -> Jet {
        let polynomial = |coefficients: &[Float]| {
            let one = Jet::constant(self.number(1), r.0.len());
            coefficients
                .iter()
                .fold(Jet::constant(self.number(0), r.0.len()), |sum, c| {
                    sum.times(r).plus(c, &one)
                })
        };
        let [first, second] = self.parameters.clone();
        let shape = match self.potential {
            Potential::ReggeWheeler => polynomial(&[first, second * 2]),
            Potential::Zerilli => {
                let lam = first;
                let square = lam.clone().square();
                let top = [
                    square.clone() * 2 * (lam.clone() + 1),
                    square * 6,
                    lam.clone() * 18,
                    self.number(18),
                ];
                let bottom = polynomial(&[lam, self.number(3)]);
                polynomial(&top).over(&bottom).over(&bottom)
            }
        };
        (0..4).fold(
            shape.times(&polynomial(&[self.number(1), self.number(-2)])),
            |value, _| value.over(r),
        )
    }

    fn function(&self, function: &RadialFunction, r: &Jet) -> Jet {
        let length = r.0.len();
        let one = Jet::constant(self.number(1), length);
        let u = one.over(r);
        let (mut sum, mut power, mut reached) = (Jet::constant(self.number(0), length), one, 0);
        for ([n, p, q], coefficient) in function.numerator.terms() {
            power = (reached..n).fold(power, |power, _| power.times(&u));
            reached = n;
            let [first, second] = self.parameters.clone();
            sum = sum.plus(&(first.pow(p) * second.pow(q) * exact(coefficient)), &power);
        }
        let z = Jet::constant(self.parameters[0].clone(), length).plus(&self.number(3), &u);
        (0..function.poles).fold(sum, |value, _| value.over(&z))
    }

    /// D, and the closed form of every V_k with its first two derivatives in x.
    fn closed_form(
        &self,
        closed: &ClosedForm,
        radius: &Float,
        base_radius: &Float,
    ) -> (Float, Vec<Jet>) {
        let tortoise = |r: &Float| (r.clone() / 2_u32 - 1_u32).ln() * 2_u32 + r;
        let separation = tortoise(radius) - tortoise(base_radius);
        let offset = Jet(vec![separation.clone(), self.number(1), self.number(0)]);
        let (r, r0) = (self.radius(radius, 3), self.radius(base_radius, 1));
        let field: Vec<Jet> = closed
            .alpha
            .iter()
            .map(|alpha| self.function(alpha, &r))
            .collect();
        let base: Vec<Jet> = closed
            .alpha
            .iter()
            .map(|alpha| self.function(alpha, &r0))
            .collect();
        let coefficients = closed.factors.iter().enumerate().map(|(k, factors)| {
            let mut sum = Jet::constant(self.number((k == 0).into()) / 2, 3);
            for (factor, j) in factors.iter().zip(1..) {
                for i in 0..=j {
                    let term = (j..2 * k).fold(field[j - i].clone(), |term, _| term.over(&offset));
                    sum = sum.plus(
                        &(self.number(-1).pow(i as u32) * &base[i].0[0] * exact(factor)),
                        &term,
                    );
                }
            }
            sum
        });
        (separation, coefficients.collect())
    }

    /// The v_kj for k up to `last`, by the recurrence in the field point.
    fn series(&self, base_radius: &Float, last: usize, terms: usize) -> Vec<Jet> {
        let potential = self.potential(&self.radius(base_radius, terms + 2 * last));
        let mut rows = vec![Jet::constant(self.number(1) / 2, terms + 2 * last)];
        for k in 0..last {
            let v = &rows[k];
            let next = (0..v.0.len() - 2).map(|j| {
                let curvature = v.0[j + 2].clone() * ((j + 2) * (j + 1)) as u32;
                (potential.product_term(v, j) - curvature) / (2 * (k + 1) * (j + k + 1)) as u32
            });
            rows.push(Jet(next.collect()));
        }
        rows
    }
}

/// The fewest bits to which any two values have agreed.
struct Agreement {
    name: &'static str,
    needed: u32,
    worst: f64,
}

impl Agreement {
    fn require(
        &mut self,
        found: &Float,
        expected: &Float,
        k: usize,
        law: &str,
    ) -> Result<(), Error> {
        if found == expected {
            return Ok(());
        }
        let bits = -((found.clone() - expected) / expected)
            .abs()
            .log2()
            .to_f64();
        self.worst = self.worst.min(bits);
        if bits >= f64::from(self.needed) {
            return Ok(());
        }
        Err(Error::Failed(format!(
            "{} V_{k} is wrong: {law} holds to only {bits:.0} bits",
            self.name
        )))
    }
}

/// Checks a closed form and the leading `series` terms of each V_k. Returns the digits reached.
pub fn hadamard(
    potential: Potential,
    closed: &ClosedForm,
    series: &[Vec<RadialFunction>],
    bits: u32,
    seed: u32,
) -> Result<u32, Error> {
    let last = closed.alpha.len() - 1;
    // Near points are 2^-shift apart: the series then gains that many bits a term, and the closed
    // form loses twice as many for each k.
    let shift = bits / 24;
    let precision = bits + 2 * (last as u32 + 2) * (shift + 8) + 64;
    let mut state = RandState::new();
    state.seed(&seed.into());
    let mut random = |low: u32, span: u32| {
        Float::with_val(precision, Float::random_bits(&mut state)) * span + low
    };
    let mut agreement = Agreement {
        name: potential.name(),
        needed: bits,
        worst: f64::from(precision),
    };
    for _ in 0..POINTS {
        let (l, spin, radius, base_radius) =
            (random(2, 20), random(0, 2), random(3, 20), random(3, 20));
        let first = match potential {
            Potential::ReggeWheeler => l.clone() * (l + 1),
            Potential::Zerilli => (l.clone() - 1) * (l + 2) / 2,
        };
        let sample = Sample {
            potential,
            parameters: [first, 1 - spin.square()],
        };
        let (r, r0) = (sample.radius(&radius, 3), sample.radius(&base_radius, 1));
        let potential = sample.potential(&r);
        let (offset, far) = sample.closed_form(closed, &radius, &base_radius);
        let (small, near) = sample.closed_form(
            closed,
            &(base_radius.clone() + (random(1, 1) >> shift)),
            &base_radius,
        );
        let rows = sample.series(&base_radius, last, 36);
        for k in 1..=last {
            let left = (offset.clone() * &far[k].0[1] + far[k].0[0].clone() * k as u32) * k as u32;
            let right = potential.0[0].clone() * &far[k - 1].0[0] / 2 - &far[k - 1].0[2];
            agreement.require(&left, &right, k, "the transport equation")?;
            let summed = rows[k]
                .0
                .iter()
                .rev()
                .fold(sample.number(0), |sum, term| sum * &small + term);
            agreement.require(
                &near[k].0[0],
                &summed,
                k,
                "the closed form against the series",
            )?;
            let (alpha, slope) = (
                sample.function(&closed.alpha[k], &r),
                sample.function(&closed.slope[k], &r),
            );
            agreement.require(&slope.0[0], &alpha.0[1], k, "the slope of its alpha")?;
            for (j, term) in series[k].iter().enumerate() {
                let law = format!("term {j} of its series");
                agreement.require(&sample.function(term, &r0).0[0], &rows[k].0[j], k, &law)?;
            }
        }
    }
    Ok((agreement.worst * std::f64::consts::LOG10_2) as u32)
}
