//! Parses the input of `potential!`, and generates the type that it declares.

use nullcone_codegen::emit::potential::{formula, system};
use nullcone_codegen::model::SystemModel;
use nullcone_formula::{Geometry, Part, Texts};
use proc_macro2::TokenStream;
use quote::{ToTokens, quote};
use syn::parse::{Parse, ParseStream};
use syn::{Attribute, Error, Expr, Ident, LitStr, Result, Token, Visibility, braced};

/// The name of the parameter that is the multipole number.
const MULTIPOLE: &str = "l";
/// The names that Rust does not allow for a field, even as raw identifiers.
const FORBIDDEN: [&str; 5] = ["self", "Self", "super", "crate", "_"];

/// The input of `potential!`: `struct NAME { lapse: "...", potential: "...", anchor: (R, X) }`,
/// and for a system `damping: "..."` and `drift: "..."`.
pub struct Declaration {
    attributes: Vec<Attribute>,
    visibility: Visibility,
    name: Ident,
    lapse: Option<LitStr>,
    potential: LitStr,
    damping: Option<LitStr>,
    drift: Option<LitStr>,
    anchor: Option<Expr>,
}

impl Parse for Declaration {
    fn parse(input: ParseStream) -> Result<Self> {
        let attributes = input.call(Attribute::parse_outer)?;
        let visibility = input.parse()?;
        input.parse::<Token![struct]>()?;
        let name: Ident = input.parse()?;
        let entries;
        braced!(entries in input);

        let (mut lapse, mut potential, mut anchor) = (None, None, None);
        let (mut damping, mut drift) = (None, None);
        while !entries.is_empty() {
            let key: Ident = entries.parse()?;
            entries.parse::<Token![:]>()?;
            let was_given = match key.to_string().as_str() {
                "lapse" => lapse.replace(entries.parse()?).is_some(),
                "potential" => potential.replace(entries.parse()?).is_some(),
                "damping" => damping.replace(entries.parse()?).is_some(),
                "drift" => drift.replace(entries.parse()?).is_some(),
                "anchor" => anchor.replace(entries.parse()?).is_some(),
                _ => {
                    return Err(Error::new(
                        key.span(),
                        "the entries are `lapse`, `potential`, `damping`, `drift` and `anchor`; \
                         parameters need not be declared",
                    ));
                }
            };
            if was_given {
                return Err(Error::new(key.span(), "this is given twice; leave one out"));
            }
            if !entries.is_empty() {
                entries.parse::<Token![,]>()?;
            }
        }
        let potential = potential
            .ok_or_else(|| Error::new(name.span(), "U is missing; add `potential: \"FORMULA\"`"))?;
        Ok(Self {
            attributes,
            visibility,
            name,
            lapse,
            potential,
            damping,
            drift,
            anchor,
        })
    }
}

impl Declaration {
    fn model(&self) -> Result<SystemModel> {
        let [lapse, damping, drift] =
            [&self.lapse, &self.damping, &self.drift].map(|text| text.as_ref().map(LitStr::value));
        let texts = Texts {
            lapse: lapse.as_deref(),
            potential: &self.potential.value(),
            damping: damping.as_deref(),
            drift: drift.as_deref(),
        };
        let model = SystemModel::symbolic(texts).map_err(|error| {
            let at_fault = match error.part {
                Part::Lapse => self.lapse.as_ref(),
                Part::Damping => self.damping.as_ref(),
                Part::Drift => self.drift.as_ref(),
                Part::Potential | Part::Setting => None,
            };
            Error::new(at_fault.unwrap_or(&self.potential).span(), error)
        })?;

        let equation = &model.system.first;
        let refuse = |message: &str| Err(Error::new(self.potential.span(), message));
        if let Some(name) = equation
            .parameters
            .iter()
            .find(|name| FORBIDDEN.contains(&name.as_str()))
        {
            return refuse(&format!(
                "no field can be called {name}; rename this parameter"
            ));
        }
        match (&self.anchor, equation.geometry == Geometry::Lapse) {
            (None, true) if model.system.uses_both_coordinates() => refuse(
                "x is used, and this lapse fixes it only up to a constant; add `anchor: (R, X)`, \
                 a radius and its x",
            ),
            (Some(anchor), false) => Err(Error::new_spanned(
                anchor,
                "an anchor is for a lapse of your own; give `lapse`, or leave it out",
            )),
            _ => Ok(model),
        }
    }

    pub fn expand(&self) -> Result<TokenStream> {
        let model = self.model()?;
        let Self {
            attributes,
            visibility,
            name,
            ..
        } = self;
        let (mut fields, mut values, mut multipole) = (Vec::new(), Vec::new(), quote!(None));
        for parameter in &model.system.first.parameters {
            let field = Ident::new_raw(parameter, name.span());
            let about = format!(" The parameter `{parameter}`.");
            let kind = if parameter == MULTIPOLE {
                multipole = quote!(Some(self.#field));
                quote!(u32)
            } else {
                quote!(f64)
            };
            fields.push(quote!(#[doc = #about] pub #field: #kind));
            values.push(quote!(f64::from(self.#field)));
        }
        let anchor = self.anchor.as_ref().map(Expr::to_token_stream);
        let parameters = quote!(&[#(#values),*]);
        let declaration = quote! {
            #(#attributes)*
            #[derive(Clone, Copy, Debug, PartialEq)]
            #[allow(non_snake_case)]
            #visibility struct #name { #(#fields),* }
        };
        if !model.is_scalar() {
            let system = system(&model, anchor, parameters, multipole);
            return Ok(quote! {
                #declaration

                #[allow(clippy::all, unused_variables, unused_parens)]
                impl #name {
                    /// The system with these parameters, for the solver.
                    #visibility fn system(&self) -> ::nullcone::System {
                        #system
                    }
                }
            });
        }
        let formula = formula(&model.first(), anchor);
        Ok(quote! {
            #declaration

            #[allow(clippy::all, unused_variables, unused_parens)]
            const _: () = {
                static FORMULA: ::nullcone::__expansion::Expanded = #formula;

                impl ::nullcone::Potential for #name {
                    fn taylor(&self, x: f64, coefficients: &mut [f64]) {
                        FORMULA.at(#parameters).taylor(x, coefficients);
                    }

                    fn precise_taylor(&self, x: ::nullcone::DoubleDouble, coefficients: &mut [::nullcone::DoubleDouble]) -> bool {
                        FORMULA.at(#parameters).precise_taylor(x, coefficients)
                    }
                    fn is_single_barrier(&self) -> bool {
                        FORMULA.at(#parameters).is_single_barrier()
                    }

                    fn narrow_features(&self) -> Vec<::nullcone::NarrowFeature> {
                        FORMULA.at(#parameters).narrow_features()
                    }

                    fn core(&self) -> Option<::core::ops::RangeInclusive<f64>> {
                        FORMULA.at(#parameters).core()
                    }

                    fn check_range(
                        &self,
                        range: ::core::ops::RangeInclusive<f64>,
                    ) -> ::nullcone::Result<()> {
                        FORMULA.at(#parameters).check_range(range)
                    }

                    fn multipole(&self) -> Option<u32> {
                        #multipole
                    }

                    fn spacetime(&self) -> Option<::nullcone::Spacetime> {
                        FORMULA.at(#parameters).spacetime()
                    }

                    fn continuation(&self) -> Option<::nullcone::Continuation> {
                        FORMULA.at(#parameters).continuation()
                    }

                    fn closed_form(&self) -> Option<::nullcone::ClosedForm> {
                        FORMULA.closed_form(#parameters)
                    }
                }
            };
        })
    }
}
