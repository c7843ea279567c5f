# A trial cluster on one machine: PostgreSQL, two silos and a trace viewer. Only loopback ports are published.
#   docker compose -f deploy/compose.yaml up --build --detach
#   docker compose -f deploy/compose.yaml exec silo1 cnmgrid tenant add first
# The console is at http://127.0.0.1:8081, and the traces at http://127.0.0.1:16686.
name: cnmgrid

x-silo: &silo
  build: {context: .., dockerfile: deploy/Dockerfile}
  # A silo advertises the container's own address.
  entrypoint: [sh, -c, 'exec cnmgrid serve --advertised-ip "$$(hostname -i | cut -d" " -f1)"']
  environment:
    CNMGRID_DATABASE: postgres://cnmgrid:${POSTGRES_PASSWORD:-trial}@postgres/cnmgrid
    CNMGRID_THREADS: "2"
    OTEL_EXPORTER_OTLP_TRACES_ENDPOINT: http://traces:4317
  depends_on:
    postgres: {condition: service_healthy}
  restart: unless-stopped
  stop_grace_period: 25s
  read_only: true
  volumes: [/tmp]
  cap_drop: [ALL]

services:
  postgres:
    image: postgres:17-alpine
    environment:
      POSTGRES_USER: cnmgrid
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:-trial}
    volumes: [database:/var/lib/postgresql/data]
    healthcheck:
      test: [CMD, pg_isready, --host=127.0.0.1, --username=cnmgrid]
      interval: 2s
      retries: 30
  silo1:
    <<: *silo
    ports: ["127.0.0.1:8081:8080"]
  silo2:
    <<: *silo
    ports: ["127.0.0.1:8082:8080"]
  traces:
    image: jaegertracing/all-in-one:1.62.0
    ports: ["127.0.0.1:16686:16686"]

volumes:
  database:
