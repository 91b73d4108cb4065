"""Compiles or runs the generator's exports for the built-in potentials, and checks their values."""

import json
import math
import re
import subprocess
from fractions import Fraction
from pathlib import Path

import nullcone
import pytest
import sympy
from conftest import ROOT, codegen, columns, reference
from sympy.parsing.mathematica import parse_mathematica

POTENTIALS = ["regge-wheeler", "zerilli"]
# For each form of V_k, the radii r at which it is accurate and is therefore tested.
FORMS = {"series": ["6.001", "7"], "closed": ["80"]}
r, r0, D, l, s = sympy.symbols("r r0 D l s")
SYMBOLS = {"r": r, "r0": r0, "D": D, "l": l, "s": s}


def cases(potential, form):
    return [row for radius in FORMS[form] for row in reference("hadamard", potential=potential, r=radius)]


def offset(row):
    """D = x - x0, with no digits lost when r is near r0."""
    gap = Fraction(row["r"]) - Fraction(row["r0"])
    return float(gap) + 2 * math.log1p(gap / (Fraction(row["r0"]) - 2))


def run_sympy(text):
    names = dict(SYMBOLS)
    exec(text, names)
    return names


@pytest.mark.parametrize("language", ["c", "rust"])
@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("potential", POTENTIALS)
def test_compiled_coefficients_give_the_reference_values(potential, form, language):
    terms = "--terms 40" if form == "series" else ""
    source = codegen(f"hadamard --potential {potential} --k 0:12 --form {form} {terms} --format {language}")
    calls = []
    for row in cases(potential, form):
        values = [row["r"]] * (form == "closed") + [row["r0"], offset(row), row["l"]]
        values += [row["spin"]] * (potential != "zerilli")
        name = f"{potential.replace('-', '_')}_v{row['k']}" + "_series" * (form == "series")
        calls.append(f"{name}({', '.join(repr(float(value)) for value in values)})")
    if language == "c":
        body = "".join(f'printf("%.17g\\n", {call});' for call in calls)
        Path("main.c").write_text(f"{source}\n#include <stdio.h>\nint main(void) {{ {body} }}")
        subprocess.run(["gcc", "-std=c99", "-Wall", "-Werror", "main.c", "-o", "main"], check=True)
    else:
        body = "".join(f'println!("{{:e}}", {call});' for call in calls)
        Path("main.rs").write_text(f"{source}\nfn main() {{ {body} }}")
        subprocess.run(["rustc", "-D", "warnings", "-A", "dead_code", "main.rs"], check=True)
    found = [float(word) for word in subprocess.check_output("./main").split()]
    assert found == pytest.approx([float(row["V"]) for row in cases(potential, form)], rel=1e-9, abs=0)


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("potential", POTENTIALS)
def test_sympy_coefficients_give_the_reference_values(potential, form):
    # The series of V_k is long, so it is exported and tested only for the l and spin of the first row.
    first = cases(potential, form)[0]
    flags = f"--terms 26 --l {first['l']} --spin {first['spin']}" if form == "series" else ""
    names = run_sympy(codegen(f"hadamard --potential {potential} --k 0:12 {flags} --format sympy"))
    assert names["V0"] == sympy.Rational(1, 2)
    for row in cases(potential, form):
        if form == "closed" or (row["l"], row["spin"]) == (first["l"], first["spin"]):
            field, base = sympy.Float(row["r"], 50), sympy.Float(row["r0"], 50)
            gap = field - base + 2 * sympy.log((field - 2) / (base - 2))
            point = {r: field, r0: base, D: gap, l: sympy.Integer(row["l"]), s: sympy.Integer(row["spin"])}
            assert float(names[f"V{row['k']}"].xreplace(point)) == pytest.approx(
                float(row["V"]), rel=1e-9, abs=0
            )


def test_regge_wheelers_coefficients_are_the_papers():
    lam = (l - 1) * (l + 2) / 2
    first = (r - r0) * (2 * (lam + 1) * r * r0 - (s**2 - 1) * (r + r0)) / (4 * r**2 * r0**2)
    second = (
        4 * (lam + 1) * r**2 * r0**2 * (lam * (r - r0) ** 2 - 2 * r * r0)
        + (s**2 - 1) * ((s**2 - 9) * (r**4 + r0**4) - 2 * r**2 * r0**2 * (s**2 - 1))
        - 4 * r * r0 * (r + r0)
        * ((r**2 + r0**2) * (lam * (s**2 - 3) - 2) - r * r0 * (2 * lam * (s**2 - 2) + s**2 - 3))
    ) / (32 * r**4 * r0**4)  # fmt: skip
    ours = run_sympy(codegen("hadamard --k 1,2 --format sympy"))
    assert sympy.expand(ours["V1"] - first / D) == 0
    assert sympy.expand(ours["V2"] - first / (2 * D**3) - second / D**2) == 0


def test_zerillis_coefficients_are_half_of_the_papers():
    lam = (l - 1) * (l + 2) / 2
    poles = (3 + lam * r) * (3 + lam * r0)
    first = (r - r0) * (
        9 * (r + r0) + 3 * lam * (r**2 + 4 * r * r0 + r0**2) + 3 * lam**2 * r * r0 * (r + r0)
        + 2 * lam**2 * (lam + 1) * r**2 * r0**2
    ) / (2 * r**2 * r0**2 * poles)  # fmt: skip
    second = (
        9 * (9 * r**4 - 2 * r**2 * r0**2 + 9 * r0**4)
        + 9 * (3 * lam * (r**5 + r0**5) + (7 * lam - 4) * r * r0 * (r**3 + r0**3)
               - 2 * lam * r**2 * r0**2 * (r + r0))
        + 3 * lam * r * r0 * ((7 * lam - 4) * (r**4 + r0**4) + 4 * (lam - 2) * r * r0 * (r**2 + r0**2)
                              - 6 * lam * r**2 * r0**2)
        + 4 * lam**2 * (2 * lam - 1) * r**2 * r0**2 * (r**3 + r0**3)
        + 4 * lam**2 * (lam + 1) * r**3 * r0**3 * (lam * r**2 - 2 * (lam + 1) * r * r0 + lam * r0**2)
    ) / (16 * r**4 * r0**4 * poles)  # fmt: skip
    ours = run_sympy(codegen("hadamard --potential zerilli --k 1,2 --format sympy"))
    field = sympy.QQ.frac_field(r, r0, D, l)
    assert field.from_sympy(2 * ours["V1"] - first / D) == 0
    assert field.from_sympy(2 * ours["V2"] - first / (2 * D**3) - second / D**2) == 0


@pytest.mark.parametrize("flags", ["--potential zerilli", "--terms 3", "--l 3 --spin 1"])
def test_every_infix_format_is_the_same_expression(flags):
    def lines(format):
        text = codegen(f"hadamard --k 3 {flags} --format {format}")
        return [line for line in text.splitlines() if not line.startswith(("#", "(*"))]

    (document,) = json.loads(codegen(f"hadamard --k 3 {flags} --format json"))["coefficients"]
    forms = [
        run_sympy("\n".join(lines(format)).replace("^", "**"))["V3"]
        for format in ("sympy", "text", "symbolica")
    ]
    forms.append(sympy.sympify(document["expression"], SYMBOLS))
    forms.append(parse_mathematica(lines("mathematica")[0].removeprefix("V3 = ").removesuffix(";")))
    point = {r: 7, r0: 5, D: sympy.Rational(3, 11), l: 4, s: 2}
    assert len({form.subs(point) for form in forms}) == 1


@pytest.mark.parametrize("family", ["centred", "one-sided"])
def test_the_exported_c_scheme_converges_at_order_8(family):
    Path("scheme.c").write_text(codegen(f"stencil --family {family} --order 8 --format c"))
    flags = ["-DONE_SIDED"] * (family == "one-sided")
    subprocess.run(
        ["gcc", "-O2", "-Wall", "-Werror", "-I.", *flags, ROOT / "codegen/examples/converge.c", "-lm"],
        check=True,
    )
    found = columns(subprocess.check_output("./a.out", text=True))
    assert len(found["x0"]) == 9
    # Higher-order error terms still matter at these steps, so a measured order may exceed 8.
    assert found["order"].min() > 7.5
    # The error is of order h^8 = 9e-12, for g up to 5. A scheme of order 6 would give h^6 = 5e-9.
    assert found["error"].max() < 10 * (4 / 96) ** 8


def test_the_c_driver_takes_another_order():
    Path("scheme.c").write_text(codegen("stencil --order 6 --format c"))
    driver = ROOT / "codegen/examples/converge.c"
    subprocess.run(["gcc", "-O2", "-Wall", "-Werror", "-I.", "-DORDER=6", driver, "-lm"], check=True)
    orders = columns(subprocess.check_output("./a.out", text=True))["order"]
    assert orders.min() > 5.5 and orders.mean() < 7


def test_the_exported_rust_schemes_give_known_values():
    source = codegen("stencil --order 4 --degree 16 --format rust")
    source += codegen("stencil --family one-sided --order 2 --format rust")
    x = sympy.Symbol("x")
    taylor, term = [], (1 - 2 / x) * (6 / x**2 + 2 / x**3)
    for j in range(15):
        taylor.append(float(term.subs(x, 6) / math.factorial(j)))
        term = sympy.expand((1 - 2 / x) * term.diff(x))
    main = f"""fn main() {{
        let mut w = [0.0; 4];
        centred_4_weights(0.5, &{taylor}, &mut w);
        let centred = centred_4_step(&[1.0, 2.0, 3.0, 4.0], &[1.0, 10.0, 100.0, 1000.0], 0.5);
        let one_sided = one_sided_2_step(2.0, &[0.0, 1.0, 2.0, 4.0], &[8.0, 0.0, 16.0]);
        println!("[{{w:?}}, {{centred}}, {{one_sided}}]");
    }}"""
    Path("main.rs").write_text(source + main)
    subprocess.run(["rustc", "-D", "warnings", "main.rs"], check=True)
    weights, centred, one_sided = json.loads(subprocess.check_output("./main"))
    expected = [3.056807775009576e-4, -3.996355474119929e-3, -3.941069520881130e-3, 3.048034889052148e-4]
    assert weights == pytest.approx(expected, rel=1e-13, abs=0)
    assert (centred, one_sided) == (4321 + 110 - 0.5, 1 + 2 - 4 - (8 * 1 + 16 * 2) / 2)


@pytest.mark.parametrize("family", ["centred", "one-sided"])
def test_tables_agree_across_formats_and_with_python(family):
    def export(format):
        return codegen(f"stencil --family {family} --order 12 --format {format}")

    expected = nullcone.stencil_weights(family=family, order=12)
    entries = json.loads(export("json"))["weights"]
    assert {tuple(entry.values())[:-1]: Fraction(entry["weight"]) for entry in entries} == expected
    assert run_sympy(export("sympy"))["w"] == expected
    for format in ("text", "mathematica", "symbolica"):
        found = re.findall(r"^w[\[(]([\d, ]+)[\])] = ([-\d/]+)", export(format), re.MULTILINE)
        assert {tuple(map(int, key.split(","))): Fraction(value) for key, value in found} == expected


@pytest.mark.parametrize(
    "format", ["text", "json", "rust", "c", "latex", "mathematica", "sympy", "symbolica"]
)
def test_exports_state_their_conventions_and_warnings(format):
    for order in (6, 8):
        text = codegen(f"stencil --family one-sided --order {order} --format {format}")
        assert "d_a d_b g = -U(x) g / 4" in text
        assert ("unstable" in text) == (order == 8)
    assert "D = x - x0" in codegen(f"hadamard --k 2 --format {format}")


def test_latex_is_balanced_and_broken_into_lines():
    for words in ("hadamard --k 1:5", "hadamard --potential zerilli --k 3 --terms 3", "stencil --order 8"):
        body = [line for line in codegen(f"{words} --format latex").splitlines() if not line.startswith("%")]
        assert body
        assert all(line.count("{") == line.count("}") and len(line) < 300 for line in body)
        assert "".join(body).count("(") == "".join(body).count(")")
