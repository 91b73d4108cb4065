//! A bad order is a compile error that points at the order.

#[test]
fn bad_orders_do_not_compile() {
    trybuild::TestCases::new().compile_fail("tests/refused/*.rs");
}
