#!/usr/bin/env python3
"""Collects the terms of all that is linked into esolc for a host. `dist` puts them in a release.

Usage: licences.py HOST FOLDER
"""

import json
import re
import shutil
import subprocess
import sys
from pathlib import Path

# Debian and Ubuntu keep the terms of a package in these places.
GLIBC = {"glibc.txt": "/usr/share/doc/libc6/copyright", "LGPL-2.1.txt": "/usr/share/common-licenses/LGPL-2.1"}
MINGW = {"mingw-w64.txt": "/usr/share/doc/mingw-w64-common/copyright"}


def output(*command: str) -> str:
    return subprocess.check_output(command, encoding="utf-8")


def crates(host: str) -> str:
    """Each text once, under the names of its crates. A crate that has no text gets its licence's name."""
    tree = output("cargo", "tree", "--locked", "--edges=normal,no-proc-macro", "--prefix=none", "--target", host)
    used = set(re.findall(r"^(\S+) v(\S+)", tree, re.MULTILINE))
    metadata = json.loads(output("cargo", "metadata", "--locked", "--format-version=1", "--filter-platform", host))
    owners: dict[str, list[str]] = {}
    for crate in metadata["packages"]:
        if crate["source"] is None or (crate["name"], crate["version"]) not in used:
            continue
        folder = Path(crate["manifest_path"]).parent
        files = sorted(file for file in folder.iterdir() if re.match(r"(?i)licen[cs]e|copy(ing|right)|notice", file.name))
        texts = [file.read_text(encoding="utf-8").strip() for file in files if file.is_file()]
        for text in texts or [f"The licence is {crate['license']}."]:
            owners.setdefault(text, []).append(f"{crate['name']} {crate['version']}")
    return "".join(f"== {', '.join(names)} ==\n\n{text}\n\n" for text, names in owners.items())


def main() -> None:
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    host, folder = sys.argv[1], Path(sys.argv[2])
    rust = Path(output("rustc", "--print=sysroot").strip(), "share/doc/rust/COPYRIGHT-library.html")
    system = GLIBC if host.endswith("linux-gnu") else MINGW if host.endswith("windows-gnu") else {}
    folder.mkdir(parents=True)
    (folder / "crates.txt").write_text(crates(host), encoding="utf-8")
    for name, source in {"rust-library.html": str(rust), **system}.items():
        if not Path(source).is_file():
            sys.exit(f"error: a release for {host} must hold {source}, which this machine lacks")
        shutil.copyfile(source, folder / name)


if __name__ == "__main__":
    main()
