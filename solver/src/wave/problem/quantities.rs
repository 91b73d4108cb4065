//! The quantities that are sampled at each point, from which every derivative of the mode g is
//! assembled.
//!
//! One or two fields are evolved: g, and if needed its derivative in x0, which obeys the same
//! equation. Each is sampled with any number of t derivatives and at most one x derivative.

pub const G: usize = 0;
/// The index of g_x0 = dg/dx0 among the evolved fields.
pub const G_X0: usize = 1;
/// The value of the mode g on the light cone, unless there is damping or drift.
pub const G_ON_CONE: f64 = 0.5;

/// An evolved `field` (the mode g or its derivative g_x0), differentiated `t` times in t and `x`
/// times in x.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Quantity {
    pub t: usize,
    pub x: usize,
    pub field: usize,
}

/// The quantities that are sampled at each point, sorted by their number of t derivatives.
pub struct Quantities {
    list: Vec<Quantity>,
}

impl Quantities {
    pub fn new(mut list: Vec<Quantity>) -> Self {
        list.sort();
        list.dedup();
        Self { list }
    }

    /// The mode g and its first derivatives in t, x and x0.
    pub fn first_order() -> Self {
        let orders = [(0, 0, G), (1, 0, G), (0, 1, G), (0, 0, G_X0)];
        Self::new(
            orders
                .map(|(t, x, field)| Quantity { t, x, field })
                .to_vec(),
        )
    }

    #[inline(always)]
    pub fn iter(&self) -> impl Iterator<Item = Quantity> {
        self.list.iter().copied()
    }

    #[inline(always)]
    pub fn len(&self) -> usize {
        self.list.len()
    }

    pub fn position(&self, quantity: Quantity) -> usize {
        self.iter()
            .position(|other| other == quantity)
            .expect("every quantity was listed")
    }

    /// The number of fields: 1 for the mode g alone, and 2 if its derivative g_x0 is evolved too.
    #[inline(always)]
    pub fn fields(&self) -> usize {
        1 + usize::from(self.iter().any(|quantity| quantity.field == G_X0))
    }

    /// The highest order of x derivative among the sampled quantities, which is 0 or 1.
    #[inline(always)]
    pub fn x_order(&self) -> usize {
        usize::from(self.iter().any(|quantity| quantity.x == 1))
    }

    /// The highest total order of t and x derivatives that is sampled for a `field`.
    #[inline(always)]
    pub fn order_of(&self, field: usize) -> usize {
        let of_field = self.iter().filter(|quantity| quantity.field == field);
        of_field
            .map(|quantity| quantity.t + quantity.x)
            .max()
            .unwrap_or(0)
    }

    /// The highest total order of derivative of the mode g that is sampled, counting t, x and x0.
    pub fn highest_order(&self) -> usize {
        self.iter()
            .map(|quantity| quantity.t + quantity.x + quantity.field)
            .max()
            .unwrap_or(0)
    }
}

/// The sampled values, in the order of the interior points, then of the quantities, and then of the
/// [components](super::fields::Fields::components).
pub struct Samples<T = f64> {
    values: Vec<T>,
    for_each_point: usize,
}

impl<T: Copy + Default> Samples<T> {
    pub fn zeros(points: usize, for_each_point: usize) -> Self {
        Self {
            values: vec![T::default(); points * for_each_point],
            for_each_point,
        }
    }

    pub fn at(&self, slot: usize) -> &[T] {
        &self.values[slot * self.for_each_point..][..self.for_each_point]
    }

    #[inline(always)]
    pub fn at_mut(&mut self, slot: usize) -> &mut [T] {
        &mut self.values[slot * self.for_each_point..][..self.for_each_point]
    }
}
