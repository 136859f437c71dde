"""Builds and runs every program that a report offers, as its reader would: offered.py PAGE NEW_FOLDER."""

import json
import re
import subprocess
import sys
from pathlib import Path


def main(page: Path, crate: Path) -> None:
    answers = re.search(r'id="answers">(.*?)</script>', page.read_text(), re.DOTALL)
    if not answers:
        sys.exit(f"{page} has no picker")
    programs: list[str] = [text for text in json.loads(answers[1])["texts"] if "fn main" in text]
    if not programs:
        sys.exit(f"{page} offers no program")
    subprocess.run(["cargo", "new", "--quiet", "--vcs", "none", crate], check=True)
    # Those that need no feature go first, since a feature that has been added stays.
    for program in sorted(programs, key=lambda program: "--features" in program):
        for command in re.findall(r"^// (cargo add .*)$", program, re.MULTILINE):
            subprocess.run([*command.split(), "--quiet"], cwd=crate, check=True)
        (crate / "src/main.rs").write_text(program)
        subprocess.run(["cargo", "run", "--quiet"], cwd=crate, check=True, stdout=subprocess.DEVNULL)


if __name__ == "__main__":
    main(Path(sys.argv[1]), Path(sys.argv[2]))
