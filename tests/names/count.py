#!/usr/bin/env python3
"""Counts how many of the lemma names that Iris's own libraries use exist in our library.

Coq writes a `.glob` file beside each compiled file, with every name that it refers to. This script
reads those of an installed Iris, and asks `irisrs` about each lemma that one file takes from
another. It compares names only, not statements.
"""

import argparse
import json
import shutil
import subprocess
import sys
import tempfile
from collections import Counter
from dataclasses import dataclass
from fnmatch import fnmatchcase
from pathlib import Path

HERE = Path(__file__).resolve().parent
LIBRARY = HERE.parent.parent / "proofs"

# The case studies have lemmas of their own, which must not count.
OUR_FOLDERS = ["prelude", "base", "proofmode", "algebra", "program_logic", "lang", "programs"]

# Coq's modules that we have too. Any other is left out of a name: `bi.sep_comm` is `sep_comm`.
SHARED_MODULES = {"Nat", "Z", "Qp", "Nat2Z", "Z2Nat"}


@dataclass(frozen=True, order=True)
class Lemma:
    """A lemma of Iris, std++ or Coq's library."""

    file: str
    name: str


def lemmas_used_by(glob: Path) -> set[Lemma]:
    """The lemmas of other files that one file names."""
    lines = glob.read_text(encoding="utf-8").splitlines()
    own_file = lines[1].removeprefix("F")
    used = set()
    for line in lines:
        match line.split():
            case [place, file, module, name, "thm"] if place[0] == "R" and file != own_file:
                qualified = f"{module}.{name}" if module in SHARED_MODULES else name
                used.add(Lemma(file, qualified))
    return used


def our_modules() -> list[str]:
    """The modules of the library, without the case studies."""
    paths = [path for folder in OUR_FOLDERS for path in (LIBRARY / folder).rglob("*.irisrs")]
    return sorted(".".join(path.relative_to(LIBRARY).with_suffix("").parts) for path in paths)


def unknown_names(irisrs: Path, names: list[str]) -> set[str]:
    """Those of the names that mean nothing after every module has been imported."""
    header = f"Require Import {' '.join(our_modules())}."
    lines = [header] + [f"About {name}." for name in names]
    with tempfile.TemporaryDirectory() as folder:
        script = Path(folder) / "names.irisrs"
        script.write_text("\n".join(lines) + "\n", encoding="utf-8")
        command = [str(irisrs), "check", "--json", str(script)]
        run = subprocess.run(command, cwd=LIBRARY, capture_output=True, text=True, check=False)
    if run.returncode not in (0, 1):
        sys.exit(f"irisrs could not run the queries:\n{run.stderr}")
    unknown = set()
    for diagnostic in map(json.loads, run.stdout.splitlines()):
        if diagnostic["severity"] != "error":
            continue
        if Path(diagnostic["file"]).name != script.name or diagnostic["line"] == 1:
            sys.exit(f"the library does not load: {diagnostic['message']}")
        unknown.add(names[diagnostic["line"] - 2])
    return unknown


def has_no_counterpart(lemma: Lemma, patterns: list[str]) -> bool:
    """Whether `no_counterpart.txt` lists the lemma, or its file."""
    return any(fnmatchcase(f"{lemma.file}:{lemma.name}", pattern) for pattern in patterns)


def report(title: str, lemmas: list[Lemma], unknown: set[str]) -> None:
    """Prints the share of the lemmas' names that exist."""
    names = {lemma.name for lemma in lemmas}
    found = len(names - unknown)
    print(f"{title}: {found} of {len(names)} ({found / len(names):.1%})")


def main() -> None:
    """Reads the command line, counts, and prints the figures."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--irisrs", default="irisrs", help="the program to ask")
    parser.add_argument(
        "--iris", type=Path, default=Path("/usr/lib/ocaml/coq/user-contrib/iris"), help="its folder"
    )
    parser.add_argument("--files", default="*/lib/*.glob", help="the files in it that are read")
    parser.add_argument("--missing", action="store_true", help="list what lacks, most used first")
    options = parser.parse_args()
    irisrs = shutil.which(options.irisrs)
    if irisrs is None:
        sys.exit(f"there is no program `{options.irisrs}`: name it with --irisrs")

    users: Counter[Lemma] = Counter()
    for glob in options.iris.glob(options.files):
        users.update(lemmas_used_by(glob))
    if not users:
        sys.exit(f"no lemma is used in {options.iris / options.files}: is Iris installed there?")

    listed = (HERE / "no_counterpart.txt").read_text(encoding="utf-8").splitlines()
    patterns = [word for line in listed if not line.startswith("#") for word in line.split()]
    wanted = [lemma for lemma in users if not has_no_counterpart(lemma, patterns)]
    unknown = unknown_names(Path(irisrs).resolve(), sorted({lemma.name for lemma in users}))

    if options.missing:
        for lemma in sorted(wanted, key=lambda lemma: (-users[lemma], lemma)):
            if lemma.name in unknown:
                print(f"{users[lemma]:3} {lemma.file}:{lemma.name}")
    report("all names", list(users), unknown)
    report("names that can have a counterpart", wanted, unknown)


if __name__ == "__main__":
    main()
