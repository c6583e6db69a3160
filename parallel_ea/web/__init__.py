"""The local web page: a JSON API over result folders, and the static files that use it."""
