//! Fuzz target: the parser accepts or rejects any text, with no panic, stack overflow or hang.
#![no_main]

use nullcone_formula::{Equation, Program, Setting};

// The first line of the input is the potential. A lapse and a value for M may follow.
libfuzzer_sys::fuzz_target!(|text: &str| {
    let mut lines = text.splitn(3, '\n');
    let (potential, lapse) = (lines.next().unwrap_or_default(), lines.next());
    let settings = Vec::from_iter(lines.next().map(|value| Setting {
        name: "M".to_owned(),
        value: value.to_owned(),
    }));
    match Equation::parse(lapse, potential, &settings) {
        Ok(equation) => {
            assert!(!Program::for_potential(&equation).tape().steps.is_empty());
            for closer in ["*)", "(*", "*/", "\n", "\\", "\""] {
                assert!(!equation.potential_text.contains(closer));
            }
        }
        Err(error) => assert!(error.to_string().contains('^')),
    }
});
