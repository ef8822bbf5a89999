"""Runs libFuzzer on each target, or on those named. `./dev fuzz` builds it and runs this.

Each corpus stays in build-fuzz/corpus, so a later run goes on from it. An input that finds a fault
is left in build-fuzz/findings. Once the fault is fixed, keep it in tests/fuzz/inputs.
"""

import argparse
import os
import re
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
BUILD = ROOT / "build-fuzz"
INPUTS = ROOT / "tests" / "fuzz" / "inputs"
# The entropic schedule takes minutes to load a corpus with as many features as these have.
OPTIONS = ["-max_len=4096", "-timeout=25", "-rss_limit_mb=2048", "-entropic=0"]


def fuzz(target: str, seconds: int) -> bool:
    corpus, findings = BUILD / "corpus" / target, BUILD / "findings"
    for folder in (corpus, findings):
        folder.mkdir(parents=True, exist_ok=True)
    seeds = sorted(INPUTS.iterdir()) if target == "any" else [INPUTS / target]
    command = [str(BUILD / "bin" / "takt-fuzz"), *OPTIONS, f"-max_total_time={seconds}"]
    command += [f"-artifact_prefix={findings / target}-", str(corpus), *map(str, seeds)]
    log = BUILD / f"{target}.log"
    with log.open("w") as output:
        run = subprocess.run(command, stderr=output, env=os.environ | {"TAKT_FUZZ_TARGET": target})
    done = re.search(r"^Done (\d+ runs in \d+) second", log.read_text(errors="replace"), re.M)
    passed = run.returncode == 0 and done is not None
    print(f"{target}: {done[1]} s" if passed and done else f"{target}: see {log}", flush=True)
    return passed


def main() -> int:
    targets = sorted(folder.name for folder in INPUTS.iterdir())
    parser = argparse.ArgumentParser(prog="./dev fuzz", description=__doc__)
    parser.add_argument("targets", nargs="*", metavar="TARGET", help=", ".join(targets))
    parser.add_argument("--seconds", type=int, default=300, help="for each (default: 300)")
    args = parser.parse_args()
    if unknown := set(args.targets) - set(targets):
        parser.error(f"there is no target {min(unknown)}; the targets are {', '.join(targets)}")
    with ThreadPoolExecutor(int(os.environ.get("JOBS") or len(os.sched_getaffinity(0)))) as pool:
        results = list(pool.map(lambda t: fuzz(t, args.seconds), args.targets or targets))
    return 0 if all(results) else 1


if __name__ == "__main__":
    sys.exit(main())
