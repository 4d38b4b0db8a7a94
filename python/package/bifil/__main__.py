"""The `bifil` command, which also runs as `python -m bifil`."""

import signal
import sys

from ._native import run_command


def main() -> int:
    """Run the command on the arguments of the process, and return its exit code."""
    # Python's handler only sets a flag, which nothing would look at until the command ends.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    return run_command(["bifil", *sys.argv[1:]])


if __name__ == "__main__":
    sys.exit(main())
