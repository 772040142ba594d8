"""CUDD 3, through the Python package dd, as a bddlab engine. See docs/protocol.md."""

import math
import os
import sys
import time
from pathlib import Path

import dd
from dd.cudd import BDD, Function, and_exists, reorder, restrict

GATES = {"and": "and", "or": "or", "xor": "xor", "nand": "and", "nor": "or", "xnor": "xor"}


class UnsupportedError(Exception):
    """A setting or an operation that this engine lacks."""


class Engine:
    def __init__(self, order: list[int], *, sifts: bool) -> None:
        self.bdd = BDD(memory_estimate=2**30)
        self.bdd.configure(reordering=sifts)
        self.bdd.declare(*(str(variable) for variable in order))
        self.sifts = sifts
        self.inputs = len(order)
        self.slots: dict[int, Function] = {v: self.bdd.var(str(v)) for v in order}
        self.replies: list[str] = []

    def step(self, name: str, numbers: list[int]) -> None:
        if name == "free":
            for slot in numbers:
                del self.slots[slot]
        elif name == "are_equal":
            self.replies.append(f"equal {self.slots[numbers[1]] == self.slots[numbers[2]]:d}")
        elif name == "entails":
            self.replies.append(f"equal {self.slots[numbers[1]] <= self.slots[numbers[2]]:d}")
        elif name == "count_models":
            f = self.slots[numbers[1]]
            self.replies.append(f"share {math.ldexp(self.bdd.count(f), -len(f.support))}")
        elif name == "compose":
            pairs = {str(v): self.slots[g] for v, g in zip(numbers[2::2], numbers[3::2], strict=True)}
            self.slots[numbers[0]] = self.bdd.let(pairs, self.slots[numbers[1]])
        elif name == "check_point":
            if self.sifts:
                reorder(self.bdd)
        else:
            self.slots[numbers[0]] = self.compute(name, [self.slots[slot] for slot in numbers[1:]])

    def profile(self, steps: list[tuple[str, list[int]]]) -> list[float]:
        """Do the steps. Return each operation's time, with that of the releases after it."""
        times: list[float] = []
        last = time.perf_counter()
        for name, numbers in steps:
            self.step(name, numbers)
            if name != "free":
                times.append(0.0)
            now = time.perf_counter()
            times[-1] += now - last
            last = now
        return times

    def compute(self, name: str, operands: list[Function]) -> Function:
        bdd = self.bdd
        match name, operands:
            case "true" | "false", []:
                return bdd.true if name == "true" else bdd.false
            case "copy", [f]:
                return f
            case "not", [f]:
                return ~f
            case _, [f, g] if name in GATES:
                result = bdd.apply(GATES[name], f, g)
                return result if GATES[name] == name else ~result
            case "ite", [f, g, h]:
                return bdd.ite(f, g, h)
            case "exists" | "forall", [variables, f]:
                return bdd.apply(name, variables, f)
            case "rel_prod", [variables, f, g]:
                return and_exists(f, g, bdd.support(variables))
            case "restrict", [f, care]:
                return restrict(f, care)
            case "to_next" | "to_current", [f]:
                renamed = range(name == "to_current", self.inputs // 2 * 2, 2)
                return bdd.let({str(v): bdd.var(str(v ^ 1)) for v in renamed}, f)
            case "support", [f]:
                return bdd.cube(dict.fromkeys(bdd.support(f), True))
        raise UnsupportedError(name)

    def print_diagram(self, outputs: list[int]) -> None:
        # dd's regular constant is true, which the protocol writes as 1.
        edges = {int(self.bdd.true): 1}

        def edge(f: Function) -> int:
            if f.negated:
                return edge(~f) ^ 1
            if int(f) not in edges:
                print("node", f.var, edge(f.low), edge(f.high))
                edges[int(f)] = 2 * len(edges)
            return edges[int(f)]

        for slot in outputs:
            print("output", edge(self.slots[slot]))


def serve(request: list[list[str]]) -> None:
    settings = [words[1:] for words in request if words[0] == "set"]
    if refused := [setting for setting in settings if setting != ["reorder", "sift"]]:
        raise UnsupportedError("=".join(refused[0]))
    lines = [(words[0], [int(word) for word in words[1:]]) for words in request if words[0] != "set"]
    _greeting, _inputs, (_, order), *steps, (_, outputs) = lines
    sys.setrecursionlimit(1000 + 3 * len(order))

    start = time.perf_counter()
    cpu_start = time.process_time()
    engine = Engine(order, sifts=bool(settings))
    startup_seconds = time.perf_counter() - start
    times = []
    if "BDDLAB_PROFILE" in os.environ:
        times = engine.profile(steps)
    else:
        for name, numbers in steps:
            engine.step(name, numbers)
    seconds = time.perf_counter() - start
    cpu_seconds = time.process_time() - cpu_start

    print("seconds", seconds, flush=True)
    print("cpu_seconds", cpu_seconds)
    if "BDDLAB_STARTUP" in os.environ:
        print("startup_seconds", startup_seconds)
    for step_seconds in times:
        print("time", step_seconds)
    status = Path("/proc/self/status")
    if status.exists():
        print("peak_bytes", 1024 * int(status.read_text().split("VmHWM:")[1].split()[0]))
    print("engine dd", dd.__version__, "on CUDD", dd.cudd.__version__)
    for level in range(len(order)):
        print("level", engine.bdd.var_at_level(level))
    for reply in engine.replies:
        print(reply)
    engine.print_diagram(outputs)
    print("end")


if __name__ == "__main__":
    print("bddlab-engine 1")
    try:
        serve([line.split() for line in sys.stdin])
    except UnsupportedError as lacking:
        print("fail unsupported this engine has no", lacking)
