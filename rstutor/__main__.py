import sys

from rstutor.cli.main import main

sys.exit(main())
