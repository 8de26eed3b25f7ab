"""What a front end sets for its own process, before numpy is loaded."""

import os
import signal


def set_up() -> None:
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that drafts are removed
    # The matrices are small and many: threads would spend longer waiting than working.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
