# From the project's root: docker build -f docker/Dockerfile -t parkett .
# The base is any Debian image with Python 3.11 or later, its headers and venv.
ARG BASE=python:3.11-slim-bookworm

FROM ${BASE} AS build
RUN apt-get update && apt-get install --yes --no-install-recommends gcc libc6-dev
WORKDIR /source
COPY pyproject.toml setup.py requirements-dev.txt README.md ./
COPY config config
COPY engine engine
COPY gateway gateway
RUN python3 -m venv /opt/parkett && /opt/parkett/bin/pip install --no-cache-dir --constraint requirements-dev.txt .

FROM ${BASE}
RUN useradd --no-create-home --uid 10001 parkett && install --directory --owner parkett --mode 700 /data
COPY --from=build /opt/parkett /opt/parkett
ENV PATH=/opt/parkett/bin:$PATH \
    PARKETT_CONFIG=/etc/parkett/venue.toml \
    PARKETT_DATA_DIR=/data \
    PARKETT_FIX_HOST=0.0.0.0 \
    PARKETT_HTTP_HOST=0.0.0.0
USER parkett
VOLUME /data
EXPOSE 9878 8080
HEALTHCHECK --interval=10s --start-period=60s CMD ["parkett", "admin", "clock"]
ENTRYPOINT ["parkett"]
CMD ["serve"]
