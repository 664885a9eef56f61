"""What the solver has said of a result's gaps, kept so that a later check can go on from there.

The answers lie in the user's cache. In the result's folder, its sender could have forged them.
"""

import contextlib
import hashlib
import json
import os
import time
from pathlib import Path
from typing import Any

from exactfront._version import __version__
from exactfront.errors import InputError
from exactfront.files import write_atomically

_KEPT_SECONDS = 30 * 24 * 3600


class Answers:
    def __init__(self, *subject: object) -> None:
        """`subject` is all that the meaning of a question depends on."""
        name = hashlib.sha256(ascii([__version__, *subject]).encode()).hexdigest()
        home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")  # noqa: PTH111
        self.path = Path(home, "exactfront", "verify", f"{name[:32]}.json")
        self.known: dict[str, list[Any] | None] = {}
        """By the limits on the objectives, the point that was found within them, if any."""
        with contextlib.suppress(OSError, ValueError, TypeError):
            self.known |= json.loads(self.path.read_bytes())
        self.earlier = len(self.known)

    def save(self) -> bool:
        """Whether the cache can be written. Answers that have not grown for a month are dropped."""
        try:
            if len(self.known) > self.earlier:
                write_atomically(self.path, json.dumps(self.known))
        except InputError:
            return False
        for path in self.path.parent.glob("*.json"):
            with contextlib.suppress(OSError):
                if path.stat().st_mtime < time.time() - _KEPT_SECONDS:
                    path.unlink()
        return True
