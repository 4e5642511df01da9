"""Checks that the mathematics knows nothing of SCIP, and that plugin/ has no import circle."""

import graphlib
import re
import sys
from pathlib import Path

SOURCE = Path(__file__).parent.parent / "src"
PLUGIN = SOURCE / "plugin"
MATHEMATICS = ["model", "signomial", "cuts", "lp", "convex", "search", "logspace", "spatial"]


def expand(text):
    """The paths of `a::{b, c::d}`."""
    while inner := re.search(r"([\w:]*)\{([^{}]*)\}", text):
        names = [inner[1] + name.strip() for name in inner[2].split(",") if name.strip()]
        text = text[: inner.start()] + ",".join(names) + text[inner.end() :]
    return [name.split(" as ")[0].strip().split("::") for name in text.split(",")]


def code(file):
    return re.sub(r"//.*", "", file.read_text().split("#[cfg(test)]\nmod tests {")[0])


def uses(file):
    return [path for text in re.findall(r"\buse ([^;]*);", code(file)) for path in expand(text)]


def module_of(file):
    return file.parent if file.name == "mod.rs" else file.with_suffix("")


def file_of(module):
    return next((it for it in [module / "mod.rs", module.with_suffix(".rs")] if it.is_file()), None)


def home(file, path):
    """The file that defines what `file` imports as `path`."""
    module = module_of(file)
    for name in path:
        if name in ("crate", "super"):
            module = SOURCE if name == "crate" else module.parent
        elif file_of(module / name):
            module /= name
        elif name != "self":
            found = file_of(module)
            passed_on = [it for it in uses(found) if it[-1] == name] if found and found != file else []
            return home(found, passed_on[0]) if passed_on else found
    return file_of(module)


def imports(file):
    inline = [it.split("::") for it in re.findall(r"\b(?:crate|super)(?:::\w+)+(?![\w:])", code(file))]
    return {home(file, path) for path in uses(file) + inline} - {file, None}


def main():
    faults = [
        f"{file.relative_to(SOURCE)} knows of SCIP"
        for folder in MATHEMATICS
        for file in (SOURCE / folder).rglob("*.rs")
        if re.search(r"scip_wrapper|crate::(plugin|runner)", code(file))
    ]
    graph = {file: imports(file) for file in PLUGIN.rglob("*.rs") if file.name != "tests.rs"}
    assert sum(map(len, graph.values())) > len(graph), "the imports were not found"
    folders = {}
    for file, others in graph.items():
        top = {it: it.relative_to(PLUGIN).parts[0] for it in others | {file} if it in graph}
        folders.setdefault(top[file], set()).update(set(top.values()) - {top[file]})
    for edges in (graph, folders):
        try:
            graphlib.TopologicalSorter(edges).prepare()
        except graphlib.CycleError as error:
            faults.append("a circle: " + " -> ".join(map(str, error.args[1])))
    print("\n".join(faults) or f"{len(graph)} files of plugin/ form no circle")
    return bool(faults)


if __name__ == "__main__":
    sys.exit(main())
