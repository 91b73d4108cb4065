//! The Hadamard sum `g = sum_k V_k (-ab/2)^k`, with an error estimate for every step.
//!
//! The closed form of V_k cancels badly at small `D = x - x0`, and the series in D has a finite
//! radius. Each value comes from whichever has the smaller estimated error.

use nullcone_generated::RadialFunction;

use super::rays::Rays;
use crate::control::Control;
use crate::error::{Result, require};
use crate::geometry::tortoise::{inverse_radius_and_lapse, precise_tortoise, require_exterior};
use crate::numerics::estimate::{Estimate, Tracked};
use crate::numerics::series::{derivative, largest};
use crate::potential::{ClosedForm, NarrowFeature, Potential};

/// The highest k: as far as the generated closed forms go.
pub const HIGHEST: usize = nullcone_generated::regge_wheeler::TABLE.alpha.len() - 1;
/// Terms of each series in D.
const TERMS: usize = 64;
/// What the sums at one x cost, in cells of the grid.
pub const SITE_COST: f64 = 6000.0;

/// The Hadamard coefficients V_k(x; x0) of one potential about one base point.
///
/// They are defined by `g = sum_k V_k (-(t^2 - D^2)/2)^k`, with `D = x - x0` and `V_0 = 1/2`.
///
/// ```
/// use nullcone::{Hadamard, Potential, ReggeWheeler, tortoise};
///
/// let potential = ReggeWheeler::new(0, 2)?;
/// let at_coincidence = Hadamard::new(&potential, 6.0)?.at(6.0)?;
/// assert!((at_coincidence[1].value - potential.value(tortoise(6.0)) / 4.0).abs() < 1e-15);
/// # Ok::<(), nullcone::Error>(())
/// ```
pub struct Hadamard {
    base: f64,
    base_radius: f64,
    /// The series in D of each V_k, and then of its derivative in x0 at fixed x.
    series: [Vec<Vec<Tracked>>; 2],
    closed: Option<Closed>,
    /// The series says nothing of what lies past one of these.
    narrow_features: Vec<NarrowFeature>,
}

impl Hadamard {
    /// The coefficients about the base point at `base_radius`.
    pub fn new(potential: &dyn Potential, base_radius: f64) -> Result<Self> {
        require_exterior("r0", base_radius)?;
        Ok(Self {
            base_radius,
            ..Self::about(potential, precise_tortoise(base_radius).hi(), 1)
        })
    }

    /// V_0 onwards at `radius`, as far as the generated tables go, each from its better form.
    pub fn at(&self, radius: f64) -> Result<Vec<Estimate>> {
        let (offset, inverse) = self.place(radius)?;
        Ok(self.coefficients(offset, inverse, 0))
    }

    /// The same from the series at coincidence alone.
    pub fn series_at(&self, radius: f64) -> Result<Vec<Estimate>> {
        let (offset, _) = self.place(radius)?;
        Ok(self.summed_series(offset, 0))
    }

    /// The same from the closed form alone, which the potential must have.
    pub fn closed_form_at(&self, radius: f64) -> Result<Vec<Estimate>> {
        let (offset, inverse) = self.place(radius)?;
        require!(
            self.closed.is_some(),
            "this potential has no generated closed form; use the series"
        );
        Ok(self
            .closed
            .iter()
            .flat_map(|closed| closed.coefficients(offset, inverse, 0))
            .collect())
    }

    fn place(&self, radius: f64) -> Result<(f64, f64)> {
        require_exterior("r", radius)?;
        let offset = (precise_tortoise(radius) - precise_tortoise(self.base_radius)).hi();
        Ok((offset, radius.recip()))
    }

    /// The coefficients about x = `base`, with their x0 derivatives if there are two `fields`.
    pub(crate) fn about(potential: &dyn Potential, base: f64, fields: usize) -> Self {
        let closed = potential.closed_form().map(|form| Closed::new(form, base));
        Self {
            base,
            base_radius: f64::NAN,
            series: series(potential, base, fields),
            closed,
            narrow_features: potential.narrow_features(),
        }
    }

    /// The series of each V_k at `offset` from the base point, or of its x0 derivative for `field` 1.
    fn summed_series(&self, offset: f64, field: usize) -> Vec<Estimate> {
        let mut sums: Vec<Estimate> = self.series[field]
            .iter()
            .map(|series| sum_series(series, offset))
            .collect();
        let is_crossed =
            |feature: &NarrowFeature| feature.is_between(self.base, self.base + offset);
        if offset != 0.0 && self.narrow_features.iter().any(is_crossed) {
            for sum in &mut sums[1..] {
                sum.error = f64::INFINITY;
            }
        }
        sums
    }

    /// V_k for `field` 0, and its derivative in x0 for `field` 1.
    fn coefficients(&self, offset: f64, inverse: f64, field: usize) -> Vec<Estimate> {
        let mut best = self.summed_series(offset, field);
        for (best, closed) in best.iter_mut().zip(
            self.closed
                .iter()
                .flat_map(|c| c.coefficients(offset, inverse, field)),
        ) {
            *best = best.better(closed);
        }
        best
    }

    /// Fills `rays`, unless an error estimate passes `allowed` on the way. Returns whether it did.
    pub(crate) fn fill(&self, rays: &mut Rays, allowed: f64, control: &Control) -> Result<bool> {
        let step = rays.step;
        for (arm, sign) in [(0, 1.0), (1, -1.0)] {
            // Points with one difference between their indices share x.
            for apart in 0..rays.lengths[arm] - rays.rays.start {
                let offset = sign * apart as f64 * step / 2.0;
                let (inverse, _) = inverse_radius_and_lapse(self.base + offset);
                let fields: Vec<_> = (0..rays.fields)
                    .map(|field| self.coefficients(offset, inverse, field))
                    .collect();
                for ray in rays.rays.start..rays.rays.end.min(rays.lengths[arm] - apart) {
                    let interval = -(ray as f64 * step) * ((ray + apart) as f64 * step) / 2.0;
                    for field in 0..rays.fields {
                        let sum = sum_terms(&fields, field, interval, offset);
                        if sum.error > allowed || (sum.error.is_nan() && allowed.is_finite()) {
                            return Ok(false);
                        }
                        rays.set(arm, field, ray, ray + apart, sum.value);
                    }
                }
                control.check()?;
            }
        }
        Ok(true)
    }
}

/// The Hadamard sum of one `field`, cut off where its error is least. `interval` is `-ab/2`.
fn sum_terms(fields: &[Vec<Estimate>], field: usize, interval: f64, offset: f64) -> Estimate {
    let term = |k: usize| {
        let mut term = Tracked(fields[field][k]) * Tracked::exact(interval.powi(k as i32));
        if field == 1 && k > 0 {
            // The interval's derivative in x0 is -D.
            term = term
                + Tracked(fields[0][k])
                    * Tracked::exact(-offset * k as f64 * interval.powi(k as i32 - 1));
        }
        term
    };
    let terms: [Tracked; HIGHEST + 1] = std::array::from_fn(term);
    let size = |k: usize| terms[k.min(HIGHEST)].0.value.abs() + terms[k.min(HIGHEST)].0.error;
    let (mut sum, mut best) = (Tracked::default(), Estimate::new(f64::NAN, f64::INFINITY));
    for (k, term) in terms.iter().enumerate() {
        sum = sum + *term;
        best = best.better(Estimate::new(
            sum.0.value,
            sum.0.error + size(k + 1) + size(k + 2),
        ));
    }
    best
}

/// A series in D, with its last terms standing for those left out.
fn sum_series(series: &[Tracked], offset: f64) -> Estimate {
    let sum = series.iter().rev().fold(Tracked::default(), |sum, term| {
        sum * Tracked::rounded(offset, 0.5) + *term
    });
    let block =
        |end: usize| largest((end - 8..end).map(|j| series[j].0.value * offset.powi(j as i32)));
    let (last, before) = (block(TERMS), block(TERMS - 8));
    let rest = if last == 0.0 {
        0.0
    } else if last < before / 2.0 {
        8.0 * last
    } else {
        f64::INFINITY
    };
    Estimate::new(sum.0.value, sum.0.error + rest)
}

/// `v_{k+1,j} = ((U * v_k)_j - (j+2)(j+1) v_{k,j+2}) / (2 (k+1)(j+k+1))`, and its derivative in x0.
fn series(potential: &dyn Potential, base: f64, fields: usize) -> [Vec<Vec<Tracked>>; 2] {
    let length = TERMS + 1 + 2 * HIGHEST;
    let mut taylor = vec![0.0; length + 1];
    potential.taylor(base, &mut taylor);
    // A coefficient that happens to be small still carries the rounding of its neighbours.
    let track = |series: &[f64]| -> Vec<Tracked> {
        let around = |j: usize| {
            (series[j.saturating_sub(1)] * series[(j + 1).min(series.len() - 1)])
                .abs()
                .sqrt()
        };
        let error = |j: usize| (4.0 + j as f64) * f64::EPSILON * series[j].abs().max(around(j));
        (0..series.len())
            .map(|j| Tracked(Estimate::new(series[j], error(j))))
            .collect()
    };
    let (value, slope) = (track(&taylor), track(&derivative(&taylor)));
    let product = |first: &[Tracked], second: &[Tracked], j: usize| {
        (0..=j).map(|i| first[i] * second[j - i]).sum::<Tracked>()
    };

    let mut row = vec![Tracked::default(); length];
    // The derivative of the row in x0 at fixed D.
    let mut moved = row.clone();
    row[0] = Tracked::exact(0.5);
    let mut series = [Vec::new(), Vec::new()];
    for k in 0..=HIGHEST {
        let transport = |source: Tracked, row: &[Tracked], j: usize| {
            (source + row[j + 2] * Tracked::exact(-(((j + 2) * (j + 1)) as f64)))
                * Tracked::rounded(0.5 / ((k + 1) * (j + k + 1)) as f64, 0.5)
        };
        series[0].push(row[..TERMS].to_vec());
        if fields == 2 {
            series[1].push(
                (0..TERMS)
                    .map(|j| moved[j] + row[j + 1] * Tracked::exact(-(j as f64 + 1.0)))
                    .collect(),
            );
            let source = |j: usize| product(&value, &moved, j) + product(&slope, &row, j);
            moved = (0..row.len() - 2)
                .map(|j| transport(source(j), &moved, j))
                .collect();
        }
        row = (0..row.len() - 2)
            .map(|j| transport(product(&value, &row, j), &row, j))
            .collect();
    }
    series
}

/// The generated closed form with one mode's parameters put in.
struct Closed {
    form: ClosedForm,
    /// The numerator of each alpha_j, as a polynomial in 1/r.
    alpha: Vec<Vec<Tracked>>,
    /// `(-1)^i alpha_i` at the base point, and its derivative in x0.
    at_base: [Vec<Tracked>; 2],
}

impl Closed {
    fn new(form: ClosedForm, base: f64) -> Self {
        let collapse = |function: &RadialFunction| {
            let mut polynomial = Vec::new();
            for &(n, p, q, coefficient) in function.terms {
                let term = coefficient
                    * form.parameters[0].powi(p.into())
                    * form.parameters[1].powi(q.into());
                polynomial.resize(polynomial.len().max(usize::from(n) + 1), Tracked::default());
                polynomial[usize::from(n)] =
                    polynomial[usize::from(n)] + Tracked::rounded(term, 2.0);
            }
            polynomial
        };
        let (inverse, _) = inverse_radius_and_lapse(base);
        let at_base = [form.table.alpha, form.table.slope].map(|functions| {
            let signed = functions.iter().zip([1.0, -1.0].into_iter().cycle());
            signed
                .map(|(f, sign)| {
                    radial(form, &collapse(f), f.poles, inverse) * Tracked::exact(sign)
                })
                .collect()
        });
        Self {
            form,
            alpha: form.table.alpha.iter().map(collapse).collect(),
            at_base,
        }
    }

    /// `V_k = sum_j c_kj A_j / D^(2k-j)` with `A_j = sum_i (-1)^i alpha_{j-i}(r) alpha_i(r0)`, or its x0 derivative.
    fn coefficients(&self, offset: f64, inverse: f64, field: usize) -> Vec<Estimate> {
        let functions = self.alpha.iter().zip(self.form.table.alpha);
        let alpha: Vec<Tracked> = functions
            .map(|(numerator, f)| radial(self.form, numerator, f.poles, inverse))
            .collect();
        let separated = |field: usize| -> Vec<Tracked> {
            (0..alpha.len())
                .map(|j| (0..=j).map(|i| alpha[j - i] * self.at_base[field][i]).sum())
                .collect()
        };
        let (plain, moved) = (
            separated(0),
            if field == 1 { separated(1) } else { Vec::new() },
        );
        let over = Tracked::rounded(offset.recip(), 1.0);
        let coefficient = |(k, factors): (usize, &&[f64])| {
            let mut sum = Tracked::exact(if k == 0 && field == 0 { 0.5 } else { 0.0 });
            for (&factor, j) in factors.iter().zip(1..) {
                let a = if field == 0 {
                    plain[j]
                } else {
                    moved[j] + plain[j] * over * Tracked::exact((2 * k - j) as f64)
                };
                sum = sum * over + Tracked::rounded(factor, 0.5) * a;
            }
            (0..k).fold(sum, |sum, _| sum * over).0
        };
        self.form
            .table
            .factors
            .iter()
            .enumerate()
            .map(coefficient)
            .collect()
    }
}

/// `numerator / (lam + 3/r)^poles`.
fn radial(form: ClosedForm, numerator: &[Tracked], poles: i32, inverse_radius: f64) -> Tracked {
    let u = Tracked::rounded(inverse_radius, 2.0);
    let sum = numerator
        .iter()
        .rev()
        .fold(Tracked::default(), |sum, term| sum * u + *term);
    sum * Tracked::rounded(
        (form.parameters[0] + 3.0 * inverse_radius).powi(-poles),
        2.0 * f64::from(poles),
    )
}

/// The widest strip on which the sum reaches `accuracy`, behind a front that has `crossed` so much U.
///
/// The terms are like those of `J0(sqrt(2 I a))`: `(I a / 2)^k / k!^2`.
pub(crate) fn widest_strip(crossed: f64, accuracy: f64) -> f64 {
    let factorial: f64 = (1..=HIGHEST).map(|k| k as f64).product();
    (accuracy * factorial * factorial).powf(1.0 / HIGHEST as f64) / crossed
}
