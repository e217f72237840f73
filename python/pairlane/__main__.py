"""The `pairlane` command."""

import signal
import sys
from typing import NoReturn

from . import _native


def main() -> NoReturn:
    # The command tidies up after the signals that have their default action, as Python's do not.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    _native.command(["pairlane", *sys.argv[1:]])


if __name__ == "__main__":
    main()
