"""A mutation fuzzer for the model readers and writers.

    python tests/formats/fuzz.py lp mps vlp dat mof.json --minutes 10 --seed 1

An input must be read, or refused with one short line that names the file. What is read must
scale, and each writer must refuse it or write a file that is read back as the same model. Inputs
that reach a new message or a new shape of model are kept, and mutated further.
"""

import argparse
import copy
import gzip
import json
import random
import re
import signal
import sys
import tempfile
import time
import traceback
import warnings
from collections import Counter
from pathlib import Path

from exactfront.errors import InputError
from exactfront.formats import read_problem, write_problem
from exactfront.model.logic import lowered
from exactfront.model.polynomial import Polynomial
from exactfront.reductions.scaling import scale

SAMPLES = Path(__file__).with_name("samples")
FORMATS = ("lp", "mps", "vlp", "dat", "mof.json")
HANG_CPU_SECONDS = 5

NUMBERS = """0 1 -1 2 3 -2 0.5 -0 1e20 -1e30 1e400 1e-400 1.5e308 1e999999999 64 65 101 10000000000
    1/3 1/0 inf -inf nan Infinity NaN 1. .e1 1e 1,5 1D2 ٣ ²""".split()  # noqa: SIM905
WORDS = {
    "lp": """Maximize multi-objectives st: s.t. Bounds bin gen semi SOS End free Weight=-1 Constant
        Pwl S1 S2 :: MAX ABS AND PWL <-> Rgcap Rgband __dummy a-b 2x
        -> <= >= = < : [ ] ]/2 ^ ^2 * + - / \\ ( ) ; , ≤""",
    "mps": """NAME OBJSENSE MAX OBJNAME ROWS COLUMNS RHS RANGES BOUNDS QUADOBJ QMATRIX QSECTION
        QCMATRIX SOS CSECTION ENDATA N L G E LO UP FX FR MI PL BV LI UI SC SI 'MARKER' 'INTORG'
        'SOSORG' 'SOSEND' S1 S2 INDICATORS IF FF GENCONS ABS PWL PWLNAM Constant
        Rgslack Rglink $ *""",
    "vlp": "p vlp min cone a o i j k c e f l u d s",
    "dat": "[ ] [] [[ ]] , ;",
    "mof.json": """+ - * / ^ sqrt log abs node real variable Variable VectorOfVariables Integer
        ZeroOne Interval EqualTo GreaterThan Parameter Semicontinuous SOS1 Reals max exactfront
        SOS2 Indicator min
        Zeros ScalarAffineFunction ScalarNonlinearFunction VectorAffineFunction""",
}
PIECE = re.compile(r"\s+|[\w.]+|.", re.DOTALL)


class Hang(BaseException):
    pass


class Mutator:
    def __init__(self, kind, rng):
        suffixes = (".mps", ".mop") if kind == "mps" else f".{kind}"
        paths = [path for path in sorted(SAMPLES.iterdir()) if path.name.endswith(suffixes)]
        self.seeds = [path.read_text(encoding="utf-8") for path in paths]
        if kind == "lp":
            self.seeds.append("\\ LP format - for model browsing.\n" + self.seeds[-1])
        self.corpus = {"read": list(self.seeds), "refused": list(self.seeds)}
        self.kind, self.rng, self.words = kind, rng, WORDS[kind].split()

    def text(self):
        rng = self.rng
        text = rng.choice(rng.choices([self.seeds, *self.corpus.values()], [3, 5, 1])[0])
        ways = [self.pieces, self.pieces, self.number, self.lines, self.characters]
        ways += [self.tree] * (15 if self.kind == "mof.json" else 0)
        for _ in range(rng.choice([1, 1, 1, 1, 2, 2, 3, 8])):
            text = rng.choice(ways)(text or " ")[:20_000]
        return text

    def content(self, text):
        rng = self.rng
        if rng.random() < 0.95:
            return text.encode(errors="replace")
        encoding = rng.choice(["utf-8-sig", "utf-16", "utf-16-be", "utf-32-le", "cp1252"])
        content = text.encode(encoding, "replace")
        content = bytearray(gzip.compress(content, mtime=0) if rng.random() < 0.5 else content)
        if content and rng.random() < 0.6:
            at = rng.randrange(len(content))
            content[at : rng.choice([at + 1, len(content)])] = rng.randbytes(1)
        return bytes(content)

    def splice(self, parts, donors):
        rng, at = self.rng, self.rng.randrange(len(parts))
        new = rng.choices(donors, k=rng.choice([0, 1, 1, 1, 2])) * rng.choice([*[1] * 30, 2, 300])
        parts[at : at + rng.choice([0, 1, 1, 2])] = new
        return "".join(parts)

    def pieces(self, text):
        parts = PIECE.findall(text)
        words = [self.rng.choice(["{}", " {} ", "\n{}\n", "\n{} "]).format(w) for w in self.words]
        return self.splice(parts, self.rng.choice([parts[:], words, self.words, NUMBERS]))

    def number(self, text):
        match = self.rng.choice([*re.finditer(r"[\w.]+", text)] or [re.match("", text)])
        numeric = match[0][:1].isdigit()
        donors = NUMBERS if numeric else self.rng.choice([self.words, text.split() or [""]])
        return text[: match.start()] + self.rng.choice(donors) + text[match.end() :]

    def lines(self, text):
        return self.splice(text.splitlines(True), self.rng.choice(self.seeds).splitlines(True))

    def characters(self, text):
        if self.rng.random() < 0.2:
            return text[: self.rng.randrange(len(text))]
        return self.splice(list(text), [*map(chr, range(128)), *"é\xa0\u2028\x85İ\ufeff😀"])

    def tree(self, text):
        """Change one value of a JSON document, leaving it valid JSON."""
        try:
            document = json.loads(text)
            slots = list(json_slots(document))
            (parent, key), (donor, donor_key) = self.rng.choices(slots, k=2)
            odd = [None, True, [], {}, "", "\ud800", 0, -1, 2, 0.5, 64, 1e300, float("inf")]
            alike = [p[k] for p, k in slots if k == key or type(p[k]) is type(parent[key])]
            donors = self.rng.choice([odd, self.words, [donor[donor_key]], alike, alike, None])
            if donors is None:
                del parent[key]
            else:
                parent[key] = copy.deepcopy(self.rng.choice(donors))
            return json.dumps(document)
        except (ValueError, IndexError, RecursionError):
            return text


def json_slots(node):
    if isinstance(node, dict | list):
        for key in list(node) if isinstance(node, dict) else range(len(node)):
            yield node, key
            yield from json_slots(node[key])


def examine(path, target):
    """Read a file and write it as `target`. Returns what happened, in general terms."""
    try:
        problem = read_problem(path)
    except InputError as error:
        message = str(error)
        assert message.startswith(f"{path}: ") and "\n" not in message, message
        assert len(message) < len(str(path)) + 1200, message
        return "refused", re.sub(r"'.*'|\".*\"|\S*\d\S*", "", message[len(str(path)) :])[:80]
    try:
        model = scale(lowered(problem))
    except InputError:
        return "refused", "a final jump"
    shape = len(problem.variables), len(problem.rows), len(problem.objectives), model.degree
    try:
        write_problem(problem, target)
    except InputError:
        return "read", shape
    back = read_problem(target)
    if problem.indicators or problem.logic:
        assert conditions(back) == conditions(problem), f"{target.name} differs"
    else:
        assert meaning(scale(back)) == meaning(model), f"{target.name} differs"
    return "read", shape


def conditions(problem):
    """Which logical constraints there are, however their rows and operands are restated."""
    binding = (i for i in problem.indicators if (i.row.lower, i.row.upper) != (None, None))
    alike = {"and": "min", "or": "max"}
    logic = {(alike.get(c.kind, c.kind), c.result, c.points, c.vertical) for c in problem.logic}
    return {(i.binary, i.active) for i in binding}, logic


def meaning(model):
    """A model at a few points, whatever the names and however rows are split or multiplied."""
    points = [[(j + k) % (k + 3) - k for j in range(len(model.variables))] for k in range(3)]
    sides = set()
    for row in model.rows:
        for sign, side in ((-1, row.lower), (1, row.upper)):
            if side is not None:
                room = [sign * (side - row.function.evaluate(x)) for x in points]
                sides.add((frozenset(row.function.variables()), *((r > 0) - (r < 0) for r in room)))
    return (
        [(v.lower, v.upper, v.integer) for v in model.variables],
        [(s.sense, s.unit, s.constant) for s in model.scales],
        [f for f in model.objectives if isinstance(f, Polynomial)],
        sides,
    )


def fuzz(kind, folder, *, seed, inputs=None, seconds=None):
    """Returns the counts of outcomes, and each distinct failure as (content, traceback)."""
    rng = random.Random(f"{kind} {seed}")
    mutator, path = Mutator(kind, rng), folder / f"input.{kind}"
    counts, seen, failures, began = Counter(), set(), {}, time.monotonic()

    def hang(*_):
        raise Hang

    previous = signal.signal(signal.SIGVTALRM, hang)
    while counts.total() != inputs and (seconds is None or time.monotonic() < began + seconds):
        text = mutator.text()
        content = mutator.content(text)
        path.write_bytes(content)
        target = folder / f"output.{rng.choice(['lp', 'mps', 'mop', 'mof.json'])}"
        signal.setitimer(signal.ITIMER_VIRTUAL, HANG_CPU_SECONDS)
        try:
            with warnings.catch_warnings(action="ignore"):
                outcome = examine(path, target)
        except (Exception, Hang) as error:
            outcome = "failed", None
            frames = traceback.extract_tb(error.__traceback__)
            failures.setdefault(
                (type(error), frames[-1].lineno, target.name), (content, traceback.format_exc(-4))
            )
        finally:
            signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        counts[outcome[0]] += 1
        if outcome not in seen and outcome[1] and 0 < len(text) < 4000:
            seen.add(outcome)
            mutator.corpus[outcome[0]].append(text)
    signal.signal(signal.SIGVTALRM, previous)
    return counts, list(failures.values())


def main():
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("formats", nargs="+", choices=FORMATS)
    parser.add_argument("--minutes", type=float, default=10, help="for each format")
    parser.add_argument("--seed", type=int, default=1)
    options, failed = parser.parse_args(), False
    for kind in options.formats:
        began = time.process_time()
        with tempfile.TemporaryDirectory() as folder:
            counts, failures = fuzz(
                kind, Path(folder), seed=options.seed, seconds=60 * options.minutes
            )
        for content, trace in failures:
            with tempfile.NamedTemporaryFile(suffix=f".{kind}", delete=False) as file:
                file.write(content)
            print(f"{file.name}:\n{trace[-1500:]}")
        failed = failed or bool(failures)
        print(
            f"{kind}: {options.minutes:g} minutes, {time.process_time() - began:.0f} CPU seconds, "
            f"{counts.total():,} inputs: {counts['read']:,} read, {counts['refused']:,} refused, "
            f"{counts['failed']:,} failed",
            flush=True,
        )
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
