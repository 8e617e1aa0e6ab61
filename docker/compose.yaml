# `docker compose up` gives a venue, simulated traders and the console. See docs/deploying.md.
# Profiles: quickfix, monitoring, replicated.

x-service: &service
  restart: unless-stopped
  security_opt: ["no-new-privileges:true"]
  logging:
    driver: json-file
    options: {max-size: 10m, max-file: "5"}

x-build: &build
  context: ..
  dockerfile: docker/Dockerfile
  target: venue
  args:
    BASE: ${PARKETT_BASE:-python:3.11-slim-bookworm}

x-after-setup: &after-setup
  setup: {condition: service_completed_successfully}

x-parkett: &parkett
  <<: *service
  build: *build
  init: true  # a process with id 1 would ignore SIGTERM until it has loaded
  cap_drop: [ALL]
  stop_grace_period: 1m
  depends_on: *after-setup
  volumes: ["config:/etc/parkett:ro"]

x-nats: &nats
  <<: *service
  profiles: [replicated]
  image: nats:2.15-alpine
  depends_on: *after-setup
  stop_signal: SIGINT  # its clean stop, with status 0
  stop_grace_period: 1m

x-replicated: &replicated
  <<: *parkett
  profiles: [replicated]
  environment:
    PARKETT_CONFIG: /etc/parkett/replicated.toml

services:
  # Writes what is missing of the configuration and the secrets, says how to log in, and exits.
  setup:
    <<: *parkett
    restart: "no"
    depends_on: {}
    entrypoint: [parkett-prepare]
    command: [start]
    healthcheck: {disable: true}
    environment:
      NATS_FOLDER: /srv/nats
      NATS_HOSTS: nats-1,nats-2,nats-3
      GRAFANA_FOLDER: /srv/grafana
      PUBLISHED_HOST: ${PARKETT_PUBLISH_HOST:-127.0.0.1}
      PUBLISHED_VENUE: ${PARKETT_FIX_PORT:-9878},${PARKETT_HTTP_PORT:-8080}
      PUBLISHED_VENUE_A: ${PARKETT_A_FIX_PORT:-9881},${PARKETT_A_HTTP_PORT:-8081}
      PUBLISHED_VENUE_B: ${PARKETT_B_FIX_PORT:-9882},${PARKETT_B_HTTP_PORT:-8082}
      PUBLISHED_GRAFANA: ${PARKETT_GRAFANA_PORT:-3000}
    volumes:
      - config:/etc/parkett
      - nats-secrets:/srv/nats
      - grafana-secrets:/srv/grafana

  venue:
    <<: *parkett
    ports:
      - ${PARKETT_PUBLISH_HOST:-127.0.0.1}:${PARKETT_FIX_PORT:-9878}:9878
      - ${PARKETT_PUBLISH_HOST:-127.0.0.1}:${PARKETT_HTTP_PORT:-8080}:8080
    volumes: ["config:/etc/parkett:ro", "data:/data"]

  traders:
    <<: *parkett
    command: [traders, --host, venue]
    healthcheck: {disable: true}
    depends_on:
      venue: {condition: service_healthy}

  # One order from QuickFIX to the venue above, with the settings that `setup quickfix` prints.
  quickfix:
    <<: *parkett
    profiles: [quickfix]
    restart: "no"
    build: {<<: *build, target: harness}
    command: [tests.deploy.first_fill]
    environment:
      PARKETT_CONFIG: /etc/parkett/venue.toml
      PUBLISHED_HOST: venue
      PUBLISHED_VENUE: 9878,8080
    depends_on:
      traders: {condition: service_started}

  # The QuickFIX tests, against venues that they start from the image.
  harness:
    <<: *parkett
    profiles: [quickfix]
    restart: "no"
    build: {<<: *build, target: harness}
    depends_on: {}
    volumes: []

  prometheus:
    <<: *service
    profiles: [monitoring]
    image: prom/prometheus:v3.5.0
    command:
      - --config.file=/etc/prometheus/prometheus.yml
      - --storage.tsdb.path=/prometheus
      - --web.listen-address=0.0.0.0:9090
    ports: ["127.0.0.1:${PARKETT_PROMETHEUS_PORT:-9090}:9090"]  # it has no login, so it stays on loopback
    volumes: ["./prometheus.yml:/etc/prometheus/prometheus.yml:ro", "prometheus:/prometheus"]

  grafana:
    <<: *service
    profiles: [monitoring]
    image: grafana/grafana:12.3.1
    depends_on:
      <<: *after-setup
      prometheus: {condition: service_started}
    environment:
      GF_SECURITY_ADMIN_PASSWORD__FILE: /etc/grafana/secrets/admin
      GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH: /etc/grafana/provisioning/dashboards/parkett.json
      GF_ANALYTICS_REPORTING_ENABLED: "false"
      GF_ANALYTICS_CHECK_FOR_UPDATES: "false"
    ports: ["${PARKETT_PUBLISH_HOST:-127.0.0.1}:${PARKETT_GRAFANA_PORT:-3000}:3000"]
    volumes:
      - ./grafana/dashboards:/etc/grafana/provisioning/dashboards:ro
      - ./grafana/datasources:/etc/grafana/provisioning/datasources:ro
      - grafana-secrets:/etc/grafana/secrets:ro
      - grafana:/var/lib/grafana

  nats-1:
    <<: *nats
    command: [nats-server, --config, /etc/nats/nats.conf, --name, nats-1]
    volumes: ["./nats.conf:/etc/nats/nats.conf:ro", "nats-secrets:/etc/nats/secrets:ro", "nats-1:/data"]

  nats-2:
    <<: *nats
    command: [nats-server, --config, /etc/nats/nats.conf, --name, nats-2]
    volumes: ["./nats.conf:/etc/nats/nats.conf:ro", "nats-secrets:/etc/nats/secrets:ro", "nats-2:/data"]

  nats-3:
    <<: *nats
    command: [nats-server, --config, /etc/nats/nats.conf, --name, nats-3]
    volumes: ["./nats.conf:/etc/nats/nats.conf:ro", "nats-secrets:/etc/nats/secrets:ro", "nats-3:/data"]

  # A second venue, on JetStream. Whichever of these two holds the lease is its primary, and the other its standby.
  venue-a:
    <<: *replicated
    depends_on: [nats-1, nats-2, nats-3]
    ports:
      - ${PARKETT_PUBLISH_HOST:-127.0.0.1}:${PARKETT_A_FIX_PORT:-9881}:9878
      - ${PARKETT_PUBLISH_HOST:-127.0.0.1}:${PARKETT_A_HTTP_PORT:-8081}:8080
    volumes: ["config:/etc/parkett:ro", "data-a:/data"]

  venue-b:
    <<: *replicated
    depends_on:
      venue-a: {condition: service_healthy}  # so a is the first primary
    ports:
      - ${PARKETT_PUBLISH_HOST:-127.0.0.1}:${PARKETT_B_FIX_PORT:-9882}:9878
      - ${PARKETT_PUBLISH_HOST:-127.0.0.1}:${PARKETT_B_HTTP_PORT:-8082}:8080
    volumes: ["config:/etc/parkett:ro", "data-b:/data"]

  replicated-traders:
    <<: *replicated
    command: [traders, --host, venue-a, --standby-host, venue-b]
    healthcheck: {disable: true}
    depends_on:
      venue-b: {condition: service_healthy}

volumes:
  config:
  data:
  data-a:
  data-b:
  grafana:
  grafana-secrets:
  nats-1:
  nats-2:
  nats-3:
  nats-secrets:
  prometheus:
