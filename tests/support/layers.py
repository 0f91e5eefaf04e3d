# SPDX-License-Identifier: GPL-3.0-or-later
"""Reads which source file uses which, and finds what docs/architecture.md forbids.

A graph maps each file's path, from the repository's root, to the paths of the files that it
includes or imports. A C++ header from outside the project appears as "<name>".
"""

import ast
import graphlib
import itertools
import os
import re
from collections import defaultdict

INSTALLED, PACKAGE, BINDINGS = (
    "include/gnuradio/declip/",
    "python/declip/",
    "python/declip/bindings/",
)

# From the lowest layer up, how the paths of each layer's files start. The longest match counts.
CPP_LAYERS = {
    "primitives": ["lib/simd/", "lib/require.h"]
    + [INSTALLED + name for name in ("api.h", "planar.h", "simd.h")],
    "kernels": ["lib/kernel/"]
    + [
        INSTALLED + name
        for name in ("kernel/", "carrier_grid.h", "frame_layout.h", "constellation.h")
    ],
    "blocks": ["lib/blocks/", INSTALLED],
    "bindings": [BINDINGS],
}
PYTHON_LAYERS = {
    "library": [PACKAGE],
    "simulator": [PACKAGE + "sim/"],
    "command line": [PACKAGE + "cli/"],
}

# PMTs, and all of GNU Radio's runtime (blocks, tags, signatures) but for its plain definitions.
_RUNTIME = re.compile(r"<pmt/.*|<gnuradio/(?!(attributes|gr_complex|math|types)\.h)\w+\.h>")
TRANSMITTER = ("lib/kernel/formats/burst/burst_modulator.cc", "lib/kernel/framing/")
RECEIVING = ("lib/kernel/packets/", "lib/kernel/receivers/")
FORMATS = "lib/kernel/formats/"


def _sources(root, folders, suffixes):
    paths = (path for folder in folders for path in (root / folder).rglob("*"))
    return {path.relative_to(root).as_posix(): path for path in paths if path.suffix in suffixes}


def cpp_graph(root):
    sources = _sources(root, ("lib", "include", BINDINGS), (".h", ".cc"))

    def resolve(user, bracket, name):
        for folder in (user.rpartition("/")[0], "lib", "include", BINDINGS):
            if (path := os.path.normpath(f"{folder}/{name}")) in sources:
                return path
        if bracket == '"' or name.startswith("gnuradio/declip/"):
            raise ValueError(f"{user} includes {name}, which is not among the sources")
        return f"<{name}>"

    directive = re.compile(r'^\s*#\s*include\s*([<"])(.*?)[>"]', re.M)
    return {
        user: {resolve(user, *found) for found in directive.findall(path.read_text())}
        for user, path in sources.items()
    }


def python_graph(root):
    """Imports count wherever they stand: in a function, or under TYPE_CHECKING."""
    sources = _sources(root, [PACKAGE], (".py", ".pyi"))

    def file_of(module):
        endings = (".py", ".pyi", "/__init__.py")
        return next((module + end for end in endings if module + end in sources), None)

    def imports(user):
        for node in ast.walk(ast.parse(sources[user].read_text())):
            if isinstance(node, ast.Import):
                yield from (file_of(absolute(alias.name)) for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                module = absolute(node.module or "")
                if node.level:
                    relative = (node.module or "").replace(".", "/")
                    module = os.path.normpath(f"{user}/{'../' * node.level}{relative}")
                # A name is either a module of its own, or something within the module.
                yield from (file_of(f"{module}/{n.name}") or file_of(module) for n in node.names)

    def absolute(module):
        return re.sub(r"^gnuradio\b", "python", module).replace(".", "/")

    # A stub stands for a compiled module, which imports none of the types that the stub names.
    return {user: set(imports(user)) - {None} for user in sources if user.endswith(".py")}


def _edges(graph):
    return sorted((user, used) for user in graph for used in graph[user])


def _layer(path, layers):
    starts = [(len(s), name) for name in layers for s in layers[name] if path.startswith(s)]
    if not starts:
        raise ValueError(f"{path} is in no layer")
    return list(layers).index(max(starts)[1])


def upward_uses(graph, layers):
    return [
        f"{user} -> {used}"
        for user, used in _edges(graph)
        if used[0] != "<" and _layer(user, layers) < _layer(used, layers)
    ]


def circles(graph):
    """For each folder, the circles among its own files and sub-folders, with a use for each step.

    A sub-folder counts as one thing, which uses all that any file within it uses.
    """
    folders = defaultdict(lambda: defaultdict(dict))
    for user, used in _edges(graph):
        if used[0] != "<" and used != user:
            folder = os.path.commonpath([user, used])
            ends = (os.path.relpath(path, folder or ".").split("/")[0] for path in (user, used))
            folders[folder][next(ends)].setdefault(next(ends), f"{user} -> {used}")

    found = []
    for uses in folders.values():
        while True:
            try:
                graphlib.TopologicalSorter(uses).prepare()
                break
            except graphlib.CycleError as error:
                # Each member is used by the next. Cutting the circle lets any others show.
                members = error.args[1][::-1]
                steps = list(itertools.pairwise(members))
                found.append(sorted(uses[user][used] for user, used in steps))
                del uses[steps[0][0]][steps[0][1]]
    return found


def reached(graph, users, forbidden):
    """The chains of uses, however long, from files that start as `users` to the `forbidden`."""
    found = []
    for start in sorted(path for path in graph if path.startswith(users)):
        chains, seen = [[start]], {start}
        for chain in chains:
            for used in sorted(graph.get(chain[-1], set()) - seen):
                seen.add(used)
                if forbidden(used):
                    found.append(" -> ".join([*chain, used]))
                else:
                    chains.append([*chain, used])
    return found


def runtime_in_kernels(graph):
    below_blocks = (*CPP_LAYERS["primitives"], *CPP_LAYERS["kernels"])
    return reached(graph, below_blocks, _RUNTIME.fullmatch)


def private_in_installed(graph):
    return reached(graph, INSTALLED, lambda path: not path.startswith(("<", INSTALLED)))


def receiver_in_transmitter(graph):
    return reached(graph, TRANSMITTER, lambda path: path.startswith(RECEIVING))


def format_in_engine(graph):
    return reached(graph, "lib/kernel/packets/", lambda path: path.startswith(FORMATS))
