//! How long the generator takes.

use criterion::Criterion;
use nullcone_codegen::export::{self, Form, Format, Output, Scheme};
use nullcone_codegen::generate::{self, Extent};
use nullcone_codegen::model::{Model, Real};
use nullcone_codegen::potentials::BuiltIn;
use nullcone_codegen::request::{Family, Limits};

const OUTPUT: Output = Output {
    format: Format::Sympy,
    abbreviates: false,
    real: Real::Double,
};

fn main() {
    let mut criterion = Criterion::default().sample_size(10).configure_from_args();
    criterion.bench_function("generate everything", |b| {
        b.iter(|| generate::sources(Extent::RELEASED).unwrap())
    });
    for family in [Family::OneSided, Family::Centred] {
        criterion.bench_function(&format!("{} order 32", family.name()), |b| {
            b.iter(|| {
                let scheme = Scheme {
                    family,
                    order: 32,
                    degree: None,
                };
                export::stencil(scheme, None, OUTPUT, Limits::Lifted).unwrap()
            });
        });
    }
    for potential in BuiltIn::ALL {
        let model = Model::built_in(potential, None, None).unwrap();
        criterion.bench_function(&format!("{} V_20", potential.name()), |b| {
            b.iter(|| {
                export::hadamard(&model, &[20], Form::Closed, OUTPUT, Limits::Lifted).unwrap()
            });
        });
    }
    criterion.final_summary();
}
