"""`python -m arcway` is the `arcway` command."""

from .cli import main

if __name__ == "__main__":
    main(prog_name="arcway")
