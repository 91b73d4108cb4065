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
    Tan,
    Atan,
    Sinh,
    Cosh,
    Tanh,
    Sech,
    Asinh,
    Atanh,
    Erf,
    Erfc,
}

/// The arithmetic in which the derivative of a function is written.
pub(crate) trait SlopeArithmetic {
    type Value: Copy;
    type Error;

    fn term(&mut self, term: SlopeTerm<Self::Value>) -> Result<Self::Value, Self::Error>;
}

/// One operation in the formula for a function's derivative.
pub(crate) enum SlopeTerm<V> {
    Integer(i64),
    Pi,
    Sum(V, V),
    Difference(V, V),
    Product(V, V),
    Quotient(V, V),
    Call(Function, V),
}

impl Function {
    pub(crate) const ALL: [Self; 15] = [
        Self::Sqrt,
        Self::Exp,
        Self::Log,
        Self::Sin,
        Self::Cos,
        Self::Tan,
        Self::Atan,
        Self::Sinh,
        Self::Cosh,
        Self::Tanh,
        Self::Sech,
        Self::Asinh,
        Self::Atanh,
        Self::Erf,
        Self::Erfc,
    ];

    /// The function's name in a formula. C, Fortran and SymPy use the same name, if they have it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Sqrt => "sqrt",
            Self::Exp => "exp",
            Self::Log => "log",
            Self::Sin => "sin",
            Self::Cos => "cos",
            Self::Tan => "tan",
            Self::Atan => "atan",
            Self::Sinh => "sinh",
            Self::Cosh => "cosh",
            Self::Tanh => "tanh",
            Self::Sech => "sech",
            Self::Asinh => "asinh",
            Self::Atanh => "atanh",
            Self::Erf => "erf",
            Self::Erfc => "erfc",
        }
    }

    /// The function's name in Mathematica.
    pub fn wolfram_name(self) -> String {
        match self {
            Self::Atan => "ArcTan".to_owned(),
            Self::Asinh => "ArcSinh".to_owned(),
            Self::Atanh => "ArcTanh".to_owned(),
            _ => self.name()[..1].to_uppercase() + &self.name()[1..],
        }
    }

    /// Looks a function up by its name in nullcone, Mathematica or NumPy.
    pub(crate) fn named(name: &str) -> Option<Self> {
        let name = match name {
            "ln" => "log",
            "arctan" => "atan",
            "arcsinh" => "asinh",
            "arctanh" => "atanh",
            _ => name,
        };
        Self::ALL
            .into_iter()
            .find(|function| function.name() == name || function.wolfram_name() == name)
    }

    /// The function's derivative at `a`. Both `diff` and the Taylor recurrences use this table.
    pub(crate) fn slope<A: SlopeArithmetic>(
        self,
        arithmetic: &mut A,
        a: A::Value,
    ) -> Result<A::Value, A::Error> {
        use SlopeTerm::{Call, Difference, Integer, Pi, Product, Quotient, Sum};
        let mut of = |term| arithmetic.term(term);
        let slope = match self {
            Self::Exp => Call(Self::Exp, a),
            Self::Sin => Call(Self::Cos, a),
            Self::Sinh => Call(Self::Cosh, a),
            Self::Cosh => Call(Self::Sinh, a),
            Self::Cos => {
                let sine = of(Call(Self::Sin, a))?;
                Product(of(Integer(-1))?, sine)
            }
            Self::Tan => {
                let tangent = of(Call(Self::Tan, a))?;
                Sum(of(Integer(1))?, of(Product(tangent, tangent))?)
            }
            Self::Tanh => {
                let secant = of(Call(Self::Sech, a))?;
                Product(secant, secant)
            }
            Self::Sech => {
                let product = Product(of(Call(Self::Sech, a))?, of(Call(Self::Tanh, a))?);
                let product = of(product)?;
                Product(of(Integer(-1))?, product)
            }
            Self::Sqrt => {
                let twice = Product(of(Integer(2))?, of(Call(Self::Sqrt, a))?);
                let twice = of(twice)?;
                Quotient(of(Integer(1))?, twice)
            }
            Self::Log => Quotient(of(Integer(1))?, a),
            Self::Atan | Self::Asinh => {
                let (one, square) = (of(Integer(1))?, of(Product(a, a))?);
                let sum = of(Sum(one, square))?;
                match self {
                    Self::Atan => Quotient(one, sum),
                    _ => Quotient(one, of(Call(Self::Sqrt, sum))?),
                }
            }
            // Writing 1 - a^2 as (1 - a)(1 + a) avoids cancellation near a = 1.
            Self::Atanh => {
                let one = of(Integer(1))?;
                let below = Product(of(Difference(one, a))?, of(Sum(one, a))?);
                Quotient(one, of(below)?)
            }
            Self::Erf | Self::Erfc => {
                let (above, pi) = (
                    of(Integer(if self == Self::Erf { 2 } else { -2 }))?,
                    of(Pi)?,
                );
                let factor = Quotient(above, of(Call(Self::Sqrt, pi))?);
                let exponent = Product(of(Integer(-1))?, of(Product(a, a))?);
                let exponent = of(exponent)?;
                Product(of(factor)?, of(Call(Self::Exp, exponent))?)
            }
        };
        of(slope)
    }
}
