"""`python -m arcway` is the `arcway` command."""

from .cli import main

main(prog_name="arcway")
