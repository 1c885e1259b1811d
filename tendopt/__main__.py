"""`python -m tendopt`."""

from tendopt.cli.app import main

if __name__ == "__main__":
    main()
