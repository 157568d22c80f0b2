import os

# The campaign limits each case by POSIX signals and resource limits.
collect_ignore = [] if os.name == "posix" else ["test_campaign.py"]
