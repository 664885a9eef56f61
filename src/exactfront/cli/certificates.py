"""The command that proves a result."""

import shlex
import sys
from pathlib import Path
from typing import Any

from exactfront.api import verbs
from exactfront.cli.arguments import USUAL, ModelFile, Reading, like
from exactfront.errors import WrongResult
from exactfront.wording import for_terminal


@like(verbs.certify)
def certify(model: ModelFile, result: Path, /, *, reading: Reading = USUAL, **keywords: Any) -> int:
    """Exits with 0 if it is proven, 1 if it is wrong, 2 if it is refused, and 4 if stopped."""
    from exactfront import certificates
    from exactfront.cli.display import progress_bar
    from exactfront.results.names import CERTIFICATE, CHECKER, RECORD
    from exactfront.runs.outcome import NOT_PROVEN

    deadline = certificates.deadline_after(keywords.get("time_limit"))
    folder = result.parent if result.name == RECORD else result
    try:
        with progress_bar(visible=sys.stderr.isatty()) as watcher:
            verdict = certificates.certify(reading.problem(model), folder, deadline, watcher)
    except WrongResult as error:
        print(for_terminal(f"exactfront: FAILED: {error}"), file=sys.stderr)
        return 1
    print(verdict)
    if not verdict.passed:
        return NOT_PROVEN
    words = ["python", "-I", "-S", str(folder / CHECKER), str(folder / CERTIFICATE)]
    print(for_terminal(f"anyone can check this with: {shlex.join(words)}"))
    return 0


COMMANDS = [certify]
