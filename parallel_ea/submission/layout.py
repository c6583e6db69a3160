"""Where home and the head find each other's files. They share no disk."""

# In the upload, which becomes the job's working folder.
REQUEST, INSTANCE, START, EARLIER = "request.json", "instance", "start.parquet", "earlier"

# In the job's folder among the head's logs, which is all that Ray's server hands out.
RESULT, NEWS = "result", "news.json"
KEPT = "results"
"""Holds the result if a store did not take it."""

DELETE = "--delete"

ERROR = "parallel-ea error: "
"""Opens each line of the job's log that says why it failed."""


def job_folder(job_id: str) -> str:
    return f"parallel-ea/{job_id}"


def upload_uri(name: str) -> str:
    return f"gcs://_ray_pkg_{name}.zip"
