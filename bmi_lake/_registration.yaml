river: structure  # a node of a `network` may have one
