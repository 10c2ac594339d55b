"""`python -m ksub` is the `ksub` command."""

from ksub.command import main

main()
