fn main() {
    let _odd = nullcone_macros::centred_scheme!(7);
    let _zero = nullcone_macros::one_sided_scheme!(0);
    let _negative = nullcone_macros::centred_scheme!(-2);
    let _huge = nullcone_macros::centred_scheme!(1000);
    let _fraction = nullcone_macros::centred_scheme!(2.5);
}
