"""Each built-in of FlatZinc, plain, reified and half-reified, against its definition."""

import itertools
import re

import pytest
from front_end import all_solutions, fzn_takt

DOMAINS = {"x": range(-2, 4), "y": range(-2, 3), "z": range(-3, 5)}
DOMAINS |= dict.fromkeys("abcr", (False, True))


def div(x, y):
    return int(x / y) if y else None


def at(index, *items):
    return items[index - 1] if 1 <= index <= len(items) else None


BUILTINS = {
    "int_eq(x, y)": lambda x, y: x == y,
    "int_ne(x, y)": lambda x, y: x != y,
    "int_le(x, y)": lambda x, y: x <= y,
    "int_lt(x, 1)": lambda x: x < 1,
    "int_lin_eq([2, -1, 3], [x, y, 1], 4)": lambda x, y: 2 * x - y == 1,
    "int_lin_ne([1, -1], [x, y], 1)": lambda x, y: x - y != 1,
    "int_lin_le([-2, 3, 0], [x, y, x], -1)": lambda x, y: 3 * y - 2 * x <= -1,
    "int_plus(x, y, z)": lambda x, y, z: x + y == z,
    "int_times(x, y, z)": lambda x, y, z: x * y == z,
    "int_div(x, y, z)": lambda x, y, z: div(x, y) == z,
    "int_div(x, 2, z)": lambda x, z: div(x, 2) == z,
    "int_mod(x, y, z)": lambda x, y, z: y != 0 and x - y * div(x, y) == z,
    "int_pow(x, y, z)": lambda x, y, z: (x**y if y >= 0 else div(1, x**-y)) == z,
    "int_pow_fixed(x, 2, z)": lambda x, z: x * x == z,
    "int_abs(x, y)": lambda x, y: abs(x) == y,
    "int_min(x, y, z)": lambda x, y, z: min(x, y) == z,
    "int_max(x, y, z)": lambda x, y, z: max(x, y) == z,
    "array_int_minimum(z, [x, y, 1])": lambda x, y, z: min(x, y, 1) == z,
    "array_int_maximum(y, [x, z])": lambda x, y, z: max(x, z) == y,
    "array_int_element(x, [4, 7], z)": lambda x, z: at(x, 4, 7) == z,
    "array_var_int_element(x, [y, 2], z)": lambda x, y, z: at(x, y, 2) == z,
    "array_bool_element(x, [true, false], a)": lambda x, a: at(x, True, False) == a,
    "array_var_bool_element(x, [a, b], c)": lambda x, a, b, c: at(x, a, b) == c,
    "set_in(x, {-1, 1, 2})": lambda x: x in (-1, 1, 2),
    "set_in(x, 1..0)": lambda x: False,
    "bool2int(a, x)": lambda a, x: a == x,
    "bool_eq(a, b)": lambda a, b: a == b,
    "bool_not(a, b)": lambda a, b: a != b,
    "bool_le(a, b)": lambda a, b: a <= b,
    "bool_lt(a, b)": lambda a, b: a < b,
    "bool_xor(a, b)": lambda a, b: a != b,
    "bool_clause([a, b], [c])": lambda a, b, c: a or b or not c,
    "bool_lin_eq([2, 1], [a, b], x)": lambda a, b, x: 2 * a + b == x,
    "bool_lin_le([2, -1], [a, b], 0)": lambda a, b: 2 * a <= b,
    "array_bool_xor([a, b, c])": lambda a, b, c: a ^ b ^ c,
}
# Their plain form is the reified one.
GATES = {
    "bool_and(a, b)": lambda a, b: a and b,
    "bool_or(a, b)": lambda a, b: a or b,
    "bool_xor(a, b)": lambda a, b: a != b,
    "array_bool_and([a, b, c])": lambda a, b, c: a and b and c,
    "array_bool_or([a, b, c])": lambda a, b, c: a or b or c,
}


def check(call, names, holds):
    model = ""
    for name in names:
        domain = DOMAINS[name]
        kind = f"{domain[0]}..{domain[-1]}" if isinstance(domain, range) else "bool"
        model += f"var {kind}: {name} :: output_var;\n"
    expected = [
        "".join(f"{n} = {str(v).lower()};\n" for n, v in zip(names, values, strict=True))
        for values in itertools.product(*(DOMAINS[name] for name in names))
        if holds(*values)
    ]
    output = fzn_takt(f"{model}constraint {call};\nsolve satisfy;\n", "-a").stdout
    assert all_solutions(output) == sorted(expected), call


def check_reified(call, holds, suffix):
    names = [*holds.__code__.co_varnames, "r"]
    reified = re.sub(r"\((.*)\)", suffix + r"(\1, r)", call)
    check(reified, names, lambda *values: values[-1] == bool(holds(*values[:-1])))
    implied = re.sub(r"\((.*)\)", r"_imp(\1, r) :: defines_var(r)", call)
    check(implied, names, lambda *values: not values[-1] or holds(*values[:-1]))


@pytest.mark.parametrize("call", BUILTINS)
def test_builtin(call):
    holds = BUILTINS[call]
    check(call, holds.__code__.co_varnames, holds)
    check_reified(call, holds, "_reif")


@pytest.mark.parametrize("call", GATES)
def test_gate(call):
    check_reified(call, GATES[call], "")
