"""Workers, their messages, and the executors that run them here or on Ray."""
