"""`python -m tendopt`."""

import os
import sys

if __name__ == "__main__":
    # `-m` puts the working folder first on the path, where a user's signal.py would stand in for
    # Python's. It stays only if tendopt itself is there.
    if not sys.flags.safe_path and sys.path[0] != os.path.dirname(os.path.dirname(__file__)):
        folder = sys.path.pop(0)
        if any(argument.startswith("--model") for argument in sys.argv):
            sys.path.append(folder)  # the user's model may import the user's other files

    from tendopt.cli.app import main

    main()
