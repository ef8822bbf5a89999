"""Rewrites a .cpo file of Takt's so that nothing but its structure says what it is."""

import random
import re

DEFINITION = re.compile(r"(\w+) = ")


def disguised(text: str, seed: int) -> str:
    """Intervals get other names. They, and the constraints, come in a random order."""
    chance = random.Random(seed)
    code = re.sub(r"^(//|#line).*$", "", text, flags=re.MULTILINE)
    statements = [statement.strip() for statement in code.split(";") if statement.strip()]
    intervals = [s for s in statements if " = intervalVar(" in s]
    definitions = [s for s in statements if DEFINITION.match(s) and " = intervalVar(" not in s]
    rules = [re.sub(r'^"[^"]*": ', "", s) for s in statements if not DEFINITION.match(s)]
    chance.shuffle(intervals)
    chance.shuffle(rules)
    names = {statement.split(" ", 1)[0]: f"t{i}" for i, statement in enumerate(intervals)}
    shuffled = "".join(f"{statement};\n" for statement in [*intervals, *definitions, *rules])
    return re.sub(r"\w+", lambda word: names.get(word[0], word[0]), shuffled)
