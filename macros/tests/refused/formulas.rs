nullcone_macros::potential! {
    struct Implied { lapse: "1 - 2M/r", potential: "f/r^2" }
}
nullcone_macros::potential! {
    struct Unclosed { lapse: "1 - 2/r", potential: "f*(1/r^2" }
}
nullcone_macros::potential! {
    struct Unanchored { lapse: "1 - 1/r", potential: "f*sech(x)" }
}
nullcone_macros::potential! {
    struct Declared { potential: "f/r^2", M: f64 }
}

fn main() {}
