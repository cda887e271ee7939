import sys

from fairseat.cli import main

sys.exit(main())
