"""The options of a solve: their one declaration, and how configs and Python give them."""
