//! A bad order or formula is a compile error that points at it.

#[test]
fn bad_orders_and_formulas_do_not_compile() {
    trybuild::TestCases::new().compile_fail("tests/refused/*.rs");
}
