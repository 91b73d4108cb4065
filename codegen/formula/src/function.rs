//! The functions that a formula may call. Each is analytic wherever it is real.

/// A function of one argument.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[expect(missing_docs, reason = "each variant is its own name")]
pub enum Function {
    Sqrt,
    Exp,
    Log,
    Sin,
    Cos,
    Atan,
    Sinh,
    Cosh,
    Tanh,
    Sech,
}

impl Function {
    pub(crate) const ALL: [Self; 10] = [
        Self::Sqrt,
        Self::Exp,
        Self::Log,
        Self::Sin,
        Self::Cos,
        Self::Atan,
        Self::Sinh,
        Self::Cosh,
        Self::Tanh,
        Self::Sech,
    ];

    /// Its name in a formula, which is also that in C, Fortran and SymPy where they have it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Sqrt => "sqrt",
            Self::Exp => "exp",
            Self::Log => "log",
            Self::Sin => "sin",
            Self::Cos => "cos",
            Self::Atan => "atan",
            Self::Sinh => "sinh",
            Self::Cosh => "cosh",
            Self::Tanh => "tanh",
            Self::Sech => "sech",
        }
    }

    /// Its name in Mathematica.
    pub fn wolfram_name(self) -> String {
        match self {
            Self::Atan => "ArcTan".to_owned(),
            _ => self.name()[..1].to_uppercase() + &self.name()[1..],
        }
    }

    pub(crate) fn named(name: &str) -> Option<Self> {
        let name = if name == "ln" { "log" } else { name };
        Self::ALL
            .into_iter()
            .find(|function| function.name() == name || function.wolfram_name() == name)
    }
}
