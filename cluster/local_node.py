"""`ray`, for a node of local.sh, which is told its address and so need not ask the internet."""

import sys

from ray._private import ray_constants, services
from ray.scripts.scripts import main

address = sys.argv[sys.argv.index("--node-ip-address") + 1]
ray_constants.ENABLE_RAY_CLUSTER = True
services.node_ip_address_from_perspective = lambda *_: address
main()
