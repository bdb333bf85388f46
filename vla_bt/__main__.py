"""`python -m vla_bt` is `vla-bt`."""

from vla_bt.cli import main

main()
