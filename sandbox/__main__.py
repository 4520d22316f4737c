"""`python -m sandbox` is the command `iso-sandbox`."""

from sandbox.cli import main

raise SystemExit(main())
