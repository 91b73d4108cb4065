//! The metric `-A dt^2 + dr^2/B + R^2 dOmega^2`, and the potentials of test fields on it.
//!
//! Both become ordinary formulas. A metric is a lapse that first defines A, B and R.

/// The lapse of a `metric`, which is A alone, or definitions such as `A = ...; B = ...; R = ...`.
///
/// B is A and R is r unless they are given. The error says what is wrong with the metric.
pub fn lapse_of_metric(metric: &str) -> Result<String, String> {
    let mut pieces = Vec::from_iter(
        metric
            .split(';')
            .map(str::trim)
            .filter(|piece| !piece.is_empty())
            .map(str::to_owned),
    );
    if let Some(last) = pieces.last_mut().filter(|last| !last.contains('=')) {
        last.insert_str(0, "A = ");
    }
    let [has_a, has_b, has_r] = ["A", "B", "R"].map(|name| {
        pieces.iter().any(|piece| {
            piece
                .split_once('=')
                .is_some_and(|(own, _)| own.trim() == name)
        })
    });
    if !has_a {
        return Err("a metric needs its A, which is -g_tt; write A alone, as in 1 - 2/r, or as in A = 1 - 2/r; B = A; R = r".to_owned());
    }
    pieces.extend((!has_b).then(|| "B = A".to_owned()));
    pieces.extend((!has_r).then(|| "R = r".to_owned()));
    // With one root of the product, a region in which A and B are both negative would seem static.
    pieces.push(if has_b { "sqrt(A)*sqrt(B)" } else { "A" }.to_owned());
    Ok(pieces.join("; "))
}

/// A field whose potential follows from the metric.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TestField {
    /// A minimally coupled scalar, which may have a mass.
    Scalar,
    /// Either polarisation of the electromagnetic field.
    Electromagnetic,
    /// A massless Dirac field, with `l = j - 1/2`.
    Dirac,
}

impl TestField {
    /// The parameter that is the mass of a scalar.
    pub const MASS: &str = "mass";

    /// The field's name in a flag.
    pub fn name(self) -> &'static str {
        ["scalar", "electromagnetic", "dirac"][self as usize]
    }

    /// The field of this `name`, if there is one.
    pub fn named(name: &str) -> Option<Self> {
        [Self::Scalar, Self::Electromagnetic, Self::Dirac]
            .into_iter()
            .find(|field| field.name().eq_ignore_ascii_case(name.trim()))
    }

    /// The field's potential U. Unless it `has_metric`, A and B are the lapse f, and R is r.
    pub fn potential(self, has_metric: bool, has_mass: bool) -> String {
        let (a, r) = if has_metric { ("A", "R") } else { ("f", "r") };
        let mass = if has_mass {
            format!(" + {}^2", Self::MASS)
        } else {
            String::new()
        };
        match self {
            Self::Scalar => format!("{a}*(l*(l+1)/{r}^2{mass}) + f*diff(f*diff({r}))/{r}"),
            Self::Electromagnetic => format!("{a}*l*(l+1)/{r}^2"),
            Self::Dirac => format!("(l+1)^2*{a}/{r}^2 + (l+1)*f*diff(sqrt({a})/{r})"),
        }
    }
}
