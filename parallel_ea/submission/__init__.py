"""A solve as a Ray job. `entry` runs on the cluster's head; the rest runs at home."""
