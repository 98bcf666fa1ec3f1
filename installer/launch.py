"""Set up Dolphin Workbench if need be, and run it.

    python installer/launch.py [ARGUMENTS]           the product; with no arguments, its demo
    python installer/launch.py --test [ARGUMENTS]    the tests; arguments go to pytest
    python installer/launch.py --bundle              build the desktop bundle, in dist/

This file keeps to syntax that any Python can read, so that an old one gets as far as the message.
"""

import sys

if __name__ == "__main__":
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit(
            "Dolphin Workbench needs Python 3.11 or later, and this is Python "
            + sys.version.split()[0]
            + ". Get a newer one from https://www.python.org/downloads/"
        )

    from launcher import main

    sys.exit(main(sys.argv[1:]))
