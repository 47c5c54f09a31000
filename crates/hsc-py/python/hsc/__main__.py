"""The `hsc` command, also as `python -m hsc`."""

import signal
import sys

from . import _native


def main() -> None:
    """Runs the command line and exits with its status."""
    # Python's own handler would act only once the command had ended.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    sys.exit(_native.run_command(["hsc", *sys.argv[1:]]))


if __name__ == "__main__":
    main()
