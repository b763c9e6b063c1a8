"""Read one uploaded file in a process of its own. The job comes on standard input."""

import json
import math
import os
import signal
import sys
from contextlib import suppress
from pathlib import Path


def main() -> None:
    """Limit this process's memory and time, do the job, and write its result to a file."""
    job = json.load(sys.stdin)
    if os.name == "posix":
        import resource

        with suppress(ValueError, OSError):  # macOS does not take it
            resource.setrlimit(resource.RLIMIT_DATA, (job["memory_mb"] * 2**20,) * 2)
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        signal.alarm(math.ceil(job["seconds"]) + 5)  # It ends even if the server dies first.
        os.nice(5)
    from catalog.web.uploads.jobs import result_of
    from catalog.web.uploads.running import OUT_OF_MEMORY, RESULT_NAME

    try:
        Path(job["folder"], RESULT_NAME).write_text(json.dumps(result_of(job)))
    except MemoryError:
        os._exit(OUT_OF_MEMORY)
    os._exit(0)  # A normal exit tidies the libraries' objects, and takes a tenth longer.


if __name__ == "__main__":
    main()
