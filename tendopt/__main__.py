"""`python -m tendopt`."""

import os
import sys

if __name__ == "__main__":
    # `-m` puts the working folder first on the path, where a user's signal.py would stand in for
    # Python's. It stays only if tendopt itself is there.
    if not sys.flags.safe_path and sys.path[0] != os.path.dirname(os.path.dirname(__file__)):
        del sys.path[0]

    from tendopt.cli.app import main

    main()
