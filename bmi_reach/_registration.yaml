river: channel  # every node of a `network` gathers its water in one
