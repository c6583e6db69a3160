# One image for the head and every node, since Ray needs the same Python and Ray on all of them.
# From the repository's root: docker build -f cluster/Dockerfile -t parallel-ea .
FROM python:3.11-slim

# KubeRay's probes call wget, and the cluster launcher sets nodes up with ssh and rsync.
# hadolint ignore=DL3008
RUN apt-get update \
    && apt-get install --yes --no-install-recommends openssh-client rsync wget \
    && rm -rf /var/lib/apt/lists/*

COPY pyproject.toml constraints.txt README.md LICENSE /source/
COPY configs /source/configs
COPY parallel_ea /source/parallel_ea
# The autoscaler needs boto3 on AWS.
RUN pip install --no-cache-dir --constraint /source/constraints.txt /source boto3 \
    && useradd --create-home --uid 1000 ray

USER 1000
WORKDIR /home/ray
# The launcher puts the token under HOME as the image states it.
ENV HOME=/home/ray RAY_USAGE_STATS_ENABLED=0 RAY_USAGE_STATS_REPORT_URL=disabled
CMD ["parallel-ea", "--help"]
