# From the project's root: docker build -f docker/Dockerfile -t parkett .
# The base is any Debian image with Python 3.11 or later, its headers and venv. The harness needs 3.11 or 3.12.
ARG BASE=python:3.11-slim-bookworm

FROM ${BASE} AS build
RUN apt-get update && apt-get install --yes --no-install-recommends gcc libc6-dev
WORKDIR /source
COPY pyproject.toml setup.py requirements-dev.txt README.md ./
COPY config config
COPY engine engine
COPY gateway gateway
ARG MYPYC_OPT_LEVEL=3
# Without Python's headers the install would succeed, uncompiled.
RUN python3 -m venv /opt/parkett \
    && /opt/parkett/bin/pip install --no-cache-dir --constraint requirements-dev.txt ".[jetstream]" \
    && ls /opt/parkett/lib/python3*/site-packages/gateway/fix/codec.*.so

FROM ${BASE} AS venue
# A new volume takes the owner and the mode of the folder that it covers. NATS and Grafana are other users.
RUN useradd --no-create-home --uid 10001 parkett \
    && install --directory --owner parkett --mode 700 /data \
    && install --directory --owner parkett --mode 755 /etc/parkett /srv/nats /srv/grafana
COPY --from=build /opt/parkett /opt/parkett
COPY docker/prepare.py /opt/parkett/bin/parkett-prepare
COPY docker/health.py /opt/parkett/bin/parkett-health
ENV PATH=/opt/parkett/bin:$PATH \
    PARKETT_CONFIG=/etc/parkett/venue.toml \
    PARKETT_DATA_DIR=/data \
    PARKETT_FIX_HOST=0.0.0.0 \
    PARKETT_HTTP_HOST=0.0.0.0
USER 10001
VOLUME /data
EXPOSE 9878 8080
HEALTHCHECK --interval=10s --timeout=10s --start-period=120s CMD ["parkett-health"]
ENTRYPOINT ["parkett"]
CMD ["serve"]

FROM venue AS harness
USER root
WORKDIR /harness
COPY pyproject.toml requirements-dev.txt ./
RUN pip install --no-cache-dir --constraint requirements-dev.txt hypothesis pytest pytest-timeout quickfix-py
COPY tests tests
# Its tests start venues of their own, which these would override.
ENV PARKETT_CONFIG="" PARKETT_DATA_DIR="" PARKETT_FIX_HOST="" PARKETT_HTTP_HOST=""
USER 10001
HEALTHCHECK NONE
ENTRYPOINT ["python", "-m"]
CMD ["pytest", "-p", "no:cacheprovider", "tests/quickfix"]

# The last stage is the default one.
FROM venue
