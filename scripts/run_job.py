"""Every rule's shell command. As it lies here, a checkout's jobs run the checkout's library."""

import sys

from fcvplan.workflow.worker import main

sys.exit(main(sys.argv[1:]))
