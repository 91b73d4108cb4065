//! The peaks and troughs of a list of values.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Extremum {
    pub index: usize,
    pub is_peak: bool,
}

/// The local extrema of `values`, in order, that stand out by more than `prominence` on both sides.
pub fn extrema(values: &[f64], prominence: f64) -> Vec<Extremum> {
    let mut found = Vec::new();
    let (mut highest, mut lowest) = (0, 0);
    // Whether the values are rising. It is `None` until they have changed by more than
    // `prominence`.
    let mut is_rising = None;
    for (index, &value) in values.iter().enumerate() {
        if value > values[highest] {
            highest = index;
        }
        if value < values[lowest] {
            lowest = index;
        }
        if is_rising != Some(false) && value < values[highest] - prominence {
            if is_rising == Some(true) {
                found.push(Extremum {
                    index: highest,
                    is_peak: true,
                });
            }
            (is_rising, lowest) = (Some(false), index);
        } else if is_rising != Some(true) && value > values[lowest] + prominence {
            if is_rising == Some(false) {
                found.push(Extremum {
                    index: lowest,
                    is_peak: false,
                });
            }
            (is_rising, highest) = (Some(true), index);
        }
    }
    found
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ends_and_ripples_are_not_extrema() {
        let values = [1.0, 0.9, 5.0, 4.8, 6.0, 2.0, 2.1, 1.0, 3.0, 2.9];
        let found = extrema(&values, 0.5);
        let found: Vec<_> = found
            .iter()
            .map(|each| (each.index, each.is_peak))
            .collect();
        assert_eq!(found, [(4, true), (7, false)]);
    }
}
