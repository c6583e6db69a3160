"""The local web page: private routes over result folders, and the static files that use it."""
