"""Check that each package holds its README, the licence texts, and every file that its sources name.

Usage: packages.py

It lists the packages with `cargo package --list`, and builds nothing.
"""

import json
import re
import subprocess
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
LICENCES = ["LICENSE-APACHE", "LICENSE-MIT"]
PROMISED = ["trefftz", "trefftz-runtime"]
# Paths that are relative to the source file, and paths that are relative to the package.
INCLUDED = re.compile(r'(?:include(?:_str|_bytes)?!\(|#\[path =)\s*"([^"]+)"')
OPENED = re.compile(r'CARGO_MANIFEST_DIR"\)[^";]*"/?([^"]+)"')


def cargo(*arguments: str) -> str:
    return subprocess.check_output(["cargo", *arguments, "--locked", "--quiet"], cwd=ROOT, text=True)


def check(name: str, folder: Path) -> None:
    files = {folder / line for line in cargo("package", "--list", "--allow-dirty", "-p", name).splitlines()}
    for needed in ["README.md", *LICENCES]:
        assert folder / needed in files, f"{name} lacks {needed}"
    for licence in LICENCES:
        assert (folder / licence).read_bytes() == (ROOT / licence).read_bytes(), f"{name} has another {licence}"
    assert name in PROMISED or "internal" in (folder / "README.md").read_text(), f"{name} must say that it is internal"

    packaged = files | {parent for file in files for parent in file.parents if parent.is_relative_to(folder)}
    for source in (file for file in files if file.suffix == ".rs"):
        text = source.read_text()
        named = [source.parent / path for path in INCLUDED.findall(text)]
        named += [folder / path for path in OPENED.findall(text)]
        for path in named:
            assert path.resolve() in packaged, f"{source} reads {path}, which is not in {name}"


def main() -> None:
    for package in json.loads(cargo("metadata", "--no-deps", "--format-version=1"))["packages"]:
        check(package["name"], Path(package["manifest_path"]).resolve().parent)
        print(f"passed: {package['name']}", flush=True)


if __name__ == "__main__":
    main()
