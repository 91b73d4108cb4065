//! Loads of SIMD vectors at every offset of an array, as a stencil needs.

use pulp::{Arch, Simd, WithSimd};

use super::simd::load;

/// A method of loading a SIMD vector that starts at any index of an array.
pub trait Slide: Copy {
    type Simd: Simd;

    fn simd(self) -> Self::Simd;

    /// Loads the SIMD vector at `values[at]`. The array must be padded to a whole vector of 8.
    #[inline(always)]
    fn slide(self, values: &[f64], at: usize) -> <Self::Simd as Simd>::f64s {
        load::<Self::Simd>(values, at)
    }
}

/// The default [`Slide`], which makes an unaligned load at each index.
#[derive(Clone, Copy)]
struct Loading<S>(S);

impl<S: Simd> Slide for Loading<S> {
    type Simd = S;

    #[inline(always)]
    fn simd(self) -> S {
        self.0
    }
}

/// With AVX-512 nearly every unaligned load would span two cache lines, so this implementation
/// loads at multiples of 8 and shifts the lanes.
#[cfg(target_arch = "x86_64")]
impl Slide for pulp::x86::V4 {
    type Simd = Self;

    #[inline(always)]
    fn simd(self) -> Self {
        self
    }

    #[inline(always)]
    fn slide(self, values: &[f64], at: usize) -> pulp::f64x8 {
        let low = load::<Self>(values, at / 8 * 8);
        macro_rules! shifted {
            ($($lanes:literal)*) => {
                match at % 8 {
                    $($lanes => {
                        let high = load::<Self>(values, at / 8 * 8 + 8);
                        let (high, low) = (pulp::cast(high), pulp::cast(low));
                        pulp::cast(self.avx512f._mm512_alignr_epi64::<$lanes>(high, low))
                    })*
                    _ => low,
                }
            };
        }
        shifted!(1 2 3 4 5 6 7)
    }
}

pub trait WithSlide {
    fn with_slide<S: Simd, W: Slide<Simd = S>>(self, slider: W);
}

/// Runs `work` with the fastest [`Slide`] for the instruction set `arch`.
#[inline(always)]
pub fn sliding(arch: Arch, work: impl WithSlide) {
    struct Plain<T>(T);

    impl<T: WithSlide> WithSimd for Plain<T> {
        type Output = ();

        #[inline(always)]
        fn with_simd<S: Simd>(self, simd: S) {
            self.0.with_slide(Loading(simd));
        }
    }

    #[cfg(target_arch = "x86_64")]
    struct Shifting<T>(T, pulp::x86::V4);

    #[cfg(target_arch = "x86_64")]
    impl<T: WithSlide> WithSimd for Shifting<T> {
        type Output = ();

        #[inline(always)]
        fn with_simd<S: Simd>(self, _: S) {
            self.0.with_slide(self.1);
        }
    }

    /// This is kept out of line, or the large code without vectors would slow the entry to the
    /// others.
    #[inline(never)]
    fn on_narrower_vectors(arch: Arch, work: impl WithSlide) {
        arch.dispatch(Plain(work));
    }

    match arch {
        #[cfg(target_arch = "x86_64")]
        Arch::V4(simd) => Simd::vectorize(simd, Shifting(work, simd)),
        _ => on_narrower_vectors(arch, work),
    }
}
